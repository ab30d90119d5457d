"""Mutation, crossover, selection and acceptance, on packed genomes."""

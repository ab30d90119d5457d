"""How well codes do on onemax, averaged over every target: the record, and its exact values under SA and ES."""

from dataclasses import dataclass

import numpy as np

from gamo_cli.algorithms import Algorithm, EvolutionStrategy, SimulatedAnnealing
from gamo_cli.markov.chains import CHAINS
from gamo_cli.support.arrays import Array

# The algorithms that are solved exactly, with the paper's settings and budgets. Early fitness is the mean over so many
# generations, which differ since ES is far quicker.
EARLY_GENERATIONS: dict[type[Algorithm], int] = {SimulatedAnnealing: 100, EvolutionStrategy: 5}

MEASURES = ("early_fitness", "final_fitness", "final_at_optimum")  # the fields of Performance that are correlated
DECIMALS = 9  # so that codes which are equally good tie, and rounding error does not rank them


@dataclass(frozen=True)
class Performance:
    """How well some codes do under one algorithm. Each field has the shape (codes,), and is a column of survey.csv."""

    early_fitness: Array
    final_fitness: Array
    final_at_optimum: Array
    final_fitness_se: Array


def exact_performance(algorithm: Algorithm, tables: Array) -> Performance:
    """Solve SA or ES for `tables`, (codes, genotypes). Every code and target is one column of a single chain."""
    code_count, size = tables.shape
    targets = np.arange(size)
    distances = np.abs(tables.T[:, :, None] - targets)  # (genotypes, codes, targets)
    distances = distances.reshape(size, code_count * size).astype(float)
    chain = CHAINS[type(algorithm)](algorithm, distances)

    # Each of these is a distribution over genotypes, in each column.
    distribution = np.full(distances.shape, 1 / size)
    early = np.zeros(distances.shape)
    early_generations = EARLY_GENERATIONS[type(algorithm)]
    for generation in range(1, early_generations + 1):
        distribution = chain.step(generation)(distribution)
        early += distribution / early_generations
    final = chain.leap(distribution, range(early_generations + 1, algorithm.default_evaluations))

    def mean_over_targets(probabilities: Array, values: Array) -> Array:
        expected = (probabilities * values).sum(axis=0).reshape(code_count, size)
        return expected.mean(axis=1).round(DECIMALS)

    fitness = size - 1 - distances
    return Performance(
        early_fitness=mean_over_targets(early, fitness),
        final_fitness=mean_over_targets(final, fitness),
        final_at_optimum=mean_over_targets(final, distances == 0),
        final_fitness_se=np.zeros(code_count),
    )

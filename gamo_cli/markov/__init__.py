"""Exact Markov chains for the algorithms that keep one solution."""

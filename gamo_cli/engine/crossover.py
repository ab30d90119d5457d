"""Crossover operators.

Each takes the shape (pairs, runs), and returns masks, (words, pairs, runs), of the bits that a pair exchanges.
"""

from collections.abc import Callable

import numpy as np

from gamo_cli.engine.draws import random_below
from gamo_cli.engine.genomes import Layout
from gamo_cli.support.arrays import Array


def one_point(layout: Layout, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Exchange the bits after one cut, which is uniform from 0 to the genome's length, both ends included."""
    return ~layout.first_bits(random_below(layout.length + 1, shape, rng))


def two_point(layout: Layout, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Exchange the bits between two cuts, each drawn as for one_point."""
    return one_point(layout, shape, rng) ^ one_point(layout, shape, rng)


def uniform(layout: Layout, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Exchange each bit with probability one half."""
    return layout.random(shape, rng)


CROSSOVERS: dict[str, Callable[[Layout, tuple[int, ...], np.random.Generator], Array]] = {
    "one-point": one_point,
    "two-point": two_point,
    "uniform": uniform,
}

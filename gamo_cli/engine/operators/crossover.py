"""Crossover operators.

Each takes a shape, (generations, pairs, runs), and returns new masks, (words, *shape), of the bits that a pair
exchanges. They are drawn ahead, so they cannot depend on the parents. A mask may have bits set that no gene uses.
"""

from collections.abc import Callable

import numpy as np

from gamo_cli.engine.operators.variation import Variation
from gamo_cli.support.arrays import Array


def one_point(variation: Variation, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Exchange the bits after one cut, which may be at either end."""
    return ~variation.layout.first_bits(variation.cuts(shape, rng))


def two_point(variation: Variation, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Exchange the bits between two independent cuts."""
    return one_point(variation, shape, rng) ^ one_point(variation, shape, rng)


def uniform(variation: Variation, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Exchange each bit, or with no encoding each variable, with probability one half."""
    return variation.uniform_masks(shape, rng)


CROSSOVERS: dict[str, Callable[[Variation, tuple[int, ...], np.random.Generator], Array]] = {
    "one-point": one_point,
    "two-point": two_point,
    "uniform": uniform,
}

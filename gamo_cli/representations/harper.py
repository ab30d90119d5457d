"""Tables of least and greatest point locality.

Source: L. H. Harper, Optimal assignments of numbers to vertices, 1964.
"""

import numpy as np

from gamo_cli.representations.codes import invert
from gamo_cli.support.arrays import Array


def minimising_table(bits: int, rng: np.random.Generator) -> Array:
    """Number next a vertex with the most numbered neighbours, breaking ties at random.

    That rule always finishes one half of a subcube before it enters the other, and is free in its
    choice of halves. Splitting each subcube on a random bit, with a random half first, therefore draws
    from the same distribution without visiting vertices one at a time.
    """
    corners = np.zeros(1, dtype=np.int64)  # (subcubes,), in phenotype order
    free_bits = (1 << np.arange(bits))[None]  # (subcubes, bits not yet split on)
    for _ in range(bits):
        free_bits = rng.permuted(free_bits, axis=1)
        split = free_bits[:, 0]
        first_half = corners | split * rng.integers(0, 2, len(corners))
        corners = np.stack([first_half, first_half ^ split], axis=1).ravel()
        free_bits = np.repeat(free_bits[:, 1:], 2, axis=0)
    return invert(corners)


def maximising_table(bits: int, rng: np.random.Generator) -> Array:
    """Deal the lower half of the phenotypes to the genotypes of one parity, and the upper to the other."""
    is_upper = np.bitwise_count(np.arange(2**bits)) % 2 == rng.integers(0, 2)
    half = 2 ** (bits - 1)
    table = np.empty(2**bits, dtype=np.int64)
    table[~is_upper] = rng.permutation(half)
    table[is_upper] = half + rng.permutation(half)
    return table

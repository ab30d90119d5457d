"""Tables of least and greatest point locality.

Source: L. H. Harper, Optimal assignments of numbers to vertices, 1964.
"""

import numpy as np

from gamo_cli.representations.codes import invert
from gamo_cli.support.arrays import Array


def minimising_table(bits: int, rng: np.random.Generator) -> Array:
    """Return a random table of least point locality, with shape (2**bits,).

    Harper's rule is to number next a vertex with the most numbered neighbours, breaking ties at random.
    That rule always finishes one half of a subcube before it enters the other, and is free in its
    choice of halves. Splitting each subcube on a random bit, with a random half first, therefore draws
    from the same distribution without visiting vertices one at a time.
    """
    corners = np.zeros(1, dtype=np.int64)  # (subcubes,), in phenotype order
    free_bits = (1 << np.arange(bits))[None]  # (subcubes, bits not yet split on)
    for _ in range(bits):
        free_bits = rng.permuted(free_bits, axis=1)
        split_bit = free_bits[:, 0]
        upper_half_is_first = rng.integers(0, 2, len(corners))
        first_half = corners | (split_bit * upper_half_is_first)
        second_half = first_half ^ split_bit
        corners = np.stack([first_half, second_half], axis=1).ravel()
        free_bits = np.repeat(free_bits[:, 1:], 2, axis=0)
    return invert(corners)


def maximising_table(bits: int, rng: np.random.Generator) -> Array:
    """Return a random table of greatest point locality, with shape (2**bits,).

    It deals the lower half of the phenotypes to the genotypes of one parity, and the upper half to the other.
    """
    parities = np.bitwise_count(np.arange(2**bits)) % 2
    is_upper = parities == rng.integers(0, 2)
    half = 2 ** (bits - 1)
    table = np.empty(2**bits, dtype=np.int64)
    table[~is_upper] = rng.permutation(half)
    table[is_upper] = half + rng.permutation(half)
    return table

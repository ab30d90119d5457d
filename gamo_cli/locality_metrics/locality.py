"""The locality of a bijective code under single flips.

`table` is the phenotype of genotype 0, 1, 2, ... Two genotypes are neighbours if they differ in one bit, and their
jump is the distance between their phenotypes.
"""

import math
from collections.abc import Iterator

import numpy as np

from gamo_cli.locality_metrics.bounds import distance_surplus
from gamo_cli.representations.codes import invert
from gamo_cli.support.arrays import Array


def bits_of(table: Array) -> int:
    """Return the length of the table's genotypes."""
    return len(table).bit_length() - 1


def neighbours_by_bit(table: Array) -> Iterator[tuple[Array, Array]]:
    """Yield for each bit, most significant first, the table's entries where it is 0 and their neighbours' across it."""
    for bit in reversed(range(bits_of(table))):
        halves = table.reshape(-1, 2, 2**bit)  # (the higher bits, this bit, the lower bits)
        yield halves[:, 0], halves[:, 1]


def jumps_by_bit(table: Array) -> Iterator[Array]:
    """Yield for each bit, most significant first, the jump of each pair of neighbours that differ in it."""
    for with_zero, with_one in neighbours_by_bit(table):
        yield np.abs(with_zero - with_one).ravel()


def jump_counts(table: Array) -> Array:
    """Return how many pairs of neighbours have a jump of 0, 1, 2, ..."""
    counts = np.zeros(len(table), dtype=np.int64)
    for jumps in jumps_by_bit(table):
        counts += np.bincount(jumps, minlength=len(table))
    return counts


def point_locality(table: Array) -> float:
    """Return the mean jump of a single flip."""
    total_jump = sum(int(jumps.sum()) for jumps in jumps_by_bit(table))
    pair_count = bits_of(table) * len(table) // 2
    return total_jump / pair_count


def rothlauf_dm(table: Array) -> int:
    """Return the sum, over pairs of neighbours, of how far their jump is from 1."""
    return sum(int(np.abs(jumps - 1).sum()) for jumps in jumps_by_bit(table))


def general_locality(table: Array) -> float:
    """Return the mean over all pairs of genotypes of |phenotype distance - Hamming distance|.

    Without the absolute value the sum is a closed form. A pair can come out negative only if its
    phenotypes are closer than the bit count, so only those pairs are visited.
    """
    bits = bits_of(table)
    genotypes = invert(table)
    shortfall = 0
    for distance in range(1, bits):
        hamming = np.bitwise_count(genotypes[distance:] ^ genotypes[:-distance]).astype(np.int64)
        shortfall += int(np.maximum(hamming - distance, 0).sum())
    pair_count = math.comb(len(table), 2)
    return (distance_surplus(bits) + 2 * shortfall) / pair_count


def reverse_distances(table: Array) -> Array:
    """Return the Hamming distance between the genotypes of each phenotype and the next."""
    genotypes = invert(table)
    return np.bitwise_count(genotypes[1:] ^ genotypes[:-1])

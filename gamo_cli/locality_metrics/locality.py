"""Locality metrics of a table: the phenotype of genotype 0, 1, 2, ..."""

import math
from collections.abc import Iterator

import numpy as np

from gamo_cli.locality_metrics.bounds import distance_surplus
from gamo_cli.representations.codes import invert
from gamo_cli.support.arrays import Array


def bits_of(table: Array) -> int:
    return len(table).bit_length() - 1


def jumps_by_bit(table: Array) -> Iterator[Array]:
    """For each bit, most significant first: how far flipping it moves the phenotype, for each pair."""
    for bit in reversed(range(bits_of(table))):
        pairs = table.reshape(-1, 2, 2**bit)
        yield np.abs(pairs[:, 0] - pairs[:, 1]).ravel()


def jump_counts(table: Array) -> Array:
    """How many pairs of neighbouring genotypes are 0, 1, 2, ... apart in phenotype."""
    counts = np.zeros(len(table), dtype=np.int64)
    for jumps in jumps_by_bit(table):
        counts += np.bincount(jumps, minlength=len(table))
    return counts


def point_locality(table: Array) -> float:
    """The mean jump of a single flip."""
    return sum(int(jumps.sum()) for jumps in jumps_by_bit(table)) / (bits_of(table) * len(table) // 2)


def rothlauf_dm(table: Array) -> int:
    """The sum, over pairs of neighbouring genotypes, of how far their jump is from 1."""
    return sum(int(np.abs(jumps - 1).sum()) for jumps in jumps_by_bit(table))


def general_locality(table: Array) -> float:
    """The mean over all pairs of |phenotype distance - Hamming distance|.

    Without the absolute value the sum is a closed form. A pair can come out negative only if its
    phenotypes are closer than the bit count, so only those pairs are visited.
    """
    bits = bits_of(table)
    genotypes = invert(table)
    shortfall = 0
    for distance in range(1, bits):
        hamming = np.bitwise_count(genotypes[distance:] ^ genotypes[:-distance]).astype(np.int64)
        shortfall += int(np.maximum(hamming - distance, 0).sum())
    return (distance_surplus(bits) + 2 * shortfall) / math.comb(len(table), 2)


def reverse_distances(table: Array) -> Array:
    """The Hamming distance between the genotypes of each phenotype and the next."""
    genotypes = invert(table)
    return np.bitwise_count(genotypes[1:] ^ genotypes[:-1])

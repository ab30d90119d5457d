"""Closed forms over all bijective codes of a width. Source: Shastri and Frachtenberg."""

import math


def least_point_locality(bits: int) -> float:
    """Return the lower bound on point locality, which standard binary and reflected Gray both reach."""
    return (2**bits - 1) / bits


def greatest_point_locality(bits: int) -> float:
    """Return the upper bound on point locality, which the code ubl reaches."""
    return float(2 ** (bits - 1))


def expected_point_locality(bits: int) -> float:
    """Return the mean point locality of a code that is drawn at random."""
    return (2**bits + 1) / 3


def distance_surplus(bits: int) -> int:
    """Return phenotype distance less Hamming distance, summed over all pairs. It is the same for every code."""
    phenotype_distances = math.comb(2**bits + 1, 3)
    hamming_distances = bits * 4 ** (bits - 1)
    return phenotype_distances - hamming_distances


def least_general_locality(bits: int) -> float:
    """Return the lower bound on general locality: its value if no pair is closer in phenotype than in genotype."""
    pair_count = math.comb(2**bits, 2)
    return distance_surplus(bits) / pair_count

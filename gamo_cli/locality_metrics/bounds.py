"""Closed forms over all bijective codes of a width. Source: Shastri and Frachtenberg."""

import math


def least_point_locality(bits: int) -> float:
    return (2**bits - 1) / bits


def greatest_point_locality(bits: int) -> float:
    return float(2 ** (bits - 1))


def expected_point_locality(bits: int) -> float:
    return (2**bits + 1) / 3


def distance_surplus(bits: int) -> int:
    """Phenotype distance less Hamming distance, summed over all pairs. The same for every code."""
    return math.comb(2**bits + 1, 3) - bits * 4 ** (bits - 1)


def least_general_locality(bits: int) -> float:
    return distance_surplus(bits) / math.comb(2**bits, 2)

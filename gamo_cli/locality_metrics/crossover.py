"""Locality under one-point crossover, with the cut uniform from 0 to the count of bits.

A child's drift is how far its phenotype lies outside the range of its parents'. For a child x of a and b, that is
(|x - a| + |x - b| - |a - b|) / 2. A cut at either end gives back a parent, which has none.
"""

import numpy as np

from gamo_cli.locality_metrics.locality import bits_of
from gamo_cli.representations.codes import invert
from gamo_cli.support.arrays import Array


def crossover_drift(table: Array) -> float:
    """The mean over all ordered pairs of parents.

    With a row for each head and a column for each tail, the child shares its row with one parent and its column with
    the other. So each of the three distances is a mean over pairs, which sorting gives.
    """
    bits, narrow = bits_of(table), table.astype(np.int32)
    between_parents = _distances(narrow[None])
    grids = (narrow.reshape(2**cut, -1) for cut in range(1, bits))
    doubled = sum(_distances(grid) + _distances(grid.T) - between_parents for grid in grids)
    return doubled / (2 * len(table) ** 2 * (bits + 1))


def _distances(rows: Array) -> int:
    """The mean distance between two entries of a row, times the square of the count of all entries."""
    count, length = rows.shape
    in_order = np.sort(np.ascontiguousarray(rows), axis=1).sum(axis=0, dtype=np.int64)
    return 2 * count * int(in_order @ (2 * np.arange(length) - length + 1))


def crossover_drift_near(table: Array) -> float:
    """The mean over parents with consecutive phenotypes, in both orders."""
    bits, genotypes, lower = bits_of(table), invert(table), np.arange(len(table) - 1)
    differing, total = genotypes[:-1] ^ genotypes[1:], 0
    for tail in range(1, bits):
        for parents in (genotypes[:-1], genotypes[1:]):
            above = table.take(parents ^ differing & (2**tail - 1)) - lower
            total += int(np.abs(2 * above - 1).sum() - len(lower)) // 2
    return total / (2 * len(lower) * (bits + 1))

"""Locality under one-point crossover, with the cut uniform from 0 to the count of bits.

A child's drift is how far its phenotype lies outside the range of its parents'. For a child x of a and b, that is
(|x - a| + |x - b| - |a - b|) / 2. A cut at either end gives back a parent, which has no drift.
"""

import numpy as np

from gamo_cli.locality_metrics.locality import bits_of
from gamo_cli.representations.codes import invert
from gamo_cli.support.arrays import Array


def crossover_drift(table: Array) -> float:
    """Return the mean drift over all ordered pairs of parents.

    Lay the table out with a row for each head and a column for each tail. The child then shares its row with one parent
    and its column with the other. So each of the three distances is a mean over pairs, which sorting gives.
    """
    bits = bits_of(table)
    phenotypes = table.astype(np.int32)  # narrower numbers sort faster
    between_parents = _scaled_distance_in_rows(phenotypes[None])
    twice_the_drift = 0
    for cut in range(1, bits):
        by_head = phenotypes.reshape(2**cut, -1)
        to_head_parent = _scaled_distance_in_rows(by_head)
        to_tail_parent = _scaled_distance_in_rows(by_head.T)
        twice_the_drift += to_head_parent + to_tail_parent - between_parents
    pair_count = len(table) ** 2
    cut_count = bits + 1
    return twice_the_drift / (2 * pair_count * cut_count)


def _scaled_distance_in_rows(rows: Array) -> int:
    """Return the mean distance between two entries of a row, times the square of the count of all entries.

    That product is a whole number, so nothing is rounded.
    """
    row_count, row_length = rows.shape
    sums_by_rank = np.sort(np.ascontiguousarray(rows), axis=1).sum(axis=0, dtype=np.int64)
    # An entry is added once for each entry below it in its row, and subtracted once for each above it.
    below_less_above = 2 * np.arange(row_length) - row_length + 1
    return 2 * row_count * int(sums_by_rank @ below_less_above)


def crossover_drift_near(table: Array) -> float:
    """Return the mean drift over parents with consecutive phenotypes, in both orders."""
    bits = bits_of(table)
    genotypes = invert(table)
    lower_phenotypes = np.arange(len(table) - 1)
    pair_count = len(lower_phenotypes)
    differing_bits = genotypes[:-1] ^ genotypes[1:]
    total_drift = 0
    for tail_bits in range(1, bits):
        tail_mask = 2**tail_bits - 1
        for head_parents in (genotypes[:-1], genotypes[1:]):
            children = head_parents ^ (differing_bits & tail_mask)
            offsets = table.take(children) - lower_phenotypes
            # The parents are at offsets 0 and 1, so a child's drift is (|2 offset - 1| - 1) / 2.
            total_drift += int(np.abs(2 * offsets - 1).sum() - pair_count) // 2
    cut_count = bits + 1
    return total_drift / (2 * pair_count * cut_count)

"""Local optima of onemax under single flips. The global optimum is one of them."""

import numpy as np

from gamo_cli.locality_metrics.locality import bits_of
from gamo_cli.support.arrays import Array


def optimum_mask(table: Array, targets: Array, *, ties: bool) -> Array:
    """(genotypes, targets): no neighbour is nearer the target or, unless `ties`, as near."""
    distance = np.abs(table[:, None] - targets)
    beats = np.less_equal if ties else np.less
    mask = np.ones(distance.shape, dtype=bool)
    for bit in range(bits_of(table)):
        mask &= beats(distance, distance[np.arange(len(table)) ^ (1 << bit)])
    return mask


def local_optima(table: Array, target: int, *, ties: bool) -> list[int]:
    """Their phenotypes, in order."""
    return np.sort(table[optimum_mask(table, np.array([target]), ties=ties)[:, 0]]).tolist()


def mean_local_optima(table: Array, *, ties: bool) -> float:
    """Their count, averaged over every target."""
    return float(optimum_mask(table, np.arange(len(table)), ties=ties).sum() / len(table))

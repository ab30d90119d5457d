"""Local optima of onemax under single flips. The global optimum is one of them.

At a strict optimum every neighbour is further from the target. With `ties`, it is enough that none is nearer.
"""

from typing import Any

import numpy as np

from gamo_cli.locality_metrics.locality import bits_of
from gamo_cli.support.arrays import Array


def is_local_optimum(distances: Array, *, ties: bool) -> Array:
    """Return which genotypes are optima, from their distances to a target. Both are (genotypes, ...)."""
    beats = np.less_equal if ties else np.less
    genotypes = np.arange(len(distances))
    is_optimum = np.ones(distances.shape, dtype=bool)
    for bit in range(bits_of(distances)):
        neighbours = genotypes ^ (1 << bit)
        is_optimum &= beats(distances, distances[neighbours])
    return is_optimum


def local_optima(table: Array, target: int, *, ties: bool) -> list[int]:
    """Return the phenotypes of the local optima, in order."""
    distances = np.abs(table - np.int64(target))
    return np.sort(table[is_local_optimum(distances, ties=ties)]).tolist()


def mean_local_optima(table: Array, *, ties: bool) -> float:
    """Return the count of local optima, averaged over every target."""
    targets = np.arange(len(table))
    distances = np.abs(table[:, None] - targets)  # (genotypes, targets)
    return float(is_local_optimum(distances, ties=ties).sum() / len(targets))


def optima_columns(strict: list[int], with_ties: list[int]) -> dict[str, Any]:
    """Return the columns that count and list the two kinds of optimum."""
    return {
        "local_optima": len(strict),
        "local_optima_at": strict,
        "local_optima_with_ties": len(with_ties),
        "local_optima_with_ties_at": with_ties,
    }

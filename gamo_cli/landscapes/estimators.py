"""Estimates from samples, each with its 95% interval.

A pool is a sample of independent descents. Where there are several, the descents of one pool share an alignment, so
the pools are the independent units. `visits` has, for each distinct end that was met, how many descents arrived there.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gamo_cli.landscapes.landscape import Estimate
from gamo_cli.support.arrays import Array
from gamo_cli.support.intervals import Z, half_width, share_interval

_LEAST_COVERAGE = 0.5  # the share of descents whose end another shares. Below it, there are too many ends to count
_FEWEST_PAIRS = 3  # for a correlation


class Richness(NamedTuple):
    """How many ends there are, seen or not."""

    value: float | None  # None if too few descents meet to tell
    low: float


def mean_estimate(values: Array | list[float]) -> Estimate:
    """Return the mean, with Student's interval if there are several values."""
    if len(values) == 0:
        return Estimate()
    if len(values) == 1:
        return Estimate(float(values[0]))
    unit = float(np.abs(values).max()) or 1.0  # so that no square overflows
    scaled = np.divide(values, unit)
    mean = np.mean(scaled)
    standard_error = np.std(scaled, ddof=1) / math.sqrt(len(values))
    half = half_width(standard_error, len(values))
    return Estimate(float(unit * mean), float(unit * (mean - half)), float(unit * (mean + half)))


def share_estimate(hits_by_pool: Sequence[Array]) -> Estimate:
    """Return the share that is True, with Wilson's interval, widened to Student's over several pools."""
    hits = np.concatenate(hits_by_pool)
    share = float(hits.mean())
    low, high = map(float, share_interval(share, len(hits)))
    over_pools = mean_estimate([pool.mean() for pool in hits_by_pool])
    if over_pools.low is not None and over_pools.high is not None:
        low = min(low, over_pools.low)
        high = max(high, over_pools.high)
    return Estimate(share, max(low, 0.0), min(high, 1.0))


def distinct_ends_estimate(visits_by_pool: Sequence[Array]) -> Estimate:
    """Return how many distinct ends a pool met, with an interval for the count that another such pool would meet."""
    if len(visits_by_pool) > 1:
        return mean_estimate([float(len(visits)) for visits in visits_by_pool])
    [visits] = visits_by_pool
    met = len(visits)
    # The variance is at most the mean count of ends that are met once (Efron and Stein).
    met_once = np.count_nonzero(visits == 1)
    half = Z * math.sqrt(met_once + 1)
    descent_count = int(visits.sum())
    return Estimate(met, max(met - half, 0), min(met + half, descent_count))


def chao_richness(visits: Array) -> Richness:
    """Return the count of all ends, from how many were seen once and twice. It tends to fall short.

    Source: A. Chao, Estimating the population size for capture-recapture data with unequal catchability, 1987.
    """
    seen = len(visits)
    once = int((visits == 1).sum())
    twice = int((visits == 2).sum())
    if once > (1 - _LEAST_COVERAGE) * visits.sum():
        return Richness(None, seen)
    unseen = once * (once - 1) / (2 * (twice + 1))
    if unseen == 0:
        return Richness(seen, seen)
    spread = (2 * once - 1) ** 2 + once * twice * (once - 1) ** 2 / (twice + 1) ** 2
    variance = unseen + once * spread / (4 * (twice + 1) ** 2)
    # The count of unseen ends is taken as log-normal, so its error is a factor.
    error_factor = math.exp(Z * math.sqrt(math.log1p(variance / unseen**2)))
    return Richness(seen + unseen, seen + math.floor(unseen / error_factor))


def correlation_estimate(pairs_by_group: list[Array]) -> Estimate:
    """Return Pearson's correlation over all the pairs, with a jackknife over the groups. Each group is (2, n)."""
    correlation = _pearson(np.hstack(pairs_by_group))
    group_count = len(pairs_by_group)
    without_each_group = []
    for left_out in range(group_count):
        other_groups = pairs_by_group[:left_out] + pairs_by_group[left_out + 1 :]
        without_each_group.append(_pearson(np.hstack(other_groups)))
    if not np.isfinite([correlation, *without_each_group]).all():
        return Estimate()
    standard_error = np.std(without_each_group) * math.sqrt(group_count - 1)
    half = float(half_width(standard_error, group_count))
    return Estimate(correlation, max(correlation - half, -1), min(correlation + half, 1))


def _pearson(pairs: Array) -> float:
    """Return the correlation of the two rows, or NaN if they are too short or either is constant."""
    if pairs.shape[1] < _FEWEST_PAIRS or np.ptp(pairs, axis=1).min() == 0:
        return math.nan
    scaled = pairs / np.abs(pairs).max(axis=1, keepdims=True)  # so that no square overflows
    return float(np.corrcoef(scaled)[0, 1])

"""Rank statistics for samples of costs, where lower is better and a failure is inf.

Sources: Brunner and Munzel, The nonparametric Behrens-Fisher problem, 2000, and Neubert and Brunner's
studentized permutation test for it, 2007.
"""

import itertools
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import stats

from gamo_cli.support.arrays import Array
from gamo_cli.support.intervals import score_interval

_A12_SIZES = ((0.71, "large"), (0.64, "medium"), (0.56, "small"))  # Vargha and Delaney's
_MOST_RUNS_PERMUTED = 100  # in the two samples together
_MOST_SPLITS = 20_000

# Costs, (units, runs). A unit is what varies independently: one run, or a drawn table with all its runs.
Sample = Array


@dataclass(frozen=True)
class Difference:
    p_value: float
    size: str
    is_first_better: bool
    a12: float = math.nan  # the chance that a run of the first beats a run of the second, a tie counting half
    low: float = math.nan
    high: float = math.nan
    is_equivalent: bool = False  # the effect's whole interval is negligible
    # The effect's size and its standard error, on a scale where the negligible range ends at 1.
    effect: float = math.nan
    error: float = math.nan


def size_of(effect: float, sizes: tuple[tuple[float, str], ...]) -> str:
    return next((name for least, name in sizes if effect >= least), "negligible")


def rank_test(first: Sample, second: Sample) -> Difference:
    """Two-sided. Unlike Mann and Whitney's, it does not take a difference in spread for one in rank."""
    wins, losses = _share_beaten(first, second), _share_beaten(second, first)
    a12 = float(wins.mean())
    size = size_of(max(a12, 1 - a12), _A12_SIZES)
    if min(len(first), len(second)) < 2:
        return Difference(_one_against_many(first, second), size, a12 > 0.5, a12)
    variance, freedom = welch(*((own.var(ddof=1) / len(own), len(own) - 1) for own in (wins, losses)))
    # As for a share of so many trials. If the samples do not overlap, the spread is taken at its greatest.
    fewest = min(first.size, second.size)
    trials = a12 * (1 - a12) / variance if variance > 1e-20 else fewest if a12 != 0.5 else fewest**2 / 2
    low, high = score_interval(a12, trials, stats.t.ppf(0.975, freedom))
    p_value = 2 * stats.t.sf(abs(2 * a12 - 1) * math.sqrt(trials), freedom)
    if first.shape[1] == second.shape[1] == 1 and first.size + second.size <= _MOST_RUNS_PERMUTED:
        p_value = _permutation_p(first.ravel(), second.ravel(), p_value)
    limit = _A12_SIZES[-1][0] - 0.5
    is_equivalent = bool(max(high - 0.5, 0.5 - low) < limit)
    effect, error = abs(a12 - 0.5) / limit, 0.5 / math.sqrt(trials) / limit
    return Difference(float(p_value), size, a12 > 0.5, a12, float(low), float(high), is_equivalent, effect, error)


def welch(first: tuple[float, float], second: tuple[float, float]) -> tuple[float, float]:
    """From two variances, each with its degrees of freedom, to their sum and its own, after Satterthwaite."""
    variance, parts = first[0] + second[0], first[0] ** 2 / first[1] + second[0] ** 2 / second[1]
    return variance, variance**2 / parts if parts > 1e-40 * variance**2 > 0 else min(first[1], second[1])


def _share_beaten(sample: Sample, rivals: Sample) -> Array:
    """For each unit."""
    ordered = np.sort(rivals, axis=None)
    behind = ordered.searchsorted(sample, "left") + ordered.searchsorted(sample, "right")
    return 1 - behind.mean(axis=1) / (2 * len(ordered))


def _one_against_many(first: Sample, second: Sample) -> float:
    one, many = sorted((first, second), key=np.size)
    if one.size > 1 or many.shape[1] > 1:
        return 1.0
    return float(min(1, 2 * (1 + min((many <= one).sum(), (many >= one).sum())) / (1 + many.size)))


def _permutation_p(first: Array, second: Array, approximate: float) -> float:
    """Over every way to split the runs in two, or over many random ways if there are too many."""
    pooled = np.concatenate([first, second])
    order = np.argsort(pooled, kind="stable")
    ties = np.unique(pooled[order], return_index=True)[1]
    splits = _splits(len(first), len(second))
    observed = _studentized((order < len(first))[:, None], ties)[0]
    extreme = int((_studentized(splits, ties) >= observed * (1 - 1e-9)).sum())
    ways = math.comb(len(pooled), len(first))
    if ways <= _MOST_SPLITS:
        return extreme / ways
    if extreme == 0:  # smaller than so many splits can measure
        return max(min(approximate, 1 / (_MOST_SPLITS + 1)), 2 / ways)
    return (extreme + 1) / (_MOST_SPLITS + 1)


@lru_cache(maxsize=4)
def _splits(first: int, second: int) -> Array:
    """(runs, splits): whether a run goes to the first sample."""
    if math.comb(first + second, first) <= _MOST_SPLITS:
        chosen = np.array(list(itertools.combinations(range(first + second), first))).T
        return (np.arange(first + second)[:, None, None] == chosen).any(axis=1)
    members = np.tile(np.arange(first + second)[:, None] < first, _MOST_SPLITS)
    return np.random.default_rng(0).permuted(members, axis=0)


def _studentized(splits: Array, ties: Array) -> Array:
    """The size of Brunner and Munzel's statistic for each split of the sorted runs. Each value starts at a `tie`."""
    sizes = splits[:, 0].sum(), (~splits[:, 0]).sum()
    below, sums, squares = np.zeros((3, 2, splits.shape[1]))
    for start, end in itertools.pairwise([*ties, len(splits)]):
        in_first = splits[start:end].sum(axis=0)
        counts = np.array([in_first, end - start - in_first])
        rivals_below = (below + counts / 2)[::-1]
        sums += counts * rivals_below
        squares += counts * rivals_below * rivals_below
        below += counts
    variance = sum((squares[n] - sums[n] ** 2 / size) * size / (size - 1) for n, size in enumerate(sizes))
    return np.abs(sums[0] - sums[1]) / np.sqrt(np.maximum(variance, 1e-6))


def holm(p_values: list[float], among: int = 0) -> list[float]:
    """Adjusted so that the chance of any false positive among them is at most the level they are held to.

    If they are only some of `among` tests, the others count as finding nothing.
    """
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    factors = max(among, len(order)) - np.arange(len(order))
    adjusted[order] = np.maximum.accumulate(np.array(p_values)[order] * factors)
    return np.minimum(adjusted, 1).tolist()


def median_interval(costs: Array) -> tuple[float, float]:
    """For a sorted sample: the order statistics that hold the median with a chance of at least 95%."""
    outside = int(stats.binom.ppf(0.025, len(costs), 0.5))
    return (float(costs[outside - 1]), float(costs[-outside])) if outside else (math.nan, math.nan)

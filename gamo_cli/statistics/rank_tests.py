"""Rank statistics for samples of costs, where lower is better and a failure is inf.

Sources: Brunner and Munzel, The nonparametric Behrens-Fisher problem, 2000, and Neubert and Brunner's
studentized permutation test for it, 2007.
"""

import enum
import itertools
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import stats

from gamo_cli.support.arrays import Array
from gamo_cli.support.intervals import score_interval

# Costs, with shape (units, runs). A unit is what varies independently: one run, or a drawn table with all its runs.
Sample = Array

LEVEL = 0.05  # of every test

_MOST_RUNS_PERMUTED = 100  # in the two samples together
_MOST_SPLITS = 20_000


class EffectSize(str, enum.Enum):
    """How much a difference matters. Each value is the word that the tables hold."""

    UNMEASURED = ""  # exact values have no runs, and so no spread to measure a difference by
    NEGLIGIBLE = "negligible"
    SMALL = "small"
    MEDIUM = "medium"
    LARGE = "large"

    def __str__(self) -> str:
        return self.value


@dataclass(frozen=True)
class EffectScale:
    """The least effect of each size, by one measure."""

    small: float
    medium: float
    large: float

    def size_of(self, effect: float) -> EffectSize:
        if effect >= self.large:
            return EffectSize.LARGE
        if effect >= self.medium:
            return EffectSize.MEDIUM
        if effect >= self.small:
            return EffectSize.SMALL
        return EffectSize.NEGLIGIBLE


_A12_SCALE = EffectScale(small=0.56, medium=0.64, large=0.71)  # Vargha and Delaney's


@dataclass(frozen=True)
class Difference:
    """What a test of two samples, or of two means, found."""

    p_value: float
    size: EffectSize
    is_first_better: bool
    a12: float = math.nan  # the chance that a run of the first beats a run of the second, a tie counting half
    low: float = math.nan  # the ends of A12's 95% interval
    high: float = math.nan
    is_equivalent: bool = False  # the effect's whole interval is negligible
    # The effect's size and its standard error, on a scale where the negligible range ends at 1.
    effect: float = math.nan
    error: float = math.nan


@dataclass(frozen=True)
class Variance:
    """An estimate of a variance, with its degrees of freedom."""

    value: float
    freedom: float

    def plus(self, other: "Variance") -> "Variance":
        """Return the sum of the two, with its degrees of freedom after Welch and Satterthwaite."""
        total = self.value + other.value
        uncertainty = self.value**2 / self.freedom + other.value**2 / other.freedom
        if uncertainty > 1e-40 * total**2 > 0:  # both are far enough from 0 to divide by
            return Variance(total, total**2 / uncertainty)
        return Variance(total, min(self.freedom, other.freedom))


def rank_test(first: Sample, second: Sample) -> Difference:
    """Make Brunner and Munzel's two-sided test.

    Unlike Mann and Whitney's, it does not take a difference in spread for one in rank.
    """
    wins = _share_beaten(first, second)
    losses = _share_beaten(second, first)
    a12 = float(wins.mean())
    size = _A12_SCALE.size_of(max(a12, 1 - a12))
    if min(len(first), len(second)) < 2:
        return Difference(_one_against_many(first, second), size, is_first_better=a12 > 0.5, a12=a12)

    variance = _variance_of_mean(wins).plus(_variance_of_mean(losses))
    trials = _equivalent_trials(a12, variance.value, fewest_runs=min(first.size, second.size))
    low, high = score_interval(a12, trials, stats.t.ppf(0.975, variance.freedom))
    p_value = 2 * stats.t.sf(abs(2 * a12 - 1) * math.sqrt(trials), variance.freedom)
    is_each_run_a_unit = first.shape[1] == second.shape[1] == 1
    if is_each_run_a_unit and first.size + second.size <= _MOST_RUNS_PERMUTED:
        p_value = _permutation_p(first.ravel(), second.ravel(), approximate=p_value)

    negligible = _A12_SCALE.small - 0.5
    return Difference(
        p_value=float(p_value),
        size=size,
        is_first_better=a12 > 0.5,
        a12=a12,
        low=float(low),
        high=float(high),
        is_equivalent=bool(max(high - 0.5, 0.5 - low) < negligible),
        effect=abs(a12 - 0.5) / negligible,
        error=0.5 / math.sqrt(trials) / negligible,
    )


def holm(p_values: list[float], among: int = 0) -> list[float]:
    """Adjust p-values so that the chance of any false positive among them is at most the level they are held to.

    If they are only some of `among` tests, the others count as finding nothing.
    """
    order = np.argsort(p_values)
    factors = max(among, len(order)) - np.arange(len(order))
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.array(p_values)[order] * factors)
    return np.minimum(adjusted, 1).tolist()


def median_interval(sorted_costs: Array) -> tuple[float, float]:
    """Return the two costs that hold the true median with a chance of at least 95%, or NaNs if there are too few."""
    outside = int(stats.binom.ppf(0.025, len(sorted_costs), 0.5))
    if outside == 0:
        return math.nan, math.nan
    return float(sorted_costs[outside - 1]), float(sorted_costs[-outside])


def _share_beaten(sample: Sample, rivals: Sample) -> Array:
    """Return, for each unit of the sample, the share of the rivals' runs that its runs beat. A tie counts half."""
    sorted_rivals = np.sort(rivals, axis=None)
    twice_the_rivals_ahead = sorted_rivals.searchsorted(sample, "left") + sorted_rivals.searchsorted(sample, "right")
    return 1 - twice_the_rivals_ahead.mean(axis=1) / (2 * len(sorted_rivals))


def _variance_of_mean(values: Array) -> Variance:
    return Variance(values.var(ddof=1) / len(values), freedom=len(values) - 1)


def _equivalent_trials(a12: float, variance: float, fewest_runs: int) -> float:
    """Return the number of trials of which a share would be as uncertain as this A12."""
    if variance > 1e-20:
        return a12 * (1 - a12) / variance
    if a12 != 0.5:  # the samples do not overlap, so the spread is taken at its greatest
        return fewest_runs
    return fewest_runs**2 / 2  # every run ties


def _one_against_many(first: Sample, second: Sample) -> float:
    """Return the p-value where one sample has a single unit. Only a lone run against single runs can show anything."""
    lone, many = sorted((first, second), key=np.size)
    if lone.size > 1 or many.shape[1] > 1:
        return 1.0
    as_extreme = min((many <= lone).sum(), (many >= lone).sum())
    return float(min(1, 2 * (1 + as_extreme) / (1 + many.size)))


def _permutation_p(first: Array, second: Array, approximate: float) -> float:
    """Return the p-value over every way to split the runs in two, or over many random ways if there are too many."""
    pooled = np.concatenate([first, second])
    order = np.argsort(pooled, kind="stable")
    _, tie_starts = np.unique(pooled[order], return_index=True)
    true_split = order < len(first)
    observed = _studentized(true_split[:, None], tie_starts)[0]
    by_chance = _studentized(_splits(len(first), len(second)), tie_starts)
    as_extreme = int((by_chance >= observed * (1 - 1e-9)).sum())

    ways = math.comb(len(pooled), len(first))
    if ways <= _MOST_SPLITS:
        return as_extreme / ways
    if as_extreme == 0:  # smaller than so many splits can measure
        return max(min(approximate, 1 / (_MOST_SPLITS + 1)), 2 / ways)
    return (as_extreme + 1) / (_MOST_SPLITS + 1)


@lru_cache(maxsize=4)
def _splits(first_size: int, second_size: int) -> Array:
    """Return whether each run goes to the first sample in each split, with shape (runs, splits)."""
    runs = first_size + second_size
    if math.comb(runs, first_size) <= _MOST_SPLITS:
        chosen = np.array(list(itertools.combinations(range(runs), first_size))).T
        return (np.arange(runs)[:, None, None] == chosen).any(axis=1)
    in_order = np.tile(np.arange(runs)[:, None] < first_size, _MOST_SPLITS)
    return np.random.default_rng(0).permuted(in_order, axis=0)


def _studentized(splits: Array, tie_starts: Array) -> Array:
    """Return the size of Brunner and Munzel's statistic for each split of the sorted runs.

    `splits` has shape (runs, splits). `tie_starts` has the place of the first run of each distinct cost.
    """
    # These three have shape (2 samples, splits). A run's placement is the count of the other sample's runs below it.
    runs_so_far = np.zeros((2, splits.shape[1]))
    placement_sums = np.zeros_like(runs_so_far)
    placement_squares = np.zeros_like(runs_so_far)
    for start, end in itertools.pairwise([*tie_starts, len(splits)]):
        tied_in_first = splits[start:end].sum(axis=0)
        tied = np.array([tied_in_first, end - start - tied_in_first])
        placements = (runs_so_far + tied / 2)[::-1]
        placement_sums += tied * placements
        placement_squares += tied * placements * placements
        runs_so_far += tied

    first_size = splits[:, 0].sum()
    sizes = (first_size, len(splits) - first_size)
    variance = 0
    for size, sums, squares in zip(sizes, placement_sums, placement_squares, strict=True):
        variance += (squares - sums**2 / size) * size / (size - 1)
    first_sums, second_sums = placement_sums
    return np.abs(first_sums - second_sums) / np.sqrt(np.maximum(variance, 1e-6))

"""Comparing costs of which only the mean and its standard error were kept."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import stats

from gamo_cli.problems.violations import is_feasible
from gamo_cli.statistics.rank_tests import Difference, EffectScale, EffectSize, Sample, Variance

_COHENS_D_SCALE = EffectScale(small=0.2, medium=0.5, large=0.8)
_FEWEST_EQUAL_RUNS = 50  # if so many all end alike, fewer than 6% would end otherwise
_MOST_RUNS_COUNTED = 99  # in the least p-value that a count of runs allows, which is as good as 0 by then


@dataclass(frozen=True)
class Mean:
    """The mean cost of the runs that succeeded, or the exact method's expected cost."""

    cost: float  # inf if no run succeeded
    error: float  # 0 for the exact method, and NaN if there are too few values
    units: float  # the runs, or the drawn tables, that it is a mean of
    runs: float  # NaN for the exact method
    successes: float
    run_spread: float  # the standard deviation of one run

    @property
    def is_exact(self) -> bool:
        """Whether it comes from the exact method, which makes no runs."""
        return math.isnan(self.runs)

    @property
    def variance(self) -> Variance:
        """That of the mean itself."""
        freedom = self.units - 1 if self.units > 1 else math.inf
        return Variance(self.error**2, freedom)


def mean_of_runs(sample: Sample) -> Mean:
    """Return the mean of the runs that succeeded. Each unit that has any counts alike."""
    succeeded = is_feasible(sample)
    has_success = succeeded.any(axis=1)
    with np.errstate(over="ignore", invalid="ignore"):
        unit_totals = np.where(succeeded, sample, 0).sum(axis=1)
        unit_means = unit_totals[has_success] / succeeded.sum(axis=1)[has_success]
        units = len(unit_means)
        cost = unit_means.mean() if units > 0 else math.inf
        error = unit_means.std(ddof=1) / math.sqrt(units) if units > 1 else math.nan
    return Mean(cost, error, units, runs=sample.size, successes=succeeded.sum(), run_spread=math.nan)


def mean_test(first: Mean, second: Mean) -> Difference:
    """Make Welch's two-sided test. Exact values differ if they do by more than rounding."""
    spread = math.hypot(first.run_spread, second.run_spread) / math.sqrt(2)
    has_spread = spread > 0  # not if it is NaN
    if math.isclose(first.cost, second.cost, rel_tol=1e-9) and not has_spread:
        return _no_difference(first, second)

    is_first_better = first.cost < second.cost
    gap = abs(first.cost - second.cost)
    if first.is_exact:
        size = EffectSize.UNMEASURED
    else:
        size = _COHENS_D_SCALE.size_of(gap / spread if has_spread else math.inf)

    if not math.isfinite(gap + first.error + second.error):
        return Difference(_p_without_errors(first, second, gap), size, is_first_better)

    variance = first.variance.plus(second.variance)
    gap_error = math.sqrt(variance.value)
    p_value = 2 * stats.t.sf(gap / gap_error, variance.freedom) if gap_error else 0.0
    if not first.is_exact:
        p_value = max(p_value, _p_of_perfect_separation(first.runs, second.runs))

    negligible = _COHENS_D_SCALE.small * spread if has_spread else math.nan
    effect = gap / negligible
    error = gap_error / negligible
    is_equivalent = bool(effect + stats.t.ppf(0.975, variance.freedom) * error < 1)
    return Difference(float(p_value), size, is_first_better, is_equivalent=is_equivalent, effect=effect, error=error)


def _no_difference(first: Mean, second: Mean) -> Difference:
    """Return the result for equal means whose runs do not vary."""
    size = EffectSize.UNMEASURED if first.is_exact else EffectSize.NEGLIGIBLE
    is_equivalent = min(first.runs, second.runs) >= _FEWEST_EQUAL_RUNS
    return Difference(1.0, size, is_first_better=False, is_equivalent=is_equivalent)


def _p_without_errors(first: Mean, second: Mean, gap: float) -> float:
    """Return the p-value where too few runs succeeded to give a mean and its error: Fisher's, on how many did."""
    if first.is_exact:
        return 1.0 if math.isfinite(gap) else 0.0
    counts = [[round(mean.successes), round(mean.runs - mean.successes)] for mean in (first, second)]
    return float(stats.fisher_exact(counts).pvalue)


def _p_of_perfect_separation(first_runs: float, second_runs: float) -> float:
    """Return the chance that all runs of one side beat all of the other's by luck. No test of them can be surer."""
    first_count = min(first_runs, _MOST_RUNS_COUNTED)
    second_count = min(second_runs, _MOST_RUNS_COUNTED)
    return 2 / math.comb(int(first_count + second_count), int(first_count))

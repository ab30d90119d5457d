"""Comparing costs of which only the mean and its standard error were kept."""

import math
from dataclasses import dataclass

from scipy import stats

from gamo_cli.statistics.rank_tests import Difference, size_of, welch

_D_SIZES = ((0.8, "large"), (0.5, "medium"), (0.2, "small"))  # Cohen's
_FEWEST_EQUAL_RUNS = 50  # if so many all end alike, fewer than 6% would end otherwise


@dataclass(frozen=True)
class Mean:
    cost: float  # inf if no run succeeded
    error: float  # 0 for the exact method, and NaN if there are too few values
    units: float  # the runs, or the drawn tables, that it is a mean of
    runs: float  # NaN for the exact method
    successes: float
    run_spread: float  # the standard deviation of one run


def mean_test(first: Mean, second: Mean) -> Difference:
    """Welch's, two-sided. Exact values differ if they do by more than rounding."""
    is_first_better = first.cost < second.cost
    spread = math.hypot(first.run_spread, second.run_spread) / math.sqrt(2)
    if math.isclose(first.cost, second.cost, rel_tol=1e-9) and not spread > 0:
        is_equivalent = min(first.runs, second.runs) >= _FEWEST_EQUAL_RUNS
        return Difference(1.0, "" if math.isnan(first.runs) else "negligible", False, is_equivalent=is_equivalent)
    gap = abs(first.cost - second.cost)
    size = "" if math.isnan(first.runs) else size_of(gap / spread if spread > 0 else math.inf, _D_SIZES)
    if not math.isfinite(gap + first.error + second.error):
        if math.isnan(first.runs):
            return Difference(float(math.isfinite(gap)), size, is_first_better)
        counts = [[round(own.successes), round(own.runs - own.successes)] for own in (first, second)]
        return Difference(float(stats.fisher_exact(counts).pvalue), size, is_first_better)
    variance, freedom = welch(
        *((own.error**2, own.units - 1 if own.units > 1 else math.inf) for own in (first, second))
    )
    p_value = 2 * stats.t.sf(gap / math.sqrt(variance), freedom) if variance else 0.0
    if math.isfinite(first.runs):  # no test of so few runs can be surer than their perfect separation
        p_value = max(p_value, 2 / math.comb(int(min(first.runs, 99) + min(second.runs, 99)), int(min(first.runs, 99))))
    limit = _D_SIZES[-1][0] * spread if spread > 0 else math.nan
    effect, error = gap / limit, math.sqrt(variance) / limit
    is_equivalent = bool(effect + stats.t.ppf(0.975, freedom) * error < 1)
    return Difference(float(p_value), size, is_first_better, is_equivalent=is_equivalent, effect=effect, error=error)

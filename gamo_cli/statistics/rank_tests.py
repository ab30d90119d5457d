"""Rank statistics for samples of costs, where lower is better and a failure is inf."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import stats

from gamo_cli.statistics.intervals import Z
from gamo_cli.support.arrays import Array

_EFFECT_SIZES = ((0.71, "large"), (0.64, "medium"), (0.56, "small"))  # Vargha and Delaney's


@dataclass(frozen=True)
class Effect:
    a12: float  # the chance that a run of the first beats a run of the second, a tie counting half
    low: float
    high: float

    @property
    def size(self) -> str:
        return next((name for least, name in _EFFECT_SIZES if max(self.a12, 1 - self.a12) >= least), "negligible")


def _share_beaten(costs: Array, sorted_rivals: Array) -> Array:
    behind = sorted_rivals.searchsorted(costs, "left") + sorted_rivals.searchsorted(costs, "right")
    return 1 - behind / (2 * len(sorted_rivals))


def vargha_delaney(first: Array, second: Array) -> Effect:
    """Both sorted. The interval is DeLong's, from the spread of each run's share of rivals beaten."""
    wins, losses = _share_beaten(first, second), _share_beaten(second, first)
    a12 = float(wins.mean())
    if min(len(first), len(second)) < 2:
        return Effect(a12, math.nan, math.nan)
    half = Z * math.sqrt(wins.var(ddof=1) / len(wins) + losses.var(ddof=1) / len(losses))
    return Effect(a12, max(a12 - half, 0), min(a12 + half, 1))


def mann_whitney(first: Array, second: Array) -> float:
    """The two-sided p-value."""
    levels, codes = np.unique(np.concatenate([first, second]), return_inverse=True)
    if len(levels) == 1:
        return 1.0
    return float(stats.mannwhitneyu(codes[: len(first)], codes[len(first) :]).pvalue)


def holm(p_values: list[float]) -> list[float]:
    """Adjusted so that the chance of any false positive among them is at most the level they are held to."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1).tolist()


def median_interval(costs: Array) -> tuple[float, float]:
    """For a sorted sample: the order statistics that hold the median with a chance of at least 95%."""
    outside = int(stats.binom.ppf(0.025, len(costs), 0.5))
    return (float(costs[outside - 1]), float(costs[-outside])) if outside else (math.nan, math.nan)

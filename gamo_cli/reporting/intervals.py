"""95% intervals, and estimates written with the digits that their intervals support."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

from gamo_cli.support.arrays import Array

Z = float(ndtri(0.975))
SHARES = ("at_optimum", "hit_rate", "feasible")  # of runs, so binomial


def half_width(error: ArrayLike, count: float) -> Array:
    """Student's. With no count (the exact method, or an average of cells), the normal one."""
    return np.asarray(error) * (stdtrit(count - 1, 0.975) if count > 1 else Z)


def share_interval(share: ArrayLike, count: float) -> tuple[Array, Array]:
    """Wilson's, which does not shrink to nothing at 0% and 100%."""
    share, prior = np.asarray(share), Z**2 / count
    centre = (share + prior / 2) / (1 + prior)
    half = np.sqrt(prior * share * (1 - share) + prior**2 / 4) / (1 + prior)
    return np.clip(centre - half, 0, share), np.clip(centre + half, share, 1)


def interval(column: str, mean: ArrayLike, error: ArrayLike, count: float) -> tuple[Array, Array]:
    if column in SHARES and count > 1:
        return share_interval(mean, count)
    half = half_width(error, count)
    return np.asarray(mean) - half, np.asarray(mean) + half


def format_number(value: float, digits: int = 6) -> str:
    return "-" if math.isnan(value) else f"{value + 0:.{digits}g}"


def format_mean(mean: float, half: float) -> str:
    if not (math.isfinite(mean) and 0 < half < math.inf):
        return format_number(mean)
    decimals = 1 - math.floor(math.log10(half))
    if not -6 <= decimals <= 7:
        digits = math.floor(math.log10(abs(mean))) + decimals + 1 if mean else 1
        return f"{format_number(mean, min(max(digits, 2), 12))} ± {half:.2g}"
    return f"{mean:.{max(decimals, 0)}f} ± {half:.{max(decimals, 0)}f}"


def format_share(share: float, low: float, high: float) -> str:
    if math.isnan(share):
        return "-"
    return f"{share:.1%} ({100 * low:.1f}–{100 * high:.1f})" if high > low else f"{share:.2%}"

"""A curve's gap to the optimum, made fit for a log axis, which has no zero."""

import itertools
from dataclasses import replace

import numpy as np

from gamo_cli.figures.curves import Curve
from gamo_cli.support.arrays import Array

_ROUNDING = 1e-13  # a gap below this share of the optimum is none
_POSITIVE_GAPS_IN_A_WINDOW = 12


def gap_curve(curve: Curve, optimum: float, maximise: bool) -> Curve:
    """Return how far a curve of fitness is from the optimum.

    The line ends where the gap is zero for good, and the band where it first reaches zero.
    """
    sign = -1 if maximise else 1
    gaps = sign * (curve.mean - optimum)
    gaps[gaps <= _ROUNDING * abs(optimum)] = 0
    low, high = np.sort(sign * (np.array([curve.low, curve.high]) - optimum), axis=0)
    band_has_reached_zero = np.logical_or.accumulate((low <= 0) | (gaps == 0))
    low[band_has_reached_zero] = np.nan
    gap = replace(curve, mean=gaps, low=low, high=high)
    if (gaps == 0).any():
        return _without_flicker(gap)
    return gap


def _without_flicker(gap: Curve) -> Curve:
    """Average a gap in windows, from its first zero on.

    Once a mean has touched zero it flickers, as single runs leave the optimum and return to it.
    """
    first_zero = int((gap.mean == 0).argmax())
    windows = _windows(gap.mean, first_zero)
    window_ends = [gap.x[window.stop - 1] for window in windows]
    window_means = [np.nanmean(gap.mean[window]) for window in windows]
    no_band = [np.nan] * len(windows)
    return replace(
        gap,
        x=np.append(gap.x[:first_zero], window_ends),
        mean=np.append(gap.mean[:first_zero], window_means),
        low=np.append(gap.low[:first_zero], no_band),
        high=np.append(gap.high[:first_zero], no_band),
        ends_at_zero=bool(gap.mean[-1] == 0),
    )


def _windows(gaps: Array, first_zero: int) -> list[slice]:
    """Divide the points from the first zero to the last positive gap into windows, each ending on a positive gap."""
    positive = np.flatnonzero(gaps > 0)
    later = positive[positive > first_zero]
    last_of_full_windows = later[_POSITIVE_GAPS_IN_A_WINDOW - 1 :: _POSITIVE_GAPS_IN_A_WINDOW]
    stops = np.union1d(last_of_full_windows, later[-1:]) + 1
    return [slice(start, stop) for start, stop in itertools.pairwise([first_zero, *stops])]

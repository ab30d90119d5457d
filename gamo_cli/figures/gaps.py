"""A curve's gap to the optimum, made fit for a log axis, which has no zero."""

from dataclasses import replace

import numpy as np

from gamo_cli.figures.curves import Curve

_ROUNDING = 1e-13
_POSITIVE_IN_A_WINDOW = 12


def gap_curve(curve: Curve, optimum: float, sign: int) -> Curve:
    """Once a mean has touched zero it flickers, as single runs leave and return. From there it is averaged in windows.

    The line ends where the gap is zero for good, and the band where it first reaches zero.
    """
    mean = sign * (curve.mean - optimum)
    mean[mean <= _ROUNDING * abs(optimum)] = 0
    low, high = np.sort(sign * (np.array([curve.low, curve.high]) - optimum), axis=0)
    low[np.logical_or.accumulate((low <= 0) | (mean == 0))] = np.nan
    if not (mean == 0).any():
        return replace(curve, mean=mean, low=low, high=high)
    first, positive = int((mean == 0).argmax()), np.flatnonzero(mean > 0)
    later = positive[positive > first]
    ends = np.unique([*later[_POSITIVE_IN_A_WINDOW - 1 :: _POSITIVE_IN_A_WINDOW], *later[-1:]]).astype(int) + 1
    windows = [slice(start, end) for start, end in zip([first, *ends], ends, strict=False)]
    blank = [np.nan] * len(windows)
    return replace(
        curve,
        x=np.append(curve.x[:first], [curve.x[own.stop - 1] for own in windows]),
        mean=np.append(mean[:first], [np.nanmean(mean[own]) for own in windows]),
        low=np.append(low[:first], blank),
        high=np.append(high[:first], blank),
        ends_at_zero=bool(mean[-1] == 0),
    )

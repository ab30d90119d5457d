"""95% confidence intervals. Each function takes numbers or arrays, and works element by element."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

from gamo_cli.support.arrays import Array

_UPPER_QUANTILE = 0.975  # it leaves 2.5% on each side

Z = float(ndtri(_UPPER_QUANTILE))  # half the width of a normal interval, in standard errors: 1.96
# The columns that are shares of runs, and so binomial.
SHARES = ("at_optimum", "hit_rate", "feasible", "answers_feasible")


def half_width(error: ArrayLike, count: float) -> Array:
    """Return half the width of Student's interval for a mean of `count` runs with this standard error.

    With no count (NaN, from the exact method or an average of cells) or a single run, it is the normal interval's.
    """
    if count > 1:
        return np.asarray(error) * stdtrit(count - 1, _UPPER_QUANTILE)
    return np.asarray(error) * Z


def share_interval(share: ArrayLike, count: float) -> tuple[Array, Array]:
    """Return the ends of Wilson's interval for a share of `count` runs. It does not shrink to nothing at 0 and 1."""
    return score_interval(share, count, Z)


def score_interval(share: ArrayLike, count: float, quantile: float) -> tuple[Array, Array]:
    """Return the ends of Wilson's interval at any confidence, which `quantile` gives in standard errors."""
    share = np.asarray(share)
    prior = quantile**2 / count  # the weight with which the centre is drawn towards one half
    centre = (share + prior / 2) / (1 + prior)
    margin = np.sqrt(prior * share * (1 - share) + prior**2 / 4) / (1 + prior)
    # Rounding must not take an end past the share itself, or out of [0, 1].
    low = np.clip(centre - margin, 0, share)
    high = np.clip(centre + margin, share, 1)
    return low, high


def interval(column: str, mean: ArrayLike, error: ArrayLike, count: float) -> tuple[Array, Array]:
    """Return the ends of the interval that suits a column of the results: Wilson's for a share, else Student's."""
    if column in SHARES and count > 1:
        return share_interval(mean, count)
    margin = half_width(error, count)
    return np.asarray(mean) - margin, np.asarray(mean) + margin

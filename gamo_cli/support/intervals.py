"""95% intervals."""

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
    return score_interval(share, count, Z)


def score_interval(share: ArrayLike, count: float, quantile: float) -> tuple[Array, Array]:
    share, prior = np.asarray(share), quantile**2 / count
    centre = (share + prior / 2) / (1 + prior)
    half = np.sqrt(prior * share * (1 - share) + prior**2 / 4) / (1 + prior)
    return np.clip(centre - half, 0, share), np.clip(centre + half, share, 1)


def interval(column: str, mean: ArrayLike, error: ArrayLike, count: float) -> tuple[Array, Array]:
    if column in SHARES and count > 1:
        return share_interval(mean, count)
    half = half_width(error, count)
    return np.asarray(mean) - half, np.asarray(mean) + half

"""Means and standard errors that can be merged. Moments are (count, mean, sum of squared deviations)."""

import numpy as np

from gamo_cli.support.arrays import Array

Moments = tuple[float, float, float]


def moments(values: Array) -> Moments:
    count = values.size
    if count == 0:
        return 0, 0.0, 0.0
    if values.dtype == np.int8 and count < 2**17:
        # Integer sums are exact and fast. At this size they fit 32 bits, and each square fits 16.
        narrow = values.astype(np.int16)
        total, squares = int(narrow.sum(dtype=np.int32)), int((narrow * narrow).sum(dtype=np.int32))
        return count, total / count, (squares * count - total * total) / count
    with np.errstate(over="ignore", invalid="ignore"):  # a penalty such as 1e300 has no finite square
        # Measured from one of the values, so that equal values give exactly their value and no spread.
        deviations = values - float(values.flat[0])
        offset = deviations.sum() / count
        deviations -= offset
        return count, float(values.flat[0] + offset), float(np.square(deviations, out=deviations).sum())


def share_moments(hits: int, count: int) -> Moments:
    return count, hits / count, hits * (count - hits) / count


def merge(first: Array, second: Array) -> Array:
    """Both (..., 3). Source: Chan, Golub and LeVeque's pairwise update."""
    count = first[..., 0] + second[..., 0]
    weight = second[..., 0] / np.maximum(count, 1)
    with np.errstate(over="ignore", invalid="ignore"):
        gap = second[..., 1] - first[..., 1]
        squares = first[..., 2] + second[..., 2] + first[..., 0] * weight * gap * gap
        return np.stack([count, first[..., 1] + gap * weight, squares], axis=-1)


def mean_and_error(merged: Array) -> tuple[Array, Array]:
    """NaN where there are too few values."""
    count, mean, squares = np.moveaxis(merged, -1, 0)
    error = np.sqrt(squares / np.maximum(count * (count - 1), 1))
    return np.where(count > 0, mean, np.nan), np.where((count > 1) & np.isfinite(error), error, np.nan)

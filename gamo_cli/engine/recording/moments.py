"""Means and standard errors that can be merged. Moments are (count, mean, sum of squared deviations)."""

from typing import Any

import numpy as np

from gamo_cli.support.arrays import FEW, Array


def moments(values: Array, included: Array | None = None) -> tuple[Any, Any, Any]:
    """Along the last axis: three numbers for one row of values, and three arrays for several."""
    count = values.shape[-1]
    if count == 0:
        return 0, 0.0, 0.0
    if values.dtype == np.int8 and count < 2**17:
        # Integer sums are exact and fast. At this size they fit 32 bits, and each square fits 16.
        narrow = values.astype(np.int16)
        total, squares = _small_sums(narrow), _small_sums(narrow * narrow)
        return count, total / count, (squares * count - total * total) / count
    with np.errstate(over="ignore", invalid="ignore"):  # a penalty such as 1e300 has no finite square
        if included is None or included.all():
            return count, *_mean_and_squares(values, values[..., :1], count, None)
        counts = included.sum(axis=-1)
        origins = np.take_along_axis(np.where(included, values, 0), included.argmax(axis=-1, keepdims=True), axis=-1)
        return counts, *_mean_and_squares(values, origins, np.maximum(counts, 1), ~included)


def _small_sums(values: Array) -> Any:
    """Of int16 costs or their squares. Those are under 64², so eight add up with no slow widening."""
    if values.ndim > 1:
        return values.sum(axis=-1, dtype=np.int32).astype(np.int64)
    if len(values) > FEW and len(values) % 8 == 0:
        values = np.add.reduce(values.reshape(8, -1), dtype=np.int16)
    return int(np.add.reduce(values, dtype=np.int32))


def _mean_and_squares(values: Array, origins: Array, counts: Array | int, left_out: Array | None) -> tuple[Any, Any]:
    """Measured from one of the values, so that equal values give exactly their value and no spread."""
    deviations = np.subtract(values, origins, dtype=float, order="C")
    if left_out is not None:
        deviations[left_out] = 0
    offsets = deviations.sum(axis=-1) / counts
    deviations -= offsets[..., None]
    if left_out is not None:
        deviations[left_out] = 0
    return origins[..., 0] + offsets, np.square(deviations, out=deviations).sum(axis=-1)


def share_moments(hits: Array | int, count: int) -> Array:
    """(..., 3)."""
    divisor = max(count, 1)
    return np.stack(np.broadcast_arrays(count, hits / divisor, hits * (count - hits) / divisor), axis=-1)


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

"""Means and standard errors that can be merged.

The moments of some values are their count, their mean, and the sum of their squared deviations from it. An array of
moments has those three on its last axis.
"""

from typing import Any

import numpy as np

from gamo_cli.support.arrays import FEW, Array

COUNT, MEAN, SQUARES = range(3)

_MOST_SMALL_VALUES = 2**17  # the squares of fewer int8 costs have a sum that fits 32 bits


def moments(values: Array, included: Array | None = None) -> tuple[Any, Any, Any]:
    """Return the moments along the last axis: three numbers for one row of values, and three arrays for several."""
    count = values.shape[-1]
    if count == 0:
        return 0, 0.0, 0.0
    if values.dtype == np.int8 and count < _MOST_SMALL_VALUES:  # integer sums are exact and fast
        widened = values.astype(np.int16)  # which holds each square
        total = _small_sums(widened)
        total_of_squares = _small_sums(widened * widened)
        return count, total / count, (total_of_squares * count - total * total) / count
    with np.errstate(over="ignore", invalid="ignore"):  # a penalty such as 1e300 has no finite square
        if included is None or included.all():
            return count, *_mean_and_squares(values, values[..., :1], count, None)
        counts = included.sum(axis=-1)
        first_included = included.argmax(axis=-1, keepdims=True)
        origins = np.take_along_axis(np.where(included, values, 0), first_included, axis=-1)
        return counts, *_mean_and_squares(values, origins, np.maximum(counts, 1), ~included)


def _small_sums(values: Array) -> Any:
    """Return the sums, along the last axis, of narrow costs or their squares, held as int16."""
    if values.ndim > 1:
        return values.sum(axis=-1, dtype=np.int32).astype(np.int64)
    if len(values) > FEW and len(values) % 8 == 0:  # they are under 64², so eight add up with no slow widening
        values = np.add.reduce(values.reshape(8, -1), dtype=np.int16)
    return int(np.add.reduce(values, dtype=np.int32))


def _mean_and_squares(values: Array, origins: Array, counts: Array | int, left_out: Array | None) -> tuple[Any, Any]:
    """Return the mean and the squared deviations along the last axis.

    They are measured from `origins`, one of each row's values, so that equal values give exactly their value and no
    spread.
    """
    deviations = np.subtract(values, origins, dtype=float, order="C")
    if left_out is not None:
        deviations[left_out] = 0
    offsets = deviations.sum(axis=-1) / counts
    deviations -= offsets[..., None]
    if left_out is not None:
        deviations[left_out] = 0
    return origins[..., 0] + offsets, np.square(deviations, out=deviations).sum(axis=-1)


def share_moments(hits: Array | int, count: int) -> Array:
    """Return the moments, (..., 3), of `count` values of which `hits` are 1 and the rest 0."""
    divisor = max(count, 1)
    share = hits / divisor
    squares = hits * (count - hits) / divisor
    return np.stack(np.broadcast_arrays(count, share, squares), axis=-1)


def merge(first: Array, second: Array) -> Array:
    """Return the moments of two sets of values together. Source: Chan, Golub and LeVeque's pairwise update."""
    count = first[..., COUNT] + second[..., COUNT]
    weight = second[..., COUNT] / np.maximum(count, 1)
    with np.errstate(over="ignore", invalid="ignore"):
        gap = second[..., MEAN] - first[..., MEAN]
        mean = first[..., MEAN] + gap * weight
        squares = first[..., SQUARES] + second[..., SQUARES] + first[..., COUNT] * weight * gap * gap
    return np.stack([count, mean, squares], axis=-1)


def mean_and_error(merged: Array) -> tuple[Array, Array]:
    """Return the means and their standard errors, which are NaN where there are too few values."""
    count, mean, squares = np.moveaxis(merged, -1, 0)
    error = np.sqrt(squares / np.maximum(count * (count - 1), 1))
    has_error = (count > 1) & np.isfinite(error)
    return np.where(count > 0, mean, np.nan), np.where(has_error, error, np.nan)

"""Costs that are small whole numbers are held as int8, which is several times quicker than floats.

These functions take costs of either type, and do not widen the narrow ones.
"""

import math

import numpy as np
from numpy.typing import DTypeLike

from gamo_cli.support.arrays import FEW, Array

_NARROW_LIMIT = 64  # costs below this in size have differences that fit int8 too


def narrowed(costs: Array) -> Array:
    """Return the costs as int8 if that holds them and their differences, and otherwise as they are."""
    if np.abs(costs).max() < _NARROW_LIMIT and np.array_equal(costs, np.rint(costs)):
        return costs.astype(np.int8)
    return costs


def replaced_where(accepted: Array, old: Array, new: Array) -> Array:
    """Return `new` where accepted, and `old` elsewhere."""
    if old.itemsize > 2 or old.size <= FEW:
        return np.where(accepted, new, old)
    # For many narrow integers, arithmetic is several times faster than np.where.
    if old.itemsize == 1:
        accepted = accepted.view(old.dtype)
    return old ^ ((old ^ new) * accepted)


def at_most(costs: Array, limit: float) -> Array:
    """Return costs <= limit."""
    if costs.dtype == np.int8:
        return costs <= math.floor(limit)  # a whole number is within a limit just when it is within its floor
    return costs <= limit


def look_up(table: Array, indices: Array) -> Array:
    """Return table[indices]."""
    if table.itemsize == indices.itemsize == 1:
        # From bytes to bytes, translate is twice as quick as take, which first widens each index.
        translated = bytearray(np.ascontiguousarray(indices).data).translate(table.tobytes().ljust(256))
        return np.frombuffer(translated, dtype=table.dtype).reshape(indices.shape)
    return table.take(indices)


def total_type(first_costs: Array, evaluations: int) -> DTypeLike:
    """Return the type for the sum of all a run's costs, given those of its first generation, (population, runs)."""
    if first_costs.dtype == np.int8 and len(first_costs) == 1 and _NARROW_LIMIT * evaluations < 2**31:
        return np.int32
    return float

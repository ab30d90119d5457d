"""Costs that are small whole numbers are held as int8, which is several times quicker. These keep them so."""

import math

import numpy as np
from numpy.typing import DTypeLike

from gamo_cli.support.arrays import FEW, Array


def narrowed(costs: Array) -> Array:
    """As int8 if that holds them and their differences."""
    is_small = np.abs(costs).max() < 64 and np.array_equal(costs, np.rint(costs))
    return costs.astype(np.int8) if is_small else costs


def keep(accepted: Array, old: Array, new: Array) -> Array:
    """`new` where accepted, else `old`. For narrow integers, arithmetic is several times faster than where."""
    if old.itemsize > 2 or old.size <= FEW:
        return np.where(accepted, new, old)
    return old ^ (old ^ new) * (accepted.view(old.dtype) if old.itemsize == 1 else accepted)


def at_most(costs: Array, limit: float) -> Array:
    """costs <= limit. A whole number is below a limit just when it is below the limit's floor."""
    return costs <= (math.floor(limit) if costs.dtype == np.int8 else limit)


def total_type(costs: Array, evaluations: int) -> DTypeLike:
    """For a run's sum over all its evaluations, given one generation's."""
    return np.int32 if costs.dtype == np.int8 and len(costs) == 1 and 64 * evaluations < 2**31 else float

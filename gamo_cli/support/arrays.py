"""What all array code shares."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

FEW = 2048  # numbers, for which a numpy call costs more than its work


def column_sums(values: Array) -> Array:
    """Of (rows, n), row by row, so that a column's sum does not depend on n. numpy adds a lone column in pairs."""
    return values.cumsum(axis=0, dtype=float)[-1] if values.shape[1] == 1 else np.add.reduce(values, dtype=float)


def as_items(rows: Array) -> Array:
    """A view in which each row is one item, which numpy copies twice as fast as it does a short row."""
    return rows.view(_item_type(rows.shape[-1] * rows.itemsize))[..., 0]


@cache
def _item_type(size: int) -> np.dtype[Any]:
    return np.dtype(f"V{size}")

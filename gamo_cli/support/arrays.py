"""What all array code shares."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

FEW = 2048  # up to this many numbers, the overhead of a numpy call costs more than its work


def column_sums(values: Array) -> Array:
    """Return the sums, (n,), of the columns of `values`, (rows, n), rounded in a way that does not depend on n."""
    if values.shape[1] == 1:
        # numpy sums several columns row by row, but a lone column in pairs. `cumsum` always goes row by row.
        return values.cumsum(axis=0, dtype=float)[-1]
    return np.add.reduce(values, dtype=float)


def as_items(rows: Array) -> Array:
    """Return a view of `rows`, (..., width), with shape (...), in which each row is one opaque element.

    numpy copies such an element twice as fast as it does a short row.
    """
    row_bytes = rows.shape[-1] * rows.itemsize
    return rows.view(_opaque_type(row_bytes))[..., 0]


@cache
def _opaque_type(size_in_bytes: int) -> np.dtype[Any]:
    return np.dtype(f"V{size_in_bytes}")


def padded(rows: Sequence[Array]) -> Array:
    """Return rows of floats as one table, with at least one column. NaN fills up any that is shorter than another."""
    table = np.full((len(rows), max(map(len, rows), default=1)), np.nan)
    for place, row in enumerate(rows):
        table[place, : len(row)] = row
    return table

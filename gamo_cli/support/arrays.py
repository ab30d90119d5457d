"""What all array code shares."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

FEW = 2048  # numbers, for which a numpy call costs more than its work


def column_sums(values: Array) -> Array:
    """Of (rows, n), row by row, so that a column's sum does not depend on n. numpy adds a lone column in pairs."""
    return values.cumsum(axis=0, dtype=float)[-1] if values.shape[1] == 1 else np.add.reduce(values, dtype=float)

"""Turning what a user's function returned into floats."""

import math
from typing import Any

import numpy as np

from gamo_cli.objective.calling.faults import FaultError, FaultKind
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import brief


def as_values(result: Any, x: Array) -> Array:
    """Return a float for each point in `x`: shape (n,) for a batch, and () for one point. Else raise a FaultError."""
    expected = x.shape[:-1]
    if type(result) is np.ndarray and result.shape == expected and result.dtype.kind == "f":
        return result.astype(float)  # a copy, since the function may use its array again
    values = as_numbers(result)
    if values is not None:
        if values.shape in (expected, (*expected, 1)):
            return values.reshape(expected)
        if values.size == 1 and expected == (1,):  # for a batch of one row, one number will do in any shape
            return values.reshape(expected)
    raise _fault_in(result, values, x)


def _fault_in(result: Any, values: Array | None, x: Array) -> FaultError:
    """Return what is wrong with a result. `values` are its numbers, if it has any."""
    is_batch = x.ndim == 2
    wanted = "one number for each row" if is_batch else "one number"
    is_pair = isinstance(result, tuple | list) and len(result) == 2
    if is_pair or (isinstance(result, tuple | dict) and len(result) > 1):
        advice = (
            f"Return only the value to optimise, {wanted}. If it has constraints, return (value, constraints), "
            "and add constrained: true to the problem."
        )
        what = f"returned a {type(result).__name__} of {len(result)} things"
        return FaultError(FaultKind.NOT_VALUES, what, x, advice)
    if result is None:
        return FaultError(FaultKind.NOT_VALUES, "returned None, not numbers", x, "Does it lack a return statement?")
    if values is None:
        kind = FaultKind.COMPLEX if type(result) is complex else FaultKind.NOT_VALUES
        advice = "Return result.detach().cpu()." if hasattr(result, "detach") else f"Return {wanted}."
        return FaultError(kind, f"returned {brief(result)}, not numbers", x, advice)
    given = f"{len(x)} points" if is_batch else "one point"
    what = f"returned shape {values.shape} for {given}, not {x.shape[:-1]}"
    return FaultError(FaultKind.NOT_VALUES, what, x, f"Return {wanted}.")


def as_numbers(result: Any) -> Array | None:
    """Return the result as floats, with NaN for a masked value; or None if it does not hold real numbers."""
    try:
        values = np.asarray(result)
        if values.dtype.kind == "O":
            return np.array([_as_float(value) for value in values.flat]).reshape(values.shape)
        if values.dtype.kind not in "fiub":
            return None
        if np.ma.isMA(result):
            return np.ma.filled(result.astype(float), np.nan)
        return values.astype(float)
    except (TypeError, ValueError, RuntimeError):  # the last is torch's, for a tensor with a gradient
        return None


def _as_float(value: Any) -> float:
    try:
        return float(value)
    except OverflowError:  # a Python integer has no limit
        return math.inf if value > 0 else -math.inf

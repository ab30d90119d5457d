"""Reading what a user's function returned."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import brief


@dataclass(eq=False)
class FaultError(Exception):
    """A call that went wrong. `Caller.explain` turns it into a message."""

    what: str
    x: Array  # the point or the batch that it was given
    advice: str = ""
    is_bad_value: bool = False  # it was called the right way, and returned NaN or the like
    is_failure: bool = False  # an exception or NaN, which `on_error` may count as infeasible

    def __str__(self) -> str:
        return self.what


def as_values(result: Any, x: Array, infeasible: float) -> Array:
    """Floats, one for each point in `x`."""
    expected = x.shape[:-1]
    if type(result) is np.ndarray and result.shape == expected and result.dtype.kind == "f":
        return result.astype(float)  # a copy, since the function may use its array again
    values = _as_numbers(result)
    if values is not None and (values.shape in (expected, (*expected, 1)) or values.size == 1 == len(x) < x.ndim):
        return values.reshape(expected)
    wanted = "one number for each row" if x.ndim == 2 else "one number"
    if isinstance(result, tuple | dict) and len(result) > 1:
        advice = (
            f"Return only the value to optimise, {wanted}. Add a penalty to it for a broken constraint, "
            f"or return {infeasible}."
        )
        raise FaultError(f"returned a {type(result).__name__} of {len(result)} things", x, advice)
    if result is None:
        raise FaultError("returned None, not numbers", x, "Does it lack a return statement?")
    if values is None:
        advice = "Return result.detach().cpu()." if hasattr(result, "detach") else f"Return {wanted}."
        # Python's root of a negative number is complex, where numpy's is NaN.
        raise FaultError(f"returned {brief(result)}, not numbers", x, advice, is_failure=type(result) is complex)
    given = f"{len(x)} points" if x.ndim == 2 else "one point"
    raise FaultError(f"returned shape {values.shape} for {given}, not {expected}", x, f"Return {wanted}.")


def _as_numbers(result: Any) -> Array | None:
    try:
        values = np.asarray(result)
        if values.dtype.kind == "O":
            return np.array([_as_float(value) for value in values.flat]).reshape(values.shape)
        if values.dtype.kind not in "fiub":
            return None
        return np.ma.filled(result.astype(float), np.nan) if np.ma.isMA(result) else values.astype(float)
    except (TypeError, ValueError, RuntimeError):  # the last is torch's, for a tensor with a gradient
        return None


def _as_float(value: Any) -> float:
    try:
        return float(value)
    except OverflowError:  # a Python integer has no limit
        return math.inf if value > 0 else -math.inf

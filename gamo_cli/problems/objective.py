"""Calling a user's function, and explaining what went wrong when it misbehaves."""

import contextlib
import inspect
import sys
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np

from gamo_cli.problems.importer import advice_on, user_line
from gamo_cli.problems.sources import Function
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, brief

_LARGEST = 1e300  # a sum of larger values could overflow


class _BadReturnError(Exception):
    """Says what the function returned, and what was expected."""


class Objective:
    def __init__(self, name: str, function: Function, vectorized: bool, maximise: bool) -> None:
        self.name = name
        self.function = function
        self.vectorized = vectorized
        self.infeasible = -np.inf if maximise else np.inf
        try:
            self.takes_rng = "rng" in inspect.signature(self.function).parameters
        except (TypeError, ValueError):  # compiled functions may have no signature
            self.takes_rng = False

    def __call__(self, points: Array, rng: np.random.Generator) -> Array:
        """A value for each row of `points`, (n, variables)."""
        if self.vectorized:
            values = self._checked_call(points, rng)
        else:
            values = np.array([self._checked_call(point, rng) for point in points])
        is_extreme = ~(np.abs(values) <= _LARGEST)
        bad = is_extreme & (np.sign(values) != np.sign(self.infeasible))
        if bad.any():
            index = int(bad.argmax())
            value = (
                "NaN or a masked value"
                if np.isnan(values[index])
                else f"{values[index]}, which would beat every solution"
            )
            x = points[index : index + 1] if self.vectorized else points[index]
            raise self._error(
                self._return_line(x, rng), f"returned {value}", x, f"Return {self.infeasible} for an infeasible point."
            )
        values[is_extreme] = self.infeasible
        return values

    def _call(self, x: Array, rng: np.random.Generator) -> Any:
        own = x.copy()  # the function may change its argument
        result = self.function(own, rng=rng) if self.takes_rng else self.function(own)
        if x.ndim == 1 and isinstance(result, float):
            return result
        expected = x.shape[:-1]
        try:
            values = np.asarray(result)
            if values.dtype.kind not in "fiubO" or (values.dtype.kind == "O" and None in values):
                raise TypeError
            values = np.ma.filled(result.astype(float), np.nan) if np.ma.isMA(result) else values.astype(float)
        except (TypeError, ValueError, OverflowError):
            raise _BadReturnError(f"returned {brief(result) if result is not None else None}, not numbers") from None
        if values.shape not in (expected, (*expected, 1)):
            raise _BadReturnError(f"returned shape {values.shape} for an argument of shape {x.shape}, not {expected}")
        return values.reshape(expected)

    def _checked_call(self, x: Array, rng: np.random.Generator) -> Any:
        try:
            return self._call(x, rng)
        except _BadReturnError as fault:
            raise self._error(self._return_line(x, rng), str(fault), x, self._calling_advice()) from None
        except (Exception, SystemExit) as error:
            code = self._code()
            line = user_line(error, Path(code.co_filename).parent) if code else None
            may_be_shape = isinstance(error, TypeError | IndexError | ValueError)
            advice = self._calling_advice() if may_be_shape else advice_on(error)
            what = f"raised {type(error).__name__}: {error}"
            raise self._error(line or self._first_line(), what, self._narrow(x, type(error), rng), advice) from error

    def _narrow(self, x: Array, kind: type[BaseException], rng: np.random.Generator) -> Array:
        """Halve a batch while one half still raises the same kind of exception."""

        def raises(part: Array) -> bool:
            try:
                self._call(part, rng)
            except (Exception, SystemExit) as error:
                return type(error) is kind
            return False

        while x.ndim == 2 and len(x) > 1:
            half = next((part for part in np.array_split(x, 2) if raises(part)), None)
            if half is None:
                break
            x = half
        return x

    def _code(self) -> Any:
        function = inspect.unwrap(getattr(self.function, "func", self.function))
        return getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)

    def _first_line(self) -> str | None:
        code = self._code()
        return f"{code.co_filename}, line {code.co_firstlineno}" if code else None

    def _return_line(self, x: Array, rng: np.random.Generator) -> str | None:
        """Call it again to see which line it returns from."""
        code, line = self._code(), self._first_line()

        def watch(frame: FrameType, event: str, _: object) -> None:
            nonlocal line
            if event == "return" and frame.f_code is code:
                line = f"{code.co_filename}, line {frame.f_lineno}"

        previous = sys.getprofile()
        sys.setprofile(watch)
        with contextlib.suppress(Exception, SystemExit):
            self._call(x, rng)
        sys.setprofile(previous)
        return line

    def _calling_advice(self) -> str:
        if self.vectorized:
            return "It gets an (n, variables) array and returns n values. If it takes one point, set vectorized: false."
        return "With vectorized: false it gets one point and returns one number."

    def _error(self, line: str | None, what: str, x: Array, advice: str) -> InputError:
        point = x[0] if x.ndim == 2 else x
        batch = f" (the first of {len(x)} rows)" if x.ndim == 2 and len(x) > 1 else ""
        lines = [f"{line + ': ' if line else ''}the function '{self.name}' {what}", f"Input: {point.tolist()}{batch}"]
        return InputError("\n".join([*lines, advice]).rstrip())

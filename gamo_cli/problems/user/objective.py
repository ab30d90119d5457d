"""Calling a user's function, and explaining what went wrong when it misbehaves.

Points have shape (n, variables).
"""

import contextlib
import inspect
import math
import sys
import time
import traceback
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np

from gamo_cli.problems.user.advice import advice_on, user_line
from gamo_cli.problems.user.arguments import Arguments
from gamo_cli.problems.user.sources import Function, Source
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, brief
from gamo_cli.support.threads import limited_threads

_LARGEST = 1e300  # a sum of larger values could overflow

# One generator for all the points, or a seed for each, which lets a point be evaluated anywhere.
Noise = np.random.Generator | Array | None


class FunctionError(InputError):
    """The function of this name failed at these points."""

    name: str
    points: Array


class FaultError(Exception):
    """A call that failed. `Caller.explain` says more, but calls the function again to do so."""

    def __init__(self, what: str, x: Array, advice: str = "", *, is_bad_value: bool = False) -> None:
        super().__init__(what)
        self.x = x
        self.advice = advice
        self.is_bad_value = is_bad_value  # it was called the right way, and returned NaN or the like


@dataclass(frozen=True)
class Objective:
    """A function and how to call it. It can be sent to a worker."""

    source: Source
    arguments: Arguments
    vectorized: bool
    maximise: bool

    @contextlib.contextmanager
    def loaded(self) -> Iterator["Caller"]:
        with self.source.loaded() as function, limited_threads():
            yield Caller(self, function)

    def values_within(self, seconds: float, points: Array, seeds: Array | None) -> Array:
        """Their values; or, if they are evaluated one by one, those of as many as there is time for."""
        with self.loaded() as call:
            if self.vectorized:
                return call(points)
            values, deadline = [], time.monotonic() + seconds
            for row in range(len(points)):
                values.append(call(points[row : row + 1], None if seeds is None else seeds[row : row + 1]))
                if time.monotonic() > deadline:
                    break
            return np.concatenate(values)


class Caller:
    def __init__(self, objective: Objective, function: Function) -> None:
        self.objective = objective
        self.function = function
        self._infeasible = -np.inf if objective.maximise else np.inf
        try:
            signature = inspect.signature(function)
        except (TypeError, ValueError):  # compiled functions may have no signature
            signature = None
        self.takes_rng = signature is not None and "rng" in signature.parameters
        self._bind = objective.arguments.binder(signature, self.name_at())

    def __call__(self, points: Array, noise: Noise = None) -> Array:
        """A value for each point."""
        try:
            return self.attempt(points, noise)
        except FaultError as fault:
            raise self.explain(fault) from fault.__cause__

    def attempt(self, points: Array, noise: Noise = None) -> Array:
        if self.objective.vectorized:
            values = self._call(points, noise)
        elif isinstance(noise, np.ndarray):
            generators = (np.random.Generator(np.random.SFC64(seed)) for seed in noise.tolist())
            values = np.array([self._call(*pair) for pair in zip(points, generators, strict=True)])
        else:
            values = np.array([self._call(point, noise) for point in points])
        size = math.hypot(*values.tolist()) if len(values) < 50 else np.abs(values).max()  # NaN if any is
        if not size <= _LARGEST:
            self._settle_extremes(values, points)
        return values

    def _settle_extremes(self, values: Array, points: Array) -> None:
        is_extreme = ~(np.abs(values) <= _LARGEST)
        bad = is_extreme & (np.sign(values) != np.sign(self._infeasible))
        if bad.any():
            index = int(bad.argmax())
            value = values[index]
            what = "NaN or a masked value" if np.isnan(value) else f"{value}, which would beat every solution"
            x = points[index : index + 1] if self.objective.vectorized else points[index]
            advice = f"Return {self._infeasible} for an infeasible point."
            raise FaultError(f"returned {what}", x, advice, is_bad_value=True)
        values[is_extreme] = self._infeasible

    def _call(self, x: Array, rng: Noise) -> Any:
        array, named = self._bind(x)
        try:
            result = self.function(*array, **named, rng=rng) if self.takes_rng else self.function(*array, **named)
        except (Exception, SystemExit) as error:
            raise FaultError(f"raised {type(error).__name__}: {error}", x, advice_on(error)) from error
        return result if x.ndim == 1 and isinstance(result, float) else self._as_values(result, x)

    def _as_values(self, result: Any, x: Array) -> Array:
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
                f"or return {self._infeasible}."
            )
            raise FaultError(f"returned a {type(result).__name__} of {len(result)} things", x, advice)
        if result is None:
            raise FaultError("returned None, not numbers", x, "Does it lack a return statement?")
        if values is None:
            advice = "Return result.detach().cpu()." if hasattr(result, "detach") else f"Return {wanted}."
            raise FaultError(f"returned {brief(result)}, not numbers", x, advice)
        given = f"{len(x)} points" if x.ndim == 2 else "one point"
        what = f"returned shape {values.shape} for {given}, not {expected}"
        raise FaultError(what, x, f"Return {wanted}.")

    def explain(self, fault: FaultError, advice: str = "") -> FunctionError:
        """With the line at fault, and the fewest points that show it."""
        code, x = self._code(), fault.x
        if fault.__cause__ is None:
            line = self._return_line(x)
        else:
            line = user_line(fault.__cause__, Path(code.co_filename).parent) if code else None
            x = self._narrow(x, type(fault.__cause__))
        points = np.atleast_2d(x)
        batch = f" (the first of {len(points)} rows)" if len(points) > 1 else ""
        heading = f"{self.name_at(line)} {fault}"
        error = FunctionError(
            f"{heading}\nInput: {self.objective.arguments.shown(points[0])}{batch}\n{advice or fault.advice}".rstrip()
        )
        error.name, error.points = self.objective.source.name, points
        return error

    def name_at(self, line: str | None = None) -> str:
        """How a message starts. The line is by default the function's first."""
        code = self._code()
        line = line or (code and f"{code.co_filename}, line {code.co_firstlineno}")
        return f"{line + ': ' if line else ''}the function '{self.objective.source.name}'"

    def progress_before(self, fault: FaultError) -> float:
        """How far into the function a call got, as a line number."""
        if fault.__cause__ is None:
            return np.inf
        frames = traceback.walk_tb(fault.__cause__.__traceback__)
        return next((line for frame, line in frames if frame.f_code is self._code()), 0)

    def _narrow(self, x: Array, kind: type[BaseException]) -> Array:
        """Halve a batch while one half still raises the same kind of exception."""

        def raises(part: Array) -> bool:
            try:
                self._call(part, np.random.default_rng(0))
            except FaultError as fault:
                return type(fault.__cause__) is kind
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

    def _return_line(self, x: Array) -> str | None:
        """Call it again to see which line it returns from."""
        code, line = self._code(), None

        def watch(frame: FrameType, event: str, _: object) -> None:
            nonlocal line
            if event == "return" and frame.f_code is code:
                line = f"{code.co_filename}, line {frame.f_lineno}"

        previous = sys.getprofile()
        sys.setprofile(watch)
        with contextlib.suppress(FaultError):
            self._call(x, np.random.default_rng(0))
        sys.setprofile(previous)
        return line


def _as_numbers(result: Any) -> Array | None:
    try:
        values = np.asarray(result)
        if values.dtype.kind not in "fiubO" or (values.dtype.kind == "O" and None in values):
            return None
        return np.ma.filled(result.astype(float), np.nan) if np.ma.isMA(result) else values.astype(float)
    except (TypeError, ValueError, OverflowError, RuntimeError):  # the last is torch's, for a tensor with a gradient
        return None

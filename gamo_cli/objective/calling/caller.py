"""Calling a user's function, and explaining what went wrong when it misbehaves.

Points have shape (n, variables).
"""

import contextlib
import copy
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

from gamo_cli.objective.calling.arguments import Arguments
from gamo_cli.objective.calling.in_flight import Slot, open_slot
from gamo_cli.objective.calling.returns import FaultError, as_values
from gamo_cli.objective.calling.ways import Way
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError
from gamo_cli.support.interrupts import HardExit, raise_if_interrupted
from gamo_cli.support.threads import limited_threads
from gamo_cli.user_code.advice import advice_on, user_line
from gamo_cli.user_code.sources import Function, Source

_LARGEST = 1e300  # a sum of larger values could overflow

# One generator for all the points, or a seed for each, which lets a point be evaluated anywhere.
Noise = np.random.Generator | Array | None
Faults = dict[int, FaultError]  # by row. Of the NaNs in a batch, only the first is here


class FunctionError(InputError):
    """The function of this name failed at this point."""

    name: str
    point: Array


@dataclass(frozen=True)
class Objective:
    """A function and how to call it. It can be sent to a worker."""

    source: Source
    arguments: Arguments
    maximise: bool
    survives_failures: bool = False
    way: Way = Way(in_batches=True)  # noqa: RUF009
    slots: str | None = None  # where it tells of each call, so that one that hangs or crashes can be named

    @property
    def infeasible(self) -> float:
        return -np.inf if self.maximise else np.inf

    @contextlib.contextmanager
    def loaded(self) -> Iterator["Caller"]:
        with self.source.loaded() as function, limited_threads(), open_slot(self.slots) as slot:
            yield Caller(self, function, slot)

    def outcomes_within(
        self, seconds: float, points: Array, seeds: Array | None
    ) -> tuple[list[float | str], InputError | None]:
        """For as many points as there is time for, a value or what went wrong; and any error that ends the job."""
        outcomes: list[float | str] = []
        try:
            with self.loaded() as call:
                values, faults = call.outcomes(points, seeds, time.monotonic() + seconds)
                for row, value in enumerate(values.tolist()):
                    outcomes.append(call.survived(faults.get(row)) if math.isnan(value) else value)
        except InputError as error:
            return outcomes, error
        return outcomes, None


class Caller:
    def __init__(self, objective: Objective, function: Function, slot: Slot | None = None) -> None:
        self.objective, self.function, self.way, self._slot = objective, function, objective.way, slot
        try:
            signature = inspect.signature(function)
        except (TypeError, ValueError):  # compiled functions may have no signature
            signature = None
        self.signature = signature
        self.takes_rng = signature is not None and "rng" in signature.parameters
        self.in_array = objective.arguments.in_array(signature, objective.source.name, self.name_at())
        self.gave_numpy_integers = False
        self._bind = objective.arguments.binder(self.in_array, self.way)

    def made(self, way: Way) -> "Caller":
        """The same function, called in another way."""
        other = copy.copy(self)
        other.way, other._bind = way, self.objective.arguments.binder(self.in_array, way)
        return other

    def attempt(self, points: Array, noise: Noise = None) -> Array:
        """A value for each point, with no second try. Any failure is a FaultError."""
        values, faults = self.outcomes(points, noise, is_strict=True)
        if faults:
            raise faults[min(faults)]
        return values

    def alone(self, point: Array, seed: int | None = None) -> float:
        """Its value there, with the noise of this seed, or a fixed one."""

        def noise() -> np.random.Generator:
            return np.random.default_rng(0) if seed is None else np.random.Generator(np.random.SFC64(seed))

        try:
            return float(self.attempt(point[None], noise())[0])
        except FaultError as fault:
            if self.way.in_batches and not fault.is_bad_value:
                with contextlib.suppress(FaultError):  # it may need two rows
                    return float(self.attempt(np.stack([point, point]), noise())[0])
            raise

    def outcomes(
        self, points: Array, noise: Noise = None, deadline: float = math.inf, is_strict: bool = False
    ) -> tuple[Array, Faults]:
        """Values, with NaN where it failed. They may end early, at the deadline or at a fault that stops the job."""
        if self.way.in_batches:
            values, faults = self._in_batches(points, noise, is_strict)
        else:
            values, faults = self._one_by_one(points, noise, deadline, is_strict)
        size = math.hypot(*values.tolist()) if len(values) < 50 else np.abs(values).max()  # not a number if any is
        if not size <= _LARGEST:
            self._settle_extremes(values, points, faults)
        return values, faults

    def _in_batches(self, points: Array, noise: Noise, is_strict: bool) -> tuple[Array, Faults]:
        """A batch that fails is halved, down to single points, since a point's value does not depend on its batch."""
        try:
            return self._call(points, noise), {}
        except FaultError as fault:
            if is_strict or (len(points) == 1 and self.way.alone == "row"):
                return np.full(len(points), np.nan), {0: fault}
            if len(points) == 1:
                return self.made(self.way.one_by_one())._one_by_one(points, noise, math.inf, False)
        half = len(points) // 2
        values, faults = self._in_batches(points[:half], noise, False)
        if any(map(self._stops, faults.values())):
            return values, faults
        rest, later = self._in_batches(points[half:], noise, False)
        return np.concatenate([values, rest]), faults | {half + row: fault for row, fault in later.items()}

    def _one_by_one(self, points: Array, noise: Noise, deadline: float, is_strict: bool) -> tuple[Array, Faults]:
        values: list[float] = []
        faults, seeds, as_row = {}, noise.tolist() if isinstance(noise, np.ndarray) else None, self.way.alone == "row"
        for row, point in enumerate(points):
            rng = noise if seeds is None else np.random.Generator(np.random.SFC64(seeds[row]))
            try:
                values.append(self._call(point[None], rng)[0] if as_row else self._call(point, rng))
            except FaultError as fault:
                values.append(np.nan)
                faults[row] = fault
                if is_strict or self._stops(fault):
                    break
            if deadline < math.inf and time.monotonic() > deadline:
                break
        return np.array(values, dtype=float), faults

    def _stops(self, fault: FaultError) -> bool:
        return not (fault.is_failure and self.objective.survives_failures)

    def _settle_extremes(self, values: Array, points: Array, faults: Faults) -> None:
        infeasible, is_extreme = self.objective.infeasible, np.abs(values) > _LARGEST
        beats_all, is_nan = is_extreme & (np.sign(values) != np.sign(infeasible)), np.isnan(values)
        is_nan[list(faults)] = False
        for bad in (beats_all, is_nan):
            if bad.any():
                row = int(bad.argmax())
                what = "NaN or a masked value" if bad is is_nan else f"{values[row]}, which would beat every solution"
                x = points[row : row + 1] if self.way.takes_rows else points[row]
                advice = f"Return {infeasible} for an infeasible point."
                faults[row] = FaultError(f"returned {what}", x, advice, is_bad_value=True, is_failure=bad is is_nan)
        values[is_extreme] = infeasible
        values[beats_all] = np.nan

    def _call(self, x: Array, rng: Noise) -> Any:
        (array, named), slot = self._bind(x), self._slot
        if slot:
            slot.begin(x)
        try:
            result = self.function(*array, **named, rng=rng) if self.takes_rng else self.function(*array, **named)
        except HardExit as error:  # on a worker it ends the job, so `on_error` does not cover it here either
            raise FaultError(f"called os._exit({error})", x) from error
        except (Exception, SystemExit) as error:
            raise FaultError(f"raised {type(error).__name__}: {error}", x, advice_on(error), is_failure=True) from error
        finally:
            if slot:
                slot.end()
            raise_if_interrupted()
        if x.ndim == 1 and isinstance(result, float):
            return result
        self.gave_numpy_integers |= isinstance(result, np.integer)
        return as_values(result, x, self.objective.infeasible)

    def survived(self, fault: FaultError | None) -> str:
        """What went wrong at a point that has no value. If the job cannot go on, this raises the error instead."""
        if fault is None:
            return "returned NaN or a masked value"
        if self._stops(fault):
            raise self.explain(fault) from fault.__cause__
        line = self._line_of(fault.__cause__) if fault.__cause__ else None
        return f"{fault}" + f" ({Path(line).name if line else ''})" * bool(line)

    def explain(self, fault: FaultError, advice: str = "") -> FunctionError:
        """With the line at fault. To find that for a bad value, it calls the function again."""
        line = self._line_of(fault.__cause__) if fault.__cause__ else self._return_line(fault.x)
        points = np.atleast_2d(fault.x)
        batch = f" (the first of {len(points)} rows)" if len(points) > 1 else ""
        lines = [f"{self.name_at(line)} {fault}", f"Input: {self.objective.arguments.shown(points[0])}{batch}"]
        lines.append(advice or fault.advice)
        if fault.is_failure and not (advice or self.objective.survives_failures):
            lines.append("To count a point where it fails as infeasible, add on_error: infeasible to the problem.")
        error = FunctionError("\n".join(filter(None, lines)))
        error.name, error.point = self.objective.source.name, points[0]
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

    def _code(self) -> Any:
        function = inspect.unwrap(getattr(self.function, "func", self.function))
        return getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)

    @property
    def folder(self) -> Path:
        """Of the user's own code."""
        return Path(getattr(self._code(), "co_filename", "")).parent

    def _line_of(self, error: BaseException) -> str | None:
        return user_line(error, self.folder) if self._code() else None

    def _return_line(self, x: Array) -> str | None:
        code, line = self._code(), None

        def watch(frame: FrameType, event: str, _: object) -> None:
            nonlocal line
            if event == "return" and frame.f_code is code:
                line = f"{code.co_filename}, line {frame.f_lineno}"

        previous = sys.getprofile()
        sys.setprofile(watch)
        with contextlib.suppress(FaultError):
            self.made(self.way._replace(in_batches=x.ndim == 2))._call(x, np.random.default_rng(0))
        sys.setprofile(previous)
        return line

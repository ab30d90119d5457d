"""Calling a user's function, and explaining what went wrong when it misbehaves.

`points` have shape (n, variables). `x` is what one call gets: such a batch, or one point, (variables,).
"""

import contextlib
import copy
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from gamo_cli.objective.calling.arguments import Arguments, CallArguments
from gamo_cli.objective.calling.constraints import PairReader, add_margins, value_in_order, values_in_order
from gamo_cli.objective.calling.faults import RETURNED_NAN, FaultError, FaultKind, FunctionError
from gamo_cli.objective.calling.in_flight import Slot, open_slot
from gamo_cli.objective.calling.locations import FunctionLines
from gamo_cli.objective.calling.returns import as_values
from gamo_cli.objective.calling.signatures import (
    RNG,
    Passing,
    assumed_signature,
    match_signature,
    possible_passings,
    signature_of,
    taking_all_by_name,
)
from gamo_cli.objective.calling.ways import BATCHES, LISTS, Way
from gamo_cli.objective.listed_args import advice_on_listed_args
from gamo_cli.problems.violations import LARGEST_FEASIBLE_COST
from gamo_cli.support.arrays import Array, padded
from gamo_cli.support.interrupts import HardExit, raise_if_interrupted
from gamo_cli.support.threads import limited_threads
from gamo_cli.user_code.sources import Function, Source

_FEW_VALUES = 50  # below this, Python's hypot is quicker than numpy's max
_ADVICE_ON_MISSING_NUMBERS = "Each constraint must be a number, and so must the value wherever all of them are met."
_ADVICE_ON_LISTS = "If it is written for lists, add as_lists: true to the problem."

# One generator for all the points, or a seed for each, which lets a point be evaluated anywhere.
Noise = np.random.Generator | Array | None
Faults = dict[int, FaultError]  # by row. Of the NaNs in a batch, only the first is here


def fixed_noise() -> np.random.Generator:
    """Return a new generator that always draws the same, for calls whose values are to be compared."""
    return np.random.default_rng(0)


@dataclass(frozen=True)
class Objective:
    """A function and how to call it. It can be sent to a worker."""

    source: Source
    arguments: Arguments
    maximise: bool
    survives_failures: bool = False
    way: Way = BATCHES
    passing: Passing | None = None  # if its signature does not say. By default it is the likeliest
    slots_folder: str | None = None  # where it records each call, so that one that hangs or crashes can be named
    constrained: bool = False
    margin: float | list[float] | None = None  # added to the constraints
    has_points_first: bool | None = None  # in the table of a batch's constraints, if its trial has met one

    @property
    def infeasible(self) -> float:
        """The worst value that there is."""
        return -np.inf if self.maximise else np.inf

    @contextlib.contextmanager
    def loaded(self) -> Iterator["Caller"]:
        """Load the function, to be called within the block."""
        with self.source.loaded() as function, limited_threads(), open_slot(self.slots_folder) as slot:
            yield Caller(self, function, slot)


class SeenInCalls:
    """What has been seen of a loaded function. Its callers share one of these, whatever their ways."""

    def __init__(self, objective: Objective) -> None:
        self.gave_numpy_integers = False
        self.pairs = PairReader(objective.infeasible, objective.has_points_first)
        self.last_numbers: Array = np.empty((0, 1))  # the value and the constraints of each point of the last call
        self.last_call: tuple[Array, CallArguments] = (np.empty(0), ((), {}))  # its x, and what was made of that


class Caller:
    """A loaded function, called in one way. `outcomes` and all that it calls run for every generation."""

    def __init__(self, objective: Objective, function: Function, slot: Slot | None = None) -> None:
        self.objective = objective
        self.function = function
        self.way = objective.way
        self.lines = FunctionLines(function)
        signature = signature_of(function)
        self.passings = possible_passings(signature, objective.arguments)
        if self.passings or signature is None:
            passing = objective.passing or next(iter(self.passings), Passing.TOGETHER)
            signature = assumed_signature(passing, objective.arguments)
        self.signature = signature
        self.takes_rng = RNG in signature.parameters
        # The named variables that go together as its first argument.
        self.in_array = match_signature(objective.arguments, signature, objective.source.name, self.heading())
        self._invoke = taking_all_by_name(function, signature, objective.arguments)
        self.seen = SeenInCalls(objective)
        self._slot = slot
        self.bind = objective.arguments.binder(self.in_array, self.way)
        self._takes_rows = self.way.takes_rows
        self._is_constrained = objective.constrained
        self._kept_numbers: list[Array] | None = None  # of each point, during `outcomes_with_numbers`

    @property
    def arguments(self) -> Arguments:
        return self.objective.arguments

    @property
    def gets_sequences(self) -> bool:
        """Whether any argument holds several of one point's values, in an array or a list."""
        variables = self.arguments.variables.values()
        return bool(self.in_array) or not variables or any(variable.count for variable in variables)

    def with_passing(self, passing: Passing) -> "Caller":
        """Return a caller of the same function that passes the variables in another manner."""
        return Caller(replace(self.objective, passing=passing), self.function, self._slot)

    def with_way(self, way: Way) -> "Caller":
        """Return a caller of the same function that calls it in another way."""
        other = copy.copy(self)
        other.way = way
        other.bind = self.arguments.binder(self.in_array, way)
        other._takes_rows = way.takes_rows
        return other

    def outcomes(
        self, points: Array, noise: Noise = None, deadline: float = math.inf, is_strict: bool = False
    ) -> tuple[Array, Faults]:
        """Return the values, with NaN where the function failed, and the faults.

        The values end early at the deadline, by `time.monotonic`, or at a fault that stops the job.
        If it `is_strict`, any fault ends them, and a batch that fails is not tried again in parts.
        """
        if self.way.in_batches:
            values, faults = self._in_batches(points, noise, is_strict)
        else:
            values, faults = self._one_by_one(points, noise, deadline, is_strict)
        # One test for NaNs and huge values: either measure is NaN if any value is, and is at least the largest.
        size = math.hypot(*values.tolist()) if len(values) < _FEW_VALUES else np.abs(values).max()
        if not size <= LARGEST_FEASIBLE_COST:
            self._settle_extremes(values, points, faults)
        return values, faults

    def outcomes_with_numbers(
        self, points: Array, noise: Noise = None, deadline: float = math.inf, is_strict: bool = False
    ) -> tuple[Array, Faults, Array]:
        """Return the `outcomes`, and the numbers behind each value: what the function gave, and then any constraints.

        A value alone hides much: the constraints that are met, and what the function gave where one is broken.
        """
        if not self._is_constrained:
            values, faults = self.outcomes(points, noise, deadline, is_strict)
            return values, faults, values[:, None]
        keeper = copy.copy(self)
        keeper._kept_numbers = []
        values, faults = keeper.outcomes(points, noise, deadline, is_strict)
        kept = iter(keeper._kept_numbers)
        nothing = np.array([np.nan])
        rows = []
        for row in range(len(values)):
            has_returned = row not in faults or faults[row].is_bad_value
            rows.append(next(kept, nothing) if has_returned else nothing)
        return values, faults, padded(rows)

    def values_or_fault(self, points: Array, noise: Noise = None) -> Array:
        """Return a value for each point, with no second try. Any fault is raised as a FaultError."""
        values, faults = self.outcomes(points, noise, is_strict=True)
        if faults:
            raise faults[min(faults)]
        return values

    def value_at(self, point: Array, seed: int | None = None) -> float:
        """Return the value at one point, with the noise of this seed or a fixed one. Else raise a FaultError."""

        def noise() -> Noise:
            if not self.takes_rng:  # making a generator takes longer than a cheap call
                return None
            return fixed_noise() if seed is None else np.random.Generator(np.random.SFC64(seed))

        try:
            return float(self.values_or_fault(point[None], noise())[0])
        except FaultError as fault:
            if self.way.in_batches and not fault.is_bad_value:
                with contextlib.suppress(FaultError):  # it may need two rows
                    return float(self.values_or_fault(np.stack([point, point]), noise())[0])
            raise

    def _in_batches(self, points: Array, noise: Noise, is_strict: bool) -> tuple[Array, Faults]:
        """Evaluate a batch. One that fails is halved down to single points, as no value depends on its batch."""
        try:
            return self._call(points, noise), {}
        except FaultError as fault:
            if is_strict:
                return np.full(len(points), np.nan), {0: fault}
            if len(points) == 1:
                single_way = self.way.one_by_one()
                if single_way.takes_rows:  # that is the call that has just failed
                    return np.full(1, np.nan), {0: fault}
                return self.with_way(single_way)._one_by_one(points, noise, math.inf, is_strict=False)
        half = len(points) // 2
        values, faults = self._in_batches(points[:half], noise, is_strict=False)
        if any(map(self._stops_the_job, faults.values())):
            return values, faults
        later_values, later_faults = self._in_batches(points[half:], noise, is_strict=False)
        faults |= {half + row: fault for row, fault in later_faults.items()}
        return np.concatenate([values, later_values]), faults

    def _one_by_one(self, points: Array, noise: Noise, deadline: float, is_strict: bool) -> tuple[Array, Faults]:
        values: list[float] = []
        faults: Faults = {}
        seeds = noise.tolist() if isinstance(noise, np.ndarray) else None
        takes_rows = self._takes_rows
        has_deadline = deadline < math.inf
        for row, point in enumerate(points):
            rng = noise if seeds is None else np.random.Generator(np.random.SFC64(seeds[row]))
            try:
                if takes_rows:
                    values.append(self._call(point[None], rng)[0])
                else:
                    values.append(self._call(point, rng))
            except FaultError as fault:
                values.append(np.nan)
                faults[row] = fault
                if is_strict or self._stops_the_job(fault):
                    break
            if has_deadline and time.monotonic() > deadline:
                break
        return np.array(values, dtype=float), faults

    def _call(self, x: Array, rng: Noise) -> Any:
        """Call the function once. Return a float for one point, and an array for a batch."""
        call_arguments = self.bind(x)
        self.seen.last_call = (x, call_arguments)
        positional, named = call_arguments
        slot = self._slot
        if slot:
            slot.begin(x)
        try:
            if self.takes_rng:
                result = self._invoke(*positional, **named, rng=rng)
            else:
                result = self._invoke(*positional, **named)
        except HardExit as error:
            raise FaultError(FaultKind.EXITED, f"called os._exit({error})", x) from error
        except (Exception, SystemExit) as error:
            raise FaultError.from_exception(error, x) from error
        finally:
            if slot:
                slot.end()
            raise_if_interrupted()
        if self._is_constrained:
            return self._read_pair(result, x)
        if x.ndim == 1 and isinstance(result, float):
            return result
        self.seen.gave_numpy_integers |= isinstance(result, np.integer)
        return as_values(result, x)

    def _read_pair(self, result: Any, x: Array) -> Any:
        """Return what `_call` does, from the pair of a constrained function."""
        numbers = self.seen.pairs.numbers_in(result, x)
        with_margins = add_margins(numbers, self.objective.margin, x)
        self.seen.last_numbers = numbers
        self.seen.gave_numpy_integers |= not isinstance(result, float) and isinstance(result[0], np.integer)
        if self._kept_numbers is not None:
            self._kept_numbers += list(numbers)
        if x.ndim == 1:
            return value_in_order(with_margins[0].tolist(), self.objective.infeasible)
        return values_in_order(with_margins, self.objective.infeasible)

    def _stops_the_job(self, fault: FaultError) -> bool:
        return not (fault.may_count_as_infeasible and self.objective.survives_failures)

    def _settle_extremes(self, values: Array, points: Array, faults: Faults) -> None:
        """Make each huge bad value infeasible, and each huge good one NaN, since it would beat every solution.

        Record a fault for the first such unbeatable value, and one for the first NaN that the function returned.
        """
        infeasible = self.objective.infeasible
        is_extreme = np.abs(values) > LARGEST_FEASIBLE_COST
        if self._is_constrained:
            is_extreme &= np.isinf(values)  # the finite ones stand for violations
        is_unbeatable = is_extreme & (np.sign(values) != np.sign(infeasible))
        is_returned_nan = np.isnan(values)
        is_returned_nan[list(faults)] = False
        if is_unbeatable.any():
            row = int(is_unbeatable.argmax())
            what = f"returned {values[row]}, which would beat every solution"
            faults[row] = self._bad_value(FaultKind.UNBEATABLE, what, points, row)
        if is_returned_nan.any():
            row = int(is_returned_nan.argmax())
            faults[row] = self._bad_value(FaultKind.NAN, RETURNED_NAN, points, row)
        values[is_extreme] = infeasible
        values[is_unbeatable] = np.nan

    def _bad_value(self, kind: FaultKind, what: str, points: Array, row: int) -> FaultError:
        x = points[row : row + 1] if self._takes_rows else points[row]
        if self._is_constrained:
            return FaultError(kind, what, x, _ADVICE_ON_MISSING_NUMBERS)
        return FaultError(kind, what, x, f"Return {self.objective.infeasible} for an infeasible point.")

    def excuse(self, fault: FaultError | None) -> str:
        """Return the words for what went wrong at a point that has no value. Raise the error if the job cannot go on.

        The fault is None for a NaN that was not the first of its batch.
        """
        if fault is None:
            return RETURNED_NAN
        if self._stops_the_job(fault):
            raise self.explain(fault) from fault.__cause__
        line = self.lines.line_that_raised(fault.__cause__) if fault.__cause__ else None
        excuse = f"{fault.what} ({Path(line).name})" if line else fault.what
        if fault.lacks_a_list_method:
            excuse += f"\n  {_ADVICE_ON_LISTS}"
        return excuse

    def explain(self, fault: FaultError, advice: str = "", *, works_elsewhere: bool = True) -> FunctionError:
        """Return the error that the user sees, with the line at fault. To find that, it may call the function again.

        `advice` takes the place of the fault's. `works_elsewhere` is whether it has a value at some other point.
        """
        if fault.__cause__:
            line = self.lines.line_that_raised(fault.__cause__)
        else:
            line = self.lines.line_that_returns(lambda: self._call_again(fault.x))
        shown_input = self.arguments.shown(fault.first_point)
        if fault.x.ndim == 2 and len(fault.x) > 1:
            shown_input += f" (the first of {len(fault.x)} rows)"
        message = [f"{self.heading(line)} {fault.what}", f"Input: {shown_input}"]
        if advice:
            message.append(advice)
        else:
            message += self._advice_on(fault, works_elsewhere)
        if not works_elsewhere or fault.shows_a_mistake or fault.kind is FaultKind.NOT_VALUES:
            message += advice_on_listed_args(self.arguments.constants)
        return FunctionError("\n".join(message), self.objective.source.name, fault.first_point)

    def could_let_pass(self, fault: FaultError) -> bool:
        """Return whether `on_error: infeasible` is not set, and would be a fair cure if the fault is the point's."""
        return fault.may_count_as_infeasible and not fault.shows_a_mistake and not self.objective.survives_failures

    def _advice_on(self, fault: FaultError, works_elsewhere: bool) -> Iterator[str]:
        if fault.advice:
            yield fault.advice
        if self._works_on_lists_instead(fault):
            yield f"It works there on lists in place of arrays. {_ADVICE_ON_LISTS}"
        if not self.could_let_pass(fault):
            return
        if works_elsewhere:
            yield "To count a point where it fails as infeasible, add on_error: infeasible to the problem."
        elif isinstance(fault.__cause__, ValueError):  # the usual way to refuse a point, so the key comes to mind
            yield "It fails at every point that gamo tried, so on_error: infeasible would not help."

    def _works_on_lists_instead(self, fault: FaultError) -> bool:
        if fault.__cause__ is None or fault.x.ndim == 2 or self.way.takes_lists or not self.gets_sequences:
            return False
        _, faults = self.with_way(LISTS).outcomes(fault.x[None], fixed_noise(), is_strict=True)
        return not faults

    def _call_again(self, x: Array) -> None:
        with contextlib.suppress(FaultError):
            self.with_way(replace(self.way, in_batches=x.ndim == 2))._call(x, fixed_noise())

    def heading(self, line: str | None = None) -> str:
        """Return how a message starts: "model.py, line 7: the function 'cost'". The line is by default its first."""
        line = line or self.lines.first_line()
        name = f"the function '{self.objective.source.name}'"
        return f"{line}: {name}" if line else name

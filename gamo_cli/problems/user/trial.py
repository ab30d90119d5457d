"""Trying a function at a few points before any work: how to call it, whether to trust it, and how slow it is."""

import contextlib
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from gamo_cli.problems.user.objective import Caller, FaultError, Objective
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError
from gamo_cli.support.notices import note

MOST_FURTHER_POINTS = 32
_SECONDS_FOR_A_CHECK = 2.0  # a check of a slow function ends early, after at least two points
_FURTHER_POINTS = ((MOST_FURTHER_POINTS, 0.1), (12, 2.0))  # how many, if they would take less than so many seconds
_FURTHER_CUTS = (1, 2, 3, 4, 6, 9, 16)


@dataclass(frozen=True)
class Trial:
    """What was found. It holds only what JSON can, so that a stopped job need not find it again."""

    vectorized: bool
    takes_rng: bool
    values: list[float]  # at the first points, together
    repeats: bool  # the same points and generator gave the same values
    divisible: bool  # cutting a batch up changes no value, not even in its last digit
    call_seconds: float  # a call takes this long,
    row_seconds: float  # and this much longer for each point
    further_values: list[float] = field(default_factory=list)

    @property
    def noisy(self) -> bool:
        return self.takes_rng or not self.repeats

    def seconds_for(self, points: float) -> float:
        return self.call_seconds + points * self.row_seconds

    def agree(self, first: Array | float, second: Array | float) -> bool:
        """Whether two evaluations of the same points differ by no more than rounding."""
        return _agree(first, second, np.array(self.values), self.vectorized)


def _agree(first: Array | float, second: Array | float, typical: Array, in_batches: bool = True) -> bool:
    # BLAS and float32 round a row differently in another batch. Near zero that error follows the function's
    # usual spread, and not the value. Medians keep a few huge penalties from setting the scale.
    finite = typical[np.isfinite(typical)]
    spread = np.median(np.abs(finite - np.median(finite))) if finite.size else 0
    of_value, of_spread = (1e-5, 1e-4) if in_batches else (1e-6, 1e-9)
    return bool(np.isclose(first, second, rtol=of_value, atol=of_spread * spread).all())


def first_count(variables: int) -> int:
    """Never as many as the variables, or most functions written for one point would fit a batch by accident."""
    return 4 if variables == 5 else 5


def try_out(objective: Objective, points: Array, further: Array, may_choose: bool) -> Trial:
    """If it `may_choose`, a function that is wrong for a batch and right for one point is called that way."""
    with objective.loaded() as call:
        other = Caller(replace(objective, vectorized=not objective.vectorized), call.function)
        try:
            return _measure(call, points, further, may_choose)
        except FaultError as fault:
            if fault.is_bad_value:
                raise call.explain(fault) from None
            first = fault
        try:
            trial = _measure(other, points, further)
        except FaultError as second:
            raise _likelier_fault(call, first, other, second) from None
        if may_choose:
            return trial
        way = "a batch of rows" if trial.vectorized else "one point at a time"
        raise _explained(call, first, f"It works on {way}: set vectorized: {str(trial.vectorized).lower()}.")


def still_holds(trial: Trial, objective: Objective, points: Array) -> bool:
    """Whether the function is as it was tried, judged by as few of the same points as its speed calls for."""
    if trial.seconds_for(len(points)) > _SECONDS_FOR_A_CHECK and trial.divisible:
        points = points[:1]
    try:
        with replace(objective, vectorized=trial.vectorized).loaded() as call:
            values = call.attempt(points, _rng())
    except FaultError:
        return False
    return not trial.repeats or np.allclose(values, trial.values[: len(points)], rtol=1e-12, atol=0)


def value_alone(call: Caller, point: Array) -> float:
    try:
        return float(call.attempt(point[None], _rng())[0])
    except FaultError as fault:
        if fault.is_bad_value or not call.objective.vectorized:
            raise
        return float(call.attempt(np.stack([point, point]), _rng())[0])  # it may need two rows


class _RowsDependError(FaultError):
    def __init__(self, point: Array, together: float, apart: float) -> None:
        super().__init__(
            f"gives a row a value that depends on the other rows: {together:.10g} in one batch, and {apart:.10g} "
            "in another",
            point[None],
            "Look for a sum, mean, max or norm that lacks axis=1.",
        )


def _rng() -> np.random.Generator:
    return np.random.default_rng(0)


def _measure(call: Caller, points: Array, further: Array, may_choose: bool = False) -> Trial:
    if call.objective.vectorized:
        return _measure_batches(call, points, further, may_choose)
    rng, values = _rng(), []
    for point in points:
        value, seconds = _timed(call, point[None], rng)
        values.append(float(value[0]))
        if len(values) == 1 and seconds > 5 * _SECONDS_FOR_A_CHECK:
            note(f"a call to '{call.objective.source.name}' took {seconds:.0f} s. Checking it takes six more.")
    rng = _rng()
    again, times = zip(*(_timed(call, point[None], rng) for point in _while_quick(points)), strict=True)
    repeats = np.allclose(values[: len(again)], np.concatenate(again), rtol=1e-12, atol=0)
    return Trial(False, call.takes_rng, values, repeats, True, 0.0, float(np.median(times)))


def _measure_batches(call: Caller, points: Array, further: Array, may_choose: bool) -> Trial:
    values, _ = _timed(call, points, _rng())
    again, seconds = _timed(call, points, _rng())
    repeats = np.allclose(values, again, rtol=1e-12, atol=0)
    trial = Trial(True, call.takes_rng, values.tolist(), repeats, False, 0.0, seconds / len(points))
    if call.takes_rng and repeats and may_choose:  # a noisy function's rows may depend on each other, if it is meant
        among_its_like = call.attempt(points[[0] * len(points)], _rng())[0]
        if not trial.agree(values[0], among_its_like) and _as_one_point(call, points[0]) is not None:
            raise _RowsDependError(points[0], values[0], among_its_like)
    if call.objective.arguments.variables and may_choose and not trial.noisy:
        for point, value in zip(_while_quick(points), values, strict=False):  # `if depth is None` takes an array too
            if (alone := _as_one_point(call, point)) is not None and not trial.agree(value, alone):
                raise _RowsDependError(point, value, alone)
    try:
        apart, times = zip(*(_timed(call, point[None], _rng()) for point in _while_quick(points)), strict=True)
    except FaultError:
        if not trial.noisy:
            _check_rows(points, values, [value_alone(call, point) for point in _while_quick(points)])
        return trial
    # Noise from the rng cannot be drawn in two places, and any other noise has no digits to keep.
    divisible = not call.takes_rng if trial.noisy else _check_rows(points, values, np.concatenate(apart))
    rows = len(points)
    count = next((count for count, most in _FURTHER_POINTS if 2 * count * seconds / rows < most), 0)
    if count and (found := _together_and_apart(call, further[:count])):
        (together, seconds, in_parts), rows = found, count
        divisible &= trial.noisy or _check_rows(further, together, in_parts)
        trial = replace(trial, further_values=together.tolist())
    return _with_times(replace(trial, divisible=divisible), min(times), seconds, rows)


def _together_and_apart(call: Caller, points: Array) -> tuple[Array, float, Array] | None:
    parts = [part for part in np.split(points, _FURTHER_CUTS) if len(part)]
    try:
        return *_timed(call, points, _rng()), np.concatenate([call.attempt(part, _rng()) for part in parts])
    except FaultError:  # an error only if a run goes there
        return None


def _as_one_point(call: Caller, point: Array) -> float | None:
    with contextlib.suppress(FaultError):
        return Caller(replace(call.objective, vectorized=False), call.function).attempt(point[None], _rng())[0]
    return None


def _check_rows(points: Array, together: Array, apart: Array | list[float]) -> bool:
    """Refuses more than rounding. Returns whether there is not even that."""
    for point, first, second in zip(points, together, apart, strict=False):
        if not _agree(first, second, together):
            raise _RowsDependError(point, first, second)
    return np.array_equal(together[: len(apart)], apart)


def _with_times(trial: Trial, alone: float, together: float, rows: int) -> Trial:
    row_seconds = min(max(together - alone, 0) / (rows - 1), together / rows)
    return replace(trial, call_seconds=max(alone - row_seconds, 0), row_seconds=row_seconds)


def _timed(call: Caller, points: Array, rng: np.random.Generator) -> tuple[Array, float]:
    started = time.perf_counter()
    return call.attempt(points, rng), time.perf_counter() - started


def _while_quick(points: Array) -> Iterator[Array]:
    started = time.perf_counter()
    for index, point in enumerate(points):
        if index < 2 or time.perf_counter() - started < _SECONDS_FOR_A_CHECK:
            yield point


def _likelier_fault(call: Caller, first: FaultError, other: Caller, second: FaultError) -> InputError:
    """It fails both ways. The way that it was written for is likely the one in which it gets further."""
    if second.is_bad_value or other.progress_before(second) > call.progress_before(first):
        return _explained(other, second)
    is_unclear = first.__cause__ and other.progress_before(second) == call.progress_before(first)
    if is_unclear and type(first.__cause__) is not type(second.__cause__):
        way = "a batch of rows" if other.objective.vectorized else "one point"
        return _explained(call, first, f"Given {way}, it {second}\n{first.advice or second.advice}")
    return _explained(call, first)


def _explained(call: Caller, fault: FaultError, advice: str = "") -> InputError:
    if isinstance(fault, _RowsDependError):
        return InputError(
            f"{call.name_at()} {fault}\nInput: {call.objective.arguments.shown(fault.x[0])}\n{advice or fault.advice}"
        )
    return call.explain(fault, advice)

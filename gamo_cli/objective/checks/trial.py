"""Trying a function before any work: how to call it, whether to trust it, and how slow it is."""

import contextlib
import time
from dataclasses import dataclass, field

import numpy as np

from gamo_cli.objective.calling.caller import Caller, Objective
from gamo_cli.objective.calling.returns import FaultError
from gamo_cli.objective.calling.ways import Way
from gamo_cli.objective.checks.blame import Attempt, RowsDependError, blame, explained
from gamo_cli.objective.checks.effort import agree, quietly, spread_of, while_quick
from gamo_cli.objective.checks.meaning import Correction, Examiner
from gamo_cli.objective.checks.probes import RANDOM_POINTS, Probes
from gamo_cli.support.arrays import Array
from gamo_cli.support.notices import Topic, note

SECONDS_FOR_A_CHECK = 2.0  # a check of a slow function ends early, after a few points
_SECONDS_FOR_A_GLANCE = 0.002
_RANDOM_POINTS = ((RANDOM_POINTS, 0.1), (12, 2.0))  # how many, if they would take less than so many seconds
_CUTS = (1, 2, 3, 4, 6, 9, 16)
_FEWEST_SPECIAL_POINTS = 6
_TIMINGS = 5


@dataclass
class FunctionTrial:
    """What was found. It holds only what JSON can, so that a stopped job need not find it again."""

    way: Way  # a later check may still correct it, which changes no cell's random numbers
    vectorized: bool  # as the first points showed
    takes_rng: bool
    values: list[float]  # at the first points, with NaN where it failed
    repeats: bool = True  # the same points and generator gave the same values
    divisible: bool = True  # cutting a batch up changes no value, not even in its last digit
    call_seconds: float = 0.0  # a call takes this long,
    row_seconds: float = 0.0  # and this much longer for each point
    random_values: list[float] = field(default_factory=list)  # at as many of the random points as were tried
    notes: list[str] = field(default_factory=list)

    @property
    def noisy(self) -> bool:
        return self.takes_rng or not self.repeats

    def seconds_for(self, points: float) -> float:
        return self.call_seconds + points * self.row_seconds

    def agree(self, first: Array | float, second: Array | float) -> bool:
        """Whether two evaluations of the same points differ by no more than rounding."""
        spread = spread_of(self.values)
        if self.way.in_batches:
            return agree(first, second, spread)
        return bool(np.isclose(first, second, rtol=1e-6, atol=1e-9 * spread).all())

    @property
    def first_way(self) -> Way:
        """The one that gave `values`, before any correction."""
        return Way(self.vectorized, self.way.alone)

    def examiner(self, call: Caller) -> Examiner:
        return Examiner(call, spread_of(self.values), self.repeats)

    def correct(self, correction: Correction, call: Caller, points: Array) -> Caller:
        """Take the way that a check has shown to be right. Returns the function, called that way."""
        self.way, self.random_values = correction.way, []
        self.notes.append(correction.reason)
        self.divisible |= not self.way.in_batches
        self.time(call := call.made(self.way), points)
        return call

    def time(self, call: Caller, points: Array) -> None:
        """The least of several timings, since a pause of the machine, or a first compilation, only ever adds to one."""

        def least(batch: Array) -> float:
            return min(_timed(call, batch)[1] for _ in while_quick(range(_TIMINGS), 0.25, at_least=1))

        if call.way.in_batches:
            self.set_times(least(points[:1]), least(points), len(points))
        else:
            times = [_timed(call, point[None])[1] for point in while_quick(points[:_TIMINGS], 0.25, at_least=1)]
            self.call_seconds, self.row_seconds = 0.0, float(np.median(times))

    def set_times(self, alone: float, together: float, rows: int) -> None:
        self.row_seconds = min(max(together - alone, 0) / (rows - 1), together / rows)
        self.call_seconds = max(min(alone, together) - self.row_seconds, 0)


def try_out(objective: Objective, probes: Probes, vectorized: bool | None) -> FunctionTrial:
    """`vectorized` is what the config says, if anything."""
    with objective.loaded() as loaded:
        call, trial = _first_trial(loaded, probes, vectorized)
        trial.notes += objective.arguments.guesses(call.signature, call.in_array)
        if vectorized is None and trial.vectorized and trial.noisy:
            points = np.vstack([probes.first, probes.special[:27]])[: 32 if trial.seconds_for(512) < 0.02 else 1]
            if correction := trial.examiner(call).shared_noise(points, SECONDS_FOR_A_CHECK):
                call = trial.correct(correction, call, probes.first)
        examiner, points = trial.examiner(call), np.vstack([probes.special, probes.random])
        effort = (SECONDS_FOR_A_CHECK, _FEWEST_SPECIAL_POINTS) if examiner.may_mislead else (_SECONDS_FOR_A_GLANCE, 1)
        for point in while_quick(points, *effort):
            while correction := examiner.correction_at(point):
                examiner.call = trial.correct(correction, examiner.call, probes.first)
        if examiner.doubt and trial.way.flags == "numpy":
            trial.notes.append(examiner.doubt)
    return trial


def _first_trial(loaded: Caller, probes: Probes, vectorized: bool | None) -> tuple[Caller, FunctionTrial]:
    """In the first way that works. Those that the config rules out are tried too, for the advice that they give."""
    is_one_number = probes.first.shape[1] == 1
    ways = [Way(True), Way(False, "point"), *[Way(False, "number")] * is_one_number]
    faults: list[Attempt] = []
    for way in sorted(ways, key=lambda way: way.in_batches and vectorized is False):
        call = loaded.made(way)
        try:
            if way.in_batches:
                call, trial = _try_batches(call, probes, may_choose=vectorized is None)
            else:
                trial = _try_points(call, probes)
        except FaultError as fault:
            faults.append((call, fault))
            if fault.is_bad_value and not (
                way.in_batches and vectorized is None and call.objective.arguments.variables
            ):
                break
            continue
        if vectorized not in (None, way.in_batches):
            how = "a batch of rows" if way.in_batches else "one point at a time"
            raise explained(*faults[0], f"It works on {how}: set vectorized: {str(way.in_batches).lower()}.")
        if vectorized is None and not way.in_batches:
            trial.notes.append("works on one point at a time, so it is run as with vectorized: false.")
        return call, trial
    raise blame(faults, probes.first[0])


def _rng() -> np.random.Generator:
    return np.random.default_rng(0)


def _timed(call: Caller, points: Array, rng: np.random.Generator | None = None) -> tuple[Array, float]:
    """With NaN where it fails."""
    started = time.perf_counter()
    with quietly():
        return call.outcomes(points, rng or _rng(), is_strict=True)[0], time.perf_counter() - started


def _first_values(call: Caller, points: Array, probes: Probes) -> Array:
    """Under on_error: infeasible, it is enough that the function works somewhere."""
    if call.way.in_batches:
        try:
            return call.attempt(points, _rng())
        except FaultError:
            if not call.objective.survives_failures:
                raise
    elif not call.objective.survives_failures:
        rng, found = _rng(), []
        for point in points:
            started = time.perf_counter()
            found.append(call.attempt(point[None], rng)[0])
            if len(found) == 1 and (seconds := time.perf_counter() - started) > 5 * SECONDS_FOR_A_CHECK:
                note(
                    Topic.SLOW_CALL,
                    f"a call to '{call.objective.source.name}' took {seconds:.0f} s. Checking it takes six or more.",
                    call.objective.source.name,
                )
        return np.array(found)
    values, faults = call.outcomes(points, _rng())
    if fatal := [fault for fault in faults.values() if not fault.is_failure]:
        raise fatal[0]
    working = points[~np.isnan(values)]
    for point in () if len(working) else while_quick(np.vstack([probes.random, probes.special]), 10, at_least=8):
        if not np.isnan(_timed(call, point[None])[0][0]):
            working = point[None]
            break
    if not len(working):
        raise faults[0]
    if call.way.in_batches:  # the fault may have been the batch itself, as with an `if` on a column
        call.attempt(np.resize(working, points.shape), _rng())
    return values


def _try_points(call: Caller, probes: Probes) -> FunctionTrial:
    values, rng = _first_values(call, probes.first, probes), _rng()
    timed = [_timed(call, point[None], rng) for point in while_quick(probes.first, SECONDS_FOR_A_CHECK)]
    repeats = _are_same(values[: len(timed)], np.concatenate([again for again, _ in timed]))
    seconds = float(np.median([own for _, own in timed]) if len(timed) > 2 else min(own for _, own in timed))
    return FunctionTrial(call.way, False, call.takes_rng, values.tolist(), repeats, row_seconds=seconds)


def _try_batches(call: Caller, probes: Probes, may_choose: bool) -> tuple[Caller, FunctionTrial]:
    points = probes.first
    values = _first_values(call, points, probes)
    again, seconds = _timed(call, points)
    trial = FunctionTrial(call.way, True, call.takes_rng, values.tolist(), _are_same(values, again))
    if may_choose and _takes_points(call, probes):
        trial.way = Way(True, "point")
    call = call.made(trial.way)
    if trial.way.alone == "point" and trial.takes_rng and trial.repeats:
        among_its_like = _timed(call, points[[0] * len(points)])[0][0]
        _check_rows(points, values[:1], [among_its_like], values)
    if trial.way.alone == "point" and call.objective.arguments.variables and not trial.noisy:
        for point, value in zip(while_quick(points, SECONDS_FOR_A_CHECK), values, strict=False):
            correction = trial.examiner(call).correction_at(point, value)
            if correction and not correction.way.in_batches:
                trial = _try_points(call := call.made(correction.way), probes)
                trial.notes.append(correction.reason)
                return call, trial
    apart, times = zip(*(_timed(call, point[None]) for point in while_quick(points, SECONDS_FOR_A_CHECK)), strict=True)
    trial.set_times(min(times), seconds, len(points))
    # Noise from the rng cannot be drawn in two places, and any other noise has no digits to keep.
    trial.divisible = not trial.takes_rng if trial.noisy else _check_rows(points, values, np.concatenate(apart), values)
    if seconds < 0.25:
        trial.time(call, points)
    count = next((count for count, most in _RANDOM_POINTS if 2 * count * trial.seconds_for(5) / 5 < most), 0)
    if count:
        _try_random_points(call, trial, probes.random[:count])
    return call, trial


def _try_random_points(call: Caller, trial: FunctionTrial, points: Array) -> None:
    together = _timed(call, points)[0]
    if np.isnan(together).any():  # an error only if a run goes there
        return
    if not trial.noisy:
        in_parts = [_timed(call, part)[0] for part in np.split(points, _CUTS) if len(part)]
        trial.divisible &= _check_rows(points, together, np.concatenate(in_parts), together)
    trial.random_values = together.tolist()
    trial.time(call, points)


def _takes_points(call: Caller, probes: Probes) -> bool:
    plain = call.made(Way(False, "point"))
    for point in while_quick(np.vstack([probes.first, probes.random]), SECONDS_FOR_A_CHECK):
        with contextlib.suppress(FaultError), quietly():
            plain.alone(point)
            return True
    return False


def _are_same(first: Array, second: Array) -> bool:
    """A call that failed says nothing of noise."""
    return bool((np.isclose(first, second, rtol=1e-12, atol=0) | np.isnan(first) | np.isnan(second)).all())


def _check_rows(points: Array, together: Array, apart: Array | list[float], typical: Array) -> bool:
    """Refuses more than rounding. Returns whether there is not even that, and no row failed alone."""
    spread = spread_of(typical)
    for point, first, second in zip(points, together, apart, strict=False):
        if not (np.isnan(first) or np.isnan(second) or agree(first, second, spread)):
            raise RowsDependError(point, first, second)
    return np.array_equal(together[: len(apart)], apart, equal_nan=True)

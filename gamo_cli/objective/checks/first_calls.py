"""Finding the first way in which a function works: on a batch, on one point, on one bare number, or on lists."""

import contextlib
import ctypes
import time
from dataclasses import dataclass, replace

import numpy as np

from gamo_cli.objective.agreement import REPEATED_CALL, agree
from gamo_cli.objective.calling.arguments import Arguments
from gamo_cli.objective.calling.caller import Caller, fixed_noise
from gamo_cli.objective.calling.faults import FaultError
from gamo_cli.objective.calling.signatures import Passing
from gamo_cli.objective.calling.ways import BARE_NUMBERS, BATCHES, LISTS, PLAIN_POINTS, PointForm, Way, WayAsWritten
from gamo_cli.objective.checks import batches
from gamo_cli.objective.checks.blame import FailedWay, blame, explain_failure
from gamo_cli.objective.checks.effort import quietly, while_quick
from gamo_cli.objective.checks.lists import TakesOnlyLists, fails_as_list_code
from gamo_cli.objective.checks.probes import Probes
from gamo_cli.objective.checks.trial import FunctionTrial, find_a_working_point, timed_call
from gamo_cli.objective.findings import FunctionFinding
from gamo_cli.support.arrays import Array
from gamo_cli.support.notices import Topic, note

_SECONDS_WORTH_A_NOTE = 10.0  # for the first call


class TakesNoBatches(FunctionFinding):
    """The function failed on a batch, and works on one point."""

    def describe(self, arguments: Arguments) -> str:
        return "works on one point at a time, so it is run as with vectorized: false."


@dataclass(frozen=True)
class GuessedPassing(FunctionFinding):
    """The function's signature names no parameter, and it failed with the likeliest manner of passing."""

    passing: Passing

    def describe(self, arguments: Arguments) -> str:
        return f"does not name its parameters. It works if it gets the variables {self.passing.value}, so it does."


_Start = tuple[Caller, FunctionTrial]  # a caller in a way that works, and the start of its trial


def find_a_way(loaded: Caller, probes: Probes, written: WayAsWritten) -> _Start:
    """Return a caller in the first way that works, and the start of its trial."""
    failed: list[FailedWay] = []
    start = _first_that_works(loaded, probes, written, failed)
    if start:
        return start
    if all(isinstance(way.fault.__cause__, TypeError | ctypes.ArgumentError) for way in failed):
        for passing in loaded.passings[1:]:
            start = _first_that_works(loaded.with_passing(passing), probes, written, failed)
            if start:
                caller, trial = start
                trial.passing = passing
                trial.keep_finding(GuessedPassing(passing), caller)
                return start
    raise blame(failed, probes)


def _first_that_works(loaded: Caller, probes: Probes, written: WayAsWritten, failed: list[FailedWay]) -> _Start | None:
    """Try each way in turn, and add those that fail to `failed`. Those that the config rules out only give advice."""
    may_choose = written.vectorized is None
    fault_with_arrays = None
    for way in _ways_to_try(probes, written):
        if way.takes_lists and not written.as_lists and fault_with_arrays is None:
            continue
        caller = loaded.with_way(way)
        try:
            if way.in_batches:
                caller, trial = _try_batches(caller, probes, may_choose)
            else:
                trial = _try_single_points(caller, probes, may_prefer_lists=written.as_lists is None)
        except FaultError as fault:
            failed.append(FailedWay(caller, fault))
            if way == PLAIN_POINTS and fails_as_list_code(caller, fault):
                fault_with_arrays = fault
            # A bad value shows that the way itself works. But named variables may give a good one as plain values.
            may_work_on_plain_values = way.in_batches and may_choose and bool(caller.arguments.variables)
            if fault.is_bad_value and not may_work_on_plain_values:
                break
            continue
        _refuse_if_ruled_out(way, written, failed)
        if way.takes_lists and fault_with_arrays:
            trial.keep_finding(TakesOnlyLists(fault_with_arrays), caller)
        elif may_choose and not way.in_batches and not way.takes_lists:
            trial.keep_finding(TakesNoBatches(), caller)
        return caller, trial
    return None


def _ways_to_try(probes: Probes, written: WayAsWritten) -> list[Way]:
    if written.as_lists:
        return [LISTS, PLAIN_POINTS, BATCHES]
    single_ways = [PLAIN_POINTS, LISTS]
    if probes.first.shape[1] == 1:
        single_ways.insert(1, BARE_NUMBERS)
    if written.vectorized is False:
        return [*single_ways, BATCHES]
    return [BATCHES, *single_ways]


def _refuse_if_ruled_out(way: Way, written: WayAsWritten, failed: list[FailedWay]) -> None:
    """Raise the error of the way that the config asks for, if that is not the one that works."""
    if written.as_lists and not way.takes_lists:
        raise explain_failure(failed[0], "It works on numpy arrays: leave out as_lists.")
    if written.as_lists is False and way.takes_lists:
        with_arrays = next(failure for failure in failed if failure.caller.way == PLAIN_POINTS)
        raise explain_failure(with_arrays, "It works on lists: set as_lists: true.")
    if written.vectorized is False and way.in_batches:
        raise explain_failure(failed[0], "It works on a batch of rows: set vectorized: true.")
    if written.vectorized and not way.in_batches:
        raise explain_failure(failed[0], "It works on one point at a time: set vectorized: false.")


def _try_single_points(caller: Caller, probes: Probes, may_prefer_lists: bool = False) -> FunctionTrial:
    """Evaluate the first points one by one, and then again, to time the function and to see whether it repeats."""
    values = _first_values(caller, probes, may_prefer_lists)
    rng = fixed_noise()
    second_calls = [timed_call(caller, point[None], rng) for point in while_quick(probes.first)]
    second_values = np.concatenate([call.values for call in second_calls])
    seconds = [call.seconds for call in second_calls]
    return FunctionTrial(
        caller.way,
        vectorized=False,
        takes_rng=caller.takes_rng,
        values=values.tolist(),
        repeats=agree(values[: len(second_calls)], second_values, REPEATED_CALL, skip_failures=True),
        row_seconds=float(np.median(seconds)) if len(seconds) > 2 else min(seconds),
    )


def _try_batches(caller: Caller, probes: Probes, may_choose: bool) -> _Start:
    """Evaluate the first points as a batch, twice, and run the checks of batches. Those may settle on single points."""
    values = _first_values(caller, probes)
    if caller.seen.pairs.has_guessed:  # it has as many constraints as the batch had points, so try another count
        timed_call(caller, probes.first[:-1])
        values = _first_values(caller, probes)
    second_call = timed_call(caller, probes.first)
    trial = FunctionTrial(
        caller.way,
        vectorized=True,
        takes_rng=caller.takes_rng,
        values=values.tolist(),
        repeats=agree(values, second_call.values, REPEATED_CALL, skip_failures=True),
    )
    if may_choose and _works_on_plain_points(caller, probes):
        # Then it may have been written for one point, and take a batch only by accident.
        trial.way = replace(trial.way, single_point_as=PointForm.PLAIN)
        caller = caller.with_way(trial.way)
        batches.check_rows_under_noise(caller, trial, probes)
        correction = batches.check_against_single_points(caller, trial, probes)
        if correction:
            caller = caller.with_way(correction.way)
            trial = _try_single_points(caller, probes)
            trial.keep_finding(correction, caller)
            return caller, trial
    batches.check_rows_alone(caller, trial, probes, second_call.seconds)
    batches.check_rows_in_parts(caller, trial, probes)
    return caller, trial


def _works_on_plain_points(caller: Caller, probes: Probes) -> bool:
    plain_caller = caller.with_way(PLAIN_POINTS)
    for point in while_quick(np.vstack([probes.first, probes.random])):
        with contextlib.suppress(FaultError), quietly():
            plain_caller.value_at(point)
            return True
    return False


def _first_values(caller: Caller, probes: Probes, may_prefer_lists: bool = False) -> Array:
    """Return the values at the first points, or raise a FaultError if this way does not work."""
    if caller.objective.survives_failures:
        return _first_values_despite_failures(caller, probes, may_prefer_lists)
    if caller.way.in_batches:
        return caller.values_or_fault(probes.first, fixed_noise())
    rng = fixed_noise()
    values = []
    for index, point in enumerate(probes.first):
        started = time.perf_counter()
        values.append(caller.values_or_fault(point[None], rng)[0])
        seconds = time.perf_counter() - started
        if index == 0 and seconds > _SECONDS_WORTH_A_NOTE:
            name = caller.objective.source.name
            text = f"a call to '{name}' took {seconds:.0f} s. Checking it takes six or more calls."
            note(Topic.SLOW_CALL, text, name)
    return np.array(values)


def _first_values_despite_failures(caller: Caller, probes: Probes, may_prefer_lists: bool) -> Array:
    """Return the first values, with NaN for failures. Under on_error: infeasible it is enough to work somewhere."""
    points = probes.first
    if caller.way.in_batches:
        with contextlib.suppress(FaultError):
            return caller.values_or_fault(points, fixed_noise())
    values, faults = caller.outcomes(points, fixed_noise())
    for fault in faults.values():
        if not fault.may_count_as_infeasible or (may_prefer_lists and _is_cured_by_lists(caller, fault)):
            raise fault
    working_points = points[~np.isnan(values)]
    if not len(working_points):
        working_point = find_a_working_point(caller, np.vstack([probes.random, probes.special]))
        if working_point is None:
            raise faults[0]
        working_points = working_point[None]
    if caller.way.in_batches:  # the fault may have been the batch itself, as with an `if` on a column
        caller.values_or_fault(np.resize(working_points, points.shape), fixed_noise())
    return values


def _is_cured_by_lists(caller: Caller, fault: FaultError) -> bool:
    if caller.way != PLAIN_POINTS or not fails_as_list_code(caller, fault):
        return False
    return find_a_working_point(caller.with_way(LISTS), fault.first_point[None]) is not None

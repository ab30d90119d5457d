"""The checks of a function that takes batches, above all that a row's value does not depend on the other rows.

A function that fails one raises a FaultError, so that the next way is tried. Only `check_against_single_points`
returns a correction instead. Calls can be dear, so these checks also record in the trial what they learn on the way:
the timings, `divisible` and `random_values`.

The audit would find most of these faults too. But what is found here decides `vectorized`, which is part of the seeds
and the fingerprints of released results, and it alone can refuse a function that takes nothing but batches.
"""

import numpy as np

from gamo_cli.objective.agreement import ANOTHER_BATCH, NO_ROUNDING, agree, spread_of
from gamo_cli.objective.calling.caller import Caller
from gamo_cli.objective.calling.faults import FaultError, FaultKind
from gamo_cli.objective.checks.effort import while_quick
from gamo_cli.objective.checks.examiner import Examiner
from gamo_cli.objective.checks.point_checks import correction_at
from gamo_cli.objective.checks.probes import FIRST_POINTS, RANDOM_POINTS, Probes
from gamo_cli.objective.checks.trial import SECONDS_FOR_TIMING, FunctionTrial, timed_call
from gamo_cli.objective.findings import Correction
from gamo_cli.problems.violations import value_text
from gamo_cli.support.arrays import Array

_CUTS = (1, 2, 3, 4, 6, 9, 16)  # the rows at which a batch is cut, for parts of many sizes
_SECONDS_FOR_ALL_RANDOM_POINTS = 0.1
_FEWER_RANDOM_POINTS = 12
_SECONDS_FOR_FEWER_RANDOM_POINTS = 2.0


def check_rows_under_noise(caller: Caller, trial: FunctionTrial, probes: Probes) -> None:
    """Check that the first row keeps its value among copies of itself, where it gets the same noise from `rng`."""
    if trial.takes_rng and trial.repeats:
        copies = probes.first[[0] * len(probes.first)]
        among_copies = timed_call(caller, copies).values[:1]
        _check_rows_agree(probes.first, np.array(trial.values), among_copies)


def check_against_single_points(caller: Caller, trial: FunctionTrial, probes: Probes) -> Correction | None:
    """Return a correction if the first points show that a function of named variables must not get batches."""
    if not caller.arguments.variables or trial.noisy:
        return None
    for point, value in zip(while_quick(probes.first), trial.values, strict=False):
        correction = correction_at(Examiner(caller, trial), point, value)
        if correction and not correction.way.in_batches:
            return correction
    return None


def check_rows_alone(caller: Caller, trial: FunctionTrial, probes: Probes, batch_seconds: float) -> None:
    """Check that the first points keep their values in batches of one row, and time the function on the way."""
    points = probes.first
    single_calls = [timed_call(caller, point[None]) for point in while_quick(points)]
    trial.set_times(min(call.seconds for call in single_calls), batch_seconds, len(points))
    if trial.noisy:
        # Noise from the rng cannot be drawn in two places, and any other noise has no digits to keep.
        trial.divisible = not trial.takes_rng
    else:
        together = np.array(trial.values)
        apart = np.concatenate([call.values for call in single_calls])
        _check_rows_agree(points, together, apart)
        trial.divisible = agree(together[: len(apart)], apart, NO_ROUNDING)
    if batch_seconds < SECONDS_FOR_TIMING:
        trial.measure_times(caller, points)


def check_rows_in_parts(caller: Caller, trial: FunctionTrial, probes: Probes) -> None:
    """Check that random points keep their values when their batch is cut up. Keep those values, and their timing."""
    points = probes.random[: _affordable_random_points(trial)]
    if not len(points):
        return
    together = timed_call(caller, points).values
    if np.isnan(together).any():  # an error only if a run goes there
        return
    if not trial.noisy:
        parts = [part for part in np.split(points, _CUTS) if len(part)]
        apart = np.concatenate([timed_call(caller, part).values for part in parts])
        _check_rows_agree(points, together, apart)
        trial.divisible &= agree(together, apart, NO_ROUNDING)
    trial.random_values = together.tolist()
    trial.measure_times(caller, points)


def _affordable_random_points(trial: FunctionTrial) -> int:
    seconds_for_a_point = 2 * trial.seconds_for(FIRST_POINTS) / FIRST_POINTS  # each is evaluated twice
    if RANDOM_POINTS * seconds_for_a_point < _SECONDS_FOR_ALL_RANDOM_POINTS:
        return RANDOM_POINTS
    if _FEWER_RANDOM_POINTS * seconds_for_a_point < _SECONDS_FOR_FEWER_RANDOM_POINTS:
        return _FEWER_RANDOM_POINTS
    return 0


def _check_rows_agree(points: Array, together: Array, apart: Array) -> None:
    """Check that the values of one batch are those of others, but for rounding. `apart` may cover only its start."""
    spread = spread_of(together)
    for point, in_one, in_another in zip(points, together, apart, strict=False):
        if not agree(in_one, in_another, ANOTHER_BATCH, spread, skip_failures=True):
            what = (
                f"gives a row a value that depends on the other rows: {value_text(in_one)} in one batch, and "
                f"{value_text(in_another)} in another"
            )
            advice = "Look for a sum, mean, max or norm that lacks axis=1."
            raise FaultError(FaultKind.ROWS_DEPEND, what, point[None], advice)

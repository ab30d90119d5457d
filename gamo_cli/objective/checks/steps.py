"""The trial of a function, step by step."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from gamo_cli.jobs.sampling import SampledEvaluation
from gamo_cli.objective.calling.arguments import MOST_NAMES_SHOWN, Arguments
from gamo_cli.objective.calling.caller import Caller, Objective, fixed_noise
from gamo_cli.objective.calling.signatures import names_without_value
from gamo_cli.objective.calling.ways import WayAsWritten
from gamo_cli.objective.checks.effort import quietly, while_quick
from gamo_cli.objective.checks.examiner import Examiner
from gamo_cli.objective.checks.first_calls import find_a_way
from gamo_cli.objective.checks.lists import find_joined_sequences
from gamo_cli.objective.checks.noise import (
    UnknownNoise,
    can_fix_noise,
    find_shared_noise,
    has_noise_behind_its_values,
    has_rare_noise,
)
from gamo_cli.objective.checks.point_checks import correction_at
from gamo_cli.objective.checks.probes import Probes
from gamo_cli.objective.checks.replay import OtherGenerators
from gamo_cli.objective.checks.rows import find_row_fault
from gamo_cli.objective.checks.trial import FunctionTrial, TrialUnderWay
from gamo_cli.objective.findings import FunctionFinding
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import first_few

_FEWEST_SPECIAL_POINTS = 6
_SECONDS_OF_A_QUICK_CALL = 0.01
_SECONDS_FOR_A_GLANCE = 0.002
_SECONDS_FOR_BATCHES_OF_PROBES = 0.5


def try_out(objective: Objective, probes: Probes, written: WayAsWritten) -> FunctionTrial:
    """Find a way to call the function, and check it."""
    with objective.loaded() as loaded:
        generators = OtherGenerators(loaded)
        states_before = generators.states()
        caller, trial = find_a_way(loaded, probes, written)
        trial.has_points_first = caller.seen.pairs.has_points_first
        if objective.constrained and trial.repeats:
            trial.repeats = not has_noise_behind_its_values(caller, probes)
        if generators.states() != states_before:
            _look_for_rare_noise(caller, trial, probes)
        under_way = TrialUnderWay(caller, trial, probes, written)
        for step in TRIAL_STEPS:
            step(under_way)
    return trial


def _look_for_rare_noise(caller: Caller, trial: FunctionTrial, probes: Probes) -> None:
    """Call a function that draws random numbers many more times, if it is quick, before taking it to be noise-free."""
    if not trial.noisy and trial.seconds_for(1) < _SECONDS_OF_A_QUICK_CALL and has_rare_noise(caller, probes):
        trial.repeats = False
        trial.has_rare_noise = True


@dataclass(frozen=True)
class UnsetParameters(FunctionFinding):
    """Variables go into the function's array, while some of its parameters are left at their defaults."""

    in_array: list[str]
    array_parameter: str
    unset: list[str]

    def describe(self, arguments: Arguments) -> str:
        together = first_few(self.in_array, MOST_NAMES_SHOWN)
        return f"gets {together} together as {self.array_parameter}, and no value for {', '.join(self.unset)}."


def check_unset_parameters(under_way: TrialUnderWay) -> None:
    """Report parameters that get no value, since a variable in the array may have been meant for one."""
    caller = under_way.caller
    if not caller.in_array:
        return
    array_parameter, *others = caller.signature.parameters.values()
    bound = caller.function.keywords if isinstance(caller.function, partial) else {}
    unset = [name for name in names_without_value(caller.arguments, others) if name not in bound]
    if unset:
        under_way.report(UnsetParameters(caller.in_array, array_parameter.name, unset))


def check_noise(under_way: TrialUnderWay) -> None:
    """Check that the rows of a batch do not share their noise, unless the config asks for batches."""
    trial = under_way.trial
    if under_way.written.vectorized is None and trial.vectorized and trial.noisy:
        correction = find_shared_noise(under_way.caller, trial, under_way.probes)
        if correction:
            under_way.report(correction)


def check_other_noise(under_way: TrialUnderWay) -> None:
    """Find whether noise that is not from `rng` can be fixed. If not, drop any batches that are not needed."""
    trial = under_way.trial
    if trial.repeats:
        return
    examiner = Examiner(under_way.caller, trial)
    needs_comparing = trial.way.in_batches or examiner.may_mislead or examiner.has_whole_variables
    trial.can_be_compared = needs_comparing and can_fix_noise(examiner, under_way.probes.first)
    if not trial.can_be_compared and examiner.may_be_written_for_one_point:
        under_way.report(UnknownNoise(trial.way.one_by_one()))


def check_meaning(under_way: TrialUnderWay) -> None:
    """Run the `POINT_CHECKS` at the special and the random points, for as long as that is worth the time."""
    examiner = Examiner(under_way.caller, under_way.trial)
    points = np.vstack([under_way.probes.special, under_way.probes.random])
    if examiner.may_mislead:
        chosen = while_quick(points, at_least=_FEWEST_SPECIAL_POINTS)
    else:
        chosen = while_quick(points, _SECONDS_FOR_A_GLANCE, at_least=1)
    for point in chosen:
        while correction := correction_at(examiner, point):  # the new way may need correcting too
            under_way.report(correction)
            examiner.caller = under_way.caller
    for doubt in examiner.doubts.values():
        if doubt.still_applies(under_way.trial.way):
            under_way.report(doubt)


def check_probes_in_batches(under_way: TrialUnderWay) -> None:
    """Audit batches of the special points. A search that its batches mislead may never come where that shows."""
    caller = under_way.caller
    trial = under_way.trial
    if not Examiner(caller, trial).may_be_written_for_one_point:
        return
    special = under_way.probes.special
    first_batch, *later_batches = np.array_split(special, math.ceil(len(special) / _FEWEST_SPECIAL_POINTS))
    finding = find_row_fault(caller, trial, _evaluations_of(caller, [first_batch], trial.noisy))
    # Only this batch is checked however slow the function is, and time must not choose the runs' random numbers.
    trial.is_seeded_as_single = finding is not None
    if finding is None:
        batches = while_quick(later_batches, _SECONDS_FOR_BATCHES_OF_PROBES, at_least=0)
        finding = find_row_fault(caller, trial, _evaluations_of(caller, batches, trial.noisy))
    if finding:
        under_way.report(finding)


def _evaluations_of(caller: Caller, batches: Iterable[Array], is_noisy: bool) -> Iterator[SampledEvaluation]:
    """Yield the evaluation of each row. A check under noise is dear, so then yield only a batch's first two."""
    for batch in batches:
        if is_noisy:
            for row in range(2):
                yield SampledEvaluation(np.roll(batch, -row, axis=0), math.nan, len(batch))
            continue
        with quietly():
            values, _ = caller.outcomes(batch, fixed_noise())
        for point, value in zip(batch, values.tolist(), strict=False):  # a fault may have cut them short
            yield SampledEvaluation(point[None], value, len(batch))


def check_lists(under_way: TrialUnderWay) -> None:
    """Check that the function does not join its arrays as if they were lists, unless the config says which it takes."""
    if under_way.written.as_lists is not None:
        return
    examiner = Examiner(under_way.caller, under_way.trial)
    points = under_way.probes.first[~np.isnan(under_way.trial.values)]
    if not examiner.may_mislead:
        points = points[:1]
    for point in while_quick(points, at_least=1):
        suspicion = find_joined_sequences(examiner, point)
        if suspicion:
            under_way.report(suspicion)
            return


# They run in this order, and the user is told of their findings in it.
TRIAL_STEPS: tuple[Callable[[TrialUnderWay], None], ...] = (
    check_unset_parameters,
    check_noise,
    check_other_noise,
    check_meaning,
    check_probes_in_batches,
    check_lists,
)

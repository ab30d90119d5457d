"""The trial of a function, step by step."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gamo_cli.objective.calling.arguments import MOST_NAMES_SHOWN, Arguments
from gamo_cli.objective.calling.caller import Objective
from gamo_cli.objective.calling.signatures import names_without_value
from gamo_cli.objective.checks.effort import while_quick
from gamo_cli.objective.checks.examiner import Examiner
from gamo_cli.objective.checks.first_calls import find_a_way
from gamo_cli.objective.checks.noise import find_shared_noise
from gamo_cli.objective.checks.point_checks import correction_at
from gamo_cli.objective.checks.probes import Probes
from gamo_cli.objective.checks.trial import FunctionTrial, TrialUnderWay
from gamo_cli.objective.findings import FunctionFinding
from gamo_cli.support.errors import first_few

_FEWEST_SPECIAL_POINTS = 6
_SECONDS_FOR_A_GLANCE = 0.002


def try_out(objective: Objective, probes: Probes, vectorized: bool | None) -> FunctionTrial:
    """Find a way to call the function, and check it. `vectorized` is what the config says, if anything."""
    with objective.loaded() as loaded:
        caller, trial = find_a_way(loaded, probes, vectorized)
        under_way = TrialUnderWay(caller, trial, probes, vectorized)
        for step in TRIAL_STEPS:
            step(under_way)
    return trial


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
    if caller.signature is None or not caller.in_array:
        return
    array_parameter, *others = caller.signature.parameters.values()
    unset = names_without_value(caller.arguments, others)
    if unset:
        under_way.report(UnsetParameters(caller.in_array, array_parameter.name, unset))


def check_noise(under_way: TrialUnderWay) -> None:
    """Check that the rows of a batch do not share their noise, unless the config asks for batches."""
    trial = under_way.trial
    if under_way.vectorized is None and trial.vectorized and trial.noisy:
        correction = find_shared_noise(under_way.caller, trial, under_way.probes)
        if correction:
            under_way.report(correction)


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


# They run in this order, and the user is told of their findings in it.
TRIAL_STEPS: tuple[Callable[[TrialUnderWay], None], ...] = (
    check_unset_parameters,
    check_noise,
    check_meaning,
)

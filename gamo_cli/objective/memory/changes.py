"""Telling whether a function is still the one that is remembered.

Its code is part of its history's name. What may have changed is the data that it reads, and the files that it imports.
"""

import contextlib
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gamo_cli.objective.agreement import ANOTHER_BATCH, DOUBLES, agree, spread_of
from gamo_cli.objective.calling.arguments import Arguments
from gamo_cli.objective.calling.caller import Caller, Objective, fixed_noise
from gamo_cli.objective.calling.faults import FaultError
from gamo_cli.objective.checks.effort import SECONDS_FOR_A_CHECK, quietly, while_quick
from gamo_cli.objective.findings import FunctionFinding
from gamo_cli.objective.memory.evidence import FunctionEvidence, Sample
from gamo_cli.objective.memory.history import History
from gamo_cli.problems.violations import value_text
from gamo_cli.support.arrays import Array

_FEWEST_SAMPLES_CHECKED = 3
# For a function whose noise cannot be drawn again:
_NOISY_POINTS = 3
_NOISY_READINGS = 3
_TIMES_THE_NOISE = 10


@dataclass(frozen=True)
class ModuleChanged(FunctionFinding):
    path: str

    def describe(self, arguments: Arguments) -> str:
        return f"imports {self.path}, which has changed"


@dataclass(frozen=True)
class ValueChanged(FunctionFinding):
    saved: Sample
    current_value: float

    def describe(self, arguments: Arguments) -> str:
        point = arguments.shown(np.array(self.saved.point))
        return f"gave {value_text(self.saved.value)} at {point}, and gives {value_text(self.current_value)} there now"


@dataclass(frozen=True)
class StoppedWorking(FunctionFinding):
    point: Array

    def describe(self, arguments: Arguments) -> str:
        return f"now fails at {arguments.shown(self.point)}, where it had a value"


class FirstValuesChanged(FunctionFinding):
    def describe(self, arguments: Arguments) -> str:
        return "gives other values at the points where it was first tried"


class ChangedBeyondNoise(FunctionFinding):
    def describe(self, arguments: Arguments) -> str:
        return "has changed by far more than its noise"


def change_since(history: History, objective: Objective, config_folder: Path) -> FunctionFinding | None:
    """Return the first sign that the function, or a file that it imports, is not as its history has it."""
    path = history.changed_module(config_folder)
    if path is not None:
        return ModuleChanged(path)
    for evidence in history.evidence.values():
        change = change_in_values(evidence, objective)
        if change:
            return change
    return None


def change_in_values(evidence: FunctionEvidence, objective: Objective) -> FunctionFinding | None:
    """Return the first sign that the function gives other values. A slow one is called at only a few points."""
    with evidence.trial.applied_to(objective).loaded() as caller, quietly():
        if not evidence.trial.repeats:
            return _change_beyond_noise(caller, evidence)
        return _change_in_samples(caller, evidence) or _change_in_first_values(caller, evidence)


def value_with_retries(caller: Caller, saved: Sample) -> float:
    """Return the function's value at a saved sample's point, in up to three tries. Else raise a FaultError.

    A passing fault says nothing about a value that was saved, even if the function made an infinity of it.
    """
    point = np.array(saved.point)
    for trying in (caller, caller.with_way(caller.way.one_by_one())):
        with contextlib.suppress(FaultError):
            value = trying.value_at(point, saved.seed)
            if math.isfinite(value) or value == saved.value:
                return value
    return caller.value_at(point, saved.seed)


def _change_in_samples(caller: Caller, evidence: FunctionEvidence) -> FunctionFinding | None:
    """Return a sample whose value has changed. Raise an error if the function fails, and may only be out of order."""
    trial = evidence.trial
    spread = trial.spread
    allowance = DOUBLES if trial.divisible or trial.noisy else ANOTHER_BATCH
    has_agreed = False
    faults: list[FaultError] = []
    samples = while_quick(evidence.samples, at_least=_FEWEST_SAMPLES_CHECKED)
    for _ in range(2):  # those that fail get another turn after the rest, in case the fault has passed
        failed: list[Sample] = []
        faults.clear()
        for sample in samples:
            try:
                value = value_with_retries(caller, sample)
            except FaultError as fault:
                if math.isfinite(sample.value):
                    failed.append(sample)
                    faults.append(fault)
                continue
            if not agree(sample.value, value, allowance, spread):
                return ValueChanged(sample, value)
            has_agreed = True
        samples = iter(failed)
    if not faults:
        return None
    if has_agreed and caller.objective.survives_failures:
        return StoppedWorking(faults[0].first_point)
    # If it fails everywhere, the cause is likely outside it, and nothing is shown to be wrong.
    faults[0].advice = "It had a value there before. When it works again, the same command carries on."
    raise caller.explain(faults[0])


def _change_in_first_values(caller: Caller, evidence: FunctionEvidence) -> FirstValuesChanged | None:
    """Make the trial's first call again, if that is quick, and compare."""
    trial = evidence.trial
    if trial.seconds_for(len(trial.values)) > SECONDS_FOR_A_CHECK:
        return None
    values, _ = caller.with_way(trial.first_way).outcomes(np.array(evidence.first_points), fixed_noise())
    saved = np.array(trial.values)[: len(values)]
    if agree(saved, values, DOUBLES, spread_of(saved), skip_failures=True):
        return None
    return FirstValuesChanged()


def _change_beyond_noise(caller: Caller, evidence: FunctionEvidence) -> ChangedBeyondNoise | None:
    """Look for a gap far wider than the noise, at most of the first few points."""
    points = np.array(evidence.first_points[:_NOISY_POINTS])
    rng = fixed_noise()
    readings = []
    for _ in range(_NOISY_READINGS):
        values, _faults = caller.outcomes(points, rng)
        readings.append(np.resize(values, len(points)))  # a fault may have cut them short
    gaps = np.abs(np.median(readings, axis=0) - evidence.trial.values[:_NOISY_POINTS])
    noise = np.nanmax(np.ptp(readings, axis=0))  # a few readings of a rare or a coarse noise may show none
    if noise > 0 and (gaps > _TIMES_THE_NOISE * noise).sum() > _NOISY_POINTS / 2:
        return ChangedBeyondNoise()
    return None

"""The check that a value from a batch owes nothing to the batch's other rows.

A noise-free value is compared with the function at that point alone. A noisy one cannot be had again, so its row is
evaluated twice with the same noise: among the others, and among copies of itself. That would miss a value that depends
on the count of rows, so the first few are also evaluated among another count of copies.
"""

import math
import zlib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gamo_cli.jobs.sampling import SampledEvaluation
from gamo_cli.objective.calling.arguments import Arguments
from gamo_cli.objective.calling.caller import Caller
from gamo_cli.objective.checks.effort import quietly
from gamo_cli.objective.checks.examiner import Examiner
from gamo_cli.objective.checks.plain_values import BatchMisleads, DiffersAlone, check_against_plain_values
from gamo_cli.objective.checks.replay import InStepGenerator
from gamo_cli.objective.checks.trial import FunctionTrial, timed_call
from gamo_cli.objective.findings import Correction, Suspicion
from gamo_cli.problems.violations import value_text
from gamo_cli.support.arrays import Array

_SEEDS_TO_CONFIRM = 24  # noise alone sets one value above the other so often less than once in a million
_CHECKS_OF_SIZE = 2  # such a fault shows at nearly every point


@dataclass(frozen=True)
class DiffersAmongCopies(BatchMisleads):
    among_copies: float

    def describe_alone(self) -> str:
        return f"gives {value_text(self.among_copies)} with the same noise"


@dataclass(frozen=True)
class DiffersWithSize(BatchMisleads):
    in_smaller_batch: float

    def describe_alone(self) -> str:
        return f"gives another value, as it does in a batch of another size ({value_text(self.in_smaller_batch)})"


@dataclass(frozen=True)
class RowsMayDepend(Suspicion):
    """A function that takes nothing but batches gave a row another value than it has alone."""

    point: Array
    in_batch: float
    alone: float

    def describe(self, arguments: Arguments) -> str:
        return (
            f"gave {value_text(self.in_batch)} in a batch at {arguments.shown(self.point)}, and gives "
            f"{value_text(self.alone)} there without the other rows. If a row's value depends on the others, these "
            "results are wrong: look for an any, all, min, max, sum or norm that lacks axis=1. If it is only rounding "
            "at a limit, vectorized: true turns this warning off."
        )


def find_row_fault(
    caller: Caller, trial: FunctionTrial, evaluations: Iterable[SampledEvaluation]
) -> Correction | Suspicion | None:
    """Return the first sign that a batch has misled. It is a correction if the function works on one point too."""
    examiner = Examiner(caller, trial, spread=trial.spread or 1.0)  # its first values may all be one penalty
    with quietly():
        if trial.noisy:
            return _find_under_noise(examiner, evaluations)
        return _find_without_noise(examiner, evaluations)


def _find_without_noise(examiner: Examiner, evaluations: Iterable[SampledEvaluation]) -> Correction | Suspicion | None:
    single_way = examiner.way.one_by_one()
    is_in_doubles = True  # until it is seen to round as float32 does
    for evaluation in evaluations:
        point = evaluation.rows[0]
        in_batch = evaluation.value
        alone = examiner.reading(single_way, point)
        if _are_both_infeasible(in_batch, alone):
            continue
        if alone is not None and not examiner.differ(in_batch, alone, in_doubles=is_in_doubles):
            continue
        correction = check_against_plain_values(examiner, point, in_batch)
        if correction:
            return correction
        as_row = examiner.reading(examiner.way, point)
        if as_row is None or not examiner.differ(in_batch, as_row, in_doubles=is_in_doubles):
            continue
        if not examiner.differ(in_batch, as_row) and _rounds_with_its_batch(examiner, evaluation, as_row):
            is_in_doubles = False
        elif examiner.may_be_written_for_one_point:
            return DiffersAlone(single_way, point, in_batch, as_row)
        else:
            return RowsMayDepend(point, in_batch, as_row)
    return None


def _are_both_infeasible(in_batch: float, alone: float | None) -> bool:
    """Return whether a point has no finite value either way. A failure in a run is recorded as an infinity."""
    return not math.isfinite(in_batch) and (alone is None or not math.isfinite(alone))


def _rounds_with_its_batch(examiner: Examiner, evaluation: SampledEvaluation, as_row: float) -> bool:
    """Return whether the size of its batch is enough to change a point's value, with only copies of it there."""
    copies = _copies_of(evaluation.rows[0], evaluation.batch_size)
    values = timed_call(examiner.caller, copies).values
    return any(examiner.differ(value, as_row, in_doubles=True) for value in set(values.tolist()))


def _find_under_noise(examiner: Examiner, evaluations: Iterable[SampledEvaluation]) -> Correction | Suspicion | None:
    # Copies show nothing of a fault such as `is None`, which a batch of one row has too. Reals have no such faults.
    has_discrete_variables = any(not variable.real for variable in examiner.caller.arguments.variables.values())
    for number, evaluation in enumerate(evaluations):
        seed = zlib.crc32(evaluation.rows.tobytes())
        point = evaluation.rows[0]
        copies = _copies_of(point, len(evaluation.rows))
        in_batch, among_copies = _first_values_in_step(examiner, evaluation.rows, copies, seed)
        if examiner.differ(in_batch, among_copies, in_doubles=True):
            if examiner.may_be_written_for_one_point:
                return DiffersAmongCopies(examiner.way.one_by_one(), point, in_batch, among_copies)
            # It has no other way to be called, and its noise may never be in step. So only a bias is worth a warning.
            is_biased = _is_biased(examiner, evaluation.rows, copies)
            return RowsMayDepend(point, in_batch, among_copies) if is_biased else None
        if number < _CHECKS_OF_SIZE:
            finding = _find_effect_of_size(examiner, point)
            if finding:
                return finding
        if examiner.may_be_written_for_one_point and has_discrete_variables:
            as_row = examiner.reading(examiner.way, point)
            correction = None if as_row is None else check_against_plain_values(examiner, point, as_row)
            if correction:
                return correction
    return None


def _find_effect_of_size(examiner: Examiner, point: Array) -> Correction | Suspicion | None:
    """Return a finding if the count of rows biases a value. Sound noise may differ with that count, but not one way."""
    more_copies = _copies_of(point, 3)
    fewer_copies = _copies_of(point, 2)
    in_larger, in_smaller = _first_values_in_step(examiner, more_copies, fewer_copies, seed=0)
    # In float32, two sizes of batch may always round apart in the same way.
    if not examiner.differ(in_larger, in_smaller) or not _is_biased(examiner, more_copies, fewer_copies):
        return None
    if examiner.may_be_written_for_one_point:
        return DiffersWithSize(examiner.way.one_by_one(), point, in_larger, in_smaller)
    return RowsMayDepend(point, in_larger, in_smaller)


def _copies_of(point: Array, count: int) -> Array:
    return np.repeat(point[None], count, axis=0)


def _first_values_in_step(examiner: Examiner, rows: Array, other_rows: Array, seed: int) -> tuple[float, float]:
    """Return the first row's value in each of two batches, with the same noise. Both are NaN if a call fails."""
    with examiner.rewound():
        values, faults = examiner.caller.outcomes(rows, InStepGenerator(seed), is_strict=True)
    other_values, other_faults = examiner.caller.outcomes(other_rows, InStepGenerator(seed), is_strict=True)
    if not all(fault.is_bad_value for fault in [*faults.values(), *other_faults.values()]):
        return math.nan, math.nan
    return float(values[0]), float(other_values[0])


def _is_biased(examiner: Examiner, rows: Array, other_rows: Array) -> bool:
    """Return whether the first row's value differs between two batches in the same direction, whatever the noise."""
    directions = set()
    for seed in range(_SEEDS_TO_CONFIRM):
        value, other_value = _first_values_in_step(examiner, rows, other_rows, seed)
        directions.add(value > other_value)
        if len(directions) > 1 or not examiner.differ(value, other_value, in_doubles=True):
            return False
    return True

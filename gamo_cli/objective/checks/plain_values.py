"""The check that a function gives a point the same value in a batch as it does alone, with plain Python values."""

from dataclasses import dataclass

import numpy as np

from gamo_cli.objective.calling.arguments import Arguments
from gamo_cli.objective.calling.faults import FaultError
from gamo_cli.objective.calling.ways import IntegerForm
from gamo_cli.objective.checks.examiner import Examiner
from gamo_cli.objective.findings import Correction
from gamo_cli.problems.violations import value_text
from gamo_cli.support.arrays import Array

# Code written for arrays may raise these for plain values, as 1 / 0 does, at a point where its batch is right.
_USUAL_FOR_ARRAY_CODE = (ArithmeticError, AttributeError, IndexError, TypeError)


@dataclass(frozen=True)
class BatchMisleads(Correction):
    """A point's value in a batch is not what the function does for that point alone."""

    point: Array
    in_batch: float

    def describe(self, arguments: Arguments) -> str:
        return (
            f"gives {value_text(self.in_batch)} in a batch at {arguments.shown(self.point)}, but for that point "
            f"alone it {self.describe_alone()}. So it is run one point at a time. If the batch is what you mean, set "
            "vectorized: true."
        )

    def describe_alone(self) -> str:
        raise NotImplementedError


@dataclass(frozen=True)
class DiffersAlone(BatchMisleads):
    alone: float

    def describe_alone(self) -> str:
        return f"gives {value_text(self.alone)}"


@dataclass(frozen=True)
class FailsAlone(BatchMisleads):
    fault: FaultError

    def describe_alone(self) -> str:
        return self.fault.headline or self.fault.what


def check_against_plain_values(examiner: Examiner, point: Array, given: float) -> BatchMisleads | None:
    """Return a correction to single points, if the function means something else for this point alone."""
    if not examiner.may_be_written_for_one_point:
        return None
    single_way = examiner.way.one_by_one()
    try:
        plain = examiner.reading_or_fault(single_way, point)
    except FaultError as fault:
        if _shows_batch_is_wrong(fault, examiner, point, given) and not np.isnan(given):
            return FailsAlone(single_way, point, given, fault)
        return None
    # Plain values are doubles, so nothing but their rounding is allowed for. BLAS gets the same array either way.
    in_doubles = len(examiner.caller.in_array) < len(examiner.caller.arguments.variables)
    if not examiner.differ(given, plain, in_doubles=in_doubles):
        return None
    # A batch of one row that agrees with both shows that the gap is only the rounding of a larger batch.
    as_row = examiner.reading(examiner.way, point)
    is_like_plain = as_row is not None and not examiner.differ(as_row, plain, in_doubles=in_doubles)
    if as_row is not None and is_like_plain and not examiner.differ(as_row, given):
        return None
    return DiffersAlone(single_way, point, given, plain)


def _shows_batch_is_wrong(fault: FaultError, examiner: Examiner, point: Array, given: float) -> bool:
    """Return whether a fault with plain values is one that the function means, and that its batch hides."""
    cause = fault.__cause__
    if isinstance(cause, ZeroDivisionError):  # numpy's integers make 0 of it, which is harmless only if it is unused
        in_floats = examiner.reading_with(IntegerForm.FLOAT, point)
        return in_floats is not None and examiner.differ(given, in_floats)
    return cause is not None and not isinstance(cause, _USUAL_FOR_ARRAY_CODE)

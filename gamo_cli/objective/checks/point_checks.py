"""Holding a way of calling a function to what it means: its value for one point, with plain Python values."""

from collections.abc import Callable

from gamo_cli.objective.checks.effort import quietly
from gamo_cli.objective.checks.examiner import Examiner
from gamo_cli.objective.checks.flags import check_added_flags
from gamo_cli.objective.checks.overflow import check_overflow
from gamo_cli.objective.checks.plain_values import check_against_plain_values
from gamo_cli.objective.findings import Correction, Doubt
from gamo_cli.support.arrays import Array

# It takes the examiner, a point, (variables,), and what the function gives there as it is being called.
PointCheck = Callable[[Examiner, Array, float], Correction | Doubt | None]

# They run in this order, until one returns a correction.
POINT_CHECKS: tuple[PointCheck, ...] = (
    check_against_plain_values,
    check_overflow,
    check_added_flags,
)


def correction_at(examiner: Examiner, point: Array, value: float | None = None) -> Correction | None:
    """Run the checks at one point, and return the first correction. The examiner keeps any doubts.

    `value` is what the function gave there in a batch, if that is known and can be had again.
    """
    if not examiner.may_mislead and not examiner.has_whole_variables:  # it gets just what it would get from Python
        return None
    with quietly():
        given = examiner.reading(examiner.way, point) if value is None else value
        if given is None:
            return None
        for check in POINT_CHECKS:
            finding = check(examiner, point, given)
            if isinstance(finding, Correction):
                return finding
            if finding is not None:
                examiner.doubts.setdefault(type(finding), finding)
    return None

"""The check that a function's value is not spoilt by numpy's 64-bit integers, which wrap around in silence."""

import math
from dataclasses import dataclass, replace

from gamo_cli.objective.calling.arguments import Arguments
from gamo_cli.objective.calling.special_arrays import IntegerOverflowError
from gamo_cli.objective.calling.ways import IntegerForm
from gamo_cli.objective.checks.examiner import Examiner, exceptions_in
from gamo_cli.objective.findings import Correction
from gamo_cli.problems.violations import is_violated, value_text, violations_of
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError

ADVICE_ON_OVERFLOW = "Turn its large integers into floats before it multiplies them, as 1.0 * n does."
_HUGE = 2**31  # to a library, a plain 1.0 may mean something other than 1, but only overflow makes such a gap


@dataclass(frozen=True)
class NeedsPythonIntegers(Correction):
    """The function overflows with numpy's integers, and is right with Python's."""

    point: Array
    wrapped: float
    exact: float

    def describe(self, arguments: Arguments) -> str:
        return (
            f"{_describe_overflow(arguments, self.point, self.wrapped)} for {value_text(self.exact)}. "
            "So its arrays hold Python integers, which is exact but slower."
        )


def check_overflow(examiner: Examiner, point: Array, given: float) -> NeedsPythonIntegers | None:
    """Return a correction to Python's integers if the function overflows here. Refuse it if those are no cure."""
    gets_arrays = examiner.gets_integer_arrays
    amount = _amount_in(given)
    is_suspect = gets_arrays or examiner.caller.seen.gave_numpy_integers or _HUGE <= abs(amount) < math.inf
    if examiner.way.integers_as is not IntegerForm.INT64 or not is_suspect:
        return None
    if not examiner.can_compare and not (gets_arrays and _is_seen_to_overflow(examiner, point)):
        return None
    is_whole = amount.is_integer()
    exact = examiner.reading_with(IntegerForm.PYTHON, point) if gets_arrays else None
    if exact is not None and not examiner.differ(given, exact, in_doubles=is_whole):
        return None
    # Floats cannot overflow, so if they give the same, Python's integers differed for some other reason.
    in_floats = examiner.reading_with(IntegerForm.FLOAT, point)
    if in_floats is not None and not examiner.differ(given, in_floats, in_doubles=is_whole and exact is not None):
        return None
    if exact is not None:
        return NeedsPythonIntegers(replace(examiner.way, integers_as=IntegerForm.PYTHON), point, given, exact)
    if gets_arrays:
        has_another_value = in_floats is not None and math.isfinite(in_floats)
        overflows = has_another_value or _is_seen_to_overflow(examiner, point)
    else:
        overflows = _overflows_in_arrays_it_makes(examiner, point, given, in_floats)
    if overflows:
        raise overflow_error(examiner, point, given)
    return None


def _amount_in(value: float) -> float:
    """Return a value, or the violation that it stands for."""
    return float(violations_of(abs(value))) if is_violated(abs(value)) else value


def _is_seen_to_overflow(examiner: Examiner, point: Array) -> bool:
    watched_way = replace(examiner.way, integers_as=IntegerForm.WATCHED)
    return IntegerOverflowError in exceptions_in(examiner.caller.with_way(watched_way), point)


def _overflows_in_arrays_it_makes(examiner: Examiner, point: Array, given: float, in_floats: float | None) -> bool:
    """Return whether a function of plain integers turns them into numpy's, and overflows those."""
    is_far_from_floats = in_floats is not None and abs(_amount_in(given) - _amount_in(in_floats)) >= _HUGE
    if not is_far_from_floats:
        return False
    # Plain integers may be right where floats are too rough, and then fractions agree with them.
    in_fractions = examiner.reading_with(IntegerForm.FRACTION, point)
    if in_fractions is not None:
        return examiner.differ(given, in_fractions)
    return examiner.caller.seen.gave_numpy_integers


def overflow_error(examiner: Examiner, point: Array, given: float) -> InputError:
    """Return the error that refuses a function whose overflow gamo cannot cure."""
    caller = examiner.caller
    what = _describe_overflow(caller.arguments, point, given)
    return InputError(f"{caller.heading()} {what}.\n{ADVICE_ON_OVERFLOW}")


def _describe_overflow(arguments: Arguments, point: Array, wrapped: float) -> str:
    return f"overflows 64-bit integers at {arguments.shown(point)}, where it gives {value_text(wrapped)}"

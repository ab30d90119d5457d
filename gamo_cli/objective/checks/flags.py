"""The check that a function does not count booleans by adding them, since numpy's True + True is True."""

from dataclasses import dataclass, replace

from gamo_cli.objective.calling.arguments import Arguments
from gamo_cli.objective.calling.special_arrays import AddedFlagsError, IntegerOverflowError
from gamo_cli.objective.calling.ways import FlagForm, IntegerForm, PointForm, Way
from gamo_cli.objective.checks.examiner import Examiner, exceptions_in
from gamo_cli.objective.checks.overflow import overflow_error
from gamo_cli.objective.findings import Correction, Doubt
from gamo_cli.problems.variables import Variable
from gamo_cli.problems.violations import value_text
from gamo_cli.support.arrays import Array


@dataclass(frozen=True)
class NeedsPythonFlags(Correction):
    """The function adds booleans, and gives another value with Python's."""

    point: Array
    with_numpys: float
    with_pythons: float

    def describe(self, arguments: Arguments) -> str:
        return (
            f"gives {value_text(self.with_numpys)} at {arguments.shown(self.point)} with numpy's booleans, whose "
            f"True + True is True, and {value_text(self.with_pythons)} with Python's. So it gets Python's, one point "
            "at a time."
        )


@dataclass(frozen=True)
class AddsFlagArrays(Doubt):
    """The function adds whole arrays of booleans, which may be meant as "or"."""

    point: Array

    def describe(self, arguments: Arguments) -> str:
        return (
            f"adds arrays of booleans at {arguments.shown(self.point)}, and numpy's True + True is True. If you mean "
            "to count them, first turn them into numbers, as x.astype(int) does."
        )

    def still_applies(self, way: Way) -> bool:
        return way.flags_as is FlagForm.NUMPY


def check_added_flags(examiner: Examiner, point: Array, given: float) -> NeedsPythonFlags | AddsFlagArrays | None:
    """Return a finding if the function adds True to True here. Refuse it if integers made of its flags overflow."""
    way = examiner.way
    watched_way = _way_to_watch(examiner)
    if watched_way is None:
        return None
    exceptions = exceptions_in(examiner.caller.with_way(watched_way), point)
    if IntegerOverflowError in exceptions:
        raise overflow_error(examiner, point, given)
    if AddedFlagsError not in exceptions or way.flags_as is FlagForm.PYTHON:
        return None
    if way.single_point_as is not PointForm.ROW:
        python_way = replace(way.one_by_one(), flags_as=FlagForm.PYTHON)
        with_pythons = examiner.reading(python_way, point)
        if with_pythons is not None and examiner.differ(given, with_pythons, in_doubles=True):
            return NeedsPythonFlags(python_way, point, given, with_pythons)
    return AddsFlagArrays(point)


def _way_to_watch(examiner: Examiner) -> Way | None:
    """Return the way whose arrays would show a fault with flags, or None if there is nothing to look for."""
    if not examiner.gets_array_of(_is_flag):
        return None
    if examiner.gets_array_of(_is_flag, even_for_one_point=True):
        return replace(examiner.way, flags_as=FlagForm.WATCHED)
    # One point's flags are plain already. That leaves an overflow, unless one of the other checks would have seen it.
    if examiner.may_be_written_for_one_point or examiner.gets_integer_arrays:
        return None
    return replace(examiner.way, integers_as=IntegerForm.WATCHED)


def _is_flag(variable: Variable) -> bool:
    return variable.is_flag

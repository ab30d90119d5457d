"""Telling whether a function that gets arrays was written for lists.

Much correct numpy gives another value on lists, as `np.sum(x == 1)` does. So it is not enough that lists work, or that
they give something else: the function must do what only code for lists does.
"""

from dataclasses import dataclass

from gamo_cli.objective.calling.arguments import Arguments
from gamo_cli.objective.calling.caller import Caller
from gamo_cli.objective.calling.faults import FaultError
from gamo_cli.objective.calling.special_arrays import JoinedSequencesError
from gamo_cli.objective.calling.ways import LISTS, WATCHED_SEQUENCES, PointForm
from gamo_cli.objective.checks.effort import quietly
from gamo_cli.objective.checks.examiner import Examiner, exceptions_in
from gamo_cli.objective.findings import FunctionFinding, Suspicion
from gamo_cli.problems.violations import value_text
from gamo_cli.support.arrays import Array


@dataclass(frozen=True)
class TakesOnlyLists(FunctionFinding):
    """The function fails on arrays as code for lists does, and works on lists."""

    fault: FaultError

    def describe(self, arguments: Arguments) -> str:
        on_arrays = self.fault.headline or self.fault.what
        return f"works on lists, so it is run as with as_lists: true. Given arrays, it {on_arrays}"


@dataclass(frozen=True)
class JoinsSequences(Suspicion):
    """The function adds sequences of different lengths, and gives another value on lists."""

    point: Array
    on_arrays: float
    on_lists: float

    def describe(self, arguments: Arguments) -> str:
        return (
            "adds sequences of different lengths. That joins lists, but it gets numpy arrays, which add their "
            f"elements. At {arguments.shown(self.point)} it gives {value_text(self.on_arrays)}, and on lists "
            f"{value_text(self.on_lists)}.\nIf it was written for lists, these results are wrong: add as_lists: true "
            "to the problem. If arrays are meant, as_lists: false turns this warning off."
        )


def fails_as_list_code(caller: Caller, fault: FaultError) -> bool:
    """Return whether a fault with one point's arrays is one that code for lists would have."""
    if not caller.gets_sequences or fault.__cause__ is None:
        return False
    return fault.suggests_lists or _joins_sequences(caller, fault.first_point)


def find_joined_sequences(examiner: Examiner, point: Array) -> JoinsSequences | None:
    """Return a finding if the function seems to join its arrays with + at this point."""
    caller = examiner.caller
    if not caller.gets_sequences or caller.way.single_point_as is not PointForm.PLAIN:
        return None
    with quietly():
        if not _joins_sequences(caller, point):
            return None
        on_arrays = examiner.reading(caller.way, point)
        on_lists = examiner.reading(LISTS, point)
    if on_arrays is None or on_lists is None or not examiner.differ(on_arrays, on_lists):
        return None
    return JoinsSequences(point, on_arrays, on_lists)


def _joins_sequences(caller: Caller, point: Array) -> bool:
    with quietly():
        return JoinedSequencesError in exceptions_in(caller.with_way(WATCHED_SEQUENCES), point)

"""The tools that the checks of one point share: calling the function in other ways, and comparing what it gives."""

import contextlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gamo_cli.objective.agreement import ANOTHER_BATCH, DOUBLES, agree
from gamo_cli.objective.calling.caller import Caller
from gamo_cli.objective.calling.faults import FaultError
from gamo_cli.objective.calling.ways import IntegerForm, PointForm, Way
from gamo_cli.objective.checks.replay import OtherGenerators
from gamo_cli.objective.checks.trial import FunctionTrial
from gamo_cli.objective.findings import Doubt
from gamo_cli.problems.variables import Variable
from gamo_cli.support.arrays import Array
from gamo_cli.user_code.tracing import exceptions_met


class Examiner:
    """Calls a function at one point in ways other than its caller's, to see whether the way changes its value."""

    def __init__(self, caller: Caller, trial: FunctionTrial, spread: float | None = None) -> None:
        self.caller = caller
        self.doubts: dict[type[Doubt], Doubt] = {}  # the first of each kind
        self.can_compare = trial.can_be_compared
        self._spread = trial.spread if spread is None else spread
        self._other_generators = None if trial.repeats else OtherGenerators(caller)
        self._callers: dict[Way, Caller] = {}

    # What the function is given

    @property
    def way(self) -> Way:
        return self.caller.way

    @property
    def may_mislead(self) -> bool:
        """Whether gamo's way of calling it could change its meaning. If not, only a huge value is suspect."""
        gets_arrays = self.gets_array_of(lambda variable: variable.is_whole or variable.is_flag)
        return gets_arrays or self.may_be_written_for_one_point or self.caller.seen.gave_numpy_integers

    @property
    def may_be_written_for_one_point(self) -> bool:
        """Whether it gets batches, though it works on plain values too."""
        return self.way.in_batches and self.way.single_point_as is not PointForm.ROW

    @property
    def has_whole_variables(self) -> bool:
        return any(variable.is_whole for variable in self.caller.arguments.variables.values())

    @property
    def gets_integer_arrays(self) -> bool:
        return self.gets_array_of(lambda variable: variable.is_whole)

    def gets_array_of(self, is_of_kind: Callable[[Variable], bool], *, even_for_one_point: bool = False) -> bool:
        """Return whether any argument is an array of this kind of variable.

        `even_for_one_point` leaves out the arguments that are arrays only because the points come as rows.
        """
        if self.way.takes_lists:
            return False
        variables = self.caller.arguments.variables
        in_array = self.caller.in_array
        if in_array and all(is_of_kind(variables[name]) for name in in_array):
            return True
        gets_columns = self.way.takes_rows and not even_for_one_point
        by_name = (variable for name, variable in variables.items() if name not in in_array)
        return any(is_of_kind(variable) and (variable.count or gets_columns) for variable in by_name)

    # Calling it in other ways

    def rewound(self) -> contextlib.AbstractContextManager[None]:
        """Return a context after which any noise that does not come from `rng` is drawn again."""
        if self._other_generators is None:
            return contextlib.nullcontext()
        return self._other_generators.rewound()

    def reading_or_fault(self, way: Way, point: Array) -> float:
        """Return the value at a point in this way, with a fixed noise: NaN for a bad value. Raise any other fault."""
        if way not in self._callers:
            self._callers[way] = self.caller.with_way(way)
        try:
            with self.rewound():
                return self._callers[way].value_at(point)
        except FaultError as fault:
            if fault.is_bad_value:
                return np.nan
            raise

    def reading(self, way: Way, point: Array) -> float | None:
        """Return the value at a point in this way, or None if the function fails."""
        try:
            return self.reading_or_fault(way, point)
        except FaultError:
            return None

    def reading_with(self, integers_as: IntegerForm, point: Array) -> float | None:
        """Return the value with other integers, or None if it cannot take them, even if it catches the error."""
        with exceptions_met(self.caller.lines.folder) as exceptions:
            reading = self.reading(replace(self.way, integers_as=integers_as), point)
        return None if exceptions else reading

    # Comparing what it gives

    def differ(self, first: float, second: float, *, in_doubles: bool = False) -> bool:
        """Return whether two readings differ by more than rounding.

        The rounding is that of another batch, unless both are known to be worked out `in_doubles`.
        """
        if first == second:
            return False
        return not agree(first, second, DOUBLES if in_doubles else ANOTHER_BATCH, self._spread)


def exceptions_in(caller: Caller, point: Array) -> list[type]:
    """Return the kinds of exception that arise in a call, even if the function catches them."""
    with exceptions_met(caller.lines.folder) as exceptions:
        try:
            caller.value_at(point)
        except FaultError as fault:  # an installed function's frames are not traced
            exceptions.append(type(fault.__cause__))
    return exceptions

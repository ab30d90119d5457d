"""The tools that the checks of one point share: calling the function in other ways, and comparing what it gives."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gamo_cli.objective.agreement import ANOTHER_BATCH, DOUBLES, agree
from gamo_cli.objective.calling.caller import Caller
from gamo_cli.objective.calling.faults import FaultError
from gamo_cli.objective.calling.ways import IntegerForm, PointForm, Way
from gamo_cli.objective.checks.effort import while_quick
from gamo_cli.objective.checks.trial import FunctionTrial
from gamo_cli.objective.findings import Doubt
from gamo_cli.problems.variables import Variable
from gamo_cli.support.arrays import Array
from gamo_cli.user_code.tracing import exceptions_met

# The values of a function at one point: one, or several if its noise does not come from `rng`. Empty if it failed.
Readings = list[float]

_FEWEST_READINGS = 5  # of such noise, if the function is slow
_MOST_READINGS = 12  # chance sets two samples of 12 wholly apart less than once in a million
_SECONDS_FOR_READINGS = 0.05
_LEAST_GAP_OF_FEW_READINGS = 2.5  # times the sum of the two samples' ranges


class Examiner:
    """Calls a function at one point in ways other than its caller's, to see whether the way changes its value."""

    def __init__(self, caller: Caller, trial: FunctionTrial) -> None:
        self.caller = caller
        self.doubts: dict[type[Doubt], Doubt] = {}  # the first of each kind
        self._spread = trial.spread
        self._repeats = trial.repeats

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
        variables = self.caller.arguments.variables
        in_array = self.caller.in_array
        if in_array and all(is_of_kind(variables[name]) for name in in_array):
            return True
        gets_columns = self.way.takes_rows and not even_for_one_point
        by_name = (variable for name, variable in variables.items() if name not in in_array)
        return any(is_of_kind(variable) and (variable.count or gets_columns) for variable in by_name)

    # Calling it in other ways

    def readings_or_fault(self, way: Way, point: Array) -> Readings:
        """Return the readings at a point in this way, with NaN for a bad value. Raise any other FaultError."""
        caller = self.caller.with_way(way)
        try:
            if self._repeats:
                return [caller.value_at(point)]
            turns = while_quick(range(_MOST_READINGS), _SECONDS_FOR_READINGS, _FEWEST_READINGS)
            return [caller.value_at(point) for _ in turns]
        except FaultError as fault:
            if fault.is_bad_value:
                return [np.nan]
            raise

    def readings(self, way: Way, point: Array) -> Readings:
        """Return the readings at a point in this way, which are empty if the function fails."""
        try:
            return self.readings_or_fault(way, point)
        except FaultError:
            return []

    def readings_with(self, integers_as: IntegerForm, point: Array) -> Readings:
        """Return the readings with other integers: none if it cannot take them, even if it catches the error."""
        with exceptions_met(self.caller.lines.folder) as exceptions:
            readings = self.readings(replace(self.way, integers_as=integers_as), point)
        return [] if exceptions else readings

    def exceptions_in(self, way: Way, point: Array) -> list[type]:
        """Return the kinds of exception that arise in a call, even if the function catches them."""
        with exceptions_met(self.caller.lines.folder) as exceptions:
            try:
                self.caller.with_way(way).value_at(point)
            except FaultError as fault:  # an installed function's frames are not traced
                exceptions.append(type(fault.__cause__))
        return exceptions

    # Comparing what it gives

    def differ(self, first: Readings, second: Readings, *, in_doubles: bool = False) -> bool:
        """Return whether two sets of readings differ by more than noise and rounding.

        The rounding is that of another batch, unless both are known to be worked out `in_doubles`.
        """
        if first == second or _are_within_noise(first, second):
            return False
        allowance = DOUBLES if in_doubles else ANOTHER_BATCH
        return not agree(np.median(first), np.median(second), allowance, self._spread)


def _are_within_noise(first: Readings, second: Readings) -> bool:
    """Return whether two samples overlap, or are too small for the gap between them to count."""
    gap = max(min(first) - max(second), min(second) - max(first))
    if min(len(first), len(second)) == _MOST_READINGS:
        return gap <= 0
    return bool(gap <= _LEAST_GAP_OF_FEW_READINGS * (np.ptp(first) + np.ptp(second)))

"""Reading the pair (value, constraints) that a function returns under `constrained: true`.

Its **numbers** are an array with a row for each point: the value, and then each constraint. A value that is missing
is NaN there.
"""

import math
from collections.abc import Iterator, Mapping, ValuesView
from typing import Any

import numpy as np

from gamo_cli.objective.calling.faults import FaultError, FaultKind
from gamo_cli.objective.calling.returns import as_numbers, as_values
from gamo_cli.problems.violations import LARGEST_FEASIBLE_COST, cost_of_violation, costs_of_violations
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import brief
from gamo_cli.support.words import counted

_ADVICE_ON_THE_PAIR = (
    "With constrained: true it must return its value and its constraints, as in: return cost, [weight - limit]"
)
_ADVICE_ON_BOOLEANS = (
    "A constraint is a number that is at most 0 when it is met, so True would count as broken. "
    "Write weight - limit in place of weight <= limit."
)


class PairReader:
    """Turns what a constrained function returns into its numbers.

    A batch's constraints may be one table with the points along either axis. Its shape says which, unless it is square.
    Then it is read as the last table was.
    """

    def __init__(self, infeasible: float, has_points_first: bool | None) -> None:
        self._infeasible = infeasible
        self.has_points_first = has_points_first  # None until a table has shown it
        self.has_guessed = False  # a square table came before any other

    def numbers_in(self, result: Any, x: Array) -> Array:
        """Return the numbers, (points, 1 + constraints), for the point or batch `x`. Else raise a FaultError."""
        if x.ndim == 1 and isinstance(result, float) and result == self._infeasible:  # which needs no constraints
            return np.array([[result]])
        if not isinstance(result, tuple | list) or len(result) != 2:
            raise _not_a_pair(result, x)
        value, constraints = result
        if x.ndim == 1:
            return self._numbers_of_a_point(value, constraints, x)
        columns = self._columns_of_a_batch(constraints, x)
        return np.concatenate([self._values_of_a_batch(value, columns, x)[None], columns]).T

    def _numbers_of_a_point(self, value: Any, constraints: Any, x: Array) -> Array:
        amounts = _amounts_at_a_point(constraints, x)
        is_missing = value is None or isinstance(value, complex)
        if is_missing and not all(amount <= 0 for amount in amounts):
            value = math.nan
        elif not isinstance(value, float):
            value = self._values(value, x)
        return np.array([[value, *amounts]], dtype=float)

    def _values_of_a_batch(self, value: Any, columns: Array, x: Array) -> Array:
        if value is None and not (columns <= 0).all(axis=0).any():
            return np.full(len(x), np.nan)
        if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.dtype.kind == "O"):
            value = [math.nan if member is None else member for member in value]
        return self._values(value, x)

    def _values(self, value: Any, x: Array) -> Array:
        try:
            return as_values(value, x)
        except FaultError as fault:
            what = f"{fault.what}, as the first of its pair"
            advice = "The value comes first, and the constraints second. Only an infeasible point needs no value."
            raise FaultError(fault.kind, what, x, advice) from None

    def _columns_of_a_batch(self, constraints: Any, x: Array) -> Array:
        """Return the constraints, (m, points)."""
        if not isinstance(constraints, list | tuple):
            return self._columns_in(_as_amounts(constraints, x), x)
        members = [_as_amounts(member, x) for member in constraints]
        shapes = {member.shape for member in members}
        if len(shapes) == 1 and members[0].ndim < 2:  # they make one table, which may have been built row by row
            return self._columns_in(np.array(members), x)
        return np.vstack([np.empty((0, len(x))), *(self._columns_in(member, x) for member in members)])

    def _columns_in(self, amounts: Array, x: Array) -> Array:
        """Return a number, an array or a table of constraints as (m, points)."""
        points = len(x)
        if amounts.ndim == 0:
            return np.full((1, points), amounts)
        if amounts.shape == (points,):
            return amounts[None]
        if amounts.ndim == 1 and points == 1:
            return amounts[:, None]
        if amounts.ndim != 2 or points not in amounts.shape:
            what = f"returned constraints of shape {amounts.shape} for {points} points"
            raise FaultError(FaultKind.NOT_VALUES, what, x, "Return a number for each row in each constraint.")
        if amounts.shape != (points, points):
            self.has_points_first = len(amounts) == points
        elif self.has_points_first is None:
            self.has_guessed = True
        return amounts.T if self.has_points_first else amounts


def add_margins(numbers: Array, margin: float | list[float] | None, x: Array) -> Array:
    """Return the numbers with the problem's `margin` added to the constraints. Else raise a FaultError."""
    constraints = numbers.shape[1] - 1
    if margin is None or not constraints:
        return numbers
    if isinstance(margin, list) and len(margin) > constraints and (numbers[:, 1:] > 0).any(axis=1).all():
        margin = margin[:constraints]  # it has returned early, at a constraint that is broken
    if isinstance(margin, list) and len(margin) != constraints:
        what = f"returned {counted(constraints, 'constraint')}, and margin has {counted(len(margin), 'number')}"
        raise FaultError(FaultKind.NOT_VALUES, what, x, "Give margin one number, or one for each constraint.")
    return np.hstack([numbers[:, :1], numbers[:, 1:] + margin])


def values_in_order(numbers: Array, infeasible: float) -> Array:
    """Return one value for each row of numbers, as problems/violations.py orders them. NaN is a failed call."""
    values = numbers[:, 0].copy()
    is_huge = np.abs(values) > LARGEST_FEASIBLE_COST
    if np.count_nonzero(is_huge):
        values[is_huge] = np.copysign(np.inf, values[is_huge])
    if numbers.shape[1] == 1:
        return values
    with np.errstate(over="ignore"):
        # One constraint after another, so that the sum rounds alike whatever the size of the batch.
        violations = np.add.accumulate(np.maximum(numbers.T[1:], 0.0))[-1]
    if np.count_nonzero(violations):
        np.copysign(costs_of_violations(violations), infeasible, out=values, where=violations != 0)
    return values


def value_in_order(numbers: list[float], infeasible: float) -> float:
    """Return `values_in_order` of one point, without numpy's overhead."""
    value, *amounts = numbers
    violation = 0.0
    for amount in amounts:
        violation += max(amount, 0.0)  # NaN stays, as it is the first
    if violation > 0:
        return math.copysign(cost_of_violation(violation), infeasible)
    if math.isnan(violation):
        return math.nan
    if abs(value) > LARGEST_FEASIBLE_COST:
        return math.copysign(math.inf, value)
    return value


def _amounts_at_a_point(constraints: Any, x: Array) -> list[float]:
    if not isinstance(constraints, list | tuple):
        constraints = [constraints]
    amounts = []
    for member in constraints:
        if isinstance(member, float) or type(member) is int:  # the usual case, which needs no numpy
            amounts.append(member)
        else:
            amounts += _as_amounts(member, x).ravel().tolist()
    return amounts


def _as_amounts(constraints: Any, x: Array) -> Array:
    """Return one constraint, or an array of them, as floats."""
    if type(constraints) is np.ndarray and constraints.dtype == float:
        return constraints
    if _holds_a_boolean(constraints):
        raise FaultError(FaultKind.NOT_VALUES, "returned True or False as a constraint", x, _ADVICE_ON_BOOLEANS)
    amounts = as_numbers(constraints)
    if amounts is not None:
        return amounts
    what = f"returned {brief(constraints)} as a constraint, which is not a number"
    if isinstance(constraints, Mapping):
        raise FaultError(FaultKind.NOT_VALUES, what, x, "Return them as a list: list(constraints.values()).")
    if isinstance(constraints, Iterator | ValuesView):
        raise FaultError(FaultKind.NOT_VALUES, what, x, "Return them as a list: list(constraints).")
    kind = FaultKind.COMPLEX if isinstance(constraints, complex) else FaultKind.NOT_VALUES
    raise FaultError(kind, what, x, _ADVICE_ON_THE_PAIR)


def _holds_a_boolean(constraints: Any) -> bool:
    if isinstance(constraints, list | tuple):
        return any(map(_holds_a_boolean, constraints))
    if isinstance(constraints, np.ndarray) and constraints.dtype.kind == "O":
        return any(map(_holds_a_boolean, constraints.flat))
    return isinstance(constraints, bool) or getattr(getattr(constraints, "dtype", None), "kind", None) == "b"


def _not_a_pair(result: Any, x: Array) -> FaultError:
    if isinstance(result, tuple | list):
        what = f"returned a {type(result).__name__} of {len(result)}, not a pair"
    else:
        what = f"returned {brief(result)}, not a pair"
    return FaultError(FaultKind.NOT_VALUES, what, x, _ADVICE_ON_THE_PAIR)

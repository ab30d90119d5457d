"""The `cost` that an optimiser is given, and the numbers that it returns."""

import math
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.problems.violations import LARGEST_FEASIBLE_COST, is_feasible, violations_of
from gamo_cli.support.arrays import Array

# No violation's logarithm is above 710, so every violated point comes before the other infeasible ones.
_COST_OF_A_VIOLATION = 1e15
_COST_OF_NO_VALUE = 1e18
_LARGEST_UNSCALED_COST = 1e12  # of a feasible point
_FIRST_VALUES = 4  # every trial of a function has so many, whatever else is in the config


class Cost:
    """What an optimiser calls. It has no attributes to meddle with, and it stays in its own process."""

    __name__ = "cost"  # some libraries read it

    def __init__(self, evaluate: Callable[[Any], Any], refuse_pickling: Callable[[], NoReturn]) -> None:
        self._evaluate = evaluate
        self._refuse_pickling = refuse_pickling

    def __call__(self, genome: Any) -> Any:
        """Return the cost of a genome as a float, or those of rows of genomes as an array. Lower is better."""
        return self._evaluate(genome)

    def __copy__(self) -> "Cost":
        return self

    def __deepcopy__(self, memo: object) -> "Cost":
        return self  # pymoo copies all that it is given, and the copy's calls must count too

    def __reduce__(self) -> NoReturn:
        self._refuse_pickling()


def largest_first_cost(evaluator: Evaluator) -> float:
    """Return the largest feasible cost at a few points that are known before any run, or 0 if there is none."""
    if not evaluator.may_be_infeasible:
        return 0.0
    problem = evaluator.problem
    costs = problem.sign * problem.random_values()[:_FIRST_VALUES]
    return float(costs.max(where=is_feasible(costs), initial=0.0))


class FiniteCosts:
    """Gives infeasible points costs that real libraries can work with. Infinity and 1e300 crash or blind them.

    Those costs stay well above every feasible one that the run has met.
    """

    def __init__(self, largest_known: float) -> None:
        self._scale = 1.0
        self._make_room_for(largest_known)

    def of_one(self, cost: float) -> float:
        """Return what the optimiser is told of one of the engine's costs."""
        if cost <= _LARGEST_UNSCALED_COST:
            return cost
        return float(self.of_many(np.array([cost]))[0])

    def of_many(self, costs: Array) -> Array:
        """Return a new array of what the optimiser is told of the engine's costs, (n)."""
        are_feasible = is_feasible(costs)
        self._make_room_for(float(costs.max(where=are_feasible, initial=0.0)))
        if are_feasible.all():
            return costs.copy()
        of_violations = _COST_OF_A_VIOLATION * (1 + np.log1p(violations_of(costs)))
        return np.where(are_feasible, costs, self._scale * np.minimum(of_violations, _COST_OF_NO_VALUE))

    def _make_room_for(self, cost: float) -> None:
        if self._scale * _LARGEST_UNSCALED_COST < cost <= LARGEST_FEASIBLE_COST:
            self._scale = 10.0 ** math.ceil(math.log10(cost / _LARGEST_UNSCALED_COST))

"""From what a function returns to a cost: one float, of which less is always better."""

import math
import random
from collections.abc import Callable
from typing import Any

from gamo_cli.export.standalone.genomes import decode
from gamo_cli.export.standalone.settings import CALLS, GOAL, MARGIN, ON_ERROR, call

LARGEST_FEASIBLE_COST = 1e300
CALLS_THAT_WORK: set[Any] = set()


def cost_of(function: Callable[..., Any], genome: Any, rng: Any = random) -> float:
    """Call your function at a genome's point, and return a cost, of which less is better.

    A feasible point costs its value, negated if GOAL is "max". One that breaks a constraint costs more than any of
    those, by its violation. A rejected genome costs infinity, and so does a failed call if ON_ERROR is "infeasible".
    """
    point = decode(genome)
    if point is None:
        return math.inf
    try:
        result = result_at(function, point, rng)
    except (Exception, SystemExit):
        if ON_ERROR == "infeasible":
            return math.inf
        raise
    cost = cost_of_result(result)
    if math.isnan(cost) and ON_ERROR == "infeasible":
        return math.inf
    if math.isnan(cost):
        raise ValueError(f"the function returned NaN or a complex number at {decode(genome)}")
    if cost < -LARGEST_FEASIBLE_COST:
        raise ValueError(f"the function returned {result} at {decode(genome)}, which would beat every solution")
    return cost


def result_of_one_call(function: Callable[..., Any], point: Any, rng: Any) -> Any:
    """Return what the function gives at a point."""
    return call(function, point, rng)


def result_of_first_call_that_works(function: Callable[..., Any], point: Any, rng: Any) -> Any:
    """Return what the function gives at a point, by the first of CALLS that works.

    Once one has worked, its errors are the function's own. But the others get a turn at a point where Python's
    arithmetic fails, as gamo's arrays would not: there 1 / 0 is infinity, and the root of -1 is NaN and not complex.
    """
    outcomes: list[Any] = []
    is_arithmetic_at_fault = False
    for attempt in sorted(CALLS, key=lambda attempt: attempt not in CALLS_THAT_WORK):
        try:
            result = attempt(function, point, rng)
        except Exception as error:
            if attempt in CALLS_THAT_WORK and not isinstance(error, (ArithmeticError, TypeError)):
                raise
            is_arithmetic_at_fault |= attempt in CALLS_THAT_WORK or isinstance(error, ArithmeticError)
            outcomes.append(error)
            continue
        if any(isinstance(number, complex) for number in numbers_in(result)):
            is_arithmetic_at_fault = True
            outcomes.append(result)
            continue
        if not is_arithmetic_at_fault:
            CALLS_THAT_WORK.add(attempt)
        return result
    if isinstance(outcomes[0], Exception):
        raise outcomes[0]
    return outcomes[0]


def cost_of_value(result: Any) -> float:
    """Return the cost of a function's value. A huge one is infeasible."""
    values = [] if result is None else numbers_in(result)
    if len(values) != 1:
        raise TypeError(f"expected the function's value to be one number, got {result!r}")
    cost = as_float(values[0])
    if GOAL == "max":
        cost = -cost
    return math.inf if cost > LARGEST_FEASIBLE_COST else cost


def cost_of_pair(result: Any) -> float:
    """Return the cost of (value, constraints). The value is not looked at if a constraint is above 0."""
    if isinstance(result, float) and cost_of_value(result) == math.inf:  # which needs no constraints
        return math.inf
    if not isinstance(result, (tuple, list)) or len(result) != 2 or result[1] is None:
        raise TypeError(f"expected the function to return (value, constraints), got {result!r}")
    value, constraints = result
    constraints = numbers_in(constraints)
    margins = margins_for(constraints)
    violation = 0.0
    for constraint, margin in zip(constraints, margins):
        if isinstance(constraint, bool):
            raise TypeError(f"expected each constraint to be a number that is at most 0 when it is met, got {result!r}")
        violation += max(as_float(constraint) + margin, 0)  # NaN stays, as it is the first
    if violation == 0:
        return cost_of_value(value)
    return cost_of_violation(violation)


def margins_for(constraints: list[Any]) -> list[float]:
    """Return what to add to each constraint. A function may return fewer than MARGIN has, once one is broken."""
    if not isinstance(MARGIN, list):
        return [MARGIN] * len(constraints)
    is_early_return = len(constraints) < len(MARGIN) and any(as_float(amount) > 0 for amount in constraints)
    if constraints and len(constraints) != len(MARGIN) and not is_early_return:
        raise TypeError(f"expected {len(MARGIN)} constraints, one for each in MARGIN, got {constraints!r}")
    return MARGIN


def cost_of_violation(violation: float) -> float:
    """Return a cost above every feasible one. The root makes room there for all violations, in their order."""
    return 1e304 * violation**0.01


def violation_of(cost: float) -> float:
    """Return the violation that an infeasible cost stands for, or 1e300 if it is finite and more."""
    if cost == math.inf:
        return math.inf
    return min(cost / 1e304, 1000) ** 100


def is_feasible(cost: float) -> bool:
    """Return whether a cost is that of a feasible point."""
    return cost <= LARGEST_FEASIBLE_COST


def numbers_in(result: Any) -> list[Any]:
    """Return a number, or those in nested lists, tuples and arrays, as one flat list."""
    if hasattr(result, "to_numpy"):  # a table of pandas'
        result = result.to_numpy()
    if hasattr(result, "tolist"):
        result = result.tolist()
    if not isinstance(result, (list, tuple)):
        return [result]
    return [number for part in result for number in numbers_in(part)]


def as_float(number: Any) -> float:
    """Return a number as a float, which is NaN if it is masked or complex."""
    if number is None or isinstance(number, complex):
        return math.nan
    try:
        return float(number)
    except OverflowError:  # a Python integer has no limit
        return math.inf if number > 0 else -math.inf


result_at = result_of_one_call
cost_of_result = cost_of_value

"""One number that puts feasible and infeasible points in order.

A point's violation is the sum of its constraints that are above 0. The order is: feasible points by their cost, then
points that break a constraint by their violation, and last those that have no value at all, which cost infinity.
Source: K. Deb, An efficient constraint handling method for genetic algorithms, 2000.

No feasible cost is above `LARGEST_FEASIBLE_COST`, so the floats between that and infinity are free to stand for
violations. Whatever only compares, sorts or stores costs then follows the order with no further work. Whatever adds or
shows them must first ask `is_feasible`.
"""

import math
import struct
from typing import Any

import numpy as np

from gamo_cli.support.arrays import Array

LARGEST_FEASIBLE_COST = 1e300  # a sum of larger values could overflow

# Positive floats are in the same order as their bits, read as integers. With the last seven dropped, those of every
# violation fit between 2^997 and 2^1013. That keeps 13 digits of a violation, and all of a whole number.
_DROPPED_BITS = 7
_LOWEST = 2.0**997
_BEYOND_HIGHEST = 2.0**1013
_BITS_OF_NO_VIOLATION = int(np.float64(_LOWEST).view(np.int64))
_DIGITS_SHOWN = 12
_FLOAT = struct.Struct("d")
_INTEGER = struct.Struct("q")


def is_feasible(costs: Any) -> Any:
    """Return whether a cost, or each in an array, is that of a feasible point."""
    return costs <= LARGEST_FEASIBLE_COST


def is_ordinary(values: Any) -> Any:
    """Return whether a value, whichever the goal, is the function's own: not a violation, an infinity or NaN."""
    return abs(values) <= LARGEST_FEASIBLE_COST


def is_violated(costs: Any) -> Any:
    """Return whether a cost, or each in an array, stands for a violation."""
    return (costs >= _LOWEST) & (costs < _BEYOND_HIGHEST)


def costs_of_violations(violations: Array) -> Array:
    """Return the cost that stands for each violation. Even 0 is above every feasible cost. Infinity and NaN stay."""
    bits = np.asarray(violations, dtype=float).view(np.int64)
    kept_bits = np.maximum(bits >> _DROPPED_BITS, 1)
    costs = np.asarray(kept_bits + _BITS_OF_NO_VIOLATION).view(float)
    return np.where(violations < np.inf, costs, violations)


def cost_of_violation(violation: float) -> float:
    """Return `costs_of_violations` of one number, without numpy's overhead."""
    if violation == math.inf:
        return math.inf
    [bits] = _INTEGER.unpack(_FLOAT.pack(violation))
    [cost] = _FLOAT.unpack(_INTEGER.pack(max(bits >> _DROPPED_BITS, 1) + _BITS_OF_NO_VIOLATION))
    return cost


def violations_of(costs: Any) -> Array:
    """Return the violation that each cost stands for: 0 if it is feasible, and infinity if the point has no value."""
    costs = np.asarray(costs, dtype=float)
    kept_bits = np.where(is_violated(costs), costs.view(np.int64), _BITS_OF_NO_VIOLATION) - _BITS_OF_NO_VIOLATION
    violations = np.asarray(kept_bits << _DROPPED_BITS).view(float)
    return np.where(costs < np.inf, violations, np.inf)


def shown_violations(costs: Array) -> Array:
    """Return `violations_of` some costs, (n,), rounded to digits that were kept, so that 0.1 is written as 0.1."""
    return np.array([float(f"{violation:.{_DIGITS_SHOWN}g}") for violation in violations_of(costs).tolist()])


def value_text(value: float) -> str:
    """Return a value, whichever the goal, as a message gives it."""
    if is_violated(abs(value)):
        return f"a violation of {float(violations_of(abs(value))):.10g}"
    return f"{value:.10g}"


def without_violations(costs: Any) -> Array:
    """Return the costs with infinity for each that stands for a violation, as the tables have them."""
    return np.where(is_violated(costs), np.inf, costs)

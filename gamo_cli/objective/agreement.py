"""The one rule for when two evaluations of the same points agree."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gamo_cli.problems.violations import is_ordinary, is_violated, violations_of
from gamo_cli.support.arrays import Array


@dataclass(frozen=True)
class Allowance:
    """How far rounding may set two values apart.

    Near zero, rounding follows the function's usual spread and not the value, so there is a share of each.
    """

    share_of_value: float
    share_of_spread: float = 0.0
    most_near_zero: float = math.inf  # a cap on what the spread allows


NO_ROUNDING = Allowance(0.0)
# The very same call, made twice. Any more than this is noise.
REPEATED_CALL = Allowance(1e-12)
# The same sums in doubles, perhaps in another order.
DOUBLES = Allowance(1e-9, share_of_spread=1e-12, most_near_zero=1e-9)
# One point, evaluated again, perhaps by another process or machine.
ANOTHER_PROCESS = Allowance(1e-6, share_of_spread=1e-9)
# A row in a batch of another size, which BLAS and float32 round differently.
ANOTHER_BATCH = Allowance(1e-5, share_of_spread=1e-4)

_MOST_ROUNDING_AT_A_LIMIT = 1e-9  # by which a point may be feasible in one call, and not in another


def agree(
    first: ArrayLike, second: ArrayLike, allowance: Allowance, spread: float = 0.0, *, skip_failures: bool = False
) -> bool:
    """Return whether each pair of values differs by no more than the allowance.

    NaN stands for a call that failed. It agrees only with NaN, unless `skip_failures` leaves such pairs out.
    """
    near_zero = min(allowance.share_of_spread * spread, allowance.most_near_zero)
    is_close = np.isclose(first, second, rtol=allowance.share_of_value, atol=near_zero, equal_nan=True)
    breaks_a_constraint = is_violated(np.abs(first)) | is_violated(np.abs(second))
    if breaks_a_constraint.any():
        is_close = np.where(breaks_a_constraint, _violations_agree(first, second, allowance), is_close)
    if skip_failures:
        is_close = is_close | np.isnan(first) | np.isnan(second)
    return bool(np.all(is_close))


def _violations_agree(first: ArrayLike, second: ArrayLike, allowance: Allowance) -> Array:
    """Return whether each pair of values has the same violation, but for rounding.

    A constraint is a difference, so it rounds as its terms do, however near to 0 it is. They are taken to be about 1.
    """
    first_violations = violations_of(np.abs(first))
    second_violations = violations_of(np.abs(second))
    share = allowance.share_of_value
    is_one_feasible = (first_violations == 0) | (second_violations == 0)
    near_zero = np.where(is_one_feasible, min(share, _MOST_ROUNDING_AT_A_LIMIT), share)
    return np.isclose(first_violations, second_violations, rtol=share, atol=near_zero)


def spread_of(values: Iterable[float]) -> float:
    """Return the median deviation of the feasible values. Medians keep a few huge penalties from setting the scale."""
    finite = np.array([value for value in values if is_ordinary(value)])
    if not finite.size:
        return 0.0
    return float(np.median(np.abs(finite - np.median(finite))))

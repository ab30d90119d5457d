"""The one rule for when two evaluations of the same points agree."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike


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


def agree(
    first: ArrayLike, second: ArrayLike, allowance: Allowance, spread: float = 0.0, *, skip_failures: bool = False
) -> bool:
    """Return whether each pair of values differs by no more than the allowance.

    NaN stands for a call that failed. It agrees only with NaN, unless `skip_failures` leaves such pairs out.
    """
    near_zero = min(allowance.share_of_spread * spread, allowance.most_near_zero)
    is_close = np.isclose(first, second, rtol=allowance.share_of_value, atol=near_zero, equal_nan=True)
    if skip_failures:
        is_close = is_close | np.isnan(first) | np.isnan(second)
    return bool(np.all(is_close))


def spread_of(values: Iterable[float]) -> float:
    """Return the median deviation of the finite values. Medians keep a few huge penalties from setting the scale."""
    finite = np.array([value for value in values if np.isfinite(value)])
    if not finite.size:
        return 0.0
    return float(np.median(np.abs(finite - np.median(finite))))

"""Estimates, written with the digits that their intervals support."""

import math

MISSING = "-"  # stands for a number that is not known

# Beyond these counts of decimals, a mean is written in significant digits.
_FEWEST_DECIMALS = -6
_MOST_DECIMALS = 7
_FEWEST_DIGITS = 2
_MOST_DIGITS = 12
_SMALLEST_P_SHOWN = 0.0001


def format_number(value: float, digits: int = 6) -> str:
    """Return a number to so many significant digits, or a dash for NaN."""
    if math.isnan(value):
        return MISSING
    return f"{value + 0:.{digits}g}"  # adding 0 turns -0.0 into 0.0


def format_mean(mean: float, half_width: float) -> str:
    """Return "1.500 ± 0.041", where both end at the second digit of the interval. With none, return the mean alone."""
    if not (math.isfinite(mean) and 0 < half_width < math.inf):
        return format_number(mean)
    decimals = 1 - _exponent(half_width)
    if _FEWEST_DECIMALS <= decimals <= _MOST_DECIMALS:
        decimals = max(decimals, 0)
        return f"{mean:.{decimals}f} ± {half_width:.{decimals}f}"
    digits = _exponent(mean) + decimals + 1 if mean else 1
    digits = min(max(digits, _FEWEST_DIGITS), _MOST_DIGITS)
    return f"{format_number(mean, digits)} ± {half_width:.2g}"


def _exponent(value: float) -> int:
    """Return the power of ten of a number's first digit."""
    return math.floor(math.log10(abs(value)))


def format_p(p_value: float) -> str:
    """Return a p-value for a table: "0.03" or "<0.0001". It is a dash if there was no test."""
    if math.isnan(p_value):
        return MISSING
    if p_value >= _SMALLEST_P_SHOWN:
        return f"{p_value:.2g}"
    return f"<{_SMALLEST_P_SHOWN}"


def format_p_statement(p_value: float) -> str:
    """Return a p-value for a sentence: "p = 0.03" or "p < 0.0001"."""
    if p_value >= _SMALLEST_P_SHOWN:
        return f"p = {p_value:.2g}"
    return f"p < {_SMALLEST_P_SHOWN}"


def format_share(share: float, low: float, high: float) -> str:
    """Return a share as a percentage, with its interval unless it is exact."""
    if math.isnan(share):
        return MISSING
    if high > low:
        return f"{share:.1%} ({100 * low:.1f}–{100 * high:.1f})"
    return f"{share:.2%}"

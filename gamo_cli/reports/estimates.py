"""Estimates, written with the digits that their intervals support."""

import math


def format_number(value: float, digits: int = 6) -> str:
    return "-" if math.isnan(value) else f"{value + 0:.{digits}g}"


def format_mean(mean: float, half: float) -> str:
    if not (math.isfinite(mean) and 0 < half < math.inf):
        return format_number(mean)
    decimals = 1 - math.floor(math.log10(half))
    if not -6 <= decimals <= 7:
        digits = math.floor(math.log10(abs(mean))) + decimals + 1 if mean else 1
        return f"{format_number(mean, min(max(digits, 2), 12))} ± {half:.2g}"
    return f"{mean:.{max(decimals, 0)}f} ± {half:.{max(decimals, 0)}f}"


def format_p(p_value: float, equals: str = "") -> str:
    return f"{equals}{p_value:.2g}" if p_value >= 1e-4 else f"<{' ' * bool(equals)}0.0001"


def format_share(share: float, low: float, high: float) -> str:
    if math.isnan(share):
        return "-"
    return f"{share:.1%} ({100 * low:.1f}–{100 * high:.1f})" if high > low else f"{share:.2%}"

"""Numbers as people type them: 1e5, 100_000, 1/5, 5%, 015, 0,995."""

import math
import numbers
import re
from fractions import Fraction

from gamo_cli.support.errors import InputError

_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.IGNORECASE | re.ASCII)  # 15, 0.5, .5, 1e5
_IN_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(([, '])\d{3})(\2\d{3})*")  # 1,000,000 or 1 000 000 or 1'000'000
_THOUSANDS_MARK = re.compile(r"[, ']")
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[,.])\d{3}")  # 1,500 or 1.500
_LONGEST = 400  # characters


def read_number(value: object, *, whole: bool = False) -> Fraction | None:
    """Return the exact value, or None if it is no finite number. A truly ambiguous spelling is an error.

    `whole` says that a whole number is wanted, which settles what 1,000 means and unsettles 1.000.
    """
    if isinstance(value, bool):
        return None
    if isinstance(value, numbers.Integral):
        return Fraction(int(value))
    if isinstance(value, numbers.Real):
        return Fraction(float(value)) if math.isfinite(value) else None
    if not isinstance(value, str) or len(value) > _LONGEST:
        return None

    text = value.strip().replace("_", "")
    if text.endswith("%") and not whole:
        percent = _read_decimal(text.removesuffix("%").strip(), whole)
        return None if percent is None else percent / 100
    if text.count("/") == 1:
        return _read_fraction(text, whole)
    return _read_decimal(text, whole)


def _read_fraction(text: str, whole: bool) -> Fraction | None:
    above, below = text.split("/")
    numerator = _read_decimal(above.strip(), whole)
    denominator = _read_decimal(below.strip(), whole)
    if numerator is None or denominator is None or denominator == 0:
        return None
    return numerator / denominator


def _read_decimal(text: str, whole: bool) -> Fraction | None:
    _check_not_ambiguous(text, whole)
    if _IN_THOUSANDS.fullmatch(text):
        text = _THOUSANDS_MARK.sub("", text)
    text = text.replace(",", ".")  # any comma that is left is a decimal mark
    return Fraction(text) if _DECIMAL.fullmatch(text) else None


def _check_not_ambiguous(text: str, whole: bool) -> None:
    """Refuse 1.500 where a whole number is wanted, and 1,500 where any number is."""
    doubtful_mark = "." if whole else ","
    number = _THOUSANDS_OR_DECIMALS.fullmatch(text)
    if number and number["mark"] == doubtful_mark:
        as_thousands = text.replace(doubtful_mark, "")
        as_decimals = float(text.replace(",", "."))
        raise InputError(f"'{text}' could mean {as_thousands} or {as_decimals:g}. Write the one you mean.")

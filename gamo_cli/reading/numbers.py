"""Numbers as people type them: 1e5, 100_000, 1/5, 5%, 015, 0,995."""

import math
import numbers
import re
from fractions import Fraction

from gamo_cli.support.errors import InputError

_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.IGNORECASE | re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(([, '])\d{3})(\2\d{3})*")
_ONE_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}[,.]\d{3}")
_LONGEST = 400


def read_number(value: object, *, whole: bool = False) -> Fraction | None:
    """The exact value, or None if it is no finite number. A truly ambiguous spelling is an error.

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
        percent = _read_decimal(text[:-1].strip(), whole)
        return None if percent is None else percent / 100
    if text.count("/") == 1:
        top, bottom = (_read_decimal(part.strip(), whole) for part in text.split("/"))
        return top / bottom if top is not None and bottom else None
    return _read_decimal(text, whole)


def _read_decimal(text: str, whole: bool) -> Fraction | None:
    if _ONE_GROUP.fullmatch(text) and ("." in text) == whole:
        grouped, decimal = re.sub("[,.]", "", text), float(text.replace(",", "."))
        raise InputError(f"'{text}' could mean {grouped} or {decimal:g}. Write the one you mean.")
    if _THOUSANDS.fullmatch(text):
        text = re.sub("[, ']", "", text)
    text = text.replace(",", ".")
    return Fraction(text) if _DECIMAL.fullmatch(text) else None

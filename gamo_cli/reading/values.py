"""Values that are handed to the user's function, and so are typed by how they are written."""

import math
import re
from typing import Any

_WORDS = {word: value for value in (True, False) for word in (str(value), str(value).lower(), str(value).upper())}
_INTEGER = re.compile(r"[-+]?[0-9]{1,400}|0o[0-7]{1,400}|0x[0-9a-fA-F]{1,400}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_INFINITY = re.compile(r"[-+]?\.(inf|Inf|INF)")
_PLAIN_NUMBER = re.compile(r"-?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")


class Unquoted(str):
    """Text from a YAML file that had no quotes around it."""

    __slots__ = ()


def typed(value: Any) -> Any:
    """As YAML 1.2's core schema types it: 1e5 is a number, and `no` is text."""
    if isinstance(value, Unquoted):
        if _INTEGER.fullmatch(value):
            return int(value, 0 if value[:2] in ("0o", "0x") else 10)
        if _FLOAT.fullmatch(value) or _INFINITY.fullmatch(value):
            return float(value if value[-1] not in "fF" else value.replace(".", ""))
        return math.nan if value in (".nan", ".NaN", ".NAN") else _WORDS.get(value, str(value))
    if hasattr(value, "origins"):  # a list or a mapping from the same file
        return list(map(typed, value)) if isinstance(value, list) else {key: typed(value[key]) for key in value}
    return value


def typed_choices(written: list[Any]) -> list[Any]:
    """As `typed`, but numbers stay text if they look like labels: one is 010, or is 1.10 in a list that has text."""
    values = [typed(choice) for choice in written]
    has_text = any(isinstance(value, str) for value in values)
    numbers = {
        index: str(choice)
        for index, choice in enumerate(written)
        if isinstance(choice, Unquoted) and type(values[index]) in (int, float)
    }
    are_labels = any(
        not _PLAIN_NUMBER.fullmatch(text) or (has_text and repr(values[index]) != text)
        for index, text in numbers.items()
    )
    return [numbers.get(index, value) for index, value in enumerate(values)] if are_labels else values

"""Values as Python source. It is all ASCII, so no code page can spoil it, and no text can become code."""

import base64
import math
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from gamo_cli.support.arrays import Array

INDENT = "    "
_LINE_WIDTH = 116


def literal(value: Any) -> str:
    """Return the source of a value. An object that has no literal becomes text."""
    if isinstance(value, dict):
        return "{" + ", ".join(pairs(value)) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, tuple) and len(value) == 1:
        return f"({literal(value[0])},)"
    if isinstance(value, tuple):
        return f"({', '.join(map(literal, value))})"
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else f'float("{value}")'
    if value is None or isinstance(value, int):
        return repr(value)
    return _text_literal(str(value))


def _text_literal(text: str) -> str:
    """Return the source of a string, in double quotes unless it holds one."""
    source = ascii(text)
    return source if '"' in source else f'"{source[1:-1]}"'


def pairs(mapping: dict[Any, Any]) -> list[str]:
    """Return the source of each `key: value` of a mapping."""
    return [f"{literal(key)}: {literal(value)}" for key, value in mapping.items()]


def bracketed(start: str, elements: Iterable[str], end: str, indent: str = "") -> str:
    """Return the elements between `start` and `end`: on one line if they fit, and else in filled lines."""
    elements = list(elements)
    on_one_line = start + ", ".join(elements) + end
    if len(indent) + len(on_one_line) <= _LINE_WIDTH:
        return on_one_line
    lines: list[str] = []
    for element in elements:
        if lines and len(lines[-1]) + len(element) < _LINE_WIDTH:
            lines[-1] += f" {element},"
        else:
            lines.append(f"{indent}{INDENT}{element},")
    return "\n".join([start, *lines, indent + end])


def one_a_line(start: str, elements: Iterable[str], end: str) -> str:
    """Return the elements between `start` and `end`, each on a line of its own."""
    return "\n".join([start, *(f"{INDENT}{element}," for element in elements), end])


def packed(table: Array) -> str:
    """Return the source of a call of `unpacked` that gives this table.

    It holds the differences between the entries, which makes a regular table tiny once it is compressed.
    """
    differences = np.diff(table, prepend=0).astype("<i4")
    text = base64.b85encode(zlib.compress(differences.tobytes())).decode()  # which has no quote or backslash
    lines = [text[start : start + _LINE_WIDTH] for start in range(0, len(text), _LINE_WIDTH)]
    return "\n".join(['unpacked("""', *lines, '""")'])

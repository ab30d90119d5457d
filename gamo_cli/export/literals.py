"""Values as Python source. It is all ASCII, so no code page can spoil it, and no text can become code."""

import base64
import math
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from gamo_cli.support.arrays import Array

_WIDTH = 116


def literal(value: Any) -> str:
    """An object that has no literal becomes text."""
    if isinstance(value, dict):
        return "{" + ", ".join(pairs(value)) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, tuple):
        return f"({', '.join(map(literal, value))}{',' * (len(value) == 1)})"
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else f'float("{value}")'
    if value is None or isinstance(value, int):
        return repr(value)
    text = ascii(str(value))
    return text if '"' in text else f'"{text[1:-1]}"'


def pairs(mapping: dict[Any, Any]) -> list[str]:
    return [f"{literal(key)}: {literal(value)}" for key, value in mapping.items()]


def bracketed(start: str, items: Iterable[str], end: str, indent: str = "") -> str:
    """On one line if that fits, and else in filled lines between the brackets."""
    items = list(items)
    if len(whole := start + ", ".join(items) + end) + len(indent) <= _WIDTH:
        return whole
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + len(item) < _WIDTH:
            lines[-1] += f" {item},"
        else:
            lines.append(f"{indent}    {item},")
    return "\n".join([start, *lines, indent + end])


def one_a_line(start: str, items: Iterable[str], end: str) -> str:
    return "\n".join([start, *(f"    {item}," for item in items), end])


def packed(table: Array) -> str:
    """The source of a call of `unpacked`. Differences between entries make a regular table tiny."""
    data = zlib.compress(np.diff(table, prepend=0).astype("<i4").tobytes())
    return f'unpacked("""\n{base64.encodebytes(data).decode()}""")'

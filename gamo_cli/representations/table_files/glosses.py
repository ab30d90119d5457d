"""Dropping glosses: remarks in brackets after a value, as in `0000 (start)` and `4'b0110 (6)`."""

import re

from gamo_cli.representations.table_files.cells import looks_like_a_value
from gamo_cli.representations.table_files.lines import STARTS_AS_DATA, Line

_GLOSSED = re.compile(
    r"""
    (?<![\w']) (?P<value>[\w']+) [ ]*
    [(\[]
    (?![LlMm][Ss][Bb])  # "1 (LSB)" is a heading, and gives the order of the bits
    (?: (?P<words>[^\d()\[\]]+) | (?P<number>[\w']+) )
    [)\]]
    """,
    re.VERBOSE,
)
_NOTATION_MARKS = re.compile(r"^(\d*'[bdh]|0[bx])|_|h$")  # all but the digits of 4'b0110, 0x1f, 0000_0110 and 1fh
_DIGITS_BY_BASE = {2: "01", 10: "0123456789", 16: "0123456789abcdef"}
_MOST_DIGITS = 40


def without_glosses(lines: list[Line]) -> list[Line]:
    """Return the lines without their glosses.

    Words always go. Numbers in brackets may be the code itself, so they go only if they add nothing.
    """
    glossed_lines = [line for line in lines if _may_be_glossed(line.text)]
    drops_numbers = _numbers_add_nothing(glossed_lines)

    def without_gloss(glossed: re.Match[str]) -> str:
        if looks_like_a_value(glossed["value"]) and (glossed["words"] or drops_numbers):
            return glossed["value"]
        return glossed[0]

    changed = {line.number: Line(line.number, _GLOSSED.sub(without_gloss, line.text)) for line in glossed_lines}
    return [changed.get(line.number, line) for line in lines]


def _may_be_glossed(line: str) -> bool:
    return ("(" in line or "[" in line) and STARTS_AS_DATA.match(line) is not None


def _numbers_add_nothing(lines: list[Line]) -> bool:
    """Say whether the numbers in brackets all repeat the value before them, or all count these lines from 0."""
    all_repeat = True
    all_count = True
    for row, line in enumerate(lines):
        for glossed in _GLOSSED.finditer(line.text):
            if glossed["number"]:
                in_brackets = _possible_numbers(glossed["number"])
                all_repeat = all_repeat and not in_brackets.isdisjoint(_possible_numbers(glossed["value"]))
                all_count = all_count and row in in_brackets
        if not (all_repeat or all_count):
            return False
    return True


def _possible_numbers(written: str) -> set[int]:
    """Return what the digits come to in each base that has them all: {2, 10, 16} for "10"."""
    digits = _NOTATION_MARKS.sub("", written.lower())[:_MOST_DIGITS]
    if not digits:
        return set()
    return {int(digits, base) for base, allowed in _DIGITS_BY_BASE.items() if not digits.strip(allowed)}

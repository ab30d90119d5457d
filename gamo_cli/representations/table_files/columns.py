"""A column of a table as it was typed, the numbers that it holds, and the joining of a column for each bit."""

import itertools
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gamo_cli.reading.numbers import read_number
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, brief

# Also as C, Verilog and data sheets mark it, or as a spreadsheet made a number of it: 10.0, or 1,011.
_BITSTRING = re.compile(r"(?:0?b|\d*'b)?([01][01_ ]*|[01]{1,3}(?:,[01]{3})+)(?:[.,]0{1,2}|b|u?l*)", re.IGNORECASE)
HEX = re.compile(r"""(0x|\d*'h|x")?([\da-f]{1,8})(h|u?l*)""", re.IGNORECASE)
_BITS = {bit + end: bit for bit in "01" for end in ("", ".", ".0", f".{0:018}e+00")}  # also as numpy writes floats
_VERILOG_DECIMAL = re.compile(r"^\d*'d")
_DECIMAL = re.compile(r"[-+]?\d[\d.,]*(e[-+]?\d+)?", re.IGNORECASE)


def looks_like_a_value(cell: str) -> bool:
    """Bare hex with no digit is left out, since it may be a heading: A, B, Dec."""
    if cell[:1] in ("b", "B"):  # B1 is a heading, and B001 is Arduino's
        return len(cell) > 2 and bool(_BITSTRING.fullmatch(cell))
    is_plain = cell.isdecimal() or (HEX.fullmatch(cell) and (cell[0].isdecimal() or not cell.isalnum()))
    return bool(is_plain or _DECIMAL.fullmatch(_VERILOG_DECIMAL.sub("", cell)) or _BITSTRING.fullmatch(cell))


@dataclass(frozen=True, eq=False)
class Column:
    cells: list[str]
    positions: Sequence[int]
    unit: str = "line"
    heading: str = ""

    @classmethod
    def of_entries(cls, entries: Iterable[Any], heading: str = "") -> "Column":
        cells = [str(entry).strip() for entry in entries]
        return cls(cells, range(1, len(cells) + 1), "entry", heading)

    def where(self, index: int) -> str:
        return f"{self.unit} {self.positions[index]}"

    @cached_property
    def base(self) -> int:
        """Judged by most of the cells, so it holds even if leading zeros were dropped, or a cell is mistyped.

        Of the integers below 2^bits, at most half are written with only 0s and 1s, past one bit, where the two
        readings agree. In hex, over a third have a letter, if any does.
        """
        count, is_wide = len(self.cells), any(len(cell) > 1 for cell in self.cells)
        if count > 2 and is_wide and 3 * sum(map(bool, map(_BITSTRING.fullmatch, self.cells))) > 2 * count:
            return 2
        marked = (cell for cell in self.cells if not (cell.isdecimal() or _DECIMAL.fullmatch(cell)))
        return 16 if 4 * sum(map(bool, map(HEX.fullmatch, marked))) > count else 10

    @cached_property
    def holds_numbers(self) -> bool:
        return self.base != 10 or 2 * sum(map(looks_like_a_value, self.cells)) > len(self.cells)

    @cached_property
    def numbers(self) -> list[int]:
        return [self._number(index, cell) for index, cell in enumerate(self.cells)]

    @property
    def counts_rows(self) -> bool:
        return self.holds_numbers and self.numbers == list(range(len(self.cells)))

    @cached_property
    def is_permutation(self) -> bool:
        try:
            return self.permutation("").size > 0
        except InputError:
            return False

    def _number(self, index: int, cell: str) -> int:
        if self.base == 10 and cell.isdecimal() and len(cell) < 10:
            return int(cell)
        if self.base == 2 and cell and not cell.strip("01"):
            return int(cell, 2)
        if self.base == 2 and (match := _BITSTRING.fullmatch(cell)):
            return int(re.sub("[_ ,]", "", match[1]), 2)
        if self.base == 16 and (match := HEX.fullmatch(cell)):
            return int(match[2], 16)
        try:
            number = read_number(_VERILOG_DECIMAL.sub("", cell).rstrip("uUlL"), whole=True) if self.base == 10 else None
        except InputError as error:
            raise InputError(f"{self.where(index)}: {error}") from None
        if number is None or number.denominator != 1:
            expected = {2: "a bitstring", 10: "a whole number", 16: "a number in hex"}[self.base]
            under = f" under {brief(self.heading)}" if self.heading else ""
            raise InputError(f"{self.where(index)}: expected {expected}{under}, got {brief(cell)}")
        return int(number)

    def permutation(self, noun: str) -> Array:
        """Its numbers, which must be 0 to 2^bits - 1 in some order."""
        check_size(len(self.cells))
        size, missing = len(self.cells), min(set(range(len(self.cells) + 1)).difference(self.numbers))
        if size < 2 or size & (size - 1):
            span = f", from {self.where(0)} to {self.where(-1)}" if size > 1 and self.unit == "line" else ""
            raise InputError(
                f"a table needs 2, 4, 8, 16, ... entries, one for each genotype, and this has {size}{span} "
                f"(the first missing {noun} is {missing})"
            )
        first_seen: dict[int, int] = {}
        for index, value in enumerate(self.numbers if missing < size else ()):
            if not 0 <= value < size:
                fault = f"({self.where(index)}) is outside 0 to {size - 1}"
            elif first_seen.setdefault(value, index) != index:
                fault = f"is repeated ({self.where(first_seen[value])} and {self.where(index)})"
            else:
                continue
            absent = f"{missing:0{size.bit_length() - 1}b}" if self.base == 2 else missing
            raise InputError(f"not a bijection: {noun} {self.cells[index][:40]} {fault}, and {absent} is missing")
        return np.array(self.numbers)


def check_size(entries: int) -> None:
    if entries > 2**limits.TABLE_BITS:
        raise InputError(f"a table works to {limits.TABLE_BITS} bits, or {2**limits.TABLE_BITS:,} entries")


def join_bits(columns: list[Column]) -> list[Column]:
    """Neighbours of 0s and 1s go together if their headings differ only in a number, as G2, G1 and G0 do."""
    bits, joined = (len(columns[0].cells) - 1).bit_length(), []

    def family(column: Column) -> tuple[bool, str]:
        is_bit = 4 * sum(cell in _BITS for cell in column.cells) > 3 * len(column.cells)
        return is_bit, numbered[1].lower() if (numbered := re.match(r"(\D*)\d", column.heading)) else ""

    for (is_bit, _), members in itertools.groupby(columns, family):
        run = list(members)
        if is_bit and bits > 1 and len(run) % bits == 0:
            run = [_joined(run[start : start + bits]) for start in range(0, len(run), bits)]
        joined += run
    return joined


def _joined(bits: list[Column]) -> Column:
    """The least bit is first only if the headings say so: by LSB or MSB, as bit 0, or as the weights 1, 2, 4, ..."""
    first, last = bits[0].heading.lower(), bits[-1].heading.lower()
    numbers = [int(found[0]) if (found := re.search(r"\d{1,9}(?=\D*$)", own.heading)) else None for own in bits]
    rise = numbers[0] == 0 or (len(numbers) > 2 and numbers == [2**bit for bit in range(len(numbers))])
    if ("lsb" in first or "msb" in last or rise) and not ("msb" in first or "lsb" in last):
        bits = bits[::-1]
    ends = dict.fromkeys(filter(None, (bits[0].heading, bits[-1].heading)))
    cells = ["".join(_BITS.get(c, c or "?") for c in row) for row in zip(*(own.cells for own in bits), strict=True)]
    return replace(bits[0], cells=cells, heading=" to ".join(ends))

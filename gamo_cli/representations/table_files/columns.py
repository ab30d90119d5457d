"""A column of a table as it was typed, and the numbers that it holds."""

import enum
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamo_cli.representations.table_files.cells import CELL_READERS, Notation, looks_like_a_value, notation_of
from gamo_cli.representations.table_files.headings import HeadingKind, kind_of
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, brief

_EXPECTED = {Notation.BITS: "a bitstring", Notation.DECIMAL: "a whole number", Notation.HEX: "a number in hex"}
_LONGEST_QUOTED_CELL = 40


class PositionUnit(enum.Enum):
    """What an error counts to point at a cell. Each value is its word for that."""

    LINE = "line"  # of the file
    ENTRY = "entry"  # of a list, whose cells do not have a line each


@dataclass(frozen=True, eq=False)
class Column:
    """Cells as they were typed, from top to bottom. Two columns are equal only if they are the same column."""

    cells: list[str]
    positions: Sequence[int]  # of each cell, from 1
    unit: PositionUnit
    heading: str = ""

    @classmethod
    def on_lines(cls, cells: Iterable[str], line_numbers: Sequence[int], heading: str = "") -> "Column":
        """Return a column that has one cell on each of these lines of the file."""
        return cls(list(cells), line_numbers, PositionUnit.LINE, heading)

    @classmethod
    def of_entries(cls, entries: Iterable[object], heading: str = "") -> "Column":
        """Return a column of the entries of a list, which may be text or numbers."""
        cells = [str(entry).strip() for entry in entries]
        return cls(cells, range(1, len(cells) + 1), PositionUnit.ENTRY, heading)

    @property
    def kind(self) -> HeadingKind | None:
        """What its heading says of it."""
        return kind_of(self.heading)

    @cached_property
    def notation(self) -> Notation:
        """The notation of most of its cells. It is DECIMAL for a column of words too."""
        return notation_of(self.cells)

    @cached_property
    def holds_numbers(self) -> bool:
        """Whether most of its cells are numbers."""
        if self.notation is not Notation.DECIMAL:
            return True
        return 2 * sum(map(looks_like_a_value, self.cells)) > len(self.cells)

    @cached_property
    def numbers(self) -> list[int]:
        """The whole number in each cell. A cell that holds none is an InputError."""
        read_cell = CELL_READERS[self.notation]
        numbers = []
        for index, cell in enumerate(self.cells):
            try:
                number = read_cell(cell)
            except InputError as error:
                raise InputError(f"{self._where(index)}: {error}") from None
            if number is None:
                raise self._not_a_number(index)
            numbers.append(number)
        return numbers

    @property
    def counts_rows(self) -> bool:
        """Whether it holds 0, 1, 2, ..."""
        return self.holds_numbers and self.numbers == list(range(len(self.cells)))

    @cached_property
    def is_permutation(self) -> bool:
        """Whether it holds 0 to 2^bits - 1 in some order."""
        try:
            self.permutation("value")
        except InputError:
            return False
        return True

    def permutation(self, noun: str) -> Array:
        """Return its numbers, which must be 0 to 2^bits - 1 in some order. An error calls each of them a `noun`."""
        size = len(self.cells)
        check_size(size)
        first_missing = min(set(range(size + 1)).difference(self.numbers))
        if size < 2 or size.bit_count() != 1:
            raise self._wrong_size(noun, first_missing)
        if first_missing < size:
            raise self._not_a_bijection(noun, first_missing)
        return np.array(self.numbers)

    def _where(self, index: int) -> str:
        return f"{self.unit.value} {self.positions[index]}"

    def _not_a_number(self, index: int) -> InputError:
        expected = _EXPECTED[self.notation]
        if self.heading:
            expected += f" under {brief(self.heading)}"
        return InputError(f"{self._where(index)}: expected {expected}, got {brief(self.cells[index])}")

    def _wrong_size(self, noun: str, first_missing: int) -> InputError:
        extent = str(len(self.cells))
        if len(self.cells) > 1 and self.unit is PositionUnit.LINE:
            extent += f", from {self._where(0)} to {self._where(-1)}"
        return InputError(
            f"a table needs 2, 4, 8, 16, ... entries, one for each genotype, and this has {extent} "
            f"(the first missing {noun} is {first_missing})"
        )

    def _not_a_bijection(self, noun: str, first_missing: int) -> InputError:
        missing = str(first_missing)
        if self.notation is Notation.BITS:
            bits = len(self.cells).bit_length() - 1
            missing = f"{first_missing:0{bits}b}"
        return InputError(f"not a bijection: {noun} {self._describe_first_stray()}, and {missing} is missing")

    def _describe_first_stray(self) -> str:
        """Return the first cell that is out of range or repeated, and which of those it is."""
        size = len(self.cells)
        index_by_number: dict[int, int] = {}
        for index, number in enumerate(self.numbers):
            cell = self.cells[index][:_LONGEST_QUOTED_CELL]
            if not 0 <= number < size:
                return f"{cell} ({self._where(index)}) is outside 0 to {size - 1}"
            if number in index_by_number:
                return f"{cell} is repeated ({self._where(index_by_number[number])} and {self._where(index)})"
            index_by_number[number] = index
        raise AssertionError("a column that lacks a number has another in its place")


def check_size(at_least_entries: int) -> None:
    """Check that a table of so many entries or more may be within the limit."""
    if at_least_entries > 2**limits.TABLE_BITS:
        raise InputError(f"a table works to {limits.TABLE_BITS} bits, or {2**limits.TABLE_BITS:,} entries")

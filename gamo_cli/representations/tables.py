"""Turning columns of typed values into a checked bijection."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gamo_cli.reading.numbers import read_number
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, brief

# A spreadsheet may have made a number of it: 10.0, or 1,011.
_BITSTRING = re.compile(r"(?:0b)?([01][01_ ]*|[01]{1,3}(?:,[01]{3})+)(?:[.,]0{1,2})?")


@dataclass(frozen=True)
class Column:
    cells: list[str]
    positions: Sequence[int]
    unit: str = "line"

    @classmethod
    def of_entries(cls, entries: Iterable[Any]) -> "Column":
        cells = [str(entry).strip() for entry in entries]
        return cls(cells, range(1, len(cells) + 1), "entry")

    def where(self, index: int) -> str:
        return f"{self.unit} {self.positions[index]}"

    def holds_bitstrings(self) -> bool:
        # Of the integers below 2^bits, at most half are written with only 0s and 1s (past one bit, where
        # the two readings agree). So this holds even if leading zeros were dropped, or a cell is mistyped.
        return len(self.cells) > 2 and 3 * sum(map(bool, map(_BITSTRING.fullmatch, self.cells))) > 2 * len(self.cells)


def table_from_columns(phenotypes: Column, genotypes: Column | None = None) -> Array:
    """The phenotype of genotype 0, 1, 2, ..., which is the order of `phenotypes` if no genotypes are given."""
    size = len(phenotypes.cells)
    check_size(size)
    if genotypes is None and size > 3 and phenotypes.holds_bitstrings() and max(map(len, phenotypes.cells)) > 1:
        raise InputError(
            "this is one list of bitstrings, which could be genotypes or phenotypes. "
            "Give two columns under the header genotype,phenotype."
        )
    values = _integers(phenotypes, "phenotype")
    if size < 2 or size & (size - 1):
        missing = min(set(range(size + 1)) - set(values))
        raise InputError(
            f"a table needs 2, 4, 8, 16, ... entries, one for each genotype, and this has {size} "
            f"(the first missing phenotype is {missing})"
        )
    _check_bijection(values, phenotypes, "phenotype")
    if genotypes is None:
        return np.array(values)
    keys = _bitstrings(genotypes) if genotypes.holds_bitstrings() else _integers(genotypes, "genotype")
    _check_bijection(keys, genotypes, "genotype")
    return np.array(values)[np.argsort(keys)]


def check_size(entries: int) -> None:
    if entries > 2**limits.TABLE_BITS:
        raise InputError(f"a table works to {limits.TABLE_BITS} bits, or {2**limits.TABLE_BITS:,} entries")


def _integers(column: Column, noun: str) -> list[int]:
    values = []
    for index, cell in enumerate(column.cells):
        if cell.isdecimal() and len(cell) < 10:
            values.append(int(cell))
            continue
        try:
            number = read_number(cell, whole=True)
        except InputError as error:
            raise InputError(f"{column.where(index)}: {error}") from None
        if number is None or number.denominator != 1:
            raise InputError(f"{column.where(index)}: expected a whole number as the {noun}, got {brief(cell)}")
        values.append(int(number))
    return values


def _bitstrings(column: Column) -> list[int]:
    values = []
    for index, cell in enumerate(column.cells):
        match = _BITSTRING.fullmatch(cell)
        if match is None:
            raise InputError(f"{column.where(index)}: expected a bitstring as the genotype, got {brief(cell)}")
        values.append(int(re.sub("[_ ,]", "", match[1]), 2))
    return values


def _check_bijection(values: list[int], column: Column, noun: str) -> None:
    size = len(values)
    missing = min(set(range(size)).difference(values), default=None)
    if missing is None:
        return
    as_bits = noun == "genotype" and column.holds_bitstrings()
    absent = f"{missing:0{size.bit_length() - 1}b}" if as_bits else missing
    first_seen: dict[int, int] = {}
    for index, value in enumerate(values):
        if not 0 <= value < size:
            fault = f"({column.where(index)}) is outside 0 to {size - 1}"
        elif first_seen.setdefault(value, index) != index:
            fault = f"is repeated ({column.where(first_seen[value])} and {column.where(index)})"
        else:
            continue
        raise InputError(f"not a bijection: {noun} {column.cells[index][:40]} {fault}, and {absent} is missing")

"""Writing CSV. Numbers keep every digit, what is undefined is empty, and text stays text in a spreadsheet."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TextIO

import numpy as np

from gamo_cli.support.arrays import Array
from gamo_cli.support.sequences import without_repeats

TEXT_MARK = "'"
# What a spreadsheet would take for a formula, a number or a date; and the mark itself, so that it can be undone.
_NEEDS_MARK = re.compile(r"[=+\-@'\t\r].*|[\d.][\d.,:/ \-]*(e[+-]?\d+|%)?", re.IGNORECASE | re.DOTALL)
_NEEDS_QUOTES = re.compile('[",;\r\n]')
_ROWS_AT_A_TIME = 20_000


def as_field(value: Any) -> str:
    """Return a value as it is written between two commas. A list or a mapping is written as JSON."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(value + 0)  # -0.0 + 0 is 0.0
    if isinstance(value, str):
        return _as_text_field(value)
    return _as_text_field(json.dumps(value, ensure_ascii=False))


def _as_text_field(text: str) -> str:
    if _NEEDS_MARK.fullmatch(text):
        text = TEXT_MARK + text
    if _NEEDS_QUOTES.search(text):
        return '"' + text.replace('"', '""') + '"'
    return text


def _as_fields(values: Array) -> list[str]:
    """Return `as_field` of each value, quickly for a long column. A row of a two-dimensional array is one value."""
    if values.ndim == 2 and values.dtype != object:
        quote = '"' if values.shape[1] > 1 else ""
        return [f"{quote}{row}{quote}" for row in values.tolist()]
    if values.dtype.kind not in "fiu":
        return [as_field(value) for value in values.tolist()]
    numbers = np.ma.getdata(values)
    fields = list(map(repr, (numbers + 0).tolist()))
    is_undefined = np.isnan(numbers) | np.ma.getmaskarray(values)
    for index in np.flatnonzero(is_undefined).tolist():
        fields[index] = ""
    return fields


class CsvWriter:
    """Writes a header at once, and then rows as they come. It counts them in `rows`."""

    def __init__(self, file: TextIO, columns: Iterable[str]) -> None:
        self._file = file
        self._columns = without_repeats(columns)  # a swept `goal` is a key, and a column of the summary too
        self.rows = 0
        file.write(",".join(self._columns) + "\n")

    def write_row(self, row: Mapping[str, Any]) -> None:
        """Write one row. A column that it lacks is left empty."""
        self._file.write(",".join(as_field(row.get(column)) for column in self._columns) + "\n")
        self.rows += 1

    def write_columns(self, shared: Mapping[str, Any], arrays: Mapping[str, Array]) -> None:
        """Write a row for each position along the arrays. Every row also has the `shared` values."""
        count = len(next(iter(arrays.values())))
        for start in range(0, count, _ROWS_AT_A_TIME):
            stop = min(start + _ROWS_AT_A_TIME, count)
            row_count = stop - start
            columns = []
            for name in self._columns:
                if name in arrays:
                    columns.append(_as_fields(arrays[name][start:stop]))
                else:
                    shared_field = as_field(shared.get(name))
                    columns.append([shared_field] * row_count)
            lines = map(",".join, zip(*columns, strict=True))
            self._file.write("\n".join(lines) + "\n")
        self.rows += count


def open_text(path: Path, mode: Literal["w", "a"] = "w") -> TextIO:
    """Open a file for writing, so that it gets the same bytes on every system."""
    return path.open(mode, encoding="utf-8", newline="\n")


def write_text(path: Path, text: str) -> None:
    with open_text(path) as file:
        file.write(text)


def write_rows(file: TextIO, rows: Sequence[Mapping[str, Any]], columns: Iterable[str] = ()) -> None:
    """Write a table whose columns are the first row's keys. With no rows, write `columns` as its header."""
    writer = CsvWriter(file, rows[0] if rows else columns)
    for row in rows:
        writer.write_row(row)


def write_csv(path: Path, rows: Sequence[Mapping[str, Any]], columns: Iterable[str] = ()) -> None:
    """Write a table to a new file, as `write_rows` does."""
    with open_text(path) as file:
        write_rows(file, rows, columns)

"""Writing CSV. Numbers keep every digit, what is undefined is empty, and text stays text in a spreadsheet."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TextIO

import numpy as np

from gamo_cli.support.arrays import Array

TEXT_MARK = "'"
# What a spreadsheet would take for a formula, a number or a date; and the mark itself, so that it can be undone.
_NEEDS_MARK = re.compile(r"[=+\-@'\t\r].*|[\d.][\d.,:/ \-]*(e[+-]?\d+|%)?", re.IGNORECASE | re.DOTALL)
_ROWS_AT_A_TIME = 20_000


def field(value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(value + 0)  # -0.0 + 0 is 0.0
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    if _NEEDS_MARK.fullmatch(text):
        text = TEXT_MARK + text
    return '"' + text.replace('"', '""') + '"' if re.search('[",;\r\n]', text) else text


def _fields(values: Array) -> list[str]:
    """As `field`, but quick for a long column. A row of a two-dimensional array becomes a JSON list."""
    if values.ndim == 2 and values.dtype != object:
        quote = '"' if values.shape[1] > 1 else ""
        return [f"{quote}{row}{quote}" for row in values.tolist()]
    if values.dtype.kind not in "fiu":
        return [field(value) for value in values.tolist()]
    numbers = np.ma.getdata(values)
    texts = list(map(repr, (numbers + 0).tolist()))
    for index in (np.isnan(numbers) | np.ma.getmaskarray(values)).nonzero()[0].tolist():
        texts[index] = ""
    return texts


class CsvWriter:
    def __init__(self, file: TextIO, columns: Iterable[str]) -> None:
        self._file = file
        self._columns = list(dict.fromkeys(columns))
        self.rows = 0
        file.write(",".join(self._columns) + "\n")

    def write_row(self, row: Mapping[str, Any]) -> None:
        self._file.write(",".join(field(row.get(column)) for column in self._columns) + "\n")
        self.rows += 1

    def write_columns(self, shared: Mapping[str, Any], arrays: Mapping[str, Array]) -> None:
        """A row for each position along the arrays, each with the shared values."""
        count = len(next(iter(arrays.values())))
        for start in range(0, count, _ROWS_AT_A_TIME):
            part = range(start, min(start + _ROWS_AT_A_TIME, count))
            columns = [
                _fields(arrays[name][start : part.stop]) if name in arrays else [field(shared.get(name))] * len(part)
                for name in self._columns
            ]
            self._file.write("\n".join(map(",".join, zip(*columns, strict=True))) + "\n")
        self.rows += count


def open_text(path: Path, mode: Literal["w", "a"] = "w") -> TextIO:
    """For writing, with the same bytes on every system."""
    return path.open(mode, encoding="utf-8", newline="\n")


def write_text(path: Path, text: str) -> None:
    with open_text(path) as file:
        file.write(text)


def write_rows(file: TextIO, rows: Sequence[Mapping[str, Any]], columns: Iterable[str] = ()) -> None:
    """The first row's keys are the columns, if there is one."""
    writer = CsvWriter(file, rows[0] if rows else columns)
    for row in rows:
        writer.write_row(row)


def write_csv(path: Path, rows: Sequence[Mapping[str, Any]], columns: Iterable[str] = ()) -> None:
    with open_text(path) as file:
        write_rows(file, rows, columns)

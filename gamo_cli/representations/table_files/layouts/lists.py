"""Tables that are one list with no brackets: in a row, in a column, or wrapped over several lines."""

import itertools
import re

from gamo_cli.representations.table_files.bodies import check_no_row_was_lost
from gamo_cli.representations.table_files.columns import Column
from gamo_cli.representations.table_files.lines import STARTS_AS_DATA, Line, filled, split_cells
from gamo_cli.representations.table_files.sheets import Sheet

_SURELY_ONE_VALUE = re.compile(r"[^\s,;|]+|\d+,00?")  # 7, or 7,0 with a decimal comma
_GROUPED_NUMBER = re.compile(r"\d{1,3}([, ]\d{3})+")  # 128,192 or 128 192, which may be one number or two
_AROUND_A_VALUE = " \t,;|'\"=`*"  # delimiters, quotes and Markdown
_MOST_WRAPPED_LINES = 2**13 - 1


def in_one_row(sheet: Sheet) -> list[Column] | None:
    """Find a list on the last line, below any title.

    My code
    0, 1, 3, 2, 7, 6, 4, 5
    """
    start = _start_of_data(sheet.lines)
    if start != len(sheet.lines) - 1:
        return None
    heading = _heading_above(sheet.lines, start)
    return [Column.of_entries(filled(split_cells(sheet.lines[start].text)), heading)]


def in_one_column(sheet: Sheet) -> list[Column] | None:
    """Find a list with one value on each line, below any title.

    Gray
    00
    01
    11
    10
    """
    start = _start_of_data(sheet.lines)
    heading = _heading_above(sheet.lines, start)
    lines = sheet.lines[start:]
    cells = [line.text.strip(_AROUND_A_VALUE) for line in lines]
    if not _are_single_values(cells):
        return None
    check_no_row_was_lost(sheet.lines, start, len(sheet.lines), delimiter=",")
    return [Column.on_lines(cells, [line.number for line in lines], heading)]


def wrapped_over_lines(sheet: Sheet) -> list[Column] | None:
    """Find a list with several values to a line. It is told from a grid by holding each value just once.

    0 1 3 2
    7 6 4 5
    """
    if sheet.body is None or len(sheet.body.rows) > _MOST_WRAPPED_LINES:
        return None
    cells = list(itertools.chain.from_iterable(sheet.body.rows))
    column = Column.of_entries(filled(cells))
    return [column] if column.is_permutation else None


def _start_of_data(lines: list[Line]) -> int:
    """Return the index of the first line that starts with a number, or the count of lines if none does."""
    for index, line in enumerate(lines):
        if STARTS_AS_DATA.match(line.text):
            return index
    return len(lines)


def _heading_above(lines: list[Line], start: int) -> str:
    """Return the line before the data if it is a single cell, and else no heading."""
    if start == 0:
        return ""
    cells = filled(split_cells(lines[start - 1].text))
    return cells[0] if len(cells) == 1 else ""


def _are_single_values(cells: list[str]) -> bool:
    """Say whether most lines hold one value.

    128,192 may be one number or two. It counts as one if some lines surely hold one, as a column has small numbers too.
    """
    doubtful = [cell for cell in cells if not _SURELY_ONE_VALUE.fullmatch(cell)]
    sure_count = len(cells) - len(doubtful)
    if sure_count < 2:
        return False
    grouped_count = sum(1 for cell in doubtful if _GROUPED_NUMBER.fullmatch(cell))
    return 2 * (sure_count + grouped_count) > len(cells)

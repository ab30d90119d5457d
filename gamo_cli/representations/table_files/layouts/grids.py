"""Tables of several columns under any headings or none, between a title and a footnote."""

import re
import statistics

from gamo_cli.representations.table_files.bit_columns import join_bits
from gamo_cli.representations.table_files.bodies import Body, check_no_row_was_lost, starts_with_label
from gamo_cli.representations.table_files.cells import looks_like_a_value
from gamo_cli.representations.table_files.columns import Column
from gamo_cli.representations.table_files.layouts.header_fitting import skips_row_labels, with_headings
from gamo_cli.representations.table_files.lines import Line, filled, split_cells
from gamo_cli.representations.table_files.sheets import Sheet
from gamo_cli.support.errors import InputError

_COMMENT_MARK = re.compile(r"^\s*(#|//) ")  # of "# decimal gray"
_MOST_SIDEWAYS_COLUMNS = 12
_FEWEST_SIDEWAYS_ENTRIES = 4
_MOST_HEADER_LINES = 2
_ROWS_SAMPLED_FOR_WIDTH = 9


def across_the_page(sheet: Sheet) -> list[Column] | None:
    """Find a table on its side: a few long lines, each a column after its heading.

    Decimal    0   1   2   3
    Gray code  00  01  11  10
    """
    if sheet.body is None:
        return None
    rows = sheet.body.rows
    if len(rows) > _MOST_SIDEWAYS_COLUMNS or not all(map(starts_with_label, rows)):
        return None
    columns = [_column_after_heading(filled(cells)) for cells in rows]
    length = len(columns[0].cells)
    if any(len(column.cells) != length for column in columns):
        return None
    if length < max(len(columns), _FEWEST_SIDEWAYS_ENTRIES):
        return None
    return join_bits(columns)


def down_the_page(sheet: Sheet) -> list[Column] | None:
    """Find a table with a row on each line. The one or two lines above them are its header, if they fit the columns.

    Table 2: the code
    Decimal | Binary | Gray
    0       | 00     | 00
    1       | 01     | 01
    2       | 10     | 11
    3       | 11     | 10
    """
    body = sheet.body
    if body is None:
        return None
    check_no_row_was_lost(sheet.lines, body.start, body.stop, body.delimiter)

    if _starts_with_column_numbers(body):
        first_row = 1
        header_lines = []  # those numbers say nothing of the order of the bits, and anything above them is a title
    else:
        first_row = 1 if _starts_with_numeric_header(body) else 0
        header_lines = _header_lines(sheet, body, first_row)
    columns = _columns_of(body.lines[first_row:], body.rows[first_row:])
    return with_headings(columns, header_lines)


def _column_after_heading(cells: list[str]) -> Column:
    """Return a line's cells as a column. Those before the first number are the words of its heading."""
    start = next((index for index, cell in enumerate(cells) if looks_like_a_value(cell)), len(cells))
    heading = " ".join(cells[:start]).rstrip(":")
    return Column.of_entries(cells[start:], heading)


def _may_have_extra_row(body: Body) -> bool:
    """Say whether the count of rows is not a power of 2, which suggests that a header was taken for a row."""
    return len(body.rows).bit_count() > 1


def _starts_with_column_numbers(body: Body) -> bool:
    """Say whether the first row is the 0, 1, 2, ... that pandas puts over every column but the labels of the rows."""
    numbered_columns = len(filled(body.rows[-1])) - 1
    return _may_have_extra_row(body) and filled(body.rows[0]) == [str(number) for number in range(numbered_columns)]


def _starts_with_numeric_header(body: Body) -> bool:
    """Say whether the first row is a header that is mostly numbers, such as `Decimal,3,2,1,0`."""
    return _may_have_extra_row(body) and starts_with_label(body.rows[0]) and not starts_with_label(body.rows[1])


def _header_lines(sheet: Sheet, body: Body, first_row: int) -> list[str]:
    """Return the lines just above a row of the body, which may be a header. One in a comment counts too."""
    first_line_number = body.lines[first_row].number
    above = [line.text for line in sheet.lines_with_comments if line.number < first_line_number]
    header_lines = [_COMMENT_MARK.sub("", line) for line in above[-_MOST_HEADER_LINES:]]
    if header_lines and skips_row_labels(header_lines[-1], body.lines[0].text):
        headings = ["", *split_cells(header_lines[-1])]
        return [",".join(headings)]
    return header_lines


def _columns_of(lines: list[Line], rows: list[list[str]]) -> list[Column]:
    """Return the columns of rows that must all be as wide as most of the first few."""
    width = statistics.mode(len(cells) for cells in rows[:_ROWS_SAMPLED_FOR_WIDTH])
    for line, cells in zip(lines, rows, strict=True):
        if len(cells) != width:
            raise InputError(f"line {line.number}: expected {width} columns as on the other lines, got {len(cells)}")
    line_numbers = [line.number for line in lines]
    return [Column.on_lines(cells, line_numbers) for cells in zip(*rows, strict=True)]

"""Fitting the lines above a grid to its columns. They are its header only if they give each column a heading."""

import re
from collections.abc import Iterator
from dataclasses import replace

from gamo_cli.representations.table_files.bit_columns import join_bits
from gamo_cli.representations.table_files.columns import Column
from gamo_cli.representations.table_files.headings import HeadingKind
from gamo_cli.representations.table_files.lines import SPACES, delimiter_of, filled, split_cells

LONGEST_HEADER = 10_000  # characters

_WIDE_GAP = re.compile(r"\s{2,}")  # the one in "Shaft position   Output of sensor"
# Any gap but one before a word that ends a heading, or before a bracket: the second in "Decimal value Gray code".
_GAP_BETWEEN_HEADINGS = re.compile(r"\s+(?!(?:code|value|number|equivalent|word)s?\b|\()", re.IGNORECASE)


def with_headings(columns: list[Column], header_lines: list[str]) -> list[Column]:
    """Return the columns under their headings, if the lines fit them. Empty columns go, and bit columns are joined."""
    not_empty = _without_empty_columns(columns)
    joined = join_bits(not_empty)
    for headings in _ways_to_split(header_lines):
        # A header may leave out the empty columns, and may have one heading over all the bits of a number.
        for candidates in (columns, not_empty, joined):
            if len(candidates) == len(headings):
                return _under(headings, candidates)
    return joined


def skips_row_labels(header: str, first_row: str) -> bool:
    """Say whether the rows start with a label that has no heading, as pandas and R print them.

    Those programs are known by how they write the other headings: aligned with the rows, or in quotes.
    """
    is_quoted = header.startswith('"') and first_row.startswith('"')
    is_aligned = header.startswith(" ") and len(header.rstrip()) == len(first_row.rstrip())
    if not (is_quoted or is_aligned):
        return False
    cells = split_cells(first_row)
    return len(cells) == len(split_cells(header)) + 1 and cells[0].isdecimal()


def _under(headings: list[str], columns: list[Column]) -> list[Column]:
    headed = [replace(column, heading=heading) for column, heading in zip(columns, headings, strict=True)]
    return join_bits(_stack_repeats(_without_empty_columns(headed)))


def _without_empty_columns(columns: list[Column]) -> list[Column]:
    """Drop the empty columns. One headed Gray stays to be an error, or another column would be read in its place."""
    return [column for column in columns if any(column.cells) or column.kind is HeadingKind.GRAY]


def _ways_to_split(header_lines: list[str]) -> Iterator[list[str]]:
    """Yield each list of headings that the lines could be, the likeliest first."""
    if not header_lines:
        return
    header = header_lines[-1].strip(" ")
    if len(header) > LONGEST_HEADER:
        return
    delimiter = delimiter_of(header)
    if delimiter == SPACES:  # a heading may have spaces in it too
        yield _WIDE_GAP.split(header)
        yield _GAP_BETWEEN_HEADINGS.split(header)

    headings = split_cells(header, delimiter)
    upper_headings = split_cells(header_lines[0], delimiter)
    if len(header_lines) > 1 and _span_columns(upper_headings, len(headings)):
        yield _two_tier_headings(upper_headings, headings)
    yield headings
    yield filled(headings)


def _span_columns(upper_headings: list[str], column_count: int) -> bool:
    """Say whether a line has several headings, with gaps where one stands over several columns: `Binary,,Gray,`."""
    return len(upper_headings) == column_count and 1 < len(filled(upper_headings)) < column_count


def _two_tier_headings(upper_headings: list[str], lower_headings: list[str]) -> list[str]:
    """Return "Binary A", "Binary B", "Gray X", "Gray Y" for `Binary,,Gray,` over `A,B,X,Y`."""
    headings = []
    spanning = ""
    for upper, lower in zip(upper_headings, lower_headings, strict=True):
        spanning = upper or spanning
        headings.append(f"{spanning} {lower}".strip())
    return headings


def _stack_repeats(columns: list[Column]) -> list[Column]:
    """Put the parts of a table below each other, if they stand side by side: `Decimal,Gray,Decimal,Gray`."""
    headings = [column.heading for column in columns]
    width = len(set(headings))
    if width < 2:
        return columns
    first_part = headings[:width]
    part_count = len(headings) // width
    if headings != first_part * part_count:
        return columns
    return [_stacked(columns[index::width]) for index in range(width)]


def _stacked(parts: list[Column]) -> Column:
    cells: list[str] = []
    positions: list[int] = []
    for part in parts:
        cells.extend(part.cells)
        positions.extend(part.positions)
    return replace(parts[0], cells=cells, positions=positions)

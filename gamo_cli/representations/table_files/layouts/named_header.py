"""The layout that gamo itself writes: columns under a header that names the genotype and the phenotype."""

from gamo_cli.representations.table_files.columns import Column, check_size
from gamo_cli.representations.table_files.headings import EXPLICIT_KINDS, kind_of, names_both_roles
from gamo_cli.representations.table_files.layouts.header_fitting import LONGEST_HEADER, skips_row_labels
from gamo_cli.representations.table_files.lines import STARTS_AS_DATA, Line, delimiter_of, split_cells
from gamo_cli.representations.table_files.sheets import Sheet
from gamo_cli.support.errors import InputError, brief

_LINES_SEARCHED_FOR_HEADER = 50


def under_named_header(sheet: Sheet) -> list[Column] | None:
    """Find columns under a header with `genotype` and `phenotype`. Other columns may hold anything, or end early.

    My code, version 2
    genotype,phenotype,note
    00,0,start
    01,1
    """
    header_index = _find_header(sheet.lines)
    if header_index is None:
        return None
    header = sheet.lines[header_index].text
    lines = sheet.lines[header_index + 1 :]
    check_size(len(lines))

    headings = _headings_in(header)
    if lines and skips_row_labels(header, lines[0].text):
        headings.insert(0, "")
    needed_cells = _cells_needed_for_both_roles(headings)

    delimiter = delimiter_of(header)
    if lines and len(split_cells(lines[0].text, delimiter)) < needed_cells:  # the header was added by hand
        delimiter = delimiter_of(lines[0].text)
    rows = [split_cells(line.text, delimiter) for line in lines]
    for line, cells in zip(lines, rows, strict=True):
        if len(cells) < needed_cells or any(cells[len(headings) :]):
            raise InputError(
                f"line {line.number}: expected {len(headings)} columns as in the header, got {brief(line.text)}"
            )

    line_numbers = [line.number for line in lines]
    return [Column.on_lines(_cells_at(index, rows), line_numbers, heading) for index, heading in enumerate(headings)]


def _find_header(lines: list[Line]) -> int | None:
    """Return the index of the last line before the data that names both roles. A title above it may name them too."""
    header_index = None
    for index, line in enumerate(lines[:_LINES_SEARCHED_FOR_HEADER]):
        if header_index is not None and STARTS_AS_DATA.match(line.text):
            break
        if len(line.text) <= LONGEST_HEADER and names_both_roles(_headings_in(line.text)):
            header_index = index
    return header_index


def _headings_in(header: str) -> list[str]:
    return split_cells(header.lstrip("# "))  # numpy.savetxt puts a header behind a #


def _cells_needed_for_both_roles(headings: list[str]) -> int:
    """Return how many cells a row needs to reach both the genotype and the phenotype."""
    places = [place for place, heading in enumerate(headings, start=1) if kind_of(heading) in EXPLICIT_KINDS]
    if len(places) > len(EXPLICIT_KINDS):
        raise InputError("the header names a column twice")
    return places[-1]


def _cells_at(index: int, rows: list[list[str]]) -> list[str]:
    """Return one column's cells, with an empty one for each row that ends before it."""
    return [cells[index] if index < len(cells) else "" for cells in rows]

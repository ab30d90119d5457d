"""Finding a table's body: its rows of numbers, below any title or header and above any footnote."""

import re
from dataclasses import dataclass

from gamo_cli.representations.table_files.cells import HEX, looks_like_a_value
from gamo_cli.representations.table_files.columns import check_size
from gamo_cli.representations.table_files.lines import SPACES, Line, delimiter_of, filled, split_cells
from gamo_cli.support.errors import InputError, brief

_BRACKETED_TAIL = re.compile(r"(?<=\w) ?[(\[].*")  # " (0011)" in "0010 (0011)"
_ONLY_NUMBERS = re.compile(r"[\d\s,;\[\]]+")  # "15", or "[15,"
_SPACE_IN_BITSTRING = re.compile(r"(?<=[01]) (?=[01]{4}\b)")  # the one in "0000 0011"
_SPOILT_CELL = re.compile(r"(?i)n/?a|nan|null|none|\?+|#.+[!?a]")  # n/a, NaN, ?, #REF!, #N/A
_HEX_LETTERS = frozenset("ABCDEFabcdef")
_ROWS_AT_4_BITS = 16


@dataclass(frozen=True)
class Body:
    """The lines from a table's first row of numbers to its last."""

    start: int  # they are sheet.lines[start:stop]
    stop: int
    delimiter: str
    lines: list[Line]
    rows: list[list[str]]  # the cells of each line, empty ones too


def find_body(lines: list[Line]) -> Body | None:
    """Return the body among these lines, or None if none of them is a row of numbers."""
    start = next((index for index, line in enumerate(lines) if _is_row(line.text)), None)
    if start is None:
        return None
    last = len(lines) - 1
    while _is_footnote(lines[last].text):  # no row is one, so this stops at `start` at the latest
        last -= 1
    check_size(last - start)  # one less than their count, since the first may prove to be a header

    body_lines = lines[start : last + 1]
    delimiter = _delimiter_of_body(body_lines)
    if _may_group_bits(body_lines, delimiter):
        body_lines = [Line(line.number, _SPACE_IN_BITSTRING.sub("", line.text)) for line in body_lines]
    rows = [split_cells(line.text, delimiter) for line in body_lines]
    return Body(start, last + 1, delimiter, body_lines, rows)


def check_no_row_was_lost(lines: list[Line], start: int, stop: int, delimiter: str) -> None:
    """Check that what passed for a header or a footnote, next to the rows lines[start:stop], is no spoilt row.

    A neighbouring line counts as a spoilt row if it looks like data, and would bring the rows to a power of 2.
    """
    neighbours = lines[stop : stop + 1] + lines[max(start - 1, 0) : start]
    suspects = [line for line in neighbours if _may_be_a_spoilt_row(line.text, delimiter)]
    row_count = stop - start
    next_power_of_2 = 2 ** (row_count - 1).bit_length()
    if 0 < next_power_of_2 - row_count <= len(suspects):
        spoilt = suspects[0]
        raise InputError(
            f"line {spoilt.number}: expected a row like {brief(lines[start].text)}, got {brief(spoilt.text)}"
        )


def starts_with_label(cells: list[str]) -> bool:
    """Say whether a row's first filled cell is a word, as in `Gray 0 1 3 2`."""
    filled_cells = filled(cells)
    return not filled_cells or not looks_like_a_value(filled_cells[0])


def _is_row(line: str) -> bool:
    """Say whether a line has at least two values, and no more words than values."""
    cells = [_BRACKETED_TAIL.sub("", cell) for cell in filled(split_cells(line))]
    if not any(map(looks_like_a_value, cells)):
        return False
    # Alone, A to F would be headings. Beside a number they are hex.
    values = [cell for cell in cells if looks_like_a_value(cell) or cell in _HEX_LETTERS]
    return len(values) >= 2 and 2 * len(values) >= len(cells)


def _is_footnote(line: str) -> bool:
    """Say whether a line at the end of a table is words, and not a row that is whole or damaged."""
    cells = filled(split_cells(line))
    numbers = [cell for cell in cells if HEX.fullmatch(cell)]
    is_wordy = 2 * len(numbers) <= len(cells)
    return is_wordy and not _is_row(line) and not _ONLY_NUMBERS.fullmatch(line)


def _may_be_a_spoilt_row(line: str, delimiter: str) -> bool:
    return any(looks_like_a_value(cell) or _SPOILT_CELL.fullmatch(cell) for cell in split_cells(line, delimiter))


def _delimiter_of_body(lines: list[Line]) -> str:
    """Return the last line's delimiter, or the middle line's if the last is damaged. The first may be a header."""
    if _is_row(lines[-1].text):
        return delimiter_of(lines[-1].text)
    middle = lines[(len(lines) - 1) // 2]
    return delimiter_of(middle.text)


def _may_group_bits(lines: list[Line], delimiter: str) -> bool:
    """Say whether `0000 0011` is one codeword. It is if there are over 16 rows, and two spaces part the columns."""
    return delimiter == SPACES and len(lines) > _ROWS_AT_4_BITS and "  " in lines[0].text.strip()

"""Cutting a table's text into numbered lines, and a line into cells."""

import csv
import re
from dataclasses import dataclass

# A line that starts with a number, after any delimiters and quotes. A title such as "4-bit Gray code" does not count.
STARTS_AS_DATA = re.compile(r"""[\s,;|"'=`*]*[-+]?\d(?![\w-]*[ -][^\W\d]{2})""")

COMMENT = re.compile(
    r"""
    (?! \#(?i:\s*\w+type[\s,;]+\w+type\s*$) )  # not "# genotype phenotype", the header that numpy.savetxt writes
    (?! \#[A-Z/0]+[!?] | \#N/A )               # and not a spreadsheet's error, such as #REF!
    \s*(\#|//)
    """,
    re.VERBOSE,
)

SPACES = " "  # as a delimiter, any run of white space
_COLON = ": "
_MARKS = (";", "|", ",", _COLON)  # the first of these that a line holds is its delimiter
_AROUND_A_CELL = " \t'\"=`*"  # spaces, quotes, the = of a spreadsheet's ="0011", and Markdown's ` and *

_NO_CONTENT = re.compile(r"""[\s,;|:"=+\u2500-\u257f-]*""")  # blank, only delimiters, or a rule such as |---|:-:|
_QUOTED_CELL = re.compile(r'"[^"]*"')
_TAB_AFTER_DELIMITER = re.compile(r"[;,] *\t")  # such a tab only aligns the next cell
# "3,0010": a whole row in one pair of quotes, as a spreadsheet saves a CSV that it took for one column
_QUOTED_ROW = re.compile(r'"(?=[^,;\t]*[,;\t].*")[^"]*(""[^"]*)*"[,; ]*')

_SAMPLED_ROWS = 200  # these many tell whether a file's rows are quoted whole
_MOST_LINES_OF_A_ROW = 100


@dataclass(slots=True)  # not frozen, which would make a million of them slow to build
class Line:
    """A line of a table's text."""

    number: int  # in the file, from 1
    text: str


def numbered_lines(text: str) -> list[Line]:
    """Return the lines that hold something. A row of a CSV is one line, however it was quoted."""
    rows = text.split("\n")
    if '"' in text:
        rows = _unquote_whole_rows(rows)
        rows = _join_broken_rows(rows)
    return [Line(number, row) for number, row in enumerate(rows, start=1) if not _NO_CONTENT.fullmatch(row)]


def delimiter_of(line: str) -> str:
    """Return what separates the cells of this line. What is in quotes does not count."""
    unquoted = _QUOTED_CELL.sub("_", line).strip(" ")
    if "\t" in unquoted and not _TAB_AFTER_DELIMITER.search(unquoted):
        return "\t"
    for mark in _MARKS:
        if mark in unquoted:
            return mark
    return SPACES


def split_cells(line: str, delimiter: str | None = None) -> list[str]:
    """Return a line's cells, empty ones too, without spaces or quotes. By default the line shows its delimiter."""
    delimiter = delimiter or delimiter_of(line)
    if delimiter == SPACES:
        cells = line.split()
    elif '"' in line and delimiter != _COLON:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    return [cell.strip(_AROUND_A_CELL) for cell in cells]


def filled(cells: list[str]) -> list[str]:
    """Return the cells that are not empty."""
    return [cell for cell in cells if cell]


def _unquote_whole_rows(rows: list[str]) -> list[str]:
    """Take the quotes from around whole rows, if most rows have them."""
    sample = filled(rows[:_SAMPLED_ROWS])
    quoted = [row for row in sample if _QUOTED_ROW.fullmatch(row)]
    if 2 * len(quoted) <= len(sample):
        return rows
    return [_unquoted(row) for row in rows]


def _unquoted(row: str) -> str:
    if not _QUOTED_ROW.fullmatch(row):
        return row
    cells = next(csv.reader([row.rstrip(",; ")]))
    return cells[0]


def _join_broken_rows(rows: list[str]) -> list[str]:
    """Join each row that has line breaks in a quoted cell. Its later lines are left blank, so line numbers stay."""
    rows = rows.copy()
    for start in range(len(rows)):
        has_open_quote = rows[start].count('"') % 2 == 1
        if has_open_quote:
            stop = start + _lines_in_first_row(rows[start : start + _MOST_LINES_OF_A_ROW])
            rows[start] = " ".join(rows[start:stop])
            for later in range(start + 1, stop):
                rows[later] = ""
    return rows


def _lines_in_first_row(lines: list[str]) -> int:
    """Return how many of these lines make up the first row of a CSV, under whichever delimiter reads it."""
    for delimiter in ",;\t":
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            cells = next(reader)
        except csv.Error:
            continue
        count = reader.line_num
        if len(cells) > 1 and count > 1:
            return 1 if _are_ditto_marks(lines[0], lines[count - 1], delimiter) else count
    return 1


def _are_ditto_marks(opening_line: str, closing_line: str, delimiter: str) -> bool:
    """Say whether two quotes that seem to enclose a cell only mean "as above", each at the end of a full row."""
    ends_with_quote = opening_line.rstrip(",;\t ").endswith('"')
    return ends_with_quote and closing_line.count(delimiter) >= opening_line.count(delimiter)

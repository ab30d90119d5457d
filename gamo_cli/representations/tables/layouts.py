"""Finding the columns in a table's text, in the layouts of people, spreadsheets, books and source files."""

import csv
import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

from gamo_cli.representations.tables.bit_columns import join_bits
from gamo_cli.representations.tables.columns import Column, check_size, looks_like_a_value, may_be_hex
from gamo_cli.representations.tables.json_layouts import json_columns
from gamo_cli.representations.tables.roles import kind_of
from gamo_cli.support.errors import InputError, brief

_Line = tuple[int, str]  # with its number
_Row = tuple[int, list[str]]

_STARTS_AS_DATA = re.compile(r"""[\s,;|"'=`*]*[-+]?\d(?![\w-]*[ -][^\W\d]{2})""")
_BRACKETED = re.compile(r"[\[{(]([^\[\]{}()]*)[\]})]")
_ONE_PASTED_LIST = re.compile(r"""[^\[\]{]*\[([-+\d\s.,;'"]*)\][\s;,)]*""")
_NAMED_MAPPING = re.compile(r"^ *\w+ *= *(?=\{[^{}]*:)", re.MULTILINE)
_SPACE_IN_BITSTRING = re.compile(r"(?<=[01]) (?=[01]{4}\b)")
_SOURCE_COMMENT = re.compile(r"/\*[^*]*(?:\*(?!/)[^*]*)*(?:\*/|$)|(?://|#).*")
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([\d.]+)\)")
_LATEX_MARKUP = re.compile(r"\\(begin|end|caption|label|cline)\b.*|\\\\|\\[a-z]+|[${}]")
_NO_CONTENT = re.compile(r"""[\s,;|:"=+\u2500-\u257f-]*""")
_SMALL_VALUE = re.compile(r"[^\s,;|]+|\d+,00?")
_ONE_VALUE = re.compile(rf"{_SMALL_VALUE.pattern}|\d{{1,3}}([, ]\d{{3}})+")
_HEADER_LINES = 50
_LONGEST_HEADER = 10_000
_MOST_WRAPPED_ROWS = 2**13
_MOST_SIDEWAYS_ROWS = 12


def find_columns(text: str) -> list[Column]:
    # Counted first, so that a huge file is refused before it is taken apart.
    check_size(max(text.count(separator) for separator in "\n,; ") // 16)
    text = _NUMPY_SCALAR.sub(r"\1", text).replace("\u2502", "|").replace("**", "")
    if "&" in text and re.search(r"\\\\ *(\\\w+ *)?$", text, re.MULTILINE):
        text = _LATEX_MARKUP.sub("", text).replace("&", "|")
    text = _NAMED_MAPPING.sub("", text, count=1)
    every = [line for line in enumerate(text.split("\n"), start=1) if not _NO_CONTENT.fullmatch(line[1])]
    lines = [line for line in every if not _is_comment(line[1])]
    if not lines:
        raise InputError("the table is empty")
    check_size(len(lines) // 8)
    try:
        if (header := _header_with_roles(lines)) is not None:
            return _under_header(lines[header][1], lines[header + 1 :])
        # Whatever stands before a list is passed over, as in a line of a log.
        pasted = _ONE_PASTED_LIST.fullmatch("\n".join(line for _, line in lines))
        if columns := _in_brackets(f"[{pasted[1]}]" if pasted else text):
            return columns
        if re.match(r"\s*(\{|\[(?![^\W\d]))", lines[0][1]):
            return json_columns("\n".join("" if _is_comment(line) else line for line in text.split("\n")))
        return _one_list(lines) or _in_rows(lines, every)
    except csv.Error as error:
        raise InputError(f"not readable as CSV: {error}") from None


def _is_comment(line: str) -> bool:
    if not line.lstrip().startswith(("#", "//")):
        return False
    # numpy.savetxt puts a header behind a #.
    is_header = re.fullmatch(r"#\s*(\w+type)[\s,;]+(\w+type)\s*", line, re.IGNORECASE)
    is_spreadsheet_error = re.match(r"#([A-Z/0]+[!?]|N/A)", line)
    return not (is_header or is_spreadsheet_error)


def _split(line: str, delimiter: str | None = None) -> list[str]:
    delimiter = delimiter or _delimiter(line)
    if delimiter == " ":
        cells = line.split()
    elif '"' in line and len(delimiter) == 1:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    return [cell.strip(" \t'\"=`*") for cell in cells]


def _delimiter(line: str) -> str:
    unquoted = re.sub(r'"[^"]*"', "_", line).strip(" ")
    if "\t" in unquoted and not re.search("[;,] *\t", unquoted):
        return "\t"
    return next((mark for mark in [*";|,", ": "] if mark in unquoted), " ")


def _header_with_roles(lines: list[_Line]) -> int | None:
    """The line that names genotype and phenotype. A title may too, so it is the last such before the data."""
    found = None
    for index, (_, line) in enumerate(lines[:_HEADER_LINES]):
        if found is not None and _STARTS_AS_DATA.match(line):
            break
        if len(line) <= _LONGEST_HEADER and {"genotype", "phenotype"} <= set(map(kind_of, _split(line.lstrip("# ")))):
            found = index
    return found


def _under_header(header: str, lines: list[_Line]) -> list[Column]:
    """Other columns may hold anything, or be cut short."""
    check_size(len(lines))
    headings, delimiter = _split(header.lstrip("# ")), _delimiter(header)
    roles = [index for index, heading in enumerate(headings) if kind_of(heading) in ("genotype", "phenotype")]
    if len(roles) > 2:
        raise InputError("the header names a column twice")
    if lines and len(_split(lines[0][1], delimiter)) <= roles[-1]:  # the header was added by hand
        delimiter = _delimiter(lines[0][1])
    rows = [_split(line, delimiter) for _, line in lines]
    for (number, line), cells in zip(lines, rows, strict=True):
        if len(cells) <= roles[-1] or any(cells[len(headings) :]):
            raise InputError(f"line {number}: expected {len(headings)} columns as in the header, got {brief(line)}")
    numbers = [number for number, _ in lines]
    return [
        Column([cells[index] if index < len(cells) else "" for cells in rows], numbers, heading=heading)
        for index, heading in enumerate(headings)
    ]


def _in_brackets(text: str) -> list[Column] | None:
    """A list in any programming language, or a list of rows."""
    text = _SOURCE_COMMENT.sub(" ", text)
    outside = _BRACKETED.sub("_", text)
    if re.match(r"""\s*[\[{][\s\[{]*(["'][^"'\n]*["']|\d+)\s*:""", text) or any(
        map(_STARTS_AS_DATA.match, outside.split("\n"))
    ):
        return None
    groups = [own for own in _BRACKETED.findall(text) if not re.search(r"\b(down)?to\b", own)]  # VHDL's ranges
    if len(groups) == 1 and groups[0].count(";") > 2 and re.search(r"\w[ ,]+\w", groups[0].split(";")[0]):
        groups = groups[0].split(";")  # MATLAB's rows
    entries = ([cell.strip("'\"") for cell in re.findall(r"[^\s,;]+", own)] for own in groups)
    lists = [cells for cells in entries if len(cells) > 1 and 2 * sum(map(looks_like_a_value, cells)) > len(cells)]
    if len(lists) < 2:
        return [Column.of_entries(cells) for cells in lists]
    if len(lists) < max(map(len, lists)) or len(set(map(len, lists))) > 1:
        raise InputError(f"found {len(lists)} lists of numbers. Keep the one that is the table.")
    return join_bits([Column.of_entries(cells) for cells in zip(*lists, strict=True)])


def _one_list(lines: list[_Line]) -> list[Column] | None:
    """One row or one column, below any title."""
    start = next((index for index, (_, line) in enumerate(lines) if _STARTS_AS_DATA.match(line)), None)
    if start is None:
        return None
    above = [cell for _, line in lines[:start][-1:] for cell in _split(line) if cell]
    heading, body = above[0] if len(above) == 1 else "", lines[start:]
    if len(body) == 1:
        return [Column.of_entries(filter(None, _split(body[0][1])), heading)]
    cells = [line.strip(" \t,;|'\"=`*") for _, line in body]
    # 128,192 may be one number or two. One column has small numbers too, such as 7 or 7,0.
    has_small = sum(map(bool, map(_SMALL_VALUE.fullmatch, cells))) > 1
    if not has_small or 2 * sum(map(bool, map(_ONE_VALUE.fullmatch, cells))) <= len(cells):
        return None
    return [Column(cells, [number for number, _ in body], heading=heading)]


def _is_row(line: str) -> bool:
    cells = [cell for cell in _split(line) if cell]
    values = sum(looks_like_a_value(cell) or cell in [*"ABCDEFabcdef"] for cell in cells)
    return values >= 2 and 2 * values >= len(cells) and any(map(looks_like_a_value, cells))


def _is_footnote(line: str) -> bool:
    cells = [cell for cell in _split(line) if cell]
    return not _is_row(line) and 2 * sum(map(may_be_hex, cells)) <= len(cells)


def _in_rows(lines: list[_Line], with_comments: list[_Line]) -> list[Column]:
    """Several columns under any headings or none, between a title and a footnote."""
    first = next((index for index, (_, line) in enumerate(lines) if _is_row(line)), None)
    if first is None:
        raise InputError(f"found no row of numbers. The first line is {brief(lines[0][1])}.")
    last = next(index for index in reversed(range(len(lines))) if not _is_footnote(lines[index][1]))
    check_size(last - first)
    body, delimiter = lines[first : last + 1], _delimiter(lines[last][1])
    if delimiter == " " and len(body) > 16 and "  " in body[0][1].strip():  # past 4 bits, 0000 0011 is one codeword
        body = [(number, _SPACE_IN_BITSTRING.sub("", line)) for number, line in body]
    rows = [(number, _split(line, delimiter)) for number, line in body]
    if len(rows) < _MOST_WRAPPED_ROWS:
        flattened = Column.of_entries(cell for _, cells in rows for cell in cells if cell)
        if flattened.is_permutation:  # one list, several to a line
            return [flattened]
    if sideways := _sideways(rows):
        return sideways
    if len(rows) > 1 and _has_label(rows[0][1]) and not _has_label(rows[1][1]):  # headings such as Decimal, 2, 1, 0
        del rows[0]
    width = len(rows[0][1])
    for number, cells in rows:
        if len(cells) != width:
            raise InputError(f"line {number}: expected {width} columns as on line {rows[0][0]}, got {len(cells)}")
    numbers = [number for number, _ in rows]
    columns = [Column(list(cells), numbers) for cells in zip(*(cells for _, cells in rows), strict=True)]
    above = [re.sub(r"^\s*(#|//) ", "", line) for number, line in with_comments if number < rows[0][0]][-2:]
    return _with_headings(columns, above)


def _has_label(cells: list[str]) -> bool:
    return not looks_like_a_value(next(filter(None, cells), ""))


def _sideways(rows: list[_Row]) -> list[Column] | None:
    """A few long rows, each after its heading."""
    if len(rows) > _MOST_SIDEWAYS_ROWS or not all(_has_label(cells) for _, cells in rows):
        return None
    columns = []
    for _, cells in rows:
        cells = [cell for cell in cells if cell]
        words = list(itertools.takewhile(lambda cell: not looks_like_a_value(cell), cells))
        columns.append(Column.of_entries(cells[len(words) :], " ".join(words).rstrip(":")))
    lengths = {len(column.cells) for column in columns}
    return join_bits(columns) if len(lengths) == 1 and min(lengths) >= max(len(rows), 4) else None


def _with_headings(columns: list[Column], above: list[str]) -> list[Column]:
    """The lines above are a header only if they fit the columns. Empty columns are dropped."""

    def filled(columns: list[Column]) -> list[Column]:
        return [column for column in columns if any(column.cells) or kind_of(column.heading) == "gray"]

    joined = join_bits(filled(columns))
    for headings in _ways_to_split(above):
        for own in (columns, filled(columns), joined):
            if len(own) == len(headings):
                headed = [replace(column, heading=heading) for column, heading in zip(own, headings, strict=True)]
                return join_bits(_stacked(filled(headed)))
    return joined


def _ways_to_split(above: list[str]) -> Iterator[list[str]]:
    if not above or len(above[-1]) > _LONGEST_HEADER:
        return
    line = above[-1].strip(" ")
    if _delimiter(line) == " ":
        yield re.split(r"\s{2,}", line)
        yield re.split(r"\s+(?!(?:code|value|number|equivalent|word)s?\b|\()", line, flags=re.IGNORECASE)
    lower, upper = _split(line), _split(above[0])
    if len(above) > 1 and len(upper) == len(lower) and not all(upper) and sum(map(bool, upper)) > 1:
        # A heading over several columns, each with its own below.
        spread: Iterator[str] = itertools.accumulate(upper, lambda last, own: own or last)
        yield [f"{wide} {own}".strip() for wide, own in zip(spread, lower, strict=True)]
    yield lower
    yield [heading for heading in lower if heading]


def _stacked(columns: list[Column]) -> list[Column]:
    """A page may hold the second half of a table beside the first, under the same headings."""
    headings = [column.heading for column in columns]
    width = len(set(headings))
    if width < 2 or headings != headings[:width] * (len(headings) // width):
        return columns
    return [
        Column(
            [cell for part in columns[index::width] for cell in part.cells],
            [number for part in columns[index::width] for number in part.positions],
            heading=headings[index],
        )
        for index in range(width)
    ]

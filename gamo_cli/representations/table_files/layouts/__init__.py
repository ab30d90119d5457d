"""Finding the columns in a table's text, in the layouts of people, spreadsheets, books and source files."""

import csv
import itertools
import json
import re
from collections.abc import Iterator
from dataclasses import replace
from statistics import mode
from typing import Any

from gamo_cli.representations.table_files.columns import HEX, Column, check_size, join_bits, looks_like_a_value
from gamo_cli.representations.table_files.lines import (
    COMMENT,
    STARTS_AS_DATA,
    Line,
    delimiter_of,
    lines_of,
    plain,
    split,
)
from gamo_cli.representations.table_files.roles import kind_of
from gamo_cli.support.errors import InputError, brief

_BRACKETED = re.compile(r"[\[{(]([^\[\]{}()]*)[\]})]")
_ONE_PASTED_LIST = re.compile(r"""[^\[\]{]*\[([-+\d\s.,;'"]*)\][\s;,)]*""")
_MAPPING = re.compile(r"""\s*[\[{][\s\[{]*(["'][^"'\n]*["']|\d+)\s*:""")
_SPACE_IN_BITSTRING = re.compile(r"(?<=[01]) (?=[01]{4}\b)")
_SOURCE_COMMENT = re.compile(r"/\*[^*]*(?:\*(?!/)[^*]*)*(?:\*/|$)|(?://|#).*")
_SMALL_VALUE = re.compile(r"[^\s,;|]+|\d+,00?")
_ONE_VALUE = re.compile(rf"{_SMALL_VALUE.pattern}|\d{{1,3}}([, ]\d{{3}})+")
_SPOILT = re.compile(r"(?i)n/?a|nan|null|none|\?+|#.+[!?a]")
_HEADER_LINES = 50
_LONGEST_HEADER = 10_000
_MOST_WRAPPED_ROWS = 2**13
_MOST_SIDEWAYS_ROWS = 12


def find_columns(text: str) -> list[Column]:
    # Counted first, so that a huge file is refused before it is taken apart.
    check_size(max(text.count(separator) for separator in "\n,; ") // 16)
    try:
        every = lines_of(text := plain(text))
        if not (lines := [line for line in every if not COMMENT.match(line[1])]):
            raise InputError("the table is empty")
        check_size(len(lines) // 8)
        if columns := _under_header(lines):
            return columns
        # Whatever stands before a list is passed over, as in a line of a log.
        pasted = _ONE_PASTED_LIST.fullmatch("\n".join(line for _, line in lines))
        if columns := _in_brackets(f"[{pasted[1]}]" if pasted else text):
            return columns
        if re.match(r"\s*(\{|\[(?![^\W\d]))", lines[0][1]):
            return _in_json("\n".join("" if COMMENT.match(line) else line for line in text.split("\n")))
        return _one_list(lines) or _in_rows(lines, every)
    except csv.Error as error:
        raise InputError(f"not readable as CSV: {error}") from None


def _under_header(lines: list[Line]) -> list[Column] | None:
    """Under the last line before the data that names genotype and phenotype. Other columns may hold anything."""
    header, start = "", 0
    for index, (_, line) in enumerate(lines[:_HEADER_LINES], start=1):
        if header and STARTS_AS_DATA.match(line):
            break
        if len(line) <= _LONGEST_HEADER and {"genotype", "phenotype"} <= set(map(kind_of, split(line.lstrip("# ")))):
            header, start = line, index
    if not header:
        return None
    check_size(len(lines := lines[start:]))
    headings, delimiter = [""] * _skips_row_labels(header, lines) + split(header.lstrip("# ")), delimiter_of(header)
    if len(roles := [n for n, heading in enumerate(headings) if kind_of(heading) in ("genotype", "phenotype")]) > 2:
        raise InputError("the header names a column twice")
    if lines and len(split(lines[0][1], delimiter)) <= roles[-1]:  # the header was added by hand
        delimiter = delimiter_of(lines[0][1])
    rows = [split(line, delimiter) for _, line in lines]
    for (number, line), cells in zip(lines, rows, strict=True):
        if len(cells) <= roles[-1] or any(cells[len(headings) :]):
            raise InputError(f"line {number}: expected {len(headings)} columns as in the header, got {brief(line)}")
    numbers = [number for number, _ in lines]
    columns = ([row[index] if index < len(row) else "" for row in rows] for index in range(len(headings)))
    return [Column(cells, numbers, heading=heading) for heading, cells in zip(headings, columns, strict=True)]


def _skips_row_labels(header: str, body: list[Line]) -> bool:
    """pandas and R put no heading over the labels of the rows. They align the other headings, or quote them."""
    row = body[0][1] if body else " "
    fits = header[:1] == row[0] == '"' or (header[:1] == " " and len(row.rstrip()) == len(header.rstrip()))
    return fits and len(split(row)) == len(split(header)) + 1 and split(row)[0].isdecimal()


def _in_brackets(text: str) -> list[Column] | None:
    """A list in any programming language, or a list of rows."""
    text = _SOURCE_COMMENT.sub(" ", text)
    if _MAPPING.match(text) or any(map(STARTS_AS_DATA.match, _BRACKETED.sub("_", text).split("\n"))):
        return None
    groups = [own for own in _BRACKETED.findall(text) if not re.search(r"\b(down)?to\b", own)]  # VHDL's ranges
    if len(groups) == 1:  # MATLAB ends a row with a semicolon, or a row of bits with its line
        rows = groups[0].strip().split(";" if re.search(r"[^01\s]|\d\d", groups[0]) else "\n")
        groups = rows if len(rows) > 3 and re.search(r"\w[ ,]+\w", rows[0]) else groups
    entries = ([cell.strip("'\"") for cell in re.findall(r"[^\s,;]+", own)] for own in groups)
    lists = [cells for cells in entries if len(cells) > 1 and 2 * sum(map(looks_like_a_value, cells)) > len(cells)]
    if len(lists) < 2:
        return [Column.of_entries(cells) for cells in lists]
    if len(lists) < max(map(len, lists)) or len(set(map(len, lists))) > 1:
        raise InputError(f"found {len(lists)} lists of numbers. Keep the one that is the table.")
    return join_bits([Column.of_entries(cells) for cells in zip(*lists, strict=True)])


def _one_list(lines: list[Line]) -> list[Column] | None:
    """One row or one column, below any title."""
    start = next((index for index, (_, line) in enumerate(lines) if STARTS_AS_DATA.match(line)), len(lines))
    above = [cell for _, line in lines[:start][-1:] for cell in split(line) if cell]
    heading, body = above[0] if len(above) == 1 else "", lines[start:]
    if len(body) == 1:
        return [Column.of_entries(filter(None, split(body[0][1])), heading)]
    cells = [line.strip(" \t,;|'\"=`*") for _, line in body]
    # 128,192 may be one number or two. One column has small numbers too, such as 7 or 7,0.
    has_small = sum(map(bool, map(_SMALL_VALUE.fullmatch, cells))) > 1
    if not has_small or 2 * sum(map(bool, map(_ONE_VALUE.fullmatch, cells))) <= len(cells):
        return None
    _check_ends(lines, start, len(lines), ",")
    return [Column(cells, [number for number, _ in body], heading=heading)]


def _is_row(line: str) -> bool:
    cells = [re.sub(r"(?<=\w) ?[(\[].*", "", cell) for cell in split(line) if cell]
    values = sum(looks_like_a_value(cell) or cell in [*"ABCDEFabcdef"] for cell in cells)
    return values >= 2 and 2 * values >= len(cells) and any(map(looks_like_a_value, cells))


def _is_footnote(line: str) -> bool:
    is_wordy = sum(1 if HEX.fullmatch(cell) else -1 for cell in split(line) if cell) <= 0
    return is_wordy and not _is_row(line) and not re.fullmatch(r"[\d\s,;\[\]]+", line)


def _check_ends(lines: list[Line], start: int, stop: int, delimiter: str) -> None:
    """If the rows are one or two short, what passed for a footnote or a header may be a spoilt row."""
    ends = lines[stop : stop + 1] + lines[max(start - 1, 0) : start]
    ends = [own for own in ends if any(looks_like_a_value(c) or _SPOILT.fullmatch(c) for c in split(own[1], delimiter))]
    if 0 < 2 ** (stop - start - 1).bit_length() - (stop - start) <= len(ends):
        raise InputError(f"line {ends[0][0]}: expected a row like {brief(lines[start][1])}, got {brief(ends[0][1])}")


def _in_rows(lines: list[Line], with_comments: list[Line]) -> list[Column]:
    """Several columns under any headings or none, between a title and a footnote."""
    if (first := next((index for index, (_, line) in enumerate(lines) if _is_row(line)), None)) is None:
        raise InputError(f"found no row of numbers. The first line is {brief(lines[0][1])}.")
    last = next(index for index in reversed(range(len(lines))) if not _is_footnote(lines[index][1]))
    check_size(last - first)
    body = lines[first : last + 1]
    delimiter = delimiter_of(body[-1 if _is_row(body[-1][1]) else (len(body) - 1) // 2][1])
    if delimiter == " " and len(body) > 16 and "  " in body[0][1].strip():  # past 4 bits, 0000 0011 is one codeword
        body = [(number, _SPACE_IN_BITSTRING.sub("", line)) for number, line in body]
    rows = [(number, split(line, delimiter)) for number, line in body]
    every = (cell for _, cells in rows for cell in cells if cell)
    if len(rows) < _MOST_WRAPPED_ROWS and (wrapped := Column.of_entries(every)).is_permutation:  # several to a line
        return [wrapped]
    if sideways := _sideways(rows):
        return sideways
    _check_ends(lines, first, last + 1, delimiter)
    top, bottom = ([cell for cell in cells if cell] for _, cells in (rows[0], rows[-1]))
    # pandas numbers the columns from 0, which says nothing of the order of the bits. Decimal, 2, 1, 0 does.
    is_numbered = len(rows).bit_count() > 1 and top == [*map(str, range(len(bottom) - 1))]
    if is_numbered or (len(rows).bit_count() > 1 and _has_label(top) and not _has_label(rows[1][1])):
        del rows[0]
    above = [re.sub(r"^\s*(#|//) ", "", line) for n, line in with_comments if n < rows[0][0] and not is_numbered][-2:]
    if above and _skips_row_labels(above[-1], body):
        above = [",".join(["", *split(above[-1])])]
    numbers, width = [number for number, _ in rows], mode(len(cells) for _, cells in rows[:9])
    for number, cells in rows:
        if len(cells) != width:
            raise InputError(f"line {number}: expected {width} columns as on the other lines, got {len(cells)}")
    return _with_headings([Column(list(own), numbers) for own in zip(*(row for _, row in rows), strict=True)], above)


def _has_label(cells: list[str]) -> bool:
    return not looks_like_a_value(next(filter(None, cells), ""))


def _sideways(rows: list[tuple[int, list[str]]]) -> list[Column] | None:
    """A few long rows, each after its heading."""
    if len(rows) > _MOST_SIDEWAYS_ROWS or not all(_has_label(cells) for _, cells in rows):
        return None
    columns = []
    for cells in ([cell for cell in row if cell] for _, row in rows):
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
    if not above or len(line := above[-1].strip(" ")) > _LONGEST_HEADER:
        return
    if delimiter_of(line) == " ":
        yield re.split(r"\s{2,}", line)
        yield re.split(r"\s+(?!(?:code|value|number|equivalent|word)s?\b|\()", line, flags=re.IGNORECASE)
    lower, upper = split(line), split(above[0], delimiter_of(line))
    if len(above) > 1 and len(upper) == len(lower) and not all(upper) and sum(map(bool, upper)) > 1:
        # A heading over several columns, each with its own below.
        spread: Iterator[str] = itertools.accumulate(upper, lambda last, own: own or last)
        yield [f"{wide} {own}".strip() for wide, own in zip(spread, lower, strict=True)]
    yield from (lower, [heading for heading in lower if heading])


def _stacked(columns: list[Column]) -> list[Column]:
    """A page may hold the second half of a table beside the first, under the same headings."""
    headings = [column.heading for column in columns]
    width = len(set(headings))
    if width < 2 or headings != headings[:width] * (len(headings) // width):
        return columns
    stacks = [columns[index::width] for index in range(width)]
    lines = [number for part in stacks[0] for number in part.positions]
    return [replace(own[0], cells=[cell for part in own for cell in part.cells], positions=lines) for own in stacks]


def _in_json(text: str) -> list[Column]:
    if isinstance(content := _parse_json(text), list) and content and all(isinstance(row, dict) for row in content):
        return [Column.of_entries((row.get(key) for row in content), key) for key in content[0]]
    if not isinstance(content, dict):
        return [Column.of_entries(content if isinstance(content, list) else [content])]
    if not (named := {key: own for key, own in content.items() if isinstance(own, list | dict)}):
        return _mapping_columns(content)
    named = {key: own for key, own in named.items() if key in ("genotype", "phenotype", "table")} or named
    if "table" in named and len(named) > 1:
        named.setdefault("phenotype", named.pop("table"))
    if isinstance(first := next(iter(named.values())), dict) and len(named) == 1:
        return _mapping_columns(first)
    if any(type(own) is not type(first) or len(own) != len(first) for own in named.values()):
        raise InputError(f"expected lists of one length as {' and '.join(map(brief, named))}")
    # pandas writes each column by row label.
    return [Column.of_entries(map(own.get, first) if isinstance(own, dict) else own, key) for key, own in named.items()]


def _mapping_columns(mapping: dict[str, Any]) -> list[Column]:
    """From genotype to phenotype, unless the values alone are bitstrings."""
    if stray := [key for key in mapping if not looks_like_a_value(key) and len(key) > 2]:
        raise InputError(f"expected a list as 'table', or a mapping of numbers, got the key {brief(stray[0])}")
    keys, values = Column.of_entries(mapping, "genotype"), Column.of_entries(mapping.values(), "phenotype")
    return [replace(own, heading="") if values.base == 2 else own for own in (keys, values)]


def _parse_json(text: str) -> Any:
    if '"' not in text:
        text = re.sub(r"(?<![\w'])(\d+)(?= *:)", r'"\1"', text).replace("'", '"')
    try:
        return json.loads(text, object_pairs_hook=_json_object)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError) as error:
        raise InputError(str(error) if isinstance(error, ValueError) else "the JSON is nested too deeply") from None


def _json_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for written, value in pairs:
        key = written.strip().lower()
        if key[:1] in ("g", "p") and (kind := kind_of(key)) in ("genotype", "phenotype"):
            key = str(kind)
        if key in content:
            raise InputError(f"the key {brief(written)} is given twice")
        content[key] = value
    return content

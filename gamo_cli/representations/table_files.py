"""Finding the columns in a table file, in the layouts that people and spreadsheets produce."""

import csv
import json
import re
from pathlib import Path
from typing import Any, NamedTuple

from gamo_cli.reading.text import read_text, without_fences
from gamo_cli.representations.tables import Column, check_size, table_from_columns
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, brief

_Line = tuple[int, str]
_ROLE = re.compile(r"(genotype|phenotype)s?(\s*[(\[].*)?", re.IGNORECASE)
_STARTS_AS_DATA = re.compile(r"""[\s,;|"'=]*[-+]?\d(?![\w-]*[ -][^\W\d]{2})""")
_PASTED_LIST = re.compile(r"""[^\[\]{]*\[([-+\d\s.,;'"]*)\][\s;,)]*|(?:\w+ *= *)?\(([\d\s,]*)\)\s*""")
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([\d.]+)\)")
_NO_CONTENT = re.compile(r"""[\s,;|:"-]*""")
_HEADER_LINES = 50
_LONGEST_HEADER = 10_000
_HEADER_ADVICE = "Name the columns in a header: genotype,phenotype."


class _Header(NamedTuple):
    index_in_lines: int
    delimiter: str
    roles: list[str | None]


def read_table_file(path: Path) -> Array:
    text = read_text(path, limits.TABLE_FILE_BYTES)
    try:
        return read_table_text(without_fences(text))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_table_text(text: str) -> Array:
    # Counted first, so that a huge file is refused before it is taken apart.
    check_size(max(text.count(separator) for separator in "\n,; ") // 16)
    text = _NUMPY_SCALAR.sub(r"\1", text)
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), start=1)
        if not _NO_CONTENT.fullmatch(line) and not _is_comment(line)
    ]
    if not lines:
        raise InputError("the table is empty")
    check_size(len(lines) // 8)
    try:
        if header := _find_header(lines):
            return _read_named(header.roles, lines[header.index_in_lines + 1 :], header.delimiter)
        if pasted := _PASTED_LIST.fullmatch("\n".join(line for _, line in lines)):
            return table_from_columns(Column.of_entries(re.findall(r"[^\s,;'\"]+", pasted[1] or pasted[2] or "")))
        if lines[0][1].lstrip().startswith(("[", "{")):
            return _read_json("\n".join("" if _is_comment(line) else line for line in text.split("\n")))
        return _read_unnamed(_without_title(lines))
    except csv.Error as error:
        raise InputError(f"not readable as CSV: {error}") from None


def _is_comment(line: str) -> bool:
    if not line.lstrip().startswith(("#", "//")):
        return False
    # numpy.savetxt puts a header behind a #.
    is_header = re.fullmatch(r"#\s*(\w+type)[\s,;]+(\w+type)\s*", line, re.IGNORECASE)
    is_spreadsheet_error = re.match(r"#([A-Z/0]+[!?]|N/A)", line)
    return not (is_header or is_spreadsheet_error)


def _role(heading: str) -> str | None:
    match = _ROLE.fullmatch(heading.strip("# "))
    return match[1].lower() if match else None


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        cells = line.split()
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    return [cell.strip(" \t'\"=") for cell in cells]


def _delimiter(line: str) -> str:
    unquoted = re.sub(r'"[^"]*"', "_", line).strip(" ")
    if "\t" in unquoted and not re.search("[;,] *\t", unquoted):
        return "\t"
    return next((mark for mark in ";|," if mark in unquoted), " ")


def _find_header(lines: list[_Line]) -> _Header | None:
    """A title may name both columns too, so it is the last such line before the data."""
    found = None
    for index, (_, line) in enumerate(lines[:_HEADER_LINES]):
        if found and _STARTS_AS_DATA.match(line):
            break
        if len(line) <= _LONGEST_HEADER:
            delimiter = _delimiter(line)
            roles = [_role(cell) for cell in _split(line.lstrip("# "), delimiter)]
            found = _Header(index, delimiter, roles) if {"genotype", "phenotype"} <= set(roles) else found
    return found


def _without_title(lines: list[_Line]) -> list[_Line]:
    start = next((index for index, (_, line) in enumerate(lines) if _STARTS_AS_DATA.match(line)), len(lines))
    above = [cell for _, line in lines[:start][-1:] for cell in _split(line, _delimiter(line)) if cell]
    if [_role(cell) for cell in above] == ["genotype"]:
        raise InputError(f"line {lines[start - 1][0]}: there is no phenotype column. {_HEADER_ADVICE}")
    if start == len(lines):
        raise InputError(f"found no row of numbers. The first line is {brief(lines[0][1])}.")
    return lines[start:]


def _read_named(roles: list[str | None], lines: list[_Line], delimiter: str) -> Array:
    check_size(len(lines))
    if roles.count("genotype") > 1 or roles.count("phenotype") > 1:
        raise InputError("the header names a column twice")
    wanted = roles.index("phenotype"), roles.index("genotype")
    phenotypes, genotypes = [], []
    for number, line in lines:
        cells = _split(line, delimiter)
        if len(cells) <= max(wanted) or any(cells[len(roles) :]):
            raise InputError(f"line {number}: expected {len(roles)} columns as in the header, got {brief(line)}")
        phenotypes.append(cells[wanted[0]])
        genotypes.append(cells[wanted[1]])
    numbers = [number for number, _ in lines]
    return table_from_columns(Column(phenotypes, numbers), Column(genotypes, numbers))


def _read_unnamed(lines: list[_Line]) -> Array:
    """One row or one column of phenotypes."""
    if len(lines) == 1:
        row = lines[0][1]
        return table_from_columns(Column.of_entries(filter(None, _split(row, _delimiter(row)))))
    check_size(len(lines))
    column = []
    for number, line in lines:
        cell = line.strip(" \t,;|'\"=")
        if not re.fullmatch(r"[^\s,;|]+|\d+,00?|\d{1,3}([, ]\d{3})+", cell):
            raise InputError(
                f"line {number}: {brief(line)} is more than one value, and no header says which is which. "
                + _HEADER_ADVICE
            )
        column.append(cell)
    return table_from_columns(Column(column, [number for number, _ in lines]))


def _read_json(text: str) -> Array:
    if '"' not in text:  # as Python prints a dict
        text = re.sub(r"\b(\d+)(?= *:)", r'"\1"', text).replace("'", '"')
    try:
        content = json.loads(text, object_pairs_hook=_json_object)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except ValueError as error:
        raise InputError(str(error)) from None
    if isinstance(content, list) and content and all(isinstance(row, dict) for row in content):
        content = {role: [row.get(role) for row in content] for role in ("genotype", "phenotype")}
    if isinstance(content, list):
        return table_from_columns(Column.of_entries(content))
    phenotypes, genotypes = content.get("phenotype", content.get("table")), content.get("genotype")
    if phenotypes is None:
        return table_from_columns(Column.of_entries(content.values()), Column.of_entries(content))
    if isinstance(phenotypes, dict) and isinstance(genotypes, dict):  # pandas writes each column by row label
        phenotypes, genotypes = list(phenotypes.values()), [genotypes.get(row) for row in phenotypes]
    if not isinstance(phenotypes, list):
        raise InputError(f"expected a list of phenotypes, got {brief(phenotypes)}")
    if genotypes is None:
        return table_from_columns(Column.of_entries(phenotypes))
    if not isinstance(genotypes, list) or len(genotypes) != len(phenotypes):
        raise InputError("expected a list of as many genotypes as phenotypes")
    return table_from_columns(Column.of_entries(phenotypes), Column.of_entries(genotypes))


def _json_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for written, value in pairs:
        key = _role(written.strip()) or written.strip().lower()
        if key in content:
            raise InputError(f"the key {brief(written)} is given twice")
        content[key] = value
    return content

"""Tables in JSON, or as Python prints a dict."""

import json
import re
from typing import Any

from gamo_cli.representations.table_files.cells import Notation, looks_like_a_value
from gamo_cli.representations.table_files.columns import Column
from gamo_cli.representations.table_files.headings import EXPLICIT_KINDS, kind_of
from gamo_cli.representations.table_files.lines import COMMENT
from gamo_cli.representations.table_files.sheets import Sheet
from gamo_cli.support.errors import InputError, brief

_STARTS_AS_JSON = re.compile(r"\s*(\{|\[(?![^\W\d]))")  # { or [, but not a title such as "[draft] my code"
_UNQUOTED_KEY = re.compile(r"(?<![\w'])(\d+)(?= *:)")  # the 3 of {3: 2}
_KNOWN_KEYS = ("genotype", "phenotype", "table")
_LONGEST_HEX_KEY = 2  # a key such as "ff" has no digit, and may be a number all the same


def in_json(sheet: Sheet) -> list[Column] | None:
    """Find the columns of a JSON document, in any of these shapes.

    A mapping:        {"00": 0, "01": 1, "10": 3, "11": 2}
    Named columns:    {"genotype": [0, 1, 2, 3], "phenotype": [0, 1, 3, 2]} or {"table": [0, 1, 3, 2]}
    A list of rows:   [{"decimal": 0, "gray": "00"}, {"decimal": 1, "gray": "01"}, ...]
    """
    if not _STARTS_AS_JSON.match(sheet.lines[0].text):
        return None
    document = _parse(_without_comments(sheet.text_without_markup))
    if isinstance(document, dict):
        return _columns_of_object(document)
    if not isinstance(document, list):
        return [Column.of_entries([document])]
    if document and all(isinstance(row, dict) for row in document) and document[0]:
        return _columns_of_rows(document)
    return [Column.of_entries(document)]


def _columns_of_rows(rows: list[dict[str, Any]]) -> list[Column]:
    """Return a column for each key of the first row."""
    return [Column.of_entries([row.get(key) for row in rows], heading=key) for key in rows[0]]


def _columns_of_object(document: dict[str, Any]) -> list[Column]:
    """Return the columns of an object: those that it names, or else its keys and its values."""
    named = _named_columns(document)
    if not named:
        return _columns_of_mapping(document)
    first = next(iter(named.values()))
    if len(named) == 1 and isinstance(first, dict):  # {"table": {"00": 0, ...}}
        return _columns_of_mapping(first)
    if any(type(entries) is not type(first) or len(entries) != len(first) for entries in named.values()):
        raise InputError(f"expected lists of one length as {' and '.join(map(brief, named))}")

    columns = []
    for key, entries in named.items():
        if isinstance(entries, dict):  # pandas writes each column by row label
            entries = [entries.get(row_label) for row_label in first]
        columns.append(Column.of_entries(entries, heading=key))
    return columns


def _named_columns(document: dict[str, Any]) -> dict[str, Any]:
    """Return the lists and objects within an object, by key. If any has a key that gamo knows, only those count."""
    named = {key: value for key, value in document.items() if isinstance(value, list | dict)}
    known = {key: value for key, value in named.items() if key in _KNOWN_KEYS}
    if "table" in known and len(known) > 1:  # beside another column, it is the phenotypes, unless they are there too
        table = known.pop("table")
        known.setdefault("phenotype", table)
    return known or named


def _columns_of_mapping(mapping: dict[str, Any]) -> list[Column]:
    """Return a mapping's keys as genotypes and its values as phenotypes. If those are bitstrings, roles.py decides."""
    for key in mapping:
        if len(key) > _LONGEST_HEX_KEY and not looks_like_a_value(key):
            raise InputError(f"expected a list as 'table', or a mapping of numbers, got the key {brief(key)}")
    values = Column.of_entries(mapping.values(), heading="phenotype")
    if values.notation is Notation.BITS:  # with no headings, roles.py goes by what they hold
        return [Column.of_entries(mapping), Column.of_entries(mapping.values())]
    return [Column.of_entries(mapping, heading="genotype"), values]


def _without_comments(text: str) -> str:
    """Blank each line that is a comment, so that an error's line number stays true."""
    return "\n".join("" if COMMENT.match(line) else line for line in text.split("\n"))


def _parse(text: str) -> Any:
    if '"' not in text:  # Python's way: {0: '00'}
        text = _UNQUOTED_KEY.sub(r'"\1"', text).replace("'", '"')
    try:
        return json.loads(text, object_pairs_hook=_object_with_plain_keys)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except ValueError as error:  # a repeated key, or a number of thousands of digits
        raise InputError(str(error)) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def _object_with_plain_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Build an object with its keys in lower case, and "Genotypes" as "genotype". A repeated key is an error."""
    content: dict[str, Any] = {}
    for written, value in pairs:
        key = written.strip().lower()
        if key.startswith(("g", "p")):  # asked first, since a mapping may have a million keys
            kind = kind_of(key)
            if kind is not None and kind in EXPLICIT_KINDS:
                key = kind.value
        if key in content:
            raise InputError(f"the key {brief(written)} is given twice")
        content[key] = value
    return content

"""The columns of a table in JSON, or as Python prints a dict."""

import json
import re
from typing import Any

from gamo_cli.representations.tables.columns import Column, looks_like_a_value
from gamo_cli.representations.tables.roles import kind_of
from gamo_cli.support.errors import InputError, brief


def json_columns(text: str) -> list[Column]:
    content = _parse(text)
    if isinstance(content, list) and content and all(isinstance(row, dict) for row in content):
        return [Column.of_entries((row.get(key) for row in content), key) for key in content[0]]
    if isinstance(content, list):
        return [Column.of_entries(content)]
    named = {key: own for key, own in content.items() if isinstance(own, list | dict)}
    if not named:
        return _mapping_columns(content)
    roles = {key: own for key, own in named.items() if key in ("genotype", "phenotype", "table")}
    named = roles or named
    if "table" in named and len(named) > 1:
        named.setdefault("phenotype", named.pop("table"))
    first = next(iter(named.values()))
    if isinstance(first, dict) and len(named) == 1:
        return _mapping_columns(first)
    if any(type(own) is not type(first) or len(own) != len(first) for own in named.values()):
        raise InputError(f"expected lists of one length as {' and '.join(map(brief, named))}")
    # pandas writes each column by row label.
    return [Column.of_entries(map(own.get, first) if isinstance(own, dict) else own, key) for key, own in named.items()]


def _mapping_columns(mapping: dict[str, Any]) -> list[Column]:
    """From genotype to phenotype, unless the values alone are bitstrings."""
    if stray := [key for key in mapping if not looks_like_a_value(key) and len(key) > 2]:
        raise InputError(f"expected a list as 'table', or a mapping of numbers, got the key {brief(stray[0])}")
    keys, values = Column.of_entries(mapping), Column.of_entries(mapping.values())
    if values.base == 2:
        return [keys, values]
    return [Column.of_entries(mapping, "genotype"), Column.of_entries(mapping.values(), "phenotype")]


def _parse(text: str) -> Any:
    if '"' not in text:
        text = re.sub(r"(?<![\w'])(\d+)(?= *:)", r'"\1"', text).replace("'", '"')
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except ValueError as error:
        raise InputError(str(error)) from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for written, value in pairs:
        key = written.strip().lower()
        if key[:1] in ("g", "p") and (kind := kind_of(key)) in ("genotype", "phenotype"):
            key = str(kind)
        if key in content:
            raise InputError(f"the key {brief(written)} is given twice")
        content[key] = value
    return content

"""Telling which column holds the genotypes and which the phenotypes."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gamo_cli.representations.codes import invert
from gamo_cli.representations.table_files.columns import Column
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, brief, suggest

# What a heading says of its column. The first that matches decides, so "Decimal of Gray" is Gray.
_KINDS = {
    "genotype": r"^genotypes?\s*($|[(\[])",
    "phenotype": r"^phenotypes?\s*($|[(\[])",
    "gray": r"gr[ae]y|reflected|\bbrgc?\b|^g_?\d",
    "binary": r"\bbin|^b_?\d",
    "value": r"\b(dec|decimal|denary|value|number|integer|int|level|position)s?\b",
    "code": r"code|encod|genotype",
    "index": r"^(index|idx|row|step|count|state|hex|hexadecimal|no\.?|[nikx#])$",
}
_NOTATIONS = {2: " in bits", 10: "", 16: " in hex"}


class Hints(NamedTuple):
    """The keys of a config entry that say how to read its table."""

    lists: str | None = None
    phenotype: str | None = None
    genotype: str | None = None


class Reading(NamedTuple):
    table: Array  # the phenotype of genotype 0, 1, 2, ...
    how: str | None  # for the user, unless the table is in one of gamo's own forms
    assumed: str | None = None  # what a bare list was taken to list, if nothing said


class UnclearError(InputError):
    def __init__(self, message: str, ways_out: list[tuple[str, dict[str, str]]]) -> None:
        """Each way out is a condition, and the keys to give if it holds."""
        super().__init__(message)
        self.ways_out = ways_out


def kind_of(heading: str) -> str | None:
    words = heading.strip("# ").lower() or heading
    words = words if "notype" in words else re.sub(r"_(?=\D)", " ", words)
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, words)), None)


def read_columns(columns: list[Column], hints: Hints) -> Reading:
    if hints.phenotype is None and hints.genotype is None:
        if len(columns) == 1:
            return _read_list(columns[0], hints.lists)
        if hints.lists and not {"genotype", "phenotype"} <= {kind_of(column.heading) for column in columns}:
            numeric = [column for column in columns if column.holds_numbers]
            if len(lists := [own for own in numeric if not own.counts_rows] or numeric[-1:]) == 1:
                return _read_list(lists[0], hints.lists)  # the other numbers only count the rows
    phenotypes, genotypes = _called(hints.phenotype, columns), _called(hints.genotype, columns)
    if phenotypes is not None and phenotypes is genotypes:
        raise InputError("phenotype and genotype name the same column")
    others = [column for column in columns if column not in (phenotypes, genotypes)]
    if not others and not (phenotypes and genotypes):
        return _read_list(columns[0], "phenotypes" if phenotypes else "genotypes")
    genotypes = genotypes or _genotypes_among(others, has_phenotypes=phenotypes is not None)
    if genotypes and not phenotypes:
        phenotypes = _phenotypes_among([column for column in others if column is not genotypes], genotypes)
    if not (genotypes and phenotypes):
        raise _unclear(columns)
    is_explicit = (kind_of(genotypes.heading), kind_of(phenotypes.heading)) == ("genotype", "phenotype")
    if not is_explicit and genotypes.numbers == phenotypes.numbers:
        genotypes, phenotypes = _rethought(genotypes, phenotypes, columns, hints)
    counts_from_1 = not is_explicit and phenotypes.numbers == list(range(1, len(phenotypes.cells) + 1))
    keys = genotypes.permutation("genotype")
    table = invert(keys) if counts_from_1 else phenotypes.permutation("phenotype")[np.argsort(keys)]
    if is_explicit and phenotypes.base == 10:
        return Reading(table, None)
    first, second = (_shown(column, columns) + _NOTATIONS[column.base] for column in (genotypes, phenotypes))
    return Reading(table, f"with {first} as the genotype, and {second}{' less 1' * counts_from_1} as the phenotype")


def _rethought(genotypes: Column, phenotypes: Column, columns: list[Column], hints: Hints) -> tuple[Column, Column]:
    """These two say the same, which would be standard binary. Another column that differs is what it is for."""
    others = [own for own in columns if own.is_permutation and own.numbers != genotypes.numbers]
    if not hints.phenotype and (counts := [own for own in others if own.counts_rows]):
        return genotypes, counts[0]
    if not others or hints.genotype:
        return genotypes, phenotypes
    if other := _agreed([own for own in others if own.base == 2]):
        return other, phenotypes
    raise _unclear(columns)


def _read_list(column: Column, lists: str | None) -> Reading:
    said = lists or {"genotype": "genotypes", "phenotype": "phenotypes"}.get(kind_of(column.heading) or "")
    lists = said or ("genotypes" if column.base == 2 else "phenotypes")
    assumed = None if said else lists
    if lists == "genotypes":
        how = f"as the codeword{_NOTATIONS[column.base]} of 0, 1, 2, ..."
        return Reading(invert(column.permutation("genotype")), how, assumed)
    how = f"as the phenotype{_NOTATIONS[column.base]} of genotype 0, 1, 2, ..."
    return Reading(column.permutation("phenotype"), None if column.base == 10 else how, assumed)


def _called(name: str | None, columns: list[Column]) -> Column | None:
    """By its heading, or by its place from 1."""
    if name is None:
        return None
    if len(found := [own for own in columns if own.heading.casefold().split() == name.casefold().split()]) > 1:
        raise InputError(f"the header names the column {brief(name)} twice. Give its place, from 1.")
    places = {str(place): column for place, column in enumerate(columns, start=1)}
    if not found and name not in places:
        raise InputError(f"there is no column {brief(name)}. {suggest(name, (_name(own, columns) for own in columns))}")
    return found[0] if found else places[name]


def _of_kind(kind: str, bases: tuple[int, ...] = (2, 10, 16)) -> Callable[[Column], bool]:
    is_explicit = kind in ("genotype", "phenotype")  # then what is not a number there is an error
    return lambda own: kind_of(own.heading) == kind and (is_explicit or (own.holds_numbers and own.base in bases))


def _first_found(columns: list[Column], tests: list[Callable[[Column], bool]]) -> list[Column]:
    return next(filter(None, ([column for column in columns if test(column)] for test in tests)), [])


def _agreed(columns: list[Column]) -> Column | None:
    """One of them, if they all hold the same numbers."""
    return columns[0] if columns and all(own.numbers == columns[0].numbers for own in columns[1:]) else None


def _genotypes_among(columns: list[Column], has_phenotypes: bool) -> Column | None:
    columns = [column for column in columns if kind_of(column.heading) != "phenotype"]
    tests = [
        *map(_of_kind, ("genotype", "gray", "code")),
        lambda own: kind_of(own.heading) == "gray",  # spoilt, which is an error and no reason to take Binary
        lambda own: own.base == 2 and not own.counts_rows,
        lambda own: own.base == 2,
        lambda own: has_phenotypes and own.holds_numbers,
    ]
    return _agreed(_first_found(columns, tests))


def _phenotypes_among(columns: list[Column], genotypes: Column) -> Column | None:
    tests = [
        _of_kind("phenotype"),
        _of_kind("value", (10, 16)),
        lambda own: not columns[0].heading and _of_kind("binary")(own),  # the first only labels the rows
        lambda own: kind_of(own.heading) in (None, "index") and own.base != 2 and own.holds_numbers,
        _of_kind("binary"),
    ]
    found = _first_found(columns, tests)
    # Beside the phenotypes there may be the genotypes again, in decimal.
    return _agreed([own for own in found if len(found) == 1 or own.numbers != genotypes.numbers] or found)


def _name(column: Column, columns: list[Column]) -> str:
    is_unique = sum(own.heading.casefold() == column.heading.casefold() for own in columns) == 1
    return column.heading if column.heading and is_unique else str(columns.index(column) + 1)


def _shown(column: Column, columns: list[Column]) -> str:
    return f"column {brief(name) if (name := _name(column, columns)) == column.heading else name}"


def _unclear(columns: list[Column]) -> InputError:
    if len(numeric := [column for column in columns if column.is_permutation]) < 2:
        for column in (own for own in columns if own.holds_numbers):
            column.permutation("value")  # says what is wrong with it
        return InputError("found no two columns of numbers, for the genotypes and the phenotypes")
    first, *others = numeric
    ways_out = []
    for phenotypes, genotypes in [(first, other) for other in others[-4:]] + [(others[-1], first)]:
        keys = {"phenotype": _name(phenotypes, columns), "genotype": _name(genotypes, columns)}
        ways_out.append((f"if {_shown(genotypes, columns)} is the codeword of {_shown(phenotypes, columns)}", keys))
    return UnclearError("there are several columns of numbers, and no header says which is which", ways_out)

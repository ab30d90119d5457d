"""Stage 3: telling which column holds the genotypes and which the phenotypes."""

import enum
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from gamo_cli.representations.table_files.cells import Notation
from gamo_cli.representations.table_files.columns import Column
from gamo_cli.representations.table_files.headings import HeadingKind, names_both_roles, role_in
from gamo_cli.support.errors import InputError, brief, suggest

_MOST_CODEWORD_COLUMNS_OFFERED = 4


class ListDirection(enum.Enum):
    """What a table that is one list holds. Each value is how the key `lists` says it."""

    PHENOTYPES = "phenotypes"  # of genotype 0, 1, 2, ...
    GENOTYPES = "genotypes"  # of phenotype 0, 1, 2, ...

    @property
    def opposite(self) -> "ListDirection":
        return ListDirection.GENOTYPES if self is ListDirection.PHENOTYPES else ListDirection.PHENOTYPES


@dataclass(frozen=True)
class Hints:
    """The keys of a config entry that say how to read its table."""

    lists: ListDirection | None = None
    phenotype: str | None = None  # a column's heading, or its place from 1
    genotype: str | None = None


@dataclass(frozen=True)
class ListRoles:
    """The table is one column, and the order of its rows stands for the other."""

    column: Column
    direction: ListDirection
    is_assumed: bool = False  # neither a hint nor a heading gave the direction


@dataclass(frozen=True)
class PairRoles:
    """The table is two columns, and each row pairs a genotype with its phenotype."""

    genotypes: Column
    phenotypes: Column
    is_explicit: bool  # the file or its layout heads them `genotype` and `phenotype`, which is taken at its word


@dataclass(frozen=True)
class ColumnName:
    """How a hint would name a column: by its heading, or by its place from 1 if no heading tells it apart."""

    text: str
    is_heading: bool


@dataclass(frozen=True)
class Pairing:
    """One way to read two columns of an unclear table."""

    phenotypes: ColumnName
    genotypes: ColumnName


class UnclearError(InputError):
    """Several columns could be the table. `pairings` are the likely readings, for the user to choose from."""

    def __init__(self, pairings: list[Pairing]) -> None:
        super().__init__("there are several columns of numbers, and no header says which is which")
        self.pairings = pairings


def assign_roles(columns: list[Column], hints: Hints) -> ListRoles | PairRoles:
    """Return the columns that make up the table. Hints decide first, then headings, and then what the cells hold."""
    phenotypes = _column_called(hints.phenotype, columns)
    genotypes = _column_called(hints.genotype, columns)
    if phenotypes is None and genotypes is None:
        only_list = _only_list(columns, hints)
        if only_list is not None:
            return _list_roles(only_list, hints)
    elif phenotypes is genotypes:
        raise InputError("phenotype and genotype name the same column")

    if len(columns) < 2:  # so a hint has named the only column
        return ListRoles(columns[0], ListDirection.PHENOTYPES if phenotypes else ListDirection.GENOTYPES)

    pair = _complete_pair(columns, genotypes, phenotypes)
    if not pair.is_explicit and pair.genotypes.numbers == pair.phenotypes.numbers:
        return _pair_that_differs(pair, columns, hints)
    return pair


def name_of(column: Column, columns: list[Column]) -> ColumnName:
    """Return the name that tells one column from the rest."""
    namesakes = [other for other in columns if other.heading.casefold() == column.heading.casefold()]
    if column.heading and len(namesakes) == 1:
        return ColumnName(column.heading, is_heading=True)
    place = str(columns.index(column) + 1)
    return ColumnName(place, is_heading=place == column.heading)


def _column_called(name: str | None, columns: list[Column]) -> Column | None:
    """Return the column that a hint names by its heading, or else by its place from 1. None if there is no hint."""
    if name is None:
        return None
    words = name.casefold().split()
    headed = [column for column in columns if column.heading.casefold().split() == words]
    if len(headed) > 1:
        raise InputError(f"the header names the column {brief(name)} twice. Give its place, from 1.")
    if headed:
        return headed[0]
    for place, column in enumerate(columns, start=1):
        if name == str(place):
            return column
    names = [name_of(column, columns).text for column in columns]
    raise InputError(f"there is no column {brief(name)}. {suggest(name, names)}")


# A table that is one list


def _only_list(columns: list[Column], hints: Hints) -> Column | None:
    """Return the only column; or, if `lists` says that the table is a list, the one that does not just count rows."""
    if len(columns) == 1:
        return columns[0]
    if hints.lists is None or names_both_roles(column.heading for column in columns):
        return None
    numeric = [column for column in columns if column.holds_numbers]
    candidates = [column for column in numeric if not column.counts_rows]
    if not candidates:  # the list is standard binary, which counts the rows too
        candidates = numeric[-1:]
    return candidates[0] if len(candidates) == 1 else None


def _list_roles(column: Column, hints: Hints) -> ListRoles:
    """Return a list with its direction. If nothing gives that, bitstrings are genotypes and numbers are phenotypes."""
    if hints.lists is not None:
        return ListRoles(column, hints.lists)
    if _is_for(HeadingKind.GENOTYPE, column):
        return ListRoles(column, ListDirection.GENOTYPES)
    if _is_for(HeadingKind.PHENOTYPE, column):
        return ListRoles(column, ListDirection.PHENOTYPES)
    if column.notation is Notation.BITS:
        return ListRoles(column, ListDirection.GENOTYPES, is_assumed=True)
    return ListRoles(column, ListDirection.PHENOTYPES, is_assumed=True)


# A table that is two columns


def _complete_pair(columns: list[Column], genotypes: Column | None, phenotypes: Column | None) -> PairRoles:
    """Return the pair of columns, with a guess for each that no hint has named."""
    if genotypes is None:
        others = [column for column in columns if column is not phenotypes]
        genotypes = _guess_genotypes(others, has_phenotypes=phenotypes is not None)
    if genotypes is not None and phenotypes is None:
        others = [column for column in columns if column is not genotypes]
        phenotypes = _guess_phenotypes(others, genotypes)
    if genotypes is None or phenotypes is None:
        raise _why_unclear(columns)
    is_explicit = genotypes.kind is HeadingKind.GENOTYPE and phenotypes.kind is HeadingKind.PHENOTYPE
    return PairRoles(genotypes, phenotypes, is_explicit)


def _guess_genotypes(columns: list[Column], has_phenotypes: bool) -> Column | None:
    columns = [column for column in columns if not _is_for(HeadingKind.PHENOTYPE, column)]
    candidates = _first_not_empty(_genotype_candidates(columns, has_phenotypes))
    return _first_if_all_agree(candidates)


def _genotype_candidates(columns: list[Column], has_phenotypes: bool) -> Iterator[list[Column]]:
    """Yield the columns that show each sign of holding genotypes, from the surest sign to the weakest."""
    yield _headed(HeadingKind.GENOTYPE, columns)  # whatever it holds: what is no number there is an error
    yield _agreeing_for(HeadingKind.GENOTYPE, _numeric(columns))
    yield _numeric(_headed(HeadingKind.GRAY, columns))
    yield _numeric(_headed(HeadingKind.CODE, columns))
    yield _headed(HeadingKind.GRAY, columns)  # spoilt, which is an error and no reason to take Binary
    yield [column for column in _in_bits(columns) if not column.counts_rows]
    yield _in_bits(columns)
    if has_phenotypes:
        yield _numeric(columns)


def _guess_phenotypes(columns: list[Column], genotypes: Column) -> Column | None:
    columns = [column for column in columns if not _is_for(HeadingKind.GENOTYPE, column)]
    if not columns:
        return None
    candidates = _first_not_empty(_phenotype_candidates(columns))
    if len(candidates) > 1:
        # Beside the phenotypes there may be the genotypes again, in decimal.
        differing = [column for column in candidates if column.numbers != genotypes.numbers]
        candidates = differing or candidates
    return _first_if_all_agree(candidates)


def _phenotype_candidates(columns: list[Column]) -> Iterator[list[Column]]:
    """Yield the columns that show each sign of holding phenotypes, from the surest sign to the weakest."""
    yield _headed(HeadingKind.PHENOTYPE, columns)  # whatever it holds: what is no number there is an error
    yield _agreeing_for(HeadingKind.PHENOTYPE, [column for column in columns if column.is_permutation])
    yield _in_decimal_or_hex(_headed(HeadingKind.VALUE, columns))
    binary = _numeric(_headed(HeadingKind.BINARY, columns))
    # A first column with no heading only labels the rows, as pandas writes it. Then Binary is the surer sign.
    starts_with_row_labels = not columns[0].heading
    if starts_with_row_labels:
        yield binary
    yield _in_decimal_or_hex([column for column in columns if column.kind in (None, HeadingKind.INDEX)])
    yield binary


def _pair_that_differs(pair: PairRoles, columns: list[Column], hints: Hints) -> PairRoles:
    """Return a better pair than two columns that say the same, if there is one.

    Those two would be standard binary. If another column differs from them, that is the code that the table is for.
    """
    others = [column for column in columns if column.is_permutation and column.numbers != pair.genotypes.numbers]
    counting = [column for column in others if column.counts_rows]
    if counting and hints.phenotype is None:
        return replace(pair, phenotypes=counting[0])
    if not others or hints.genotype is not None:
        return pair
    codewords = _first_if_all_agree(_in_bits(others))
    if codewords is None:
        raise _why_unclear(columns)
    return replace(pair, genotypes=codewords)


def _why_unclear(columns: list[Column]) -> InputError:
    """Return the error for columns that give no pair: what is wrong with one, or else the pairs to choose from."""
    names = [name_of(column, columns) for column in columns if column.is_permutation]
    if len(names) >= 2:
        first, *others = names
        pairings = [Pairing(phenotypes=first, genotypes=other) for other in others[-_MOST_CODEWORD_COLUMNS_OFFERED:]]
        pairings.append(Pairing(phenotypes=others[-1], genotypes=first))
        return UnclearError(pairings)
    for column in _numeric(columns):
        try:
            column.permutation("value")
        except InputError as error:
            return error
    return InputError("found no two columns of numbers, for the genotypes and the phenotypes")


# Picking among columns


def _headed(kind: HeadingKind, columns: list[Column]) -> list[Column]:
    return [column for column in columns if column.kind is kind]


def _is_for(role: HeadingKind, column: Column) -> bool:
    """Return whether the column's heading is the role's name, or has it among other words."""
    return column.kind is role or role_in(column.heading) is role


def _agreeing_for(role: HeadingKind, columns: list[Column]) -> list[Column]:
    """Return the columns whose headings speak of this role, unless they differ, as those of two codes would."""
    named = [column for column in columns if _is_for(role, column)]
    return named if _first_if_all_agree(named) else []


def _numeric(columns: list[Column]) -> list[Column]:
    return [column for column in columns if column.holds_numbers]


def _in_bits(columns: list[Column]) -> list[Column]:
    return [column for column in columns if column.notation is Notation.BITS]


def _in_decimal_or_hex(columns: list[Column]) -> list[Column]:
    return [column for column in _numeric(columns) if column.notation is not Notation.BITS]


def _first_not_empty(groups: Iterable[list[Column]]) -> list[Column]:
    return next((group for group in groups if group), [])


def _first_if_all_agree(columns: list[Column]) -> Column | None:
    """Return the first of the columns if they all hold the same numbers, so that the choice does not matter."""
    if columns and all(other.numbers == columns[0].numbers for other in columns[1:]):
        return columns[0]
    return None

"""Stage 4: from columns with roles to the checked table, with a record of how it was read."""

from dataclasses import dataclass

import numpy as np

from gamo_cli.representations.codes import invert
from gamo_cli.representations.table_files.cells import Notation
from gamo_cli.representations.table_files.columns import Column
from gamo_cli.representations.table_files.roles import ColumnName, ListDirection, ListRoles, PairRoles, name_of
from gamo_cli.support.arrays import Array


@dataclass(frozen=True)
class ReadAsList:
    """How a table of one list was read."""

    direction: ListDirection
    notation: Notation
    is_assumed: bool  # nothing gave the direction

    @property
    def is_standard(self) -> bool:
        """Whether this is the form in which gamo itself lists a table."""
        return self.direction is ListDirection.PHENOTYPES and self.notation is Notation.DECIMAL


@dataclass(frozen=True)
class ReadAsPair:
    """How a table of two columns was read."""

    genotype_column: ColumnName
    genotype_notation: Notation
    phenotype_column: ColumnName
    phenotype_notation: Notation
    counts_from_1: bool  # the phenotypes were written as 1, 2, 3, ..., and stand for 0, 1, 2, ...
    is_explicit: bool  # the columns are headed `genotype` and `phenotype`

    @property
    def is_standard(self) -> bool:
        """Whether this is the form in which gamo itself writes a table."""
        return self.is_explicit and self.phenotype_notation is Notation.DECIMAL


@dataclass(frozen=True)
class Reading:
    """A table, and how it was read."""

    table: Array  # (2**bits,): the phenotype of genotype 0, 1, 2, ...
    how: ReadAsList | ReadAsPair


def read_roles(roles: ListRoles | PairRoles, columns: list[Column]) -> Reading:
    """Return the table that the chosen columns hold, which must be a bijection. `columns` are all that there are."""
    if isinstance(roles, ListRoles):
        return _read_list(roles)
    return _read_pair(roles, columns)


def _read_list(roles: ListRoles) -> Reading:
    if roles.direction is ListDirection.GENOTYPES:
        table = invert(roles.column.permutation("genotype"))
    else:
        table = roles.column.permutation("phenotype")
    return Reading(table, ReadAsList(roles.direction, roles.column.notation, roles.is_assumed))


def _read_pair(roles: PairRoles, columns: list[Column]) -> Reading:
    row_count = len(roles.phenotypes.cells)
    counts_from_1 = not roles.is_explicit and roles.phenotypes.numbers == list(range(1, row_count + 1))
    genotypes = roles.genotypes.permutation("genotype")
    phenotypes = np.arange(row_count) if counts_from_1 else roles.phenotypes.permutation("phenotype")
    how = ReadAsPair(
        genotype_column=name_of(roles.genotypes, columns),
        genotype_notation=roles.genotypes.notation,
        phenotype_column=name_of(roles.phenotypes, columns),
        phenotype_notation=roles.phenotypes.notation,
        counts_from_1=counts_from_1,
        is_explicit=roles.is_explicit,
    )
    row_of_genotype = invert(genotypes)
    return Reading(phenotypes[row_of_genotype], how)

"""Codes: mappings from a variable's genotype to its phenotype, at a given width."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from gamo_cli.representations.spares import DEFAULT_SPARE_RULE
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, brief
from gamo_cli.support.html_tables import MOST_ROWS, html_table
from gamo_cli.support.words import counted

_BITS_OF_INT64 = 63  # without its sign


class Code:
    """A representation at a given width. Genotypes are bitstrings read as standard binary numbers."""

    bijective = True
    title = "table"
    kind = "table"  # the name of its representation, whatever its label
    spare = DEFAULT_SPARE_RULE  # as the entry that it was built from says

    def __init__(self, bits: int) -> None:
        self.bits = bits  # of a phenotype
        self.gene_bits = bits  # of a genotype

    def decode(self, genotypes: ArrayLike) -> Array:
        """Return the phenotype of each genotype."""
        return self.phenotypes_of(_in_range(genotypes, self.gene_bits, "genotypes"))

    def encode(self, phenotypes: ArrayLike) -> Array:
        """Return the genotype of each phenotype."""
        return self.genotypes_of(_in_range(phenotypes, self.bits, "phenotypes"))

    def phenotypes_of(self, genotypes: Array) -> Array:
        """Decode without a check of the range. For use inside gamo."""
        raise NotImplementedError

    def genotypes_of(self, phenotypes: Array) -> Array:
        """Encode without a check of the range. For use inside gamo."""
        raise NotImplementedError

    @cached_property
    def table(self) -> Array:
        """The phenotype of genotype 0, 1, 2, ..."""
        if self.gene_bits > limits.TABLE_BITS:
            raise InputError(
                f"a genotype of {self.gene_bits} bits is too long to list: the limit is {limits.TABLE_BITS} bits"
            )
        return self.phenotypes_of(np.arange(2**self.gene_bits))

    def __repr__(self) -> str:
        return f"<gamo code: {self.title}, {counted(self.bits, 'bit')}>"

    def _repr_html_(self) -> str:
        """Return the table that a notebook shows: the first phenotypes, each with its genotype."""
        phenotypes = range(min(2**self.bits, MOST_ROWS))
        if self.bijective:
            heading = "genotype"
            genotypes = [f"{genotype:0{self.bits}b}" for genotype in self.encode(phenotypes).tolist()]
        else:
            heading = f"1s among its {self.gene_bits:,} bits"
            genotypes = list(map(str, phenotypes))
        rows = [["phenotype", heading], *zip(map(str, phenotypes), genotypes, strict=True)]
        return html_table(self.title, rows, 2**self.bits)


class BinaryCode(Code):
    """Standard binary, in which a genotype is its own phenotype."""

    def phenotypes_of(self, genotypes: Array) -> Array:
        return np.asarray(genotypes, dtype=np.int64)

    def genotypes_of(self, phenotypes: Array) -> Array:
        return self.phenotypes_of(phenotypes)


class GrayCode(Code):
    """The binary reflected Gray code, with `shift` added to each phenotype, modulo their count."""

    def __init__(self, bits: int, shift: int = 0) -> None:
        super().__init__(bits)
        self.shift = shift % 2**bits

    def phenotypes_of(self, genotypes: Array) -> Array:
        # Each phenotype bit is the parity of the genotype bits above it, gathered by doubling.
        phenotypes = np.array(genotypes, dtype=np.int64)
        for doubling in range((self.bits - 1).bit_length()):
            phenotypes ^= phenotypes >> 2**doubling
        if self.shift:
            return (phenotypes + self.shift) & (2**self.bits - 1)
        return phenotypes

    def genotypes_of(self, phenotypes: Array) -> Array:
        unshifted = (np.asarray(phenotypes, dtype=np.int64) - self.shift) & (2**self.bits - 1)
        return unshifted ^ (unshifted >> 1)


class TableCode(Code):
    """Any bijection, looked up in its table."""

    def __init__(self, table: Array) -> None:
        super().__init__(len(table).bit_length() - 1)
        self.table = np.array(table, dtype=np.int64)
        self.table.flags.writeable = False  # codes are cached and shared

    def phenotypes_of(self, genotypes: Array) -> Array:
        return self.table.take(np.asarray(genotypes, dtype=np.int64))

    def genotypes_of(self, phenotypes: Array) -> Array:
        return self._inverse.take(np.asarray(phenotypes, dtype=np.int64))

    @cached_property
    def _inverse(self) -> Array:
        return invert(self.table)


class UnaryCode(Code):
    """The phenotype is the count of 1s among 2^bits - 1 bits."""

    bijective = False

    def __init__(self, bits: int) -> None:
        super().__init__(bits)
        self.gene_bits = 2**bits - 1

    def phenotypes_of(self, genotypes: Array) -> Array:
        return np.bitwise_count(np.asarray(genotypes, dtype=np.int64)).astype(np.int64)

    def genotypes_of(self, phenotypes: Array) -> Array:
        raise InputError("encoding needs a bijection, and unary gives a phenotype many genotypes")


def _in_range(written: ArrayLike, bits: int, noun: str) -> Array:
    """Return the values as an array, if they are integers that fit these bits. An error calls them `noun`."""
    values = np.asarray(written)
    largest = 2 ** min(bits, _BITS_OF_INT64) - 1
    if values.size and (values.dtype.kind not in "iu" or values.min() < 0 or values.max() > largest):
        raise InputError(f"expected {noun} as integers from 0 to {largest:,}, got {brief(written)}")
    return values


def invert(permutation: Array) -> Array:
    """Return the inverse permutation. That of a table is the genotype of phenotype 0, 1, 2, ..., and the reverse."""
    inverse = np.empty(len(permutation), dtype=np.int64)
    inverse[permutation] = np.arange(len(permutation))
    return inverse


def only_inverse_is_gray(table: Array) -> bool:
    """Say whether a table is no Gray code, but would be one if it listed the genotype of phenotype 0, 1, 2, ..."""
    return _changes_one_bit_at_a_time(table) and not _changes_one_bit_at_a_time(invert(table))


def _changes_one_bit_at_a_time(codewords: Array) -> bool:
    changed_bits = np.bitwise_count(codewords[1:] ^ codewords[:-1])
    return bool((changed_bits == 1).all())

"""Codes: mappings from a variable's genotype to its phenotype, at a given width."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, brief
from gamo_cli.support.html_tables import MOST_ROWS, html_table


class Code:
    """A representation at a given width. Genotypes are bitstrings read as standard binary numbers."""

    bijective = True
    title = "table"
    kind = "table"  # the name of its representation, whatever its label
    spare = "scale"  # as the entry that it was built from says

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.gene_bits = bits

    def decode(self, genotypes: ArrayLike) -> Array:
        """The phenotype of each genotype."""
        return self.phenotypes_of(_in_range(genotypes, self.gene_bits, "genotypes"))

    def encode(self, phenotypes: ArrayLike) -> Array:
        """The genotype of each phenotype."""
        return self.genotypes_of(_in_range(phenotypes, self.bits, "phenotypes"))

    def phenotypes_of(self, genotypes: Array) -> Array:
        """Internal: `decode` without its check."""
        raise NotImplementedError

    def genotypes_of(self, phenotypes: Array) -> Array:
        """Internal: `encode` without its check."""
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
        return f"<gamo code: {self.title}, {self.bits} bit{'s' * (self.bits > 1)}>"

    def _repr_html_(self) -> str:
        values = range(min(2**self.bits, MOST_ROWS))
        if self.bijective:
            heading, genotypes = "genotype", [f"{own:0{self.bits}b}" for own in self.encode(values).tolist()]
        else:
            heading, genotypes = f"1s among its {self.gene_bits:,} bits", list(map(str, values))
        rows = [["phenotype", heading], *zip(map(str, values), genotypes, strict=True)]
        return html_table(self.title, rows, 2**self.bits)


class BinaryCode(Code):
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
        return (phenotypes + self.shift) & (2**self.bits - 1) if self.shift else phenotypes

    def genotypes_of(self, phenotypes: Array) -> Array:
        unshifted = (np.asarray(phenotypes, dtype=np.int64) - self.shift) & (2**self.bits - 1)
        return unshifted ^ (unshifted >> 1)


class TableCode(Code):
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
    values, largest = np.asarray(written), 2 ** min(bits, 63) - 1
    if values.size and (values.dtype.kind not in "iu" or values.min() < 0 or values.max() > largest):
        raise InputError(f"expected {noun} as integers from 0 to {largest:,}, got {brief(written)}")
    return values


def invert(permutation: Array) -> Array:
    inverse = np.empty(len(permutation), dtype=np.int64)
    inverse[permutation] = np.arange(len(permutation))
    return inverse

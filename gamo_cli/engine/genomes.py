"""Bit-packed genomes. An array of them has shape (words, ...), so that each word is contiguous."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from gamo_cli.engine.draws import random_words
from gamo_cli.support.arrays import Array


class Layout:
    """The variables' bitstrings end to end, most significant bit first.

    A word holds whole variables, and its unused bits stay 0. A variable longer than a word (unary) takes
    several. A genome that fits one word is that word, read as a standard binary number.
    """

    def __init__(self, variables: int, gene_bits: int) -> None:
        self.variables = variables
        self.gene_bits = gene_bits
        self.length = variables * gene_bits
        if gene_bits <= 64:
            self.words = math.ceil(variables / (64 // gene_bits))
            per_word = math.ceil(variables / self.words)
            width = per_word * gene_bits
            starts = np.arange(self.words) * width
            self._shifts = np.arange(per_word)[::-1, None] * gene_bits
        else:
            width = 64
            starts = (np.arange(variables)[:, None] * gene_bits + np.arange(0, gene_bits, 64)).ravel()
            self.words = len(starts)
        self.dtype = np.min_scalar_type(2**width - 1)
        self._starts = starts
        self._used = np.diff(starts, append=self.length)
        self._leading_ones = np.array([(2**n - 1) << (width - n) for n in range(width + 1)], dtype=self.dtype)
        self.word_of_bit = np.repeat(np.arange(self.words), self._used)
        offsets = np.arange(self.length) - starts[self.word_of_bit]
        self.mask_of_bit = self.dtype.type(1) << (width - 1 - offsets).astype(self.dtype)

    def random(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        words = random_words((self.words, *shape), self.dtype, rng)
        return words & self._leading_ones[self._used].reshape(-1, *[1] * len(shape))

    def first_bits(self, counts: Array) -> Array:
        """Masks, (words, *counts.shape), of the genome's first so many bits."""
        if self.length + 1 < counts.size // 4:
            return self._every_first_bits.take(counts, axis=1)
        column = (-1, *[1] * counts.ndim)
        in_word = np.maximum(counts - self._starts.reshape(column), 0)
        return self._leading_ones.take(np.minimum(in_word, self._used.reshape(column)))

    @cached_property
    def _every_first_bits(self) -> Array:
        return self.first_bits(np.arange(self.length + 1))

    def genes(self, genomes: Array) -> Array:
        """(words, n) to each variable's genotype, (variables, n)."""
        wide = genomes.view(np.int64) if genomes.itemsize == 8 else genomes.astype(np.int64)
        genes = wide[:, None] >> self._shifts
        if self.gene_bits < 64:
            genes &= 2**self.gene_bits - 1
        return genes.reshape(-1, genomes.shape[1])[: self.variables]

    def each_gene(self, genomes: Array) -> Iterator[Array]:
        """The rows of `genes` one at a time, which for a sum over them stays in cache."""
        per_word = len(self._shifts)
        for variable in range(self.variables):
            word, shift = genomes[variable // per_word], int(self._shifts[variable % per_word, 0])
            if self.gene_bits == 8 and np.little_endian:
                yield np.ascontiguousarray(word).view(np.uint8)[shift // 8 :: word.itemsize]
            else:
                yield (word >> shift) & (2**self.gene_bits - 1)

    def pack(self, genes: Array) -> Array:
        slots = np.zeros((self.words * len(self._shifts), genes.shape[1]), dtype=np.int64)
        slots[: self.variables] = genes
        shifted = slots.reshape(self.words, -1, genes.shape[1]) << self._shifts
        return np.bitwise_or.reduce(shifted, axis=1).astype(self.dtype)

    def ones(self, genomes: Array) -> Array:
        """(words, n) to each variable's count of 1 bits, (variables, n)."""
        if self.gene_bits <= 64:
            return np.bitwise_count(self.genes(genomes).view(np.uint64)).astype(np.int64)
        return np.bitwise_count(genomes).reshape(self.variables, -1, genomes.shape[1]).sum(axis=1, dtype=np.int64)

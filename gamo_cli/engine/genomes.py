"""Bit-packed genomes. An array of them has shape (words, ...), so that each word is contiguous."""

import bisect
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from gamo_cli.engine.draws import random_words
from gamo_cli.support.arrays import Array, as_items

_WORD = 64


class Layout:
    """The variables' bitstrings, or genes, end to end and most significant bit first. Each has its own width.

    A word holds whole pieces, and its unused bits stay 0. A piece is a gene, or up to 64 bits of a longer one
    (unary). A genome that fits one word is that word, read as a standard binary number.

    A `loose` layout gives each piece a word of its own, so that a gene is read without unpacking.
    """

    def __init__(self, widths: Sequence[int], loose: bool = False) -> None:
        self.is_loose = loose
        self.variables = len(widths)
        self.length = sum(widths)
        self.gene_starts = np.cumsum([0, *widths[:-1]])
        pieces = [min(width - at, _WORD) for width in widths for at in range(0, width or 1, _WORD)]
        self._first_pieces = np.cumsum([0, *(len(range(0, width or 1, _WORD)) for width in widths[:-1])])

        word_bits = max(pieces) if loose else _narrowest_word(pieces)
        self._word_of_piece = np.array(range(len(pieces)) if loose else _fill_words(pieces, word_bits))
        self.words = int(self._word_of_piece[-1]) + 1
        self.dtype = np.min_scalar_type(2**word_bits - 1)
        self._padding = 8 * self.dtype.itemsize - word_bits
        self._used = np.bincount(self._word_of_piece, pieces).astype(np.int64)
        self._starts = np.cumsum(self._used) - self._used
        self._shifts = (word_bits - np.cumsum(pieces) + self._starts[self._word_of_piece])[:, None] % _WORD
        self._masks = np.array([[2**bits - 1] for bits in pieces], dtype=np.uint64).view(np.int64)
        self._leading_ones = np.array([(2**n - 1) << (word_bits - n) for n in range(word_bits + 1)], dtype=self.dtype)
        self.word_of_bit = np.repeat(np.arange(self.words), self._used)
        offsets = np.arange(self.length) - self._starts[self.word_of_bit]
        self.mask_of_bit = self.dtype.type(1) << (word_bits - 1 - offsets).astype(self.dtype)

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
        """(words, n) to the pieces, (pieces, n). Those are the variables' genes, if none is longer than a word."""
        wide = genomes.view(np.int64) if genomes.itemsize == 8 else genomes.astype(np.int64)
        if self.is_loose:
            return wide >> self._shifts
        genes = (wide if self.words == 1 else wide.take(self._word_of_piece, axis=0)) >> self._shifts
        genes &= self._masks
        return genes

    def each_gene(self, genomes: Array) -> Iterator[Array]:
        """The rows of `genes` one at a time, which for a sum over them stays in cache."""
        wide = genomes.view(np.int64) if genomes.itemsize == 8 else genomes
        for word, shift, mask in zip(self._word_of_piece, self._shifts.flat, self._masks.flat, strict=True):
            if mask == 255 and shift % 8 == 0 and np.little_endian:  # a whole byte can be read where it lies
                yield np.ascontiguousarray(genomes[word]).view(np.uint8)[shift // 8 :: genomes.itemsize]
            else:
                yield (wide[word] >> int(shift)) & int(mask)

    def pack(self, genes: Array) -> Array:
        """The inverse of `genes`."""
        if self.is_loose:
            return (genes << self._shifts).astype(self.dtype)
        firsts = np.searchsorted(self._word_of_piece, np.arange(self.words))
        words = np.empty((self.words, genes.shape[1]), dtype=self.dtype)
        for word, pieces in zip(words, np.split(genes << self._shifts, firsts[1:]), strict=True):
            word[:] = np.bitwise_or.reduce(pieces, axis=0)
        return words

    def bits(self, genomes: Array) -> Array:
        """(words, n) to booleans, (length, n)."""
        return genomes[self.word_of_bit] & self.mask_of_bit[:, None] != 0

    def from_bits(self, rows: Array) -> Array:
        """Booleans, (n, length), to (words, n)."""
        rows = np.ascontiguousarray(rows)
        padded = np.zeros((self.words, len(rows), 8 * self.dtype.itemsize), dtype=bool)
        for word, start, used in zip(padded, self._starts.tolist(), self._used.tolist(), strict=True):
            if used:
                as_items(word[:, self._padding : self._padding + used])[:] = as_items(rows[:, start : start + used])
        return np.packbits(padded).view(self.dtype.newbyteorder(">")).astype(self.dtype).reshape(self.words, -1)

    def ones(self, genomes: Array) -> Array:
        """(words, n) to each variable's count of 1 bits, (variables, n)."""
        counts = np.bitwise_count(self.genes(genomes).view(np.uint64)).astype(np.int64)
        return counts if len(counts) == self.variables else np.add.reduceat(counts, self._first_pieces)


def _narrowest_word(pieces: list[int]) -> int:
    """The fewest bits that need no more words than 64 would, since narrow types are quicker."""
    last = _fill_words(pieces, _WORD)[-1]
    return bisect.bisect_left(
        range(_WORD), True, lo=max(pieces), key=lambda bits: _fill_words(pieces, bits)[-1] <= last
    )


def _fill_words(pieces: list[int], word_bits: int) -> list[int]:
    """The word of each piece, when each goes in the first that has room."""
    words, word, used = [], 0, 0
    for bits in pieces:
        word, used = (word, used + bits) if used + bits <= word_bits else (word + 1, bits)
        words.append(word)
    return words

"""Bit-packed genomes. An array of them has shape (words, ...), so that each word is contiguous."""

import bisect
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from gamo_cli.engine.draws import random_words
from gamo_cli.support.arrays import Array, as_items

_WIDEST_WORD = 64  # bits


class Layout:
    """Where a genome's bits lie in its words.

    The variables' bitstrings, or genes, lie end to end and most significant bit first. `widths` has the bits of each.

    A word holds whole segments, and its unused bits stay 0. A segment is a gene, or up to 64 bits of a longer one
    (unary). A genome that fits one word is that word, read as a standard binary number.

    A `loose` layout gives each segment a word to itself, so that a gene is read without unpacking.
    """

    def __init__(self, widths: Sequence[int], loose: bool = False) -> None:
        self.is_loose = loose
        self.variables = len(widths)
        self.length = sum(widths)
        self.gene_starts = _starts(widths)

        # Cut the genes into segments, and put the segments into words.
        segments_of_genes = [_segment_widths(width) for width in widths]
        segment_widths = [bits for segments in segments_of_genes for bits in segments]
        self._first_segment_of_gene = _starts([len(segments) for segments in segments_of_genes])
        if loose:
            word_bits = max(segment_widths)
            self._word_of_segment = np.arange(len(segment_widths))
        else:
            word_bits = _narrowest_word(segment_widths)
            self._word_of_segment = np.array(_fill_words(segment_widths, word_bits))

        # The words. One is the lowest `word_bits` of its type, and is filled from the highest of those down.
        self.words = int(self._word_of_segment[-1]) + 1
        self.dtype = np.min_scalar_type(2**word_bits - 1)
        self._padding = 8 * self.dtype.itemsize - word_bits
        self._bits_in_word = np.bincount(self._word_of_segment, segment_widths).astype(np.int64)
        self._word_starts = np.cumsum(self._bits_in_word) - self._bits_in_word
        self._leading_ones = np.array(
            [(2**count - 1) << (word_bits - count) for count in range(word_bits + 1)], dtype=self.dtype
        )

        # A segment is read as (word >> shift) & mask. Both are (segments, 1).
        segment_ends = np.cumsum(segment_widths) - self._word_starts[self._word_of_segment]
        self._shifts = (word_bits - segment_ends)[:, None] % _WIDEST_WORD
        self._masks = np.array([[2**bits - 1] for bits in segment_widths], dtype=np.uint64).view(np.int64)

        # A bit is read as word & mask. Both are (length).
        self.word_of_bit = np.repeat(np.arange(self.words), self._bits_in_word)
        place_in_word = np.arange(self.length) - self._word_starts[self.word_of_bit]
        self.mask_of_bit = self.dtype.type(1) << (word_bits - 1 - place_in_word).astype(self.dtype)

    def random(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Return genomes, (words, *shape), of uniformly random bits."""
        words = random_words((self.words, *shape), self.dtype, rng)
        used_bits = self._leading_ones[self._bits_in_word]
        return words & used_bits.reshape(-1, *[1] * len(shape))

    def first_bits(self, counts: Array) -> Array:
        """Return masks, (words, *counts.shape), of the genome's first so many bits."""
        if self.length + 1 < counts.size // 4:  # then it is quicker to work out every mask once
            return self._first_bits_of_count.take(counts, axis=1)
        by_word = (-1, *[1] * counts.ndim)
        from_word_start = np.maximum(counts - self._word_starts.reshape(by_word), 0)
        return self._leading_ones.take(np.minimum(from_word_start, self._bits_in_word.reshape(by_word)))

    @cached_property
    def _first_bits_of_count(self) -> Array:
        return self.first_bits(np.arange(self.length + 1))

    def genes(self, genomes: Array) -> Array:
        """Return the segments, (segments, n), of genomes, (words, n). A gene that fits a word is one segment."""
        words = genomes.view(np.int64) if genomes.itemsize == 8 else genomes.astype(np.int64)
        if self.is_loose:
            return words >> self._shifts
        if self.words > 1:
            words = words.take(self._word_of_segment, axis=0)
        genes = words >> self._shifts
        genes &= self._masks
        return genes

    def each_gene(self, genomes: Array) -> Iterator[Array]:
        """Yield the rows of `genes` one at a time, so that a sum over them stays in cache."""
        words = genomes.view(np.int64) if genomes.itemsize == 8 else genomes
        for word, shift, mask in zip(self._word_of_segment, self._shifts.flat, self._masks.flat, strict=True):
            if mask == 0xFF and shift % 8 == 0 and np.little_endian:  # a whole byte can be read where it lies
                yield np.ascontiguousarray(genomes[word]).view(np.uint8)[shift // 8 :: genomes.itemsize]
            else:
                yield (words[word] >> int(shift)) & int(mask)

    def pack(self, genes: Array) -> Array:
        """Return the genomes, (words, n), that have these genes, (segments, n)."""
        shifted = genes << self._shifts
        if self.is_loose:
            return shifted.astype(self.dtype)
        first_segments = np.searchsorted(self._word_of_segment, np.arange(self.words))
        genomes = np.empty((self.words, genes.shape[1]), dtype=self.dtype)
        for word, segments in zip(genomes, np.split(shifted, first_segments[1:]), strict=True):
            word[:] = np.bitwise_or.reduce(segments, axis=0)
        return genomes

    def bits(self, genomes: Array) -> Array:
        """Return the booleans, (length, n), of genomes, (words, n)."""
        return (genomes[self.word_of_bit] & self.mask_of_bit[:, None]) != 0

    def from_bits(self, rows: Array) -> Array:
        """Return the genomes, (words, n), of booleans, (n, length)."""
        rows = np.ascontiguousarray(rows)
        padded = np.zeros((self.words, len(rows), 8 * self.dtype.itemsize), dtype=bool)
        for word, start, count in zip(padded, self._word_starts.tolist(), self._bits_in_word.tolist(), strict=True):
            if count:
                as_items(word[:, self._padding : self._padding + count])[:] = as_items(rows[:, start : start + count])
        big_endian = np.packbits(padded).view(self.dtype.newbyteorder(">"))
        return big_endian.astype(self.dtype).reshape(self.words, -1)

    def ones(self, genomes: Array) -> Array:
        """Return each variable's count of 1 bits, (variables, n), in genomes, (words, n)."""
        ones_in_segment = np.bitwise_count(self.genes(genomes).view(np.uint64)).astype(np.int64)
        if len(ones_in_segment) == self.variables:
            return ones_in_segment
        return np.add.reduceat(ones_in_segment, self._first_segment_of_gene)


def _starts(sizes: Sequence[int]) -> Array:
    """Return where each of some things of these sizes starts, when they lie end to end."""
    return np.cumsum([0, *sizes[:-1]])


def _segment_widths(gene_width: int) -> list[int]:
    """Return the bits in each segment of a gene. A gene of no bits is one empty segment."""
    if gene_width == 0:
        return [0]
    return [min(gene_width - start, _WIDEST_WORD) for start in range(0, gene_width, _WIDEST_WORD)]


def _narrowest_word(segment_widths: list[int]) -> int:
    """Return the fewest bits for a word that need no more words than 64 would, since narrow types are quicker."""
    last_word = _fill_words(segment_widths, _WIDEST_WORD)[-1]

    def is_wide_enough(word_bits: int) -> bool:
        return _fill_words(segment_widths, word_bits)[-1] <= last_word

    return bisect.bisect_left(range(_WIDEST_WORD), True, lo=max(segment_widths), key=is_wide_enough)


def _fill_words(segment_widths: list[int], word_bits: int) -> list[int]:
    """Return the word of each segment, when a segment that does not fit starts the next word."""
    word_of_segment = []
    word = 0
    used_bits = 0
    for bits in segment_widths:
        if used_bits + bits > word_bits:
            word += 1
            used_bits = 0
        used_bits += bits
        word_of_segment.append(word)
    return word_of_segment

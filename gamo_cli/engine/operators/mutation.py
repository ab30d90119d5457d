"""Mutation operators. Each draws masks of the bits to flip, shaped like genomes."""

import math

import numpy as np

from gamo_cli.engine.draws import random_below, random_words
from gamo_cli.engine.genomes import Layout
from gamo_cli.support.arrays import Array

_BINS = 2**16
_UNSETTLED = 255
_MOST_GAPS = 2**18


class _Flips:
    def apply(self, genomes: Array, changes: Array) -> Array:
        return genomes ^ changes


class SingleFlip(_Flips):
    """Flip one uniformly chosen bit."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        layout = self._layout
        bits = random_below(layout.length, shape, rng)
        if layout.words == 1:
            return (layout.dtype.type(1) << bits.astype(layout.dtype, copy=False))[None]
        masks = np.zeros((layout.words, bits.size), dtype=layout.dtype)
        masks[layout.word_of_bit.take(bits.ravel()), np.arange(bits.size)] = layout.mask_of_bit.take(bits.ravel())
        return masks.reshape(layout.words, *bits.shape)


class BitFlips(_Flips):
    """Flip each bit independently with probability `rate`."""

    def __init__(self, layout: Layout, rate: float) -> None:
        self._layout = layout
        self._rate = rate
        if layout.length <= 8:
            flipped = np.bitwise_count(np.arange(2**layout.length)).astype(int)
            chances = rate**flipped * (1 - rate) ** (layout.length - flipped)
            self._edges = _BINS * np.cumsum(chances)[:-1]
            lowest = np.searchsorted(self._edges, np.arange(_BINS), side="right")
            highest = np.searchsorted(self._edges, np.arange(_BINS) + 1, side="left")
            self._mask_of_bin = np.where(lowest == highest, lowest, _UNSETTLED).astype(np.uint8)

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        draw = self._draw_whole_masks if self._layout.length <= 8 else self._draw_by_gaps
        return draw(math.prod(shape), rng).reshape(self._layout.words, *shape)

    def _draw_whole_masks(self, count: int, rng: np.random.Generator) -> Array:
        # Inverse transform sampling. A uniform number's first 16 bits nearly always settle the mask, and
        # the rest of the number is drawn wherever they do not, so no probability is rounded.
        bins = random_words((count,), np.uint16, rng)
        masks = self._mask_of_bin.take(bins)
        unsettled = (masks == _UNSETTLED).nonzero()[0]
        masks[unsettled] = self._edges.searchsorted(bins[unsettled] + rng.random(len(unsettled)), side="right")
        return masks

    def _draw_by_gaps(self, count: int, rng: np.random.Generator) -> Array:
        # With all the bits in one line, the gaps between flips are independent and geometric.
        layout = self._layout
        masks = np.zeros(layout.words * count, dtype=layout.dtype)
        line = layout.length * count
        hazard = math.inf if self._rate == 1 else -math.log1p(-self._rate)
        last = -1
        while hazard > 0 and last < line - 1:
            expected = (line - last) * self._rate
            gaps = rng.standard_exponential(min(int(expected + 4 * math.sqrt(expected)) + 2, _MOST_GAPS))
            with np.errstate(over="ignore"):
                positions = np.minimum(gaps / hazard, line).astype(np.int64)
            positions += 1
            positions[0] += last
            last = int(np.cumsum(positions, out=positions)[-1])
            positions = positions[: positions.searchsorted(line)]
            bits = positions // count
            genomes = positions - bits * count
            slots = genomes if layout.words == 1 else genomes + layout.word_of_bit.take(bits) * count
            np.add.at(masks, slots, layout.mask_of_bit.take(bits))  # no bit comes twice, so this is an or
        return masks

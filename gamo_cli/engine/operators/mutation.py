"""Mutations that flip bits. Each draws masks of the bits to flip, shaped like genomes."""

import math

import numpy as np

from gamo_cli.engine.draws import random_below, random_words
from gamo_cli.engine.genomes import Layout
from gamo_cli.support.arrays import Array

_LONGEST_WHOLE_MASK = 8  # bits
_BINS = 2**16
_UNSETTLED = 255  # the mask of all ones is 255 too, and is then settled the slow way, which does no harm
_MOST_GAPS = 2**18  # drawn at once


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
        bits = bits.ravel()
        masks = np.zeros((layout.words, bits.size), dtype=layout.dtype)
        masks[layout.word_of_bit.take(bits), np.arange(bits.size)] = layout.mask_of_bit.take(bits)
        return masks.reshape(layout.words, *shape)


class BitFlips(_Flips):
    """Flip each bit independently with probability `rate`. Both ways to draw that need far fewer numbers than bits."""

    def __init__(self, layout: Layout, rate: float) -> None:
        self._words = layout.words
        self._sampler: _WholeMasks | _GapsBetweenFlips
        if layout.length <= _LONGEST_WHOLE_MASK:
            self._sampler = _WholeMasks(layout.length, rate)
        else:
            self._sampler = _GapsBetweenFlips(layout, rate)

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        return self._sampler.draw(math.prod(shape), rng).reshape(self._words, *shape)


class _WholeMasks:
    """Draws the mask of a short genome from among all possible masks, by inverse transform sampling.

    A uniform number's first 16 bits choose a bin, which nearly always lies within one mask's share of the line. The
    rest of the number is drawn wherever it does not, so no probability is rounded.
    """

    def __init__(self, length: int, rate: float) -> None:
        flips = np.bitwise_count(np.arange(2**length)).astype(int)
        chances = rate**flips * (1 - rate) ** (length - flips)
        self._edges = _BINS * np.cumsum(chances)[:-1]  # between the masks' shares
        mask_at_start = np.searchsorted(self._edges, np.arange(_BINS), side="right")
        mask_at_end = np.searchsorted(self._edges, np.arange(_BINS) + 1, side="left")
        self._mask_of_bin = np.where(mask_at_start == mask_at_end, mask_at_start, _UNSETTLED).astype(np.uint8)

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Return so many masks, (count)."""
        bins = random_words((count,), np.uint16, rng)
        masks = self._mask_of_bin.take(bins)
        unsettled = (masks == _UNSETTLED).nonzero()[0]
        masks[unsettled] = self._edges.searchsorted(bins[unsettled] + rng.random(len(unsettled)), side="right")
        return masks


class _GapsBetweenFlips:
    """Draws masks by laying all their bits in one line, where the gaps between flips are independent and geometric.

    The line holds bit 0 of every mask, then bit 1 of every mask, and so on.
    """

    def __init__(self, layout: Layout, rate: float) -> None:
        self._layout = layout
        self._rate = rate
        # The floor of an exponential number over this is geometric.
        self._hazard = math.inf if rate == 1 else -math.log1p(-rate)

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Return so many masks, as (words, count) flattened."""
        layout = self._layout
        masks = np.zeros(layout.words * count, dtype=layout.dtype)
        line_length = layout.length * count
        last_flip = -1
        while self._hazard > 0 and last_flip < line_length - 1:
            # Nearly always enough gaps to reach the end: four standard deviations more than are expected.
            expected = (line_length - last_flip) * self._rate
            exponentials = rng.standard_exponential(min(int(expected + 4 * math.sqrt(expected)) + 2, _MOST_GAPS))
            with np.errstate(over="ignore"):
                gaps = np.minimum(exponentials / self._hazard, line_length).astype(np.int64)
            gaps += 1
            gaps[0] += last_flip
            flips = np.cumsum(gaps, out=gaps)
            last_flip = int(flips[-1])
            flips = flips[: flips.searchsorted(line_length)]

            bits = flips // count
            places = flips - bits * count  # numpy's % is slow
            if layout.words > 1:
                places += layout.word_of_bit.take(bits) * count
            np.add.at(masks, places, layout.mask_of_bit.take(bits))  # no bit comes twice, so this is an or
        return masks

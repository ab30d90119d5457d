"""Reading what an optimiser gives to `cost`. All of this runs for every call."""

from typing import Any, NamedTuple

import numpy as np

from gamo_cli.algorithms.ask_tell.base import Space
from gamo_cli.engine.genomes import Layout
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import brief


class BadGenomeError(Exception):
    """What was wrong with the argument of `cost`, in words that follow the optimiser's name."""


class GivenGenomes(NamedTuple):
    """The argument of one call."""

    genomes: Array  # packed, (words, n)
    clipped: int  # how many had a number out of range
    is_single: bool  # it was one genome, and not rows of them


class GenomeReader:
    """Rounds, clips and packs sequences of bits or of levels."""

    def __init__(self, layout: Layout, space: Space) -> None:
        self._length = space.length
        self._on_levels = space.on_levels
        self._word_type = layout.dtype

        # A word is the sum of its numbers, each times the value of its lowest bit.
        if space.on_levels:
            lowest_bits = np.maximum(space.widths.cumsum() - 1, 0)
            self._highest = space.level_counts - 1.0
        else:
            lowest_bits = np.arange(space.length)
            self._highest = np.ones(space.length)
        self._lowest = np.zeros(space.length)
        self._weights = layout.mask_of_bit[lowest_bits]
        self._first_in_word = layout.word_of_bit[lowest_bits].searchsorted(np.arange(layout.words))

    def read(self, given: Any, most_rows: int) -> GivenGenomes:
        """Return the first so many of the genomes that were given. Raise BadGenomeError if they are no genomes."""
        numbers = self._as_numbers(given)
        is_single = numbers.ndim < 2
        rounded = np.rint(numbers.reshape(-1, self._length)[:most_rows])
        rows = np.minimum(np.maximum(rounded, self._lowest), self._highest)
        is_changed = rows != rounded  # which a NaN is too
        clipped = 0
        if np.count_nonzero(is_changed):
            _check_for_nan(rows)
            clipped = int(np.count_nonzero(is_changed.any(axis=1)))
        shifted = rows.astype(self._word_type) * self._weights
        genomes = np.bitwise_or.reduceat(shifted, self._first_in_word, axis=1).T
        return GivenGenomes(np.ascontiguousarray(genomes), clipped, is_single)

    def _as_numbers(self, given: Any) -> Array:
        """Return floats of shape (length) or (n, length). One number may stand alone, if that is the length."""
        try:
            numbers = np.asarray(given, dtype=float)
        except (TypeError, ValueError, OverflowError):
            numbers = None
        if numbers is None or given is None or isinstance(given, str):
            raise self._error(f"the {type(given).__name__} {' '.join(brief(given).split())}")
        length = numbers.shape[-1] if numbers.ndim else 1
        if length == self._length and numbers.ndim <= 2:
            return numbers
        if numbers.ndim < 2:
            raise self._error(f"a genome of length {length}")
        advice = ""
        if numbers.ndim == 2 and len(numbers) == self._length:
            advice = " If its genomes are columns, as scipy's are under vectorized=True, call cost(x.T)."
        raise self._error(f"an array of shape {numbers.shape}", advice)

    def _error(self, given: str, advice: str = "") -> BadGenomeError:
        if self._on_levels:
            expected = "a level for each variable"
        else:
            expected = "its bits"
            advice = advice or " For a level for each variable, add on_levels: true to the algorithm."
        return BadGenomeError(
            f"gave cost {given}. Expected a sequence of space.length numbers, here {self._length}, which are "
            f"{expected}; or rows of those.{advice}"
        )


def _check_for_nan(rows: Array) -> None:
    _, places = np.isnan(rows).nonzero()
    if places.size:
        raise BadGenomeError(f"gave cost a genome with NaN at index {places[0]}. Expected a number at every index.")

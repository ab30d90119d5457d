"""Deciding between a solution and its mutant."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gamo_cli.engine.draws import look_up, random_words
from gamo_cli.engine.walks import Walk
from gamo_cli.support.arrays import Array

_EVERY_LOSS = np.arange(256, dtype=np.uint8).view(np.int8).clip(0).astype(float)  # by its byte. A gain is no loss
# These decide how fast acceptance is, and never what is accepted.
_GENERATIONS_AT_ONCE = 64
_MOST_STAIRS = 4


def boltzmann_chance(losses: Array, temperature: float) -> Array:
    """min(1, exp(-loss / temperature)). The NaN between two infeasible points counts as a tie."""
    losses = np.fmax(losses, 0)
    if temperature == 0:
        return (losses == 0).astype(float)
    with np.errstate(over="ignore", under="ignore"):
        return np.exp(losses / -temperature)


class Metropolis:
    def __init__(self, walk: Walk, temperature_at: Callable[[Any], Any]) -> None:
        """`temperature_at` takes a generation, or an array of them."""
        self._walk = walk
        self._temperature_at = temperature_at
        self._may_be_infeasible = walk.search.evaluator.may_be_infeasible
        self._prepared = range(0)  # the generations of _small_losses

    def accepts(self, costs: Array, mutant_costs: Array) -> Array:
        """Each mutant, with the Boltzmann chance of its loss."""
        search = self._walk.search
        if search.is_wide and costs.dtype == np.int8:
            if search.generation not in self._prepared:
                self._prepared = range(search.generation, search.generation + _GENERATIONS_AT_ONCE)
                self._small_losses = SmallLosses([self._temperature_at(own) for own in self._prepared])
            row = search.generation - self._prepared.start
            return self._small_losses.accepts(mutant_costs - costs, row, search.rng)
        tolerated = self._walk.drawn("tolerated losses", self._draw_tolerated)
        if not self._may_be_infeasible:
            return mutant_costs - costs <= tolerated
        self._may_be_infeasible = bool((search.population[1] == np.inf).any())  # a feasible run stays so
        with np.errstate(invalid="ignore"):  # the NaN between two infeasible points counts as a tie
            return ~(mutant_costs - costs > tolerated)

    def _draw_tolerated(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        """An exponential number with mean T is at least a given loss with chance exp(-loss / T)."""
        stretch = self._walk.search.stretch
        with np.errstate(over="ignore", under="ignore"):
            temperatures = self._temperature_at(np.arange(stretch.start, stretch.stop))
            tolerated = rng.standard_exponential(shape) * temperatures[:, None, None]
        return np.minimum(tolerated, np.finfo(float).max, out=tolerated)  # never the loss of turning infeasible


class SmallLosses:
    """The chances of int8 losses at several temperatures, worked out together to share the cost of the numpy calls."""

    def __init__(self, temperatures: Sequence[float]) -> None:
        with np.errstate(all="ignore"):
            scaled = 256 * np.exp(_EVERY_LOSS / -np.array(temperatures, dtype=float)[:, None])
        scaled[:, _EVERY_LOSS == 0] = 256  # also at a temperature of 0
        self._first_bytes = np.minimum(scaled, 255).astype(np.uint8)
        self._rests = scaled - self._first_bytes

    def accepts(self, losses: Array, row: int, rng: np.random.Generator) -> Array:
        """A uniform number's first byte settles the comparison unless it equals the chance's own first byte.

        Only then is the rest of the number drawn, so no probability is rounded.
        """
        drawn, needed = random_words(losses.shape, np.uint8, rng), self._first_bytes_of(losses, row)
        accepted = drawn < needed
        close = (drawn == needed).ravel().nonzero()[0]
        accepted.ravel()[close] = rng.random(len(close)) < self._rests[row].take(losses.take(close))
        return accepted

    def _first_bytes_of(self, losses: Array, row: int) -> Array:
        table = self._first_bytes[row]
        if table[_MOST_STAIRS]:
            return look_up(table, losses.view(np.uint8))
        # Once it is cold the table falls to 0 in a few stairs, and adding those up is quicker than a lookup.
        needed = np.negative((losses <= 0).view(np.uint8))
        for loss in range(1, _MOST_STAIRS):
            if first_byte := table.item(loss):
                needed += (losses == loss).view(np.uint8) * first_byte
        return needed

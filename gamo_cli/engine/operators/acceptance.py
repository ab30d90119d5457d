"""Deciding between a solution and its mutant. A loss is how much more the mutant costs."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gamo_cli.engine.draws import random_words
from gamo_cli.engine.narrow import look_up
from gamo_cli.engine.walks import Walk
from gamo_cli.problems.violations import is_feasible
from gamo_cli.support.arrays import Array

_LOSS_OF_BYTE = np.arange(256, dtype=np.uint8).view(np.int8).clip(0).astype(float)  # a gain is no loss
# These decide how fast acceptance is, and never what is accepted.
_GENERATIONS_AT_ONCE = 64
_MOST_STAIRS = 4


def losses_between(costs: Array, mutant_costs: Array) -> Array:
    """Return each mutant's loss, which is 0 if it is no worse. A worse one that is infeasible loses infinitely."""
    with np.errstate(invalid="ignore"):  # fmax makes 0 of the NaN between two infinite costs
        losses = np.fmax(mutant_costs - costs, 0)
    return np.where(is_feasible(mutant_costs) | (losses == 0), losses, np.inf)


def boltzmann_chance(losses: Array, temperature: float) -> Array:
    """Return exp(-loss / temperature), for losses from `losses_between`."""
    if temperature == 0:
        return (losses == 0).astype(float)
    with np.errstate(over="ignore", under="ignore"):
        return np.exp(losses / -temperature)


class Metropolis:
    """Accepts each mutant of a walk with the Boltzmann chance of its loss.

    `temperature_at` takes a generation, or an array of them.
    """

    def __init__(self, walk: Walk, temperature_at: Callable[[Any], Any]) -> None:
        self._walk = walk
        self._temperature_at = temperature_at
        self._may_be_infeasible = walk.search.evaluator.may_be_infeasible
        self._small_losses = SmallLosses([])
        self._prepared = range(0)  # the generations whose temperatures _small_losses has

    def accepts(self, costs: Array, mutant_costs: Array) -> Array:
        """Return whether each mutant of this step is accepted."""
        search = self._walk.search
        if search.is_wide and costs.dtype == np.int8:
            if search.generation not in self._prepared:
                self._prepare_small_losses(search.generation)
            row = search.generation - self._prepared.start
            return self._small_losses.accepts(mutant_costs - costs, row, search.rng)

        tolerated = self._walk.drawn("tolerated losses", self._draw_tolerated_losses)
        if not self._may_be_infeasible:
            return mutant_costs - costs <= tolerated
        # Without constraints a feasible run stays so, since the loss of turning infeasible is infinite.
        self._may_be_infeasible = search.evaluator.problem.has_constraints or bool((search.costs == np.inf).any())
        return losses_between(costs, mutant_costs) <= tolerated

    def _prepare_small_losses(self, first_generation: int) -> None:
        self._prepared = range(first_generation, first_generation + _GENERATIONS_AT_ONCE)
        self._small_losses = SmallLosses([self._temperature_at(generation) for generation in self._prepared])

    def _draw_tolerated_losses(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Return the largest loss that each mutant of the stretch may have, (generations, 1, runs).

        An exponential number with mean T is at least a given loss with chance exp(-loss / T).
        """
        stretch = self._walk.search.stretch
        with np.errstate(over="ignore", under="ignore"):
            temperatures = self._temperature_at(np.arange(stretch.start, stretch.stop))
            tolerated = rng.standard_exponential(shape) * temperatures[:, None, None]
        return np.minimum(tolerated, np.finfo(float).max, out=tolerated)  # never the loss of turning infeasible


class SmallLosses:
    """Accepts int8 losses with their Boltzmann chances, for about one random byte each.

    It has a row of chances for each of several temperatures, worked out together to share the cost of the numpy calls.
    """

    def __init__(self, temperatures: Sequence[float]) -> None:
        with np.errstate(all="ignore"):
            in_256ths = 256 * np.exp(_LOSS_OF_BYTE / -np.array(temperatures, dtype=float)[:, None])
        in_256ths[:, _LOSS_OF_BYTE == 0] = 256  # also at a temperature of 0
        # Each chance is its first byte and a remainder from 0 to 1. Both are (temperatures, 256).
        self._first_bytes = np.minimum(in_256ths, 255).astype(np.uint8)
        self._remainders = in_256ths - self._first_bytes

    def accepts(self, losses: Array, row: int, rng: np.random.Generator) -> Array:
        """Return whether each loss is accepted at the temperature of this row.

        A uniform number's first byte settles its comparison with the chance, unless it equals the chance's first byte.
        Only then is the rest of the number drawn, so no probability is rounded.
        """
        drawn = random_words(losses.shape, np.uint8, rng)
        first_bytes = self._first_bytes_of(losses, row)
        accepted = drawn < first_bytes
        tied = (drawn == first_bytes).ravel().nonzero()[0]
        accepted.ravel()[tied] = rng.random(len(tied)) < self._remainders[row].take(losses.take(tied))
        return accepted

    def _first_bytes_of(self, losses: Array, row: int) -> Array:
        table = self._first_bytes[row]
        if table[_MOST_STAIRS]:
            return look_up(table, losses.view(np.uint8))
        # Once it is cold the table falls to 0 in a few stairs, and adding those up is quicker than a lookup.
        first_bytes = np.negative((losses <= 0).view(np.uint8))  # 255 where there is no loss
        for loss in range(1, _MOST_STAIRS):
            stair = table.item(loss)
            if stair:
                first_bytes += (losses == loss).view(np.uint8) * stair
        return first_bytes

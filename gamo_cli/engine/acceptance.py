"""Deciding between a solution and its mutant."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gamo_cli.engine.draws import look_up, random_words
from gamo_cli.engine.walks import Walk
from gamo_cli.support.arrays import Array

_EVERY_INT8 = np.arange(256, dtype=np.uint8).view(np.int8).astype(float)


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
        self._may_be_infeasible = walk.search.landscape.may_be_infeasible

    def accepts(self, costs: Array, mutant_costs: Array) -> Array:
        """Each mutant, with the Boltzmann chance of its loss."""
        search = self._walk.search
        if search.is_wide and costs.dtype == np.int8:
            return accept_small_losses(mutant_costs - costs, self._temperature_at(search.generation), search.rng)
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


def accept_small_losses(losses: Array, temperature: float, rng: np.random.Generator) -> Array:
    """For int8. A uniform number's first byte settles the comparison unless it equals the chance's own first byte.

    Only then is the rest of the number drawn, so no probability is rounded.
    """
    scaled = 256 * boltzmann_chance(_EVERY_INT8, temperature)
    first_bytes = np.minimum(scaled, 255).astype(np.uint8)
    index = losses.view(np.uint8)
    drawn, needed = random_words(losses.shape, np.uint8, rng), look_up(first_bytes, index)
    accepted = drawn < needed
    close = (drawn == needed).ravel().nonzero()[0]
    accepted.ravel()[close] = rng.random(len(close)) < (scaled - first_bytes).take(index.take(close))
    return accepted

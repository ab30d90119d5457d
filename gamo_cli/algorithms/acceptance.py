"""Deciding between a solution and its mutant."""

import numpy as np

from gamo_cli.space.genomes import random_words
from gamo_cli.support.arrays import Array

_EVERY_INT8 = np.arange(256, dtype=np.uint8).view(np.int8).astype(float)


def keep(accepted: Array, old: Array, new: Array) -> Array:
    """`new` where accepted, else `old`. For narrow integers, arithmetic is several times faster than where."""
    if old.itemsize > 2:
        return np.where(accepted, new, old)
    return old ^ (old ^ new) * accepted.view(np.int8).astype(old.dtype, copy=False)


def boltzmann_chance(losses: Array, temperature: float) -> Array:
    """min(1, exp(-loss / temperature)). The NaN between two infeasible points counts as a tie."""
    losses = np.fmax(losses, 0)
    if temperature == 0:
        return (losses == 0).astype(float)
    with np.errstate(over="ignore", under="ignore"):
        return np.exp(losses / -temperature)


class MetropolisDraws:
    """One random word a step, split into the bit to flip and the leading digit of a uniform number."""

    def __init__(self, genome_bits: int) -> None:
        self._dtype = np.dtype(np.uint16 if genome_bits <= 64 else np.uint32)
        self._digits = int(np.iinfo(self._dtype).max) // genome_bits
        self._outcomes = self._digits * genome_bits

    def draw(self, runs: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Bits and digits, (1, runs). Words past a whole multiple are drawn again, so both are uniform."""
        words = random_words(runs, self._dtype, rng)
        while words.max() >= self._outcomes:
            again = (words >= self._outcomes).nonzero()[0]
            words[again] = random_words(len(again), self._dtype, rng)
        bits = words // self._digits
        words -= bits * self._digits
        return bits[None], words[None]

    def accept(self, losses: Array, temperature: float, digits: Array, rng: np.random.Generator) -> Array:
        """Whether each uniform number is below its Boltzmann chance.

        The leading digit settles that unless it equals the chance's own. Then the rest of the number is
        drawn, so no probability is rounded.
        """
        if losses.dtype == np.int8:
            scaled = self._digits * boltzmann_chance(_EVERY_INT8, temperature)
            index = losses.view(np.uint8)
            leading = scaled.astype(self._dtype).take(index)
            close = (digits == leading).ravel().nonzero()[0]
            rest = scaled[index.flat[close]] % 1
        else:
            scaled = self._digits * boltzmann_chance(losses, temperature)
            leading = scaled.astype(self._dtype)
            close = (digits == leading).ravel().nonzero()[0]
            rest = scaled.flat[close] % 1
        accepted = digits < leading
        accepted.flat[close] = rng.random(len(close)) < rest
        return accepted

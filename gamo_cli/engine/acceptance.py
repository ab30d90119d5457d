"""Deciding between a solution and its mutant."""

import numpy as np

from gamo_cli.engine.draws import look_up, random_words
from gamo_cli.support.arrays import Array

_EVERY_INT8 = np.arange(256, dtype=np.uint8).view(np.int8).astype(float)


def boltzmann_chance(losses: Array, temperature: float) -> Array:
    """min(1, exp(-loss / temperature)). The NaN between two infeasible points counts as a tie."""
    losses = np.fmax(losses, 0)
    if temperature == 0:
        return (losses == 0).astype(float)
    with np.errstate(over="ignore", under="ignore"):
        return np.exp(losses / -temperature)


def metropolis(losses: Array, temperature: float, rng: np.random.Generator) -> Array:
    """Accept each loss with its Boltzmann chance."""
    if losses.dtype != np.int8:
        return rng.random(losses.shape) < boltzmann_chance(losses, temperature)
    # A uniform number's first byte settles the comparison unless it equals the chance's own first byte.
    # Only then is the rest of the number drawn, so no probability is rounded.
    scaled = 256 * boltzmann_chance(_EVERY_INT8, temperature)
    first_bytes = np.minimum(scaled, 255).astype(np.uint8)
    index = losses.view(np.uint8)
    drawn, needed = random_words(losses.shape, np.uint8, rng), look_up(first_bytes, index)
    accepted = drawn < needed
    close = (drawn == needed).ravel().nonzero()[0]
    accepted.ravel()[close] = rng.random(len(close)) < (scaled - first_bytes).take(index.take(close))
    return accepted

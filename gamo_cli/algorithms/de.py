"""Differential evolution, rand/1/bin, on the variables' levels.

Source: R. Storn and K. Price, Differential evolution, Journal of Global Optimization 11, 1997.
"""

from typing import Annotated

import numpy as np

from gamo_cli.algorithms.ask_tell.base import AskTell, State
from gamo_cli.algorithms.ranges import Range
from gamo_cli.support.arrays import Array


class De(AskTell):
    """Differential evolution on levels, under native: add the weighted difference of two members to a third."""

    on_levels = True

    population: Annotated[int, Range(4, 200, log=True)] = 50
    weight: Annotated[float, Range(0.1, 1.0)] = 0.5
    crossover_rate: Annotated[float, Range(0.0, 1.0)] = 0.9

    def start(self, state: State, rng: np.random.Generator) -> None:
        if self.population < 4 or not (0 <= self.weight <= 2 and 0 <= self.crossover_rate <= 1):
            raise ValueError(
                "de needs a population of at least 4, a weight from 0 to 2, and a crossover_rate from 0 to 1"
            )

    def ask(self, state: State, rng: np.random.Generator) -> Array:
        runs, size, variables = state["genomes"].shape
        members, counts = state["genomes"].reshape(-1, variables), self.space.level_counts
        base, plus, minus = (members.take(own, axis=0) for own in _three_others(runs, size, rng))
        donors = np.rint(base + self.weight * (plus - minus)).astype(np.int64)

        is_taken = rng.random(members.shape) < self.crossover_rate
        is_taken[np.arange(len(members)), rng.choice(np.flatnonzero(counts > 1), len(members))] = True
        trials = np.where(is_taken, donors, members)
        outside = np.flatnonzero((trials < 0) | (trials >= counts))
        trials.put(outside, rng.integers(0, counts[outside % variables]))
        return trials.reshape(runs, size, variables)

    def tell(self, state: State, children: Array, costs: Array, rng: np.random.Generator) -> State:
        replaces = costs <= state["costs"]
        return {
            "genomes": np.where(replaces[..., None], children, state["genomes"]),
            "costs": np.where(replaces, costs, state["costs"]),
        }


def _three_others(runs: int, size: int, rng: np.random.Generator) -> Array:
    """For each member, the rows of three distinct others in its run. A draw steps over the places already taken."""
    first, second, third = (rng.integers(1, size - taken, (runs, size)) for taken in range(3))
    second += second >= first
    third += third >= np.minimum(first, second)
    third += third >= np.maximum(first, second)
    places = (np.array([first, second, third]) + np.arange(size)) % size
    return (places + size * np.arange(runs)[:, None]).reshape(3, -1)

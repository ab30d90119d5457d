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
        members = state["genomes"].reshape(-1, variables)  # of all runs, a row each
        level_counts = self.space.level_counts

        # Mutation: each member's donor is one other member, plus the weighted difference of two more.
        base, plus, minus = (members.take(rows, axis=0) for rows in _three_others(runs, size, rng))
        donors = np.rint(base + self.weight * (plus - minus)).astype(np.int64)

        # Crossover: a trial takes each variable from its donor by chance, and one that can vary for certain.
        from_donor = rng.random(members.shape) < self.crossover_rate
        certain = rng.choice(np.flatnonzero(level_counts > 1), len(members))
        from_donor[np.arange(len(members)), certain] = True
        trials = np.where(from_donor, donors, members)

        # Repair: a level that is out of bounds is drawn afresh.
        outside = np.flatnonzero((trials < 0) | (trials >= level_counts))
        trials.put(outside, rng.integers(0, level_counts[outside % variables]))
        return trials.reshape(runs, size, variables)

    def tell(self, state: State, children: Array, costs: Array, rng: np.random.Generator) -> State:
        # Selection: a trial replaces its member unless it is worse.
        replaces = costs <= state["costs"]
        return {
            "genomes": np.where(replaces[..., None], children, state["genomes"]),
            "costs": np.where(replaces, costs, state["costs"]),
        }


def _three_others(runs: int, size: int, rng: np.random.Generator) -> Array:
    """Return the rows of three distinct others in each member's run, (3, runs × size)."""
    # Each is drawn as a distance round the population from the member, and steps over the distances already taken.
    first = rng.integers(1, size, (runs, size))
    second = rng.integers(1, size - 1, (runs, size))
    third = rng.integers(1, size - 2, (runs, size))
    second += second >= first
    third += third >= np.minimum(first, second)
    third += third >= np.maximum(first, second)

    others = (np.array([first, second, third]) + np.arange(size)) % size
    first_row_of_run = size * np.arange(runs)[:, None]
    return (first_row_of_run + others).reshape(3, -1)

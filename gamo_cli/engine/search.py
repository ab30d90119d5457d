"""What an algorithm works with: a block of runs, their landscape, their randomness and their record.

Genomes have shape (words, population, runs) and costs (population, runs). SA and ES have a population of 1.
"""

import math
import time
from collections.abc import Iterator

import numpy as np

from gamo_cli.engine.draws import generator_state, restore_generator
from gamo_cli.engine.landscape import Landscape
from gamo_cli.engine.record import Record, State
from gamo_cli.support.arrays import Array

__all__ = ["Search", "State"]


class Search:
    def __init__(
        self,
        landscapes: Iterator[tuple[Landscape, float]],
        batches: Array,
        runs: int,
        rng: np.random.Generator,
        trace: bool = False,
    ) -> None:
        """`batches` is the count of evaluations in generation 0, 1, 2, ..."""
        self._landscapes = landscapes
        self.landscape, self._last_generation = next(landscapes)
        self.layout = self.landscape.layout
        self.variation = self.landscape.variation
        self.runs = runs
        self.rng = rng
        self.record = Record(self.landscape, len(batches), runs, trace)
        self._batches: list[int] = batches.tolist()
        self._generation = 0
        self._deadline = math.inf
        self._paused: State | None = None

    def run_for(self, seconds: float, paused: State | None) -> None:
        """End `generations` early after so long, and `start` from an earlier `state` if there is one."""
        self._deadline, self._paused = time.monotonic() + seconds, paused

    @property
    def is_finished(self) -> bool:
        return self._generation == len(self._batches) - 1

    def state(self) -> State:
        genomes, costs = self._latest
        position = {"generation": np.array(self._generation), "rng": generator_state(self.rng)}
        return position | {"genomes": genomes, "costs": costs} | self.record.state(self._generation)

    def _resume(self, state: State) -> tuple[Array, Array]:
        self._generation = int(state["generation"])
        restore_generator(self.rng, state["rng"])
        self.record.restore(state)
        self._latest = state["genomes"], state["costs"]
        return self._latest

    @property
    def batch(self) -> int:
        """The evaluations that this generation may count: the budget can end within the last one."""
        return self._batches[self._generation]

    def start(self) -> tuple[Array, Array]:
        """Generation 0: uniformly random genomes, and their costs."""
        if self._paused:
            return self._resume(self._paused)
        genomes = self.variation.random((self.batch, self.runs), self.rng)
        costs = self.evaluate(genomes)
        self.end_generation(genomes, costs)
        return genomes, costs

    def generations(self) -> Iterator[int]:
        for generation in range(self._generation + 1, len(self._batches)):
            self._generation = generation
            yield generation
            if time.monotonic() > self._deadline:
                return

    def follow_schedule(self, genomes: Array) -> Array:
        """The genomes under this generation's code."""
        if self._generation <= self._last_generation:
            return genomes
        old = self.landscape
        self.landscape, self._last_generation = next(self._landscapes)
        self.record.best_genomes = old.recoded(self.record.best_genomes, self.landscape)
        self._latest = old.recoded(genomes, self.landscape), self._latest[1]
        return self._latest[0]

    def evaluate(self, genomes: Array) -> Array:
        """Their costs, counted against the budget."""
        costs = self.landscape.costs(genomes, self.rng)
        self.record.add_evaluations(genomes, costs)
        return costs

    def reevaluate(self, genomes: Array, costs: Array) -> Array:
        """Their costs with fresh noise, not counted."""
        return self.landscape.costs(genomes, self.rng) if self.landscape.problem.noisy else costs

    def end_generation(self, genomes: Array, costs: Array) -> None:
        self._latest = genomes, costs
        self.record.add_generation(self._generation, self.landscape, genomes, costs)

    def end_generation_unchanged(self) -> None:
        self.record.repeat_generation(self._generation)

"""What an algorithm works with: a block of runs, their evaluator, their randomness and their record.

Genomes have shape (words, population, runs) and costs (population, runs). SA and ES have a population of 1.

With few runs, a numpy call costs more than the arithmetic in it. So generations are grouped into stretches. A stretch's
random numbers are drawn as it starts, and its statistics are taken as it ends.
"""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from gamo_cli.engine.budget import Budget
from gamo_cli.engine.draws import generator_state, random_below, restore_generator
from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.engine.operators.variation import Mutation
from gamo_cli.engine.recording.record import Record, State
from gamo_cli.support.arrays import Array

__all__ = ["Draw", "Search", "State", "is_wide"]

# From a shape, (generations, n, runs), to random numbers whose last axes have that shape.
Draw = Callable[[tuple[int, ...], np.random.Generator], Array]

# These decide which random numbers a run gets, so changing them changes simulated results.
_GENOMES_IN_A_WIDE_GENERATION = 4096
_BYTES_IN_STRETCH = 2**20  # of its genomes, or of its costs
_GENERATIONS_IN_STRETCH = 4096
_MOST_TURNS_DRAWN_AHEAD = 8


def is_wide(genomes: int) -> bool:
    """Whether so many in a generation hide the cost of a numpy call. Then each generation is a stretch by itself."""
    return genomes > _GENOMES_IN_A_WIDE_GENERATION


class Search:
    def __init__(
        self,
        evaluators: Iterator[tuple[Evaluator, float]],
        budget: Budget,
        runs: int,
        rng: np.random.Generator,
        trace: bool = False,
    ) -> None:
        self._evaluators = evaluators
        self.evaluator, self._last_in_evaluator = next(evaluators)
        self.layout = self.evaluator.layout
        self.variation = self.evaluator.variation
        self.budget = budget
        self.runs = runs
        self.rng = rng
        self.record = Record(self.evaluator, budget, runs, trace)
        self.is_wide = is_wide(runs * budget.batch)
        self.stretch = range(1)
        self.batch = min(budget.batch, budget.evaluations)  # the evaluations that a generation of this stretch counts
        self.generation = 0  # the one being made, or the first of them
        self._made = 0  # generations so far, the random start included
        self._drawn: dict[str, Array] = {}
        self._by_generation: dict[str, Array] = {}  # the same, with each generation's part in one piece
        self._deadline = math.inf

    def run_for(self, seconds: float, paused: State | None) -> None:
        """End `generations` early after so long, and start from an earlier `state` if there is one."""
        self._deadline = time.monotonic() + seconds
        if paused:
            self._made, self.batch = int(paused["generation"]) + 1, int(paused["batch"])
            self.stretch = range(*paused["stretch"].tolist())
            self.population = paused["genomes"], paused["costs"]
            self._drawn = {name.removeprefix("drawn "): paused[name] for name in paused if name.startswith("drawn ")}
            restore_generator(self.rng, paused["rng"])
            self.record.restore(paused)

    @property
    def is_finished(self) -> bool:
        return self._made > self.budget.generations

    @property
    def final_costs(self) -> Array:
        return self.population[1].min(axis=0)

    def state(self) -> State:
        genomes, costs = self.population
        place = {"generation": self._made - 1, "batch": self.batch, "stretch": [self.stretch.start, self.stretch.stop]}
        state = {name: np.array(value) for name, value in place.items()} | self.record.state()
        state |= {f"drawn {name}": numbers for name, numbers in self._drawn.items()}
        return state | {"genomes": genomes, "costs": costs, "rng": generator_state(self.rng)}

    def generations(self) -> Iterator[tuple[Array, Array]]:
        """The genomes and costs from which to make each generation, starting with uniformly random ones."""
        if self._made == 0:
            genomes = self.variation.random((self.batch, self.runs), self.rng)
            self.end_generation(genomes, self.evaluate(genomes))
        end = self.budget.generations + 1
        while self._made < end:
            self.generation = self._made
            if self.generation == self.stretch.stop:
                self._begin_stretch()
            yield self.population
            if time.monotonic() > self._deadline:
                return

    def _begin_stretch(self) -> None:
        first, budget = self.generation, self.budget
        if first > self._last_in_evaluator:
            self._follow_schedule()
        size = self.runs * budget.batch * max(self.variation.bytes_of_a_change, 8)
        length = 1 if self.is_wide or first == 1 else min(_BYTES_IN_STRETCH // size, _GENERATIONS_IN_STRETCH)
        # It has one evaluator. The first generation has no elite among its parents, and the last may be short.
        stop = int(min(first + length, self._last_in_evaluator + 1, budget.generations))
        self.stretch = range(first, max(stop, first + 1))
        self.batch = min(budget.batch, budget.evaluations - first * budget.batch)

    def _follow_schedule(self) -> None:
        old, (genomes, costs) = self.evaluator, self.population
        self.evaluator, self._last_in_evaluator = next(self._evaluators)
        self.record.best_genomes = old.recoded(self.record.best_genomes, self.evaluator)
        self.population = old.recoded(genomes, self.evaluator), costs

    def drawn_for_stretch(self, name: str, draw: Draw, count: int) -> Array:
        """(..., generations, count, runs). They must not depend on the genomes."""
        if name not in self._drawn:
            self._drawn[name] = draw((len(self.stretch), count, self.runs), self.rng)
        return self._drawn[name]

    def drawn(self, name: str, draw: Draw, count: int) -> Array:
        """This generation's part of them, (..., count, runs)."""
        if name not in self._by_generation:
            numbers = self.drawn_for_stretch(name, draw, count)
            if len(self.stretch) == 1:
                return numbers[..., 0, :, :]
            self._by_generation[name] = np.ascontiguousarray(numbers.swapaxes(0, -3))
        return self._by_generation[name][self.generation - self.stretch.start]

    def drawn_members(self, turn: int, count: int) -> Array:
        """Uniform choices among the population, (count, runs). Each turn in a generation gives others."""
        draw = partial(random_below, len(self.population[1]))
        if turn >= _MOST_TURNS_DRAWN_AHEAD:
            return draw((count, self.runs), self.rng)
        return self.drawn(f"members {turn}", draw, count)

    def mutate(self, genomes: Array, mutation: Mutation) -> Array:
        return mutation.apply(genomes, self.drawn("changes", mutation.draw, genomes.shape[1]))

    def evaluate(self, genomes: Array) -> Array:
        """Their costs, counted against the budget."""
        costs = self.evaluator.costs(genomes, self.rng)
        self.record.add_evaluations(genomes, costs)
        return costs

    def reevaluate(self, genomes: Array, costs: Array) -> Array:
        """Their costs with fresh noise, not counted."""
        return self.evaluator.costs(genomes, self.rng) if self.evaluator.is_noisy else costs

    def end_generation(self, genomes: Array, costs: Array) -> None:
        self.record.add_generation(self.generation, genomes, costs)
        self.move_on(1, genomes, costs)

    def move_on(self, generations: int, genomes: Array, costs: Array) -> None:
        """Past generations that are in the record."""
        self.population = genomes, costs
        self._made += generations
        if self._made == self.stretch.stop:
            self.record.take_statistics(self.evaluator)
            self._drawn.clear()
            self._by_generation.clear()

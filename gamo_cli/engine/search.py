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
from gamo_cli.engine.draws import random_below
from gamo_cli.engine.evaluator import Stages
from gamo_cli.engine.operators.variation import Mutation
from gamo_cli.engine.pausing import Compartment, PausedState, generator_state, restore_generator
from gamo_cli.engine.recording.record import Record
from gamo_cli.support.arrays import Array

# From a shape, (generations, n, runs), to random numbers whose last axes have that shape.
Draw = Callable[[tuple[int, ...], np.random.Generator], Array]

# These decide which random numbers a run gets, so changing them changes simulated results.
_GENOMES_IN_A_WIDE_GENERATION = 4096
_BYTES_IN_STRETCH = 2**20  # of its genomes, or of its costs
_BYTES_OF_A_COST = 8
_GENERATIONS_IN_STRETCH = 4096
_MOST_ENTRANTS_DRAWN_AHEAD = 8

_DRAWN_AHEAD = Compartment("drawn")


def is_wide(genomes: int) -> bool:
    """Return whether so many in a generation hide the cost of a numpy call. Then each generation is a stretch."""
    return genomes > _GENOMES_IN_A_WIDE_GENERATION


class Search:
    """A block of runs that advance together. An algorithm's `run` is a loop such as:

        for genomes, costs in search.generations():
            children = search.mutate(genomes, mutation)
            search.end_generation(children, search.evaluate(children))

    The loop may end early for a pause, and be entered again in another process. So an algorithm keeps nothing from one
    generation to the next, but for what it gives to `end_generation`.
    """

    def __init__(
        self, stages: Stages, budget: Budget, runs: int, rng: np.random.Generator, trace: bool = False
    ) -> None:
        self._stages = stages
        self.evaluator, self._last_in_stage = next(stages)
        self.layout = self.evaluator.layout
        self.variation = self.evaluator.variation
        self.budget = budget
        self.runs = runs
        self.rng = rng
        self.record = Record(self.evaluator, budget, runs, trace)
        self.is_wide = is_wide(runs * budget.batch)

        # The population, which is empty until the random start.
        self.genomes: Array = np.empty((self.layout.words, 0, runs), dtype=self.layout.dtype)
        self.costs: Array = np.empty((0, runs))

        self.generation = 0  # the one being made, or the first of them
        self.stretch = range(1)  # the generations of this stretch
        self.batch = min(budget.batch, budget.evaluations)  # the evaluations that a generation of this stretch counts
        self._generations_made = 0  # the random start included
        self._drawn: dict[str, Array] = {}  # this stretch's random numbers, by name
        self._drawn_by_generation: dict[str, Array] = {}  # the same, with each generation's part in one piece
        self._deadline = math.inf

    # For an algorithm

    def generations(self) -> Iterator[tuple[Array, Array]]:
        """Yield the genomes and costs from which to make each generation, starting with uniformly random ones."""
        if self._generations_made == 0:
            genomes = self.variation.random((self.batch, self.runs), self.rng)
            self.end_generation(genomes, self.evaluate(genomes))
        end = self.budget.generations + 1
        while self._generations_made < end:
            self.generation = self._generations_made
            if self.generation == self.stretch.stop:
                self._begin_stretch()
            yield self.genomes, self.costs
            if time.monotonic() > self._deadline:
                return

    def drawn(self, name: str, draw: Draw, count: int) -> Array:
        """Return this generation's random numbers, (..., count, runs). Each use in a generation needs its own name."""
        if name not in self._drawn_by_generation:
            numbers = self.drawn_for_stretch(name, draw, count)
            if len(self.stretch) == 1:
                return numbers[..., 0, :, :]
            self._drawn_by_generation[name] = np.ascontiguousarray(numbers.swapaxes(0, -3))
        return self._drawn_by_generation[name][self.generation - self.stretch.start]

    def drawn_for_stretch(self, name: str, draw: Draw, count: int) -> Array:
        """Return the whole stretch's numbers, (..., generations, count, runs). They must not depend on the genomes."""
        if name not in self._drawn:
            self._drawn[name] = draw((len(self.stretch), count, self.runs), self.rng)
        return self._drawn[name]

    def drawn_members(self, entrant: int, count: int) -> Array:
        """Return uniform choices among the population, (count, runs). Each entrant of a tournament has its own."""
        draw = partial(random_below, len(self.costs))
        if entrant >= _MOST_ENTRANTS_DRAWN_AHEAD:
            return draw((count, self.runs), self.rng)
        return self.drawn(f"members {entrant}", draw, count)

    def mutate(self, genomes: Array, mutation: Mutation) -> Array:
        """Return a mutant of each genome. Call it only once in a generation."""
        return mutation.apply(genomes, self.drawn("changes", mutation.draw, genomes.shape[1]))

    def evaluate(self, genomes: Array) -> Array:
        """Return the genomes' costs, and count them against the budget."""
        costs = self.evaluator.costs(genomes, self.rng)
        self.record.add_evaluations(genomes, costs)
        return costs

    def reevaluate(self, genomes: Array, costs: Array) -> Array:
        """Return the genomes' costs with fresh noise, if the problem has any. They are not counted."""
        if self.evaluator.is_noisy:
            return self.evaluator.costs(genomes, self.rng)
        return costs

    def end_generation(self, genomes: Array, costs: Array) -> None:
        """Record the new population, from which the next generation is made."""
        self.record.add_generation(self.generation, genomes, costs)
        self.move_on(1, genomes, costs)

    def move_on(self, generations: int, genomes: Array, costs: Array) -> None:
        """Move past so many generations, which are in the record already and ended with this population."""
        self.genomes = genomes
        self.costs = costs
        self._generations_made += generations
        if self._generations_made == self.stretch.stop:
            self.record.take_statistics(self.evaluator)
            self._drawn.clear()
            self._drawn_by_generation.clear()

    def _begin_stretch(self) -> None:
        first = self.generation
        budget = self.budget
        if first > self._last_in_stage:
            self._begin_stage()
        if self.is_wide or first == 1:  # generation 1 has no elite among its parents, so its sizes differ
            length = 1
        else:
            generation_bytes = self.runs * budget.batch * max(self.variation.bytes_of_a_change, _BYTES_OF_A_COST)
            length = min(_BYTES_IN_STRETCH // generation_bytes, _GENERATIONS_IN_STRETCH)
        # A stretch lies within one stage. The budget may cut the last generation short, so that one stands alone.
        stop = int(min(first + length, self._last_in_stage + 1, budget.generations))
        self.stretch = range(first, max(stop, first + 1))
        self.batch = min(budget.batch, budget.evaluations - first * budget.batch)

    def _begin_stage(self) -> None:
        """Switch to the schedule's next code, and re-encode the genomes so that each keeps its phenotypes."""
        previous = self.evaluator
        self.evaluator, self._last_in_stage = next(self._stages)
        self.record.best_genomes = previous.recoded(self.record.best_genomes, self.evaluator)
        self.genomes = previous.recoded(self.genomes, self.evaluator)

    # For whoever runs the block

    def run_for(self, seconds: float, paused: PausedState | None) -> None:
        """Make `generations` end early after so long, and start from an earlier `state` if there is one."""
        self._deadline = time.monotonic() + seconds
        if paused:
            self._restore(paused)

    @property
    def is_finished(self) -> bool:
        return self._generations_made > self.budget.generations

    @property
    def final_costs(self) -> Array:
        """The cost of the best member of each run's population, (runs)."""
        return self.costs.min(axis=0)

    @property
    def final_genomes(self) -> Array:
        """The best member of each run's population, (words, runs)."""
        return self.genomes[:, self.costs.argmin(axis=0), np.arange(self.runs)]

    def state(self) -> PausedState:
        """Return all that `run_for` needs to carry on from here."""
        return {
            "generation": np.array(self._generations_made - 1),
            "batch": np.array(self.batch),
            "stretch": np.array([self.stretch.start, self.stretch.stop]),
            **self.record.state(),
            **_DRAWN_AHEAD.pack(self._drawn),
            "genomes": self.genomes,
            "costs": self.costs,
            "rng": generator_state(self.rng),
        }

    def _restore(self, state: PausedState) -> None:
        self._generations_made = int(state["generation"]) + 1
        self.batch = int(state["batch"])
        self.stretch = range(*state["stretch"].tolist())
        self.record.restore(state)
        self._drawn = _DRAWN_AHEAD.unpack(state)
        self.genomes = state["genomes"]
        self.costs = state["costs"]
        restore_generator(self.rng, state["rng"])

"""Runs that each hold one solution, and at each step either move to a mutant of it or stay."""

import math
from collections.abc import Iterator

import numpy as np

from gamo_cli.engine.look_ahead import Window
from gamo_cli.engine.narrow import replaced_where
from gamo_cli.engine.operators.variation import Mutation
from gamo_cli.engine.search import Draw, Search
from gamo_cli.support.arrays import Array

# These decide how fast a walk is, and never where it goes.
_MOST_MOVES_TO_LOOK_AHEAD = 0.1  # for a run in a generation
_MUTANTS_WORTH_A_ROUND = 1500  # evaluating so many takes as long as a round's fixed costs
_SHORTEST_WINDOW = 6
_MEMORY_AFTER_A_STEP = 0.9  # how much of the count of recent moves is kept
_MEMORY_AFTER_A_WINDOW = 0.5


class Walk:
    """A search whose runs each hold one solution. An algorithm's `run` is a loop such as:

        for genomes, costs in walk.steps():
            mutants = walk.mutate(genomes, mutation)
            mutant_costs = walk.evaluate(mutants)
            walk.move(mutant_costs < costs, mutants, mutant_costs)

    A step is one generation of every run. But where moves are rare, it is a round of a `Window`, with several
    generations of some runs. An algorithm need not know which, since its arrays broadcast alike.
    """

    def __init__(self, search: Search) -> None:
        self.search = search
        self._may_look_ahead = search.evaluator.may_evaluate_anywhere and not search.is_wide
        self._first_late_generation = search.budget.first_late_generation
        self._window: Window | None = None
        # Fading sums, whose ratio is how often a run has moved of late.
        self._recent_moves = 1.0
        self._recent_generations = 1.0

    def steps(self) -> Iterator[tuple[Array, Array]]:
        """Yield the genomes and costs from which to make each step. The step must end in `move`."""
        for population in self.search.generations():
            length = self._window_length() if self._may_look_ahead else 0
            if length < _SHORTEST_WINDOW:
                yield population
                continue
            window = Window(*population, length)
            self._window = window
            while window.unsettled_runs.size:
                yield window.unsettled()
            self._window = None
            self._end_window(window)

    def drawn(self, name: str, draw: Draw) -> Array:
        """Return a random number for each mutant of this step. Each use in a step needs its own name."""
        search = self.search
        if self._window is None:
            return search.drawn(name, draw, 1)
        numbers = search.drawn_for_stretch(name, draw, 1)
        return self._window.part_of(numbers[..., search.generation - search.stretch.start :, 0, :])

    def mutate(self, genomes: Array, mutation: Mutation) -> Array:
        """Return this step's mutants of the genomes."""
        return mutation.apply(genomes, self.drawn("changes", mutation.draw))

    def evaluate(self, mutants: Array) -> Array:
        """Return the mutants' costs. Those of a window are counted as it ends, when it is known which were kept."""
        search = self.search
        if self._window is None:
            return search.evaluate(mutants)
        return search.evaluator.costs(mutants, search.rng, self._window.unsettled_runs)

    def move(self, accepted: Array, mutants: Array, mutant_costs: Array) -> None:
        """Move each run to its mutant if that is accepted. One that beats the run's best must be."""
        if self._window is not None:
            self._window.settle(accepted, mutants, mutant_costs)
            return
        search = self.search
        if search.generation >= self._first_late_generation:
            search.record.add_late_losses(search.costs, mutant_costs, accepted)

        moves = int(accepted.item() if accepted.size == 1 else np.count_nonzero(accepted))  # item is the quicker
        if self._may_look_ahead:
            self._count_moves(moves, 1, _MEMORY_AFTER_A_STEP)

        if moves == 0:
            search.end_generation(search.genomes, search.costs)
        elif moves == search.runs:
            search.end_generation(mutants, mutant_costs)
        else:
            genomes = replaced_where(accepted, search.genomes, mutants)
            costs = replaced_where(accepted, search.costs, mutant_costs)
            search.end_generation(genomes, costs)

    def _window_length(self) -> int:
        """Return how many generations to make at once.

        A longer window shares a round's fixed costs among more generations, but drops more mutants at each move.
        """
        move_rate = self._recent_moves / self._recent_generations
        if move_rate > _MOST_MOVES_TO_LOOK_AHEAD:
            return 0
        search = self.search
        best_length = math.sqrt(_MUTANTS_WORTH_A_ROUND / (search.runs * move_rate + 1e-9))
        room = min(search.stretch.stop, self._first_late_generation) - search.generation
        return int(min(best_length, room))

    def _end_window(self, window: Window) -> None:
        """Record the generations of a settled window, and move the search past them."""
        search = self.search
        curves = search.record.curves
        search.record.add_evaluations(window.mutants, window.mutant_costs)
        kept_rows = curves.kept_before(search.generation + window.length) - search.generation
        if kept_rows.size:
            curves.add(len(kept_rows), *window.solutions_at(kept_rows, with_genomes=curves.needs_genomes))
        self._count_moves(window.moves, window.length, _MEMORY_AFTER_A_WINDOW)
        search.move_on(window.length, window.genomes, window.costs)

    def _count_moves(self, moves: int, generations: int, memory: float) -> None:
        self._recent_moves = memory * self._recent_moves + moves / self.search.runs
        self._recent_generations = memory * self._recent_generations + generations

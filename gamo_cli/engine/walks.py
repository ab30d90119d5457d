"""Runs that each hold one solution, and at each step either move to a mutant of it or stay."""

import math
from collections.abc import Iterator

import numpy as np

from gamo_cli.engine.look_ahead import Window
from gamo_cli.engine.narrow import keep
from gamo_cli.engine.operators.variation import Mutation
from gamo_cli.engine.search import Draw, Search
from gamo_cli.support.arrays import Array

# These decide how fast a walk is, and never where it goes.
_MOST_MOVES_TO_LOOK_AHEAD = 0.1  # for a run in a generation
_MUTANTS_WORTH_A_ROUND = 1500  # evaluating so many takes as long as a round's fixed costs
_SHORTEST_WINDOW = 6
_MEMORY = 0.9  # how much of the count of recent moves is kept at each step or window


class Walk:
    """A step is one generation of every run. But where moves are rare, it is a round of a `Window`, with several
    generations of some runs. An algorithm need not know which, since its arrays broadcast alike.
    """

    def __init__(self, search: Search) -> None:
        self.search = search
        self._may_look_ahead = search.evaluator.may_evaluate_anywhere and not search.is_wide
        self._first_late = search.budget.first_late_generation
        self._window: Window | None = None
        self._moves = self._generations = 1.0  # of late

    def steps(self) -> Iterator[tuple[Array, Array]]:
        """The genomes and costs from which to make each. It must end in `move`."""
        for population in self.search.generations():
            length = self._window_length() if self._may_look_ahead else 0
            if length < _SHORTEST_WINDOW:
                yield population
                continue
            window = self._window = Window(*population, length)
            while window.runs.size:
                yield window.unsettled()
            self._window = None
            self._end_window(window)

    def _window_length(self) -> int:
        """Longer ones share a round's fixed costs among more generations, and drop more mutants at each move."""
        search, moves = self.search, self._moves / self._generations
        if moves > _MOST_MOVES_TO_LOOK_AHEAD:
            return 0
        room = min(search.stretch.stop, self._first_late) - search.generation
        return int(min(math.sqrt(_MUTANTS_WORTH_A_ROUND / (search.runs * moves + 1e-9)), room))

    def drawn(self, name: str, draw: Draw) -> Array:
        """A random number for each mutant of this step."""
        search, window = self.search, self._window
        if window is None:
            return search.drawn(name, draw, 1)
        ahead = search.drawn_for_stretch(name, draw, 1)[..., search.generation - search.stretch.start :, 0, :]
        return window.part_of(ahead)

    def mutate(self, genomes: Array, mutation: Mutation) -> Array:
        return mutation.apply(genomes, self.drawn("changes", mutation.draw))

    def evaluate(self, mutants: Array) -> Array:
        search, window = self.search, self._window
        return search.evaluate(mutants) if window is None else search.evaluator.costs(mutants, search.rng, window.runs)

    def move(self, accepted: Array, mutants: Array, mutant_costs: Array) -> None:
        """Each run moves to its mutant if that is accepted. One that beats the run's best must be."""
        if self._window is not None:
            self._window.settle(accepted, mutants, mutant_costs)
            return
        search, moves = self.search, int(accepted.item() if accepted.size == 1 else np.count_nonzero(accepted))
        genomes, costs = search.population
        if search.generation >= self._first_late:
            search.record.add_late_losses(costs, mutant_costs, accepted)
        if moves == search.runs:
            genomes, costs = mutants, mutant_costs
        elif moves:
            genomes, costs = keep(accepted, genomes, mutants), keep(accepted, costs, mutant_costs)
        if self._may_look_ahead:
            self._count(moves, 1)
        search.end_generation(genomes, costs)

    def _end_window(self, window: Window) -> None:
        search, curves = self.search, self.search.record.curves
        search.record.add_evaluations(window.mutants, window.mutant_costs)
        kept = curves.kept_before(search.generation + window.length) - search.generation
        if kept.size:
            curves.add(len(kept), *window.solutions_at(kept, with_genomes=curves.needs_genomes))
        self._count(window.moves, window.length)
        search.move_on(window.length, window.genomes, window.costs)

    def _count(self, moves: int, generations: int) -> None:
        memory = _MEMORY if generations == 1 else 0.5
        self._moves = memory * self._moves + moves / self.search.runs
        self._generations = memory * self._generations + generations

"""SA, ES and random search as Markov chains over genomes.

Costs and distributions have shape (states, batch): the batch holds independent problems, solved together.
"""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from gamo_cli.algorithms import Algorithm, EvolutionStrategy, RandomSearch, SimulatedAnnealing
from gamo_cli.engine.operators.acceptance import boltzmann_chance
from gamo_cli.engine.operators.native import NativeSteps
from gamo_cli.markov.proposals import independent_changes, single_changes, turns, uniform_start
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array

Step = Callable[[Array], Array]


class Chain:
    max_bits: ClassVar[int]
    never_worsens: ClassVar[bool] = False

    def __init__(self, algorithm: Any, costs: Array, steps: NativeSteps | None = None) -> None:
        """`steps` is given if there is no encoding."""
        self.algorithm = algorithm
        self.costs = costs
        self.states = np.arange(len(costs))
        self.bits = len(costs).bit_length() - 1

    @staticmethod
    def size(bits: int, steps: NativeSteps | None) -> int:
        """Its count of pairs of a state and where that may go."""
        return 4**bits

    @staticmethod
    def seconds_for_a_step(bits: int) -> float:
        """Rough."""
        return 5e-5 + 1e-8 * bits * 2**bits

    def step(self, generation: int) -> Step:
        """The function from one generation's distribution to this one's."""
        raise NotImplementedError

    def leap(self, distribution: Array, generations: range) -> Array:
        """The distribution after these generations, when those between are not wanted."""
        for generation in generations:
            distribution = self.step(generation)(distribution)
        return distribution

    def at_mutant(self, values: Array) -> Array:
        """For each state, the expected value at the mutant that it proposes."""
        raise NotImplementedError

    def losses(self, generation: int, distribution: Array) -> Array:
        """The chance that a step from this distribution accepts a loss, and that it is offered one."""
        return np.zeros(2)

    def steps_to(self, goal: Array) -> Array | None:
        """For each state, the expected steps to a goal state with no budget, if that can be solved for."""
        return None


class AnnealingChain(Chain):
    max_bits = limits.EXACT_SA_BITS

    def __init__(self, algorithm: SimulatedAnnealing, costs: Array, steps: NativeSteps | None = None) -> None:
        super().__init__(algorithm, costs)
        self._neighbours = single_changes(self.bits, steps)
        reached = self._neighbours.states
        # Among all (move, state) pairs in one line, those that arrive at each state.
        self._arrivals = reached.argsort(axis=1) + len(costs) * np.arange(len(reached))[:, None]
        with np.errstate(invalid="ignore", over="ignore"):
            losses = np.fmax(costs[reached] - costs, 0)
        # Losses repeat, so exp is taken once for each distinct value.
        self._losses, index = np.unique(losses, return_inverse=True)
        self._loss_index = index.reshape(losses.shape)

    @staticmethod
    def size(bits: int, steps: NativeSteps | None) -> int:
        return 2**bits * (bits if steps is None else sum(len(turns(steps, variable)) for variable in steps.movable))

    def _by_move(self, chances: Array) -> Array:
        """From a chance for each distinct loss to the chance of making each move, (moves, states, batch)."""
        moving = (chances / self._neighbours.choices).take(self._loss_index)
        return moving if self._neighbours.weights is None else moving * self._neighbours.weights

    def step(self, generation: int) -> Step:
        moving = self._by_move(boltzmann_chance(self._losses, self.algorithm.temperature_at(generation)))
        staying = np.maximum(1 - moving.sum(axis=0), 0)

        def advance(distribution: Array) -> Array:
            flows = (moving * distribution).reshape(-1, distribution.shape[1])
            return distribution * staying + flows.take(self._arrivals, axis=0).sum(axis=0)

        return advance

    def at_mutant(self, values: Array) -> Array:
        at_neighbours, weights = values[self._neighbours.states], self._neighbours.weights
        if weights is None:
            return at_neighbours.mean(axis=0)
        return values + (weights * (at_neighbours - values)).sum(axis=0) / self._neighbours.choices

    def losses(self, generation: int, distribution: Array) -> Array:
        is_loss = (self._losses > 0) & (self._losses < np.inf)
        chances = boltzmann_chance(self._losses, self.algorithm.temperature_at(generation))
        return np.array([(self._by_move(own) * distribution).sum() for own in (is_loss * chances, is_loss)])


class StrategyChain(Chain):
    max_bits = limits.EXACT_ES_BITS
    never_worsens = True

    def __init__(self, algorithm: Algorithm, costs: Array, steps: NativeSteps | None = None) -> None:
        super().__init__(algorithm, costs)
        self._proposals = self._propose(steps)
        by_problem = costs.T
        self._moves = np.where(by_problem[:, None, :] < by_problem[:, :, None], self._proposals, 0)
        self._leaving = self._moves.sum(axis=2).T  # moves are (batch, from, to)
        self._staying = np.maximum(1 - self._leaving, 0)

    def _propose(self, steps: NativeSteps | None) -> Array:
        return independent_changes(self.bits, self.algorithm.rate_for(self.bits), steps)

    @staticmethod
    def seconds_for_a_step(bits: int) -> float:
        return 5e-5 + 1.5e-9 * 4**bits

    def step(self, generation: int) -> Step:
        def advance(distribution: Array) -> Array:
            # Not a matrix product, whose rounding can depend on how many threads it is given.
            arriving = np.einsum("bf,bft->bt", np.ascontiguousarray(distribution.T), self._moves).T
            return distribution * self._staying + arriving

        return advance

    def leap(self, distribution: Array, generations: range) -> Array:
        # Every step has the same matrix. Squaring it halves the steps, and costs as much as one for each state.
        matrix, rows, steps = self._moves.copy(), np.ascontiguousarray(distribution.T), len(generations)
        matrix[:, self.states, self.states] = self._staying.T
        while steps:
            if steps % 2 == 0 and steps > 2 * len(self.states):
                matrix, steps = np.einsum("bfm,bmt->bft", matrix, matrix), steps // 2
            else:
                rows, steps = np.einsum("bf,bft->bt", rows, matrix), steps - 1
        return rows.T

    def at_mutant(self, values: Array) -> Array:
        return np.einsum("ft,tb->fb", self._proposals, values)

    def steps_to(self, goal: Array) -> Array:
        # Every move is to a better state, so from the best up each answer needs only earlier ones.
        steps = np.zeros(self.costs.shape)
        for problem, moves in enumerate(self._moves):
            for state in np.argsort(self.costs[:, problem]):
                if not goal[state, problem]:
                    onward = moves[state].nonzero()[0]
                    later = (moves[state, onward] * steps[onward, problem]).sum()
                    with np.errstate(divide="ignore", over="ignore"):
                        steps[state, problem] = (1 + later) / self._leaving[state, problem]
        return steps


class RandomChain(StrategyChain):
    def _propose(self, steps: NativeSteps | None) -> Array:
        return np.broadcast_to(uniform_start(self.bits, steps), (len(self.states),) * 2)


CHAINS: dict[type[Algorithm], type[Chain]] = {
    SimulatedAnnealing: AnnealingChain,
    EvolutionStrategy: StrategyChain,
    RandomSearch: RandomChain,
}

"""SA, ES and random search as Markov chains over genomes.

Costs, distributions and other values of states have shape (states, batch). The batch holds independent problems, which
are solved together. In the subscripts of einsum, b is the batch, and f, m and t are the states from, midway and to.
"""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from gamo_cli.algorithms import Algorithm, EvolutionStrategy, RandomSearch, SimulatedAnnealing
from gamo_cli.engine.operators.acceptance import boltzmann_chance, losses_between
from gamo_cli.engine.operators.native import NativeSteps
from gamo_cli.markov.proposals import independent_changes, level_increments, single_changes, uniform_start
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array

Transition = Callable[[Array], Array]  # from one generation's distribution to the next one's

_SECONDS_OF_OVERHEAD = 5e-5  # in a step, however few the states


class Chain:
    """How an algorithm moves a distribution over the states. A subclass must define `step` and `expected_at_mutant`."""

    max_bits: ClassVar[int]  # the longest genome that it solves
    never_worsens: ClassVar[bool] = False  # if so, a run's last cost is also its best

    def __init__(self, algorithm: Any, costs: Array, steps: NativeSteps | None = None) -> None:
        """`steps` is given if there is no encoding."""
        self.algorithm = algorithm
        self.costs = costs
        self.state_count = len(costs)
        self.bits = self.state_count.bit_length() - 1

    @staticmethod
    def move_count(bits: int, steps: NativeSteps | None) -> int:
        """Return the count of pairs of a state and a state to which it may go, which decides the memory needed."""
        return 4**bits

    @staticmethod
    def seconds_for_a_step(bits: int) -> float:
        """Return roughly how long one generation takes."""
        return _SECONDS_OF_OVERHEAD + 1e-8 * bits * 2**bits

    def step(self, generation: int) -> Transition:
        """Return the function from the previous generation's distribution to this one's."""
        raise NotImplementedError

    def leap(self, distribution: Array, generations: range) -> Array:
        """Return the distribution after these generations, when those between are not wanted."""
        for generation in generations:
            distribution = self.step(generation)(distribution)
        return distribution

    def expected_at_mutant(self, values: Array) -> Array:
        """Given a value for each state, return for each state the expected value at the mutant that it proposes."""
        raise NotImplementedError

    def loss_chances(self, generation: int, distribution: Array) -> Array:
        """Return two chances: that a step from this distribution accepts a worse mutant, and that it is offered one."""
        return np.zeros(2)

    def expected_steps_to(self, is_goal: Array) -> Array | None:
        """Return each state's expected steps to a goal with no budget, or None if that cannot be solved for."""
        return None


class AnnealingChain(Chain):
    """SA: it proposes one change, and accepts a loss with Boltzmann's chance at the generation's temperature.

    A state has few neighbours, so the chain keeps arrays of (moves, states, batch) and no full matrix.
    """

    max_bits = limits.EXACT_SA_BITS

    def __init__(self, algorithm: SimulatedAnnealing, costs: Array, steps: NativeSteps | None = None) -> None:
        super().__init__(algorithm, costs)
        self._neighbours = single_changes(self.bits, steps)
        destinations = self._neighbours.states
        # Each move is a permutation, so argsort inverts it. The result is (moves, states): among all pairs of a move
        # and a state, laid out in one line, the pair by which each move arrives at each state.
        sources = destinations.argsort(axis=1)
        self._arrivals = sources + self.state_count * np.arange(len(destinations))[:, None]
        losses = losses_between(costs, costs[destinations])
        # Losses repeat, so exp is taken once for each distinct value.
        self._distinct_losses, loss_index = np.unique(losses, return_inverse=True)
        self._loss_index = loss_index.reshape(losses.shape)

    @staticmethod
    def move_count(bits: int, steps: NativeSteps | None) -> int:
        if steps is None:
            return 2**bits * bits
        return 2**bits * sum(len(level_increments(steps, variable)) for variable in steps.movable)

    def step(self, generation: int) -> Transition:
        acceptance = boltzmann_chance(self._distinct_losses, self.algorithm.temperature_at(generation))
        moving = self._move_chances(acceptance)
        staying = np.maximum(1 - moving.sum(axis=0), 0)

        def advance(distribution: Array) -> Array:
            flows = (moving * distribution).reshape(-1, distribution.shape[1])  # (moves × states, batch)
            return distribution * staying + flows.take(self._arrivals, axis=0).sum(axis=0)

        return advance

    def _move_chances(self, acceptance: Array) -> Array:
        """Return the chance of making each move, (moves, states, batch), from that of accepting each distinct loss."""
        moving = (acceptance / self._neighbours.choices).take(self._loss_index)
        if self._neighbours.weights is None:
            return moving
        return moving * self._neighbours.weights

    def expected_at_mutant(self, values: Array) -> Array:
        at_neighbours = values[self._neighbours.states]
        weights = self._neighbours.weights
        if weights is None:
            return at_neighbours.mean(axis=0)
        # The weights may add up to less than 1, since a step past a bound changes nothing.
        return values + (weights * (at_neighbours - values)).sum(axis=0) / self._neighbours.choices

    def loss_chances(self, generation: int, distribution: Array) -> Array:
        is_loss = (self._distinct_losses > 0) & (self._distinct_losses < np.inf)
        acceptance = boltzmann_chance(self._distinct_losses, self.algorithm.temperature_at(generation))
        accepted = (self._move_chances(is_loss * acceptance) * distribution).sum()
        offered = (self._move_chances(is_loss) * distribution).sum()
        return np.array([accepted, offered])


class StrategyChain(Chain):
    """ES: it may propose any state, and accepts only a better one. Every generation has the same full matrix."""

    max_bits = limits.EXACT_ES_BITS
    never_worsens = True

    def __init__(self, algorithm: Algorithm, costs: Array, steps: NativeSteps | None = None) -> None:
        super().__init__(algorithm, costs)
        self._proposals = self._proposal_chances(steps)
        is_better = costs.T[:, None, :] < costs.T[:, :, None]  # (batch, from, to)
        self._moves = np.where(is_better, self._proposals, 0)  # (batch, from, to)
        self._leaving = self._moves.sum(axis=2).T  # (states, batch)
        self._staying = np.maximum(1 - self._leaving, 0)

    def _proposal_chances(self, steps: NativeSteps | None) -> Array:
        """Return the chance that each state proposes each, (from, to)."""
        return independent_changes(self.bits, self.algorithm.rate_for(self.bits), steps)

    @staticmethod
    def seconds_for_a_step(bits: int) -> float:
        return _SECONDS_OF_OVERHEAD + 1.5e-9 * 4**bits

    def step(self, generation: int) -> Transition:
        def advance(distribution: Array) -> Array:
            # Not a matrix product, whose rounding can depend on how many threads it is given.
            arriving = np.einsum("bf,bft->bt", np.ascontiguousarray(distribution.T), self._moves).T
            return distribution * self._staying + arriving

        return advance

    def leap(self, distribution: Array, generations: range) -> Array:
        states = np.arange(self.state_count)
        matrix = self._moves.copy()
        matrix[:, states, states] = self._staying.T
        by_problem = np.ascontiguousarray(distribution.T)  # (batch, states)
        steps_left = len(generations)
        while steps_left:
            # Squaring the matrix halves the steps that are left, and costs as much as one step for each state.
            if steps_left % 2 == 0 and steps_left > 2 * self.state_count:
                matrix = np.einsum("bfm,bmt->bft", matrix, matrix)
                steps_left //= 2
            else:
                by_problem = np.einsum("bf,bft->bt", by_problem, matrix)
                steps_left -= 1
        return by_problem.T

    def expected_at_mutant(self, values: Array) -> Array:
        return np.einsum("ft,tb->fb", self._proposals, values)

    def expected_steps_to(self, is_goal: Array) -> Array:
        # Every move is to a better state, so from the best state up each answer needs only earlier ones.
        expected = np.zeros(self.costs.shape)
        for problem, moves in enumerate(self._moves):
            for state in np.argsort(self.costs[:, problem]):
                if is_goal[state, problem]:
                    continue
                destinations = moves[state].nonzero()[0]
                after_leaving = (moves[state, destinations] * expected[destinations, problem]).sum()
                with np.errstate(divide="ignore", over="ignore"):  # a state that cannot be left takes for ever
                    expected[state, problem] = (1 + after_leaving) / self._leaving[state, problem]
        return expected


class RandomChain(StrategyChain):
    """Random search: an ES whose mutant is drawn afresh, whatever the state."""

    def _proposal_chances(self, steps: NativeSteps | None) -> Array:
        return np.broadcast_to(uniform_start(self.bits, steps), (self.state_count, self.state_count))


CHAINS: dict[type[Algorithm], type[Chain]] = {
    SimulatedAnnealing: AnnealingChain,
    EvolutionStrategy: StrategyChain,
    RandomSearch: RandomChain,
}

"""Carrying a cell's distribution over the states through its generations, for results with no sampling error.

A distribution has shape (states, alignments), and adds up to 1 over both axes. Generation 0 is the random start, and
each generation makes one evaluation. A run hits when it is first at the optimum.
"""

import time

import numpy as np

from gamo_cli.algorithms import Algorithm
from gamo_cli.engine.budget import Budget
from gamo_cli.engine.evaluator import Evaluator, Stages
from gamo_cli.engine.pausing import PausedState
from gamo_cli.markov.chains import CHAINS
from gamo_cli.markov.proposals import uniform_start
from gamo_cli.problems.violations import is_feasible
from gamo_cli.support.arrays import Array

# A solver is set up again after each pause, so one that is slow to set up runs for longer before it pauses.
_EXTRA_TURNS_FOR_A_SECOND_OF_SETUP = 10
_MOST_EXTRA_TURNS = 15


class _Phase:
    """The chain under one code, and what each state is worth there. A schedule has a phase for each of its codes.

    Every array is (states, alignments).
    """

    def __init__(self, algorithm: Algorithm, evaluator: Evaluator, costs: Array) -> None:
        self.evaluator = evaluator
        self.costs = costs
        self.chain = CHAINS[type(algorithm)](algorithm, costs, evaluator.steps)
        self.is_feasible = is_feasible(costs)
        self.is_all_feasible = bool(self.is_feasible.all())
        self.feasible_costs = np.where(self.is_feasible, costs, 0)
        self.mutant_costs = self.chain.expected_at_mutant(self.feasible_costs)
        optimal_cost = -np.inf if evaluator.optimal_cost is None else evaluator.optimal_cost
        self.is_optimal = costs <= optimal_cost
        self.solved_shares: Array | None = None  # of the subproblems, if there are any
        if evaluator.has_subproblems:
            self.solved_shares = evaluator.solved_share(evaluator.all_genomes(costs.shape[1]))


class _ExpectedCurves:
    """The expected values at each generation that is kept. One that is not defined is NaN."""

    def __init__(self, length: int) -> None:
        self._table = np.zeros((4, length))  # the four curves below are its rows
        self.cost = self._table[0]  # the mean over the feasible states
        self.at_optimum = self._table[1]
        self.solved_share = self._table[2]
        self.feasible = self._table[3]
        self.filled = 0

    def append(self, phase: _Phase, distribution: Array) -> None:
        """Add a generation's point to each curve."""
        total = distribution.sum()  # 1, but for rounding
        feasible = total if phase.is_all_feasible else (distribution * phase.is_feasible).sum()
        point = self.filled
        if feasible:
            self.cost[point] = (distribution * phase.feasible_costs).sum() / feasible
        else:
            self.cost[point] = np.nan
        if phase.solved_shares is None:
            self.solved_share[point] = np.nan
        else:
            self.solved_share[point] = (distribution * phase.solved_shares).sum() / total
        self.at_optimum[point] = (distribution * phase.is_optimal).sum() / total
        self.feasible[point] = feasible / total
        self.filled += 1

    def state(self) -> Array:
        """Return the points so far, in the form that `restore` takes."""
        return self._table[:, : self.filled]

    def restore(self, state: Array) -> None:
        self.filled = state.shape[1]
        self._table[:, : self.filled] = state


class Solver:
    """Solves one cell exactly, and can pause between any two generations."""

    def __init__(
        self,
        algorithm: Algorithm,
        evaluators: Stages,
        budget: Budget,
        alignment_count: int,
        paused: PausedState | None,
    ) -> None:
        """`evaluators` gives each phase's evaluator and last generation. `paused` is an earlier solver's `state()`."""
        started = time.monotonic()
        self._algorithm = algorithm
        self._evaluators = evaluators
        self._budget = budget
        evaluator, self._last_in_phase = next(evaluators)
        if paused:
            costs = paused["costs"]
        else:
            costs = evaluator.costs(evaluator.all_genomes(alignment_count), np.random.default_rng(0))
        self._phase = _Phase(algorithm, evaluator, costs.astype(float))

        start = uniform_start(evaluator.layout.length, evaluator.steps)
        self._distribution = np.tile(start[:, None] / alignment_count, alignment_count)
        self._searching = self._distribution  # the part of it that has never been at the optimum
        self._next_generation = 0

        self._evaluated_cost = (self._distribution * self._phase.feasible_costs).sum()  # summed over the generations
        self._late_losses = np.zeros(2)  # accepted and offered, summed over the late generations
        self._kept_generations = budget.kept_generations()
        self._curves = _ExpectedCurves(len(self._kept_generations))
        self._first_hits = np.zeros(budget.generations + 1)  # the chance of a first hit in each generation
        self._no_hit_yet = np.zeros(budget.generations + 1)  # the chance of no hit up to and in each
        if paused:
            self._resume(paused)
        self._seconds_to_set_up = time.monotonic() - started

    def state(self) -> PausedState:
        """Return all that a new solver needs to carry on from here."""
        made = self._next_generation
        return {
            "everyone": self._distribution,
            "searching": self._searching,
            "evaluated": np.asarray(self._evaluated_cost),
            "late_losses": self._late_losses,
            "curves": self._curves.state(),
            "hitting": np.stack([self._first_hits[:made], self._no_hit_yet[:made]]),
            "generation": np.array(made - 1),
            "costs": self._phase.costs,
        }

    def _resume(self, state: PausedState) -> None:
        # Order "K" keeps an array's layout in memory, on which the rounding of its sums depends.
        self._distribution = state["everyone"].copy(order="K")
        self._searching = state["searching"].copy(order="K")
        self._evaluated_cost = state["evaluated"].copy()
        self._late_losses = state["late_losses"].copy()
        self._curves.restore(state["curves"])
        first_hits, no_hit_yet = state["hitting"]
        made = len(first_hits)
        self._first_hits[:made] = first_hits
        self._no_hit_yet[:made] = no_hit_yet
        self._next_generation = made

    @property
    def is_finished(self) -> bool:
        return self._next_generation > self._budget.generations

    def run_for(self, seconds: float) -> None:
        """Make generations until the last one, or for a turn of about so long. Always make at least one."""
        extra_turns = min(_EXTRA_TURNS_FOR_A_SECOND_OF_SETUP * self._seconds_to_set_up, _MOST_EXTRA_TURNS)
        deadline = time.monotonic() + seconds * (1 + extra_turns)
        while True:
            self._make_generation(self._next_generation)
            self._next_generation += 1
            if self.is_finished or time.monotonic() > deadline:
                return

    def _make_generation(self, generation: int) -> None:
        """Move the distribution on by one step, and record it."""
        if generation > self._last_in_phase:
            self._enter_next_phase()
        phase = self._phase

        if generation > 0:
            self._evaluated_cost += (self._distribution * phase.mutant_costs).sum()
            if generation >= self._budget.first_late_generation:
                self._late_losses += phase.chain.loss_chances(generation, self._distribution)
            advance = phase.chain.step(generation)
            self._distribution = advance(self._distribution)
            self._searching = advance(self._searching)

        if generation == self._kept_generations[self._curves.filled]:
            self._curves.append(phase, self._distribution)

        # Whatever has just reached the optimum stops searching.
        self._first_hits[generation] = (self._searching * phase.is_optimal).sum()
        self._searching = self._searching * ~phase.is_optimal
        self._no_hit_yet[generation] = self._searching.sum()

    def _enter_next_phase(self) -> None:
        """Switch to a schedule's next code. Each point keeps its cost and its chance, under its new genome."""
        evaluator, self._last_in_phase = next(self._evaluators)
        old_states = evaluator.recoded(evaluator.all_genomes(), self._phase.evaluator)[0, :, 0]  # of each new state
        self._phase = _Phase(self._algorithm, evaluator, self._phase.costs[old_states])
        self._distribution = self._distribution[old_states]
        self._searching = self._searching[old_states]

    def best_point_and_cost(self) -> tuple[Array, float]:
        """Return the best of all the states' points, (variables,), and its cost."""
        costs = self._phase.costs
        evaluator = self._phase.evaluator
        states, alignments = np.unravel_index([costs.argmin()], costs.shape)  # one of each
        points = evaluator.points(evaluator.all_genomes()[:, states, 0], alignments)
        return points[:, 0], float(costs.min())

    def results(self) -> dict[str, Array]:
        """Return the expected values, under the names of a simulation's statistics."""
        phase = self._phase
        results = {
            "curve_cost": self._curves.cost,
            "curve_solved_share": self._curves.solved_share,
            "late_losses": self._late_losses,
        }
        if phase.evaluator.may_be_infeasible:
            results["curve_feasible"] = self._curves.feasible
        # A mean over each run's feasible evaluations is a ratio, which the distribution does not give.
        if phase.is_all_feasible:
            evaluations = self._budget.generations + 1
            results["online"] = np.array(self._evaluated_cost / evaluations)
        if phase.chain.never_worsens:
            results["best_cost"] = self._curves.cost[-1]
        if phase.evaluator.optimal_cost is not None:
            results["curve_at_optimum"] = self._curves.at_optimum
            results["worst_hit"] = phase.costs.max(where=phase.is_optimal, initial=-np.inf)
            results |= self._hits_within_budget()
            expected_evaluations = self._evaluations_with_no_budget()
            if expected_evaluations is not None:
                results["expected_evals"] = expected_evaluations
        return results

    def _hits_within_budget(self) -> dict[str, Array]:
        """Return the chance of a hit and, if it is above 0, the evaluations that a hit takes."""
        hit_chance = self._first_hits.sum()
        if hit_chance == 0:
            return {"hit_rate": hit_chance}
        miss_chance = self._no_hit_yet[-1]
        evaluations = len(self._first_hits)
        spent_on_hits = (self._first_hits * np.arange(1, evaluations + 1)).sum()
        spent_on_misses = miss_chance * evaluations
        return {
            "hit_rate": hit_chance / (hit_chance + miss_chance),  # the divisor is 1, but for rounding
            "evals_to_optimum": spent_on_hits / hit_chance,
            "ert": (spent_on_hits + spent_on_misses) / hit_chance,
        }

    def _evaluations_with_no_budget(self) -> Array | None:
        """Return the expected evaluations to a hit if runs never stopped, or None if that cannot be solved for."""
        code_changes_again = self._last_in_phase != np.inf
        if code_changes_again:
            return None
        steps_left = self._phase.chain.expected_steps_to(self._phase.is_optimal)
        if steps_left is None:
            return None
        is_stuck = steps_left == np.inf
        if self._searching[is_stuck].any():
            past_budget = np.inf
        else:
            past_budget = (self._searching[~is_stuck] * steps_left[~is_stuck]).sum()
        # The start is one evaluation, and each generation that ends with no hit is followed by one more.
        within_budget = 1 + self._no_hit_yet[:-1].sum()
        return within_budget + past_budget

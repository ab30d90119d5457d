"""Propagating a cell's state distribution, for results with no sampling error."""

import time
from collections.abc import Iterator

import numpy as np

from gamo_cli.algorithms import Algorithm
from gamo_cli.engine.budget import Budget
from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.engine.operators.native import NativeSteps
from gamo_cli.engine.recording.buffers import State
from gamo_cli.markov.chains import CHAINS
from gamo_cli.markov.proposals import uniform_start
from gamo_cli.problems import Problem
from gamo_cli.representations import Representation
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError

_CARRIED = ("everyone", "searching", "evaluated", "late_losses")


def check_solvable(
    algorithm: Algorithm, problem: Problem, representation: Representation, genome_bits: int, alignment_count: int
) -> None:
    chain = CHAINS.get(type(algorithm))
    steps = NativeSteps(problem, representation.native_step) if representation.native_step else None
    if chain is None:
        reason = f"has no chain for {algorithm.default_title()}, only for {', '.join(kind.name for kind in CHAINS)}"
    elif problem.noisy:
        reason = f"needs a noise-free problem, and {problem.title} is noisy"
    elif genome_bits > chain.max_bits:
        reason = f"works to a genome of {chain.max_bits} bits for {algorithm.name}, and this one has {genome_bits}"
    elif representation.has_own_shifts and representation.keyed:
        reason = "cannot follow shift: random through a schedule"
    elif chain.size(genome_bits, steps) * alignment_count > limits.EXACT_MOVES:
        cause = f"{alignment_count:,} rotations" if alignment_count > 1 else f"{representation.native_step} steps"
        reason = f"works to {limits.EXACT_MOVES:,} moves between states, and {cause} of {genome_bits} bits make more"
    else:
        return
    raise InputError(f"the exact method {reason}. Simulate it instead, with method: simulate.")


class _Phase:
    """One evaluator's chain, and what each of its states is worth. All are (states, alignments)."""

    def __init__(self, algorithm: Algorithm, evaluator: Evaluator, costs: Array) -> None:
        self.evaluator = evaluator
        self.costs = costs
        self.chain = CHAINS[type(algorithm)](algorithm, costs, evaluator.steps)
        self.feasible = costs < np.inf
        self.is_all_feasible = bool(self.feasible.all())
        self.feasible_costs = np.where(self.feasible, costs, 0)
        self.mutant_costs = self.chain.at_mutant(self.feasible_costs)
        optimal_cost = evaluator.optimal_cost
        self.optimal = costs <= (-np.inf if optimal_cost is None else optimal_cost)
        self.solved: Array | None = None
        if evaluator.has_subproblems:
            self.solved = evaluator.solved_share(evaluator.all_genomes(costs.shape[1]))

    def means(self, distribution: Array) -> tuple[float, float, float, float]:
        """Its feasible cost, and its shares that are optimal, solved and feasible."""
        total = distribution.sum()  # 1, but for rounding
        feasible = total if self.is_all_feasible else (distribution * self.feasible).sum()
        cost = (distribution * self.feasible_costs).sum() / feasible if feasible else np.nan
        solved = np.nan if self.solved is None else (distribution * self.solved).sum() / total
        return cost, (distribution * self.optimal).sum() / total, solved, feasible / total


class Solver:
    """Its results are expected values, under the names of a simulation's statistics; NaN where one is not defined."""

    def __init__(
        self,
        algorithm: Algorithm,
        evaluators: Iterator[tuple[Evaluator, float]],
        budget: Budget,
        alignment_count: int,
        paused: State | None,
    ) -> None:
        started = time.monotonic()
        self._algorithm, self._evaluators, self._budget = algorithm, evaluators, budget
        evaluator, self._last_in_phase = next(evaluators)
        costs = (
            paused["costs"]
            if paused
            else evaluator.costs(evaluator.all_genomes(alignment_count), np.random.default_rng(0))
        )
        self._phase = _Phase(algorithm, evaluator, costs.astype(float))
        self._everyone = np.tile(
            uniform_start(evaluator.layout.length, evaluator.steps)[:, None] / alignment_count, alignment_count
        )
        self._searching = self._everyone  # the part of the distribution that has never been at the optimum
        self._evaluated = (self._everyone * self._phase.feasible_costs).sum()
        self._late_losses = np.zeros(2)
        self._kept = budget.kept_generations()
        self._curves = np.zeros((4, len(self._kept)))  # the cost, and the shares optimal, solved and feasible
        self._hitting = np.zeros((2, budget.generations + 1))  # the chance of a first hit now, and of none so far
        self._next = self._rows = 0
        if paused:
            self._resume(paused)
        self._seconds_to_set_up = time.monotonic() - started

    def state(self) -> State:
        state = {name: np.asarray(getattr(self, f"_{name}")) for name in _CARRIED}
        state |= {"curves": self._curves[:, : self._rows], "hitting": self._hitting[:, : self._next]}
        return state | {"generation": np.array(self._next - 1), "costs": self._phase.costs}

    def _resume(self, state: State) -> None:
        for name in _CARRIED:
            setattr(self, f"_{name}", state[name].copy(order="K"))
        self._rows, self._next = state["curves"].shape[1], state["hitting"].shape[1]
        self._curves[:, : self._rows], self._hitting[:, : self._next] = state["curves"], state["hitting"]

    @property
    def is_finished(self) -> bool:
        return self._next > self._budget.generations

    def run_for(self, seconds: float) -> None:
        """Make generations until the last one, or for about so long."""
        deadline = time.monotonic() + seconds * (1 + min(10 * self._seconds_to_set_up, 15))
        while True:
            self._make(self._next)
            self._next += 1
            if self.is_finished or time.monotonic() > deadline:
                return

    def _make(self, generation: int) -> None:
        if generation > self._last_in_phase:
            self._follow_schedule()
        phase = self._phase
        if generation > 0:
            self._evaluated += (self._everyone * phase.mutant_costs).sum()
            if generation >= self._budget.first_late_generation:
                self._late_losses += phase.chain.losses(generation, self._everyone)
            advance = phase.chain.step(generation)
            self._everyone, self._searching = advance(self._everyone), advance(self._searching)
        if generation == self._kept[self._rows]:
            self._curves[:, self._rows] = phase.means(self._everyone)
            self._rows += 1
        new_hits = (self._searching * phase.optimal).sum()
        self._searching = self._searching * ~phase.optimal
        self._hitting[:, generation] = new_hits, self._searching.sum()

    def _follow_schedule(self) -> None:
        evaluator, self._last_in_phase = next(self._evaluators)
        source = evaluator.recoded(evaluator.all_genomes(), self._phase.evaluator)[0, :, 0]
        self._phase = _Phase(self._algorithm, evaluator, self._phase.costs[source])
        self._everyone, self._searching = self._everyone[source], self._searching[source]

    def best_point_and_cost(self) -> tuple[Array, float]:
        costs, evaluator = self._phase.costs, self._phase.evaluator
        state, alignments = np.unravel_index([costs.argmin()], costs.shape)
        point = evaluator.points(evaluator.all_genomes()[:, state, 0], alignments)[:, 0]
        return point, float(costs.min())

    def results(self) -> dict[str, Array]:
        phase, evaluator, searching = self._phase, self._phase.evaluator, self._searching
        (cost, at_optimum, solved, feasible), (new_hits, unfinished) = self._curves, self._hitting
        results = {"curve_cost": cost, "curve_solved_share": solved}
        results["late_losses"] = self._late_losses
        if evaluator.may_be_infeasible:
            results["curve_feasible"] = feasible
        # A mean over each run's own feasible evaluations is a ratio, which the state distribution does not give.
        if phase.is_all_feasible:
            results["online"] = np.array(self._evaluated / len(new_hits))
        if phase.chain.never_worsens:
            results["best_cost"] = cost[-1]
        if evaluator.optimal_cost is not None:
            results["curve_at_optimum"] = at_optimum
            results["worst_hit"] = phase.costs.max(where=phase.optimal, initial=-np.inf)
            results |= _hitting_times(new_hits, unfinished)
            remaining = phase.chain.steps_to(phase.optimal) if self._last_in_phase == np.inf else None
            if remaining is not None:
                stuck = remaining == np.inf
                beyond = np.inf if searching[stuck].any() else (searching[~stuck] * remaining[~stuck]).sum()
                results["expected_evals"] = 1 + unfinished[:-1].sum() + beyond
        return results


def _hitting_times(new_hits: Array, unfinished: Array) -> dict[str, Array]:
    hit_rate = new_hits.sum()
    if hit_rate == 0:
        return {"hit_rate": hit_rate}
    spent_on_hits = (new_hits * np.arange(1, len(new_hits) + 1)).sum()
    return {
        "hit_rate": hit_rate / (hit_rate + unfinished[-1]),
        "evals_to_optimum": spent_on_hits / hit_rate,
        "ert": (spent_on_hits + unfinished[-1] * len(new_hits)) / hit_rate,
    }

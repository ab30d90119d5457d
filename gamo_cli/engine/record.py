"""What is kept of a block of runs: a few numbers for each run, and a few for each point of the curves."""

import numpy as np

from gamo_cli.engine.budget import Budget
from gamo_cli.engine.curves import Curves
from gamo_cli.engine.landscape import Landscape
from gamo_cli.engine.narrow import at_most, total_type
from gamo_cli.engine.piles import Pile, State
from gamo_cli.support.arrays import Array

__all__ = ["Record", "State"]

_PER_RUN = ("best_costs", "best_genomes", "first_hits", "_totals", "_infeasible", "late_losses")


class Record:
    """What is added waits in piles until `take_statistics`."""

    def __init__(self, landscape: Landscape, budget: Budget, runs: int, trace: bool) -> None:
        self._optimal_cost = landscape.optimal_cost
        self._may_be_infeasible = landscape.may_be_infeasible
        self._budget = budget
        self._trace = trace

        self.curves = Curves(landscape, budget.kept_generations(), runs)
        self.evaluations = 0
        self.best_costs = np.empty(runs)
        self.best_genomes = np.empty((landscape.layout.words, runs), dtype=landscape.layout.dtype)
        self.first_hits = np.zeros(runs, dtype=np.int64)  # the evaluation that reached the optimum, or 0
        self.improvements = Pile("improvements")  # rows of (run, evaluation, cost), if tracing
        self.late_losses = np.zeros(2)  # how many were accepted near the end, and how many were offered
        self._totals = np.zeros(runs)
        self._infeasible = np.zeros(runs, dtype=np.int64)
        self._genomes, self._costs = Pile("evaluated genomes"), Pile("evaluated costs")

    def state(self) -> State:
        state = {name: getattr(self, name) for name in _PER_RUN} | {"evaluations": np.array(self.evaluations)}
        for part in (self.curves, self.improvements, self._genomes, self._costs):
            state |= part.state()
        return state

    def restore(self, state: State) -> None:
        for name in _PER_RUN:
            setattr(self, name, state[name].copy())
        self.evaluations = int(state["evaluations"])
        for part in (self.curves, self.improvements, self._genomes, self._costs):
            part.restore(state)

    def online_costs(self) -> Array:
        """Each run's mean over its feasible evaluations."""
        feasible = self.evaluations - self._infeasible
        return np.where(feasible > 0, self._totals / np.maximum(feasible, 1), np.inf)

    def add_evaluations(self, genomes: Array, costs: Array) -> None:
        """Each run's next so many, (words, n, runs) and (n, runs)."""
        self._genomes.append(genomes)
        self._costs.append(costs)

    def add_generation(self, generation: int, genomes: Array, costs: Array) -> None:
        if generation == self.curves.next_generation:
            self.curves.add(1, genomes, costs)

    def add_late_losses(self, costs: Array, mutant_costs: Array, accepted: Array) -> None:
        is_loss = (mutant_costs > costs) & (mutant_costs < np.inf)
        self.late_losses += np.count_nonzero(is_loss & accepted), np.count_nonzero(is_loss)

    def take_statistics(self, landscape: Landscape) -> None:
        self.curves.take_statistics(landscape)
        costs, is_start = self._costs.joined(), self.evaluations == 0
        if is_start:
            self.best_costs = costs[0].copy()
            self._totals = self._totals.astype(total_type(costs, self._budget.evaluations))
        self._add_to_totals(costs)
        lowest = costs[0] if len(costs) == 1 else costs.min(axis=0)
        # Improvements soon become rare, so everything else is done for those runs alone.
        runs = np.arange(len(lowest)) if is_start else (lowest < self.best_costs).nonzero()[0]
        if runs.size:
            self._add_improvements(runs, self._genomes.joined(), costs.take(runs, axis=1))
        self.evaluations += len(costs)
        self._genomes.clear()
        self._costs.clear()

    def _add_to_totals(self, costs: Array) -> None:
        if self._may_be_infeasible:
            infeasible = costs == np.inf
            self._infeasible += infeasible.sum(axis=0)
            with np.errstate(over="ignore", invalid="ignore"):
                self._totals += np.where(infeasible, 0, costs).sum(axis=0)
        else:
            self._totals += costs[0] if len(costs) == 1 else costs.sum(axis=0)

    def _add_improvements(self, runs: Array, genomes: Array, costs: Array) -> None:
        if self._trace:
            before = np.minimum.accumulate(np.vstack([self.best_costs[runs], costs[:-1]]), axis=0)
            better = costs < before
            better[0] |= self.evaluations == 0
            member, column = better.nonzero()
            self.improvements.append(np.column_stack([runs[column], self.evaluations + 1 + member, costs[better]]))
        if self._optimal_cost is not None:
            optimal = at_most(costs, self._optimal_cost)
            if optimal.any():
                is_first = optimal.any(axis=0) & (self.first_hits[runs] == 0)
                self.first_hits[runs[is_first]] = self.evaluations + 1 + optimal[:, is_first].argmax(axis=0)
        self.best_costs[runs] = costs.min(axis=0)
        self.best_genomes[:, runs] = genomes[:, costs.argmin(axis=0) if len(costs) > 1 else 0, runs]

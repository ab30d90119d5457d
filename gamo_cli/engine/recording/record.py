"""What is kept of a block of runs: a few numbers for each run, and a few for each point of the curves."""

import numpy as np

from gamo_cli.engine.budget import Budget
from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.engine.narrow import at_most, total_type
from gamo_cli.engine.recording.base import BaseRecord, Resumable
from gamo_cli.engine.recording.buffers import Buffer, State
from gamo_cli.engine.recording.curves import Curves
from gamo_cli.support.arrays import Array

__all__ = ["Record", "State"]


class Record(BaseRecord):
    """What is added waits in buffers until `take_statistics`."""

    def __init__(self, evaluator: Evaluator, budget: Budget, runs: int, trace: bool) -> None:
        self._optimal_cost = evaluator.optimal_cost
        self._may_be_infeasible = evaluator.may_be_infeasible
        self._budget = budget
        self._trace = trace
        self._least_cost = evaluator.least_cost  # the same under every code of a schedule
        self._may_improve = True

        self.curves = Curves(evaluator, budget.kept_generations(), runs)
        self.evaluations = 0
        self.best_costs = np.empty(runs)
        self.best_genomes = np.empty((evaluator.layout.words, runs), dtype=evaluator.layout.dtype)
        self.first_hits = np.zeros(runs, dtype=np.int64)  # the evaluation that reached the optimum, or 0
        self.improvements = Buffer("improvements")  # rows of (run, evaluation, cost), if tracing
        self.late_losses = np.zeros(2)  # how many were accepted near the end, and how many were offered
        self._totals = np.zeros(runs)
        self._infeasible = np.zeros(runs, dtype=np.int64)
        self._genomes, self._costs = Buffer("evaluated genomes"), Buffer("evaluated costs")

    def _parts(self) -> tuple[Resumable, ...]:
        return self.curves, self.improvements, self._genomes, self._costs

    def restore(self, state: State) -> None:
        super().restore(state)
        self.evaluations = int(state["evaluations"])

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

    def take_statistics(self, evaluator: Evaluator) -> None:
        self.curves.take_statistics(evaluator)
        costs, is_start = self._costs.joined(), self.evaluations == 0
        if is_start:
            self.best_costs = costs[0].copy()
            self._totals = self._totals.astype(total_type(costs, self._budget.evaluations))
        self._add_to_totals(costs)
        if self._may_improve:
            lowest = costs[0] if len(costs) == 1 else costs.min(axis=0)
            # Improvements soon become rare, so everything else is done for those runs alone.
            runs = np.arange(len(lowest)) if is_start else (lowest < self.best_costs).nonzero()[0]
            if runs.size:
                self._add_improvements(runs, self._genomes.joined(), costs.take(runs, axis=1))
                self._may_improve = self._least_cost is None or self.best_costs.max() > self._least_cost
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

"""The record of a block whose runs are all at the same count of evaluations."""

import numpy as np

from gamo_cli.engine.budget import Budget
from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.engine.narrow import at_most, total_type
from gamo_cli.engine.pausing import Resumable
from gamo_cli.engine.recording.base import BaseRecord
from gamo_cli.engine.recording.buffers import Buffer
from gamo_cli.engine.recording.curves import Curves
from gamo_cli.problems.violations import is_feasible
from gamo_cli.support.arrays import Array


class Record(BaseRecord):
    """The record of a `Search`. What is added waits in buffers until `take_statistics`, at the end of a stretch."""

    def __init__(self, evaluator: Evaluator, budget: Budget, runs: int, trace: bool) -> None:
        super().__init__(evaluator, runs, trace)
        self.curves = Curves(evaluator, budget.kept_generations(), runs)
        self._budget = budget
        self._may_be_infeasible = evaluator.may_be_infeasible
        self._least_cost = evaluator.least_cost  # the same under every code of a schedule
        self._may_improve = True  # until every run has reached that
        self._genomes = Buffer("evaluated genomes")
        self._costs = Buffer("evaluated costs")

    def _resumable_parts(self) -> tuple[Resumable, ...]:
        return self.curves, self.improvements, self._genomes, self._costs

    def add_evaluations(self, genomes: Array, costs: Array) -> None:
        """Add each run's next n evaluations: genomes, (words, n, runs), and their costs, (n, runs)."""
        self._genomes.append(genomes)
        self._costs.append(costs)

    def add_generation(self, generation: int, genomes: Array, costs: Array) -> None:
        """Add a generation's population to the curves, if that generation is kept."""
        if generation == self.curves.next_generation:
            self.curves.add(1, genomes, costs)

    def add_late_losses(self, costs: Array, mutant_costs: Array, accepted: Array) -> None:
        """Count the feasible mutants of a walk's step that are worse than their parents, and those accepted."""
        is_loss = (mutant_costs > costs) & is_feasible(mutant_costs)
        self.late_losses += np.count_nonzero(is_loss & accepted), np.count_nonzero(is_loss)

    def take_statistics(self, evaluator: Evaluator) -> None:
        """Bring the record up to date with all that waits. `evaluator` is that of the stage in which it was made."""
        self.curves.take_statistics(evaluator)
        costs = self._costs.joined()
        is_start = self.evaluations == 0
        if is_start:  # the first costs show how narrow a type will do
            self.best_costs = costs[0].copy()
            self._totals = self._totals.astype(total_type(costs, self._budget.evaluations))
        self._add_to_totals(costs)

        if self._may_improve:
            lowest = costs[0] if len(costs) == 1 else costs.min(axis=0)
            # Improvements soon become rare, so everything else is done for those runs alone.
            improved_runs = np.arange(len(lowest)) if is_start else (lowest < self.best_costs).nonzero()[0]
            if improved_runs.size:
                self._add_improvements(improved_runs, costs.take(improved_runs, axis=1))

        self.evaluations += len(costs)
        self._genomes.clear()
        self._costs.clear()

    def _add_to_totals(self, costs: Array) -> None:
        if self._may_be_infeasible:
            is_infeasible = ~is_feasible(costs)
            self._infeasible += is_infeasible.sum(axis=0)
            with np.errstate(over="ignore", invalid="ignore"):
                self._totals += np.where(is_infeasible, 0, costs).sum(axis=0)
        elif len(costs) == 1:
            self._totals += costs[0]
        else:
            self._totals += costs.sum(axis=0)

    def _add_improvements(self, runs: Array, costs: Array) -> None:
        """Update these runs, each of which has a new best among its waiting costs, (n, len(runs))."""
        if self._trace:
            self._trace_improvements(runs, costs)
        if self._optimal_cost is not None:
            is_optimal = at_most(costs, self._optimal_cost)
            if is_optimal.any():
                is_first_hit = is_optimal.any(axis=0) & (self.first_hits[runs] == 0)
                self.first_hits[runs[is_first_hit]] = self.evaluations + 1 + is_optimal[:, is_first_hit].argmax(axis=0)

        best_rows = costs.argmin(axis=0) if len(costs) > 1 else 0
        self.best_genomes[:, runs] = self._genomes.joined()[:, best_rows, runs]
        self.best_costs[runs] = costs.min(axis=0)
        if self._least_cost is not None:
            self._may_improve = self.best_costs.max() > self._least_cost

    def _trace_improvements(self, runs: Array, costs: Array) -> None:
        """Add a row to `improvements` for each cost that beats all before it in its run."""
        best_before = np.minimum.accumulate(np.vstack([self.best_costs[runs], costs[:-1]]), axis=0)
        is_better = costs < best_before
        if self.evaluations == 0:
            is_better[0] = True
        rows, columns = is_better.nonzero()
        self.improvements.append(np.column_stack([runs[columns], self.evaluations + 1 + rows, costs[is_better]]))

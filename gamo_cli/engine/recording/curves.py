"""Statistics over a block's runs, at each generation that is kept."""

import numpy as np

from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.engine.narrow import at_most
from gamo_cli.engine.operators.selection import best_members
from gamo_cli.engine.recording.buffers import Buffer, State
from gamo_cli.engine.recording.moments import moments, share_moments
from gamo_cli.support.arrays import Array

# A row of the table: the leading cost's moments, the runs at the optimum, and the solved share's moments.
_COST, _HITS, _SOLVED, _COLUMNS = 0, 3, 4, 7


class Curves:
    def __init__(self, evaluator: Evaluator, kept: Array, runs: int) -> None:
        self._evaluator = evaluator
        self._kept = kept
        self._runs = runs
        self.needs_genomes = evaluator.has_subproblems and evaluator.layout.variables > 1
        self.next_generation = 0  # that is kept; -1 after the last
        self._table = np.zeros((len(kept), _COLUMNS))
        self._written = self._added = 0  # rows
        self._genomes, self._costs = Buffer("kept genomes"), Buffer("kept costs")
        self._last_costs: Array | None = None

    def state(self) -> State:
        state = {"curves": self._table[: self._written], "kept so far": np.array(self._added)}
        return state | self._genomes.state() | self._costs.state()

    def restore(self, state: State) -> None:
        self._written = len(state["curves"])
        self._table[: self._written] = state["curves"]
        self._count(int(state["kept so far"]))
        self._genomes.restore(state)
        self._costs.restore(state)

    def kept_before(self, generation: int) -> Array:
        """Those that are not yet added."""
        return self._kept[self._added : self._kept.searchsorted(generation)]

    def add(self, generations: int, genomes: Array | None, costs: Array) -> None:
        """The populations of the next so many kept generations, one after another."""
        if self.needs_genomes and genomes is not None:
            self._genomes.append(genomes)
        self._costs.append(costs)
        self._count(generations)

    def _count(self, generations: int) -> None:
        self._added += generations
        self.next_generation = self._kept.item(self._added) if self._added < len(self._kept) else -1

    def take_statistics(self, evaluator: Evaluator) -> None:
        count = self._added - self._written
        if count == 0:
            return
        costs = self._costs.joined()
        if count == 1 and costs is self._last_costs:  # no run has moved
            self._table[self._written] = self._table[self._written - 1]
        else:
            self._write(self._table[self._written : self._added], costs.reshape(count, -1, self._runs), evaluator)
        self._written, self._last_costs = self._added, costs if count == 1 else None
        self._genomes.clear()
        self._costs.clear()

    def _write(self, rows: Array, costs: Array, evaluator: Evaluator) -> None:
        """Costs have shape (generations, population, runs)."""
        count, size, runs = costs.shape
        leading = costs[:, 0] if size == 1 else costs.min(axis=1)
        columns, leading = (rows[0], leading[0]) if count == 1 else (rows.T, leading)  # numbers are quicker than arrays
        feasible = leading < np.inf if evaluator.may_be_infeasible else None
        for column, values in enumerate(moments(leading, feasible), _COST):
            columns[column] = values
        if evaluator.optimal_cost is not None:
            columns[_HITS] = np.count_nonzero(at_most(leading, evaluator.optimal_cost), axis=1 if count > 1 else None)
        if self.needs_genomes:
            leaders = self._genomes.joined()
            if size > 1:
                members = best_members(costs.swapaxes(0, 1).reshape(size, -1)).reshape(count, runs)
                leaders = leaders[:, members + size * np.arange(count)[:, None], np.arange(runs)]
            for column, values in enumerate(moments(evaluator.solved_share(leaders).reshape(leading.shape)), _SOLVED):
                columns[column] = values

    def moments(self) -> dict[str, Array]:
        """Each is (generations, 3). One that is not defined for this problem has a count of 0."""
        evaluator, table = self._evaluator, self._table
        curves = {"cost": table[:, _COST:_HITS], "solved_share": table[:, _SOLVED:]}
        curves["at_optimum"] = share_moments(table[:, _HITS], self._runs * (evaluator.optimal_cost is not None))
        if evaluator.has_subproblems and not self.needs_genomes:
            curves["solved_share"] = curves["at_optimum"]
        if evaluator.may_be_infeasible:
            curves["feasible"] = share_moments(table[:, _COST], self._runs)
        return curves

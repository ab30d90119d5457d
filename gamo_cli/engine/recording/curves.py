"""Statistics over a block's runs, at each generation that is kept. A run's leader is the best of its population."""

import numpy as np

from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.engine.narrow import at_most
from gamo_cli.engine.operators.selection import best_members
from gamo_cli.engine.pausing import PausedState
from gamo_cli.engine.recording.buffers import Buffer
from gamo_cli.engine.recording.moments import COUNT, moments, share_moments
from gamo_cli.problems.violations import is_feasible
from gamo_cli.support.arrays import Array

# The columns of the table, which has a row for each kept generation.
_COST = slice(0, 3)  # the moments of the leaders' costs
_HITS = 3  # the count of runs at the optimum
_SOLVED = slice(4, 7)  # the moments of the share of subproblems that the leaders solve
_COLUMNS = 7

_NO_MORE = -1


def needs_genomes(evaluator: Evaluator) -> bool:
    """Return whether the solved share must be read from the genomes. With one variable it is being at the optimum."""
    return evaluator.has_subproblems and evaluator.layout.variables > 1


def named_curves(evaluator: Evaluator, runs: int, costs: Array, hits: Array, solved: Array) -> dict[str, Array]:
    """Return the moments of each curve, (points, 3). One that is not defined for this problem has a count of 0.

    `costs` and `solved` are moments, and `hits` is the count of runs at the optimum at each point.
    """
    at_optimum = share_moments(hits, 0 if evaluator.optimal_cost is None else runs)
    if evaluator.has_subproblems and not needs_genomes(evaluator):
        solved = at_optimum
    curves = {"cost": costs, "solved_share": solved, "at_optimum": at_optimum}
    if evaluator.may_be_infeasible:
        curves["feasible"] = share_moments(costs[:, COUNT], runs)
    return curves


class Curves:
    """The curves of a `Record`. The populations that are added wait in buffers until `take_statistics`."""

    def __init__(self, evaluator: Evaluator, kept_generations: Array, runs: int) -> None:
        self.needs_genomes = needs_genomes(evaluator)
        self.next_generation = 0  # that is kept
        self._evaluator = evaluator
        self._kept_generations = kept_generations
        self._runs = runs
        self._table = np.zeros((len(kept_generations), _COLUMNS))
        self._rows_added = 0
        self._rows_written = 0
        self._genomes = Buffer("kept genomes")
        self._costs = Buffer("kept costs")
        self._last_costs: Array | None = None  # those of the last row, if it was written by itself

    def kept_before(self, generation: int) -> Array:
        """Return the kept generations before this one that are not yet added."""
        return self._kept_generations[self._rows_added : self._kept_generations.searchsorted(generation)]

    def add(self, generations: int, genomes: Array | None, costs: Array) -> None:
        """Add the populations of the next so many kept generations, which lie one after another in the arrays."""
        if self.needs_genomes and genomes is not None:
            self._genomes.append(genomes)
        self._costs.append(costs)
        self._count_added(generations)

    def _count_added(self, generations: int) -> None:
        self._rows_added += generations
        if self._rows_added < len(self._kept_generations):
            self.next_generation = self._kept_generations.item(self._rows_added)
        else:
            self.next_generation = _NO_MORE

    def take_statistics(self, evaluator: Evaluator) -> None:
        """Write a row for each waiting population. `evaluator` is that of the stage in which they were made."""
        count = self._rows_added - self._rows_written
        if count == 0:
            return
        costs = self._costs.joined()
        if count == 1 and costs is self._last_costs:  # no run has moved
            self._table[self._rows_written] = self._table[self._rows_written - 1]
        else:
            rows = self._table[self._rows_written : self._rows_added]
            self._write(rows, costs.reshape(count, -1, self._runs), evaluator)
        self._rows_written = self._rows_added
        self._last_costs = costs if count == 1 else None
        self._genomes.clear()
        self._costs.clear()

    def _write(self, rows: Array, costs: Array, evaluator: Evaluator) -> None:
        """Fill in these rows of the table from their costs, (generations, population, runs)."""
        count, size, _ = costs.shape
        leading_costs = costs[:, 0] if size == 1 else costs.min(axis=1)
        if count == 1:  # drop that axis, since numbers are quicker than arrays
            columns = rows[0]
            leading_costs = leading_costs[0]
            runs_axis = None
        else:
            columns = rows.T
            runs_axis = 1

        included = is_feasible(leading_costs) if evaluator.may_be_infeasible else None
        for column, values in enumerate(moments(leading_costs, included), _COST.start):
            columns[column] = values
        if evaluator.optimal_cost is not None:
            columns[_HITS] = np.count_nonzero(at_most(leading_costs, evaluator.optimal_cost), axis=runs_axis)
        if self.needs_genomes:
            genomes = self._genomes.joined()
            leaders = genomes if size == 1 else _leaders(genomes, costs)
            shares = evaluator.solved_share(leaders).reshape(leading_costs.shape)
            for column, values in enumerate(moments(shares), _SOLVED.start):
                columns[column] = values

    def moments(self) -> dict[str, Array]:
        """Return the moments of each curve, as `named_curves` does."""
        table = self._table
        return named_curves(self._evaluator, self._runs, table[:, _COST], table[:, _HITS], table[:, _SOLVED])

    def state(self) -> PausedState:
        return {
            "curves": self._table[: self._rows_written],
            "kept so far": np.array(self._rows_added),
            **self._genomes.state(),
            **self._costs.state(),
        }

    def restore(self, state: PausedState) -> None:
        self._rows_written = len(state["curves"])
        self._table[: self._rows_written] = state["curves"]
        self._count_added(int(state["kept so far"]))
        self._genomes.restore(state)
        self._costs.restore(state)


def _leaders(genomes: Array, costs: Array) -> Array:
    """Return each run's leader in each generation, (words, generations, runs).

    `genomes` is (words, generations × population, runs), and `costs` is (generations, population, runs).
    """
    count, size, runs = costs.shape
    members = best_members(costs.swapaxes(0, 1).reshape(size, -1)).reshape(count, runs)
    generation_starts = size * np.arange(count)[:, None]
    return genomes[:, generation_starts + members, np.arange(runs)]

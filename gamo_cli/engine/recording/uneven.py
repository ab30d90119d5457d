"""The record of runs that each have their own count of evaluations, as those of an AskTell algorithm do.

A run's clock is its count of evaluations, or under a budget of generations, 1 more than its count of asks.
"""

import numpy as np

from gamo_cli.engine.budget import UnevenBudget
from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.engine.recording.base import BaseRecord, Resumable
from gamo_cli.engine.recording.buffers import Buffer, State
from gamo_cli.engine.recording.moments import merge, share_moments
from gamo_cli.support.arrays import Array

_MOST_WAITING = 2**15  # when statistics are taken changes their last digits, so it must not depend on a pause


class UnevenCurves:
    def __init__(self, evaluator: Evaluator, budget: UnevenBudget, runs: int) -> None:
        self._evaluator, self._runs = evaluator, runs
        self.needs_genomes = evaluator.has_subproblems and evaluator.layout.variables > 1
        self.kept = budget.kept_generations() + 1  # the clocks that have a row
        self._costs, self._solved = np.zeros((2, len(self.kept), 3))
        self._sums = np.zeros((2, len(self.kept)))  # of the runs at the optimum, and of the other clock
        self._points = Buffer("points")

    def state(self) -> State:
        return {"costs": self._costs, "solved": self._solved, "sums": self._sums} | self._points.state()

    def restore(self, state: State) -> None:
        self._costs, self._solved, self._sums = (state[name].copy() for name in ("costs", "solved", "sums"))
        self._points.restore(state)

    def add(self, clocks: Array | int, costs: Array, solved: Array | float, other_clocks: Array | int) -> None:
        points = np.empty((4, len(costs)))
        points[0], points[1], points[2], points[3] = clocks, costs, solved, other_clocks
        self._points.append(points[..., None])

    def take_statistics(self) -> None:
        if not self._points:
            return
        points = self._points.joined()[..., 0]
        self._points.clear()
        clocks = points[0].astype(np.int64)
        rows = clocks - 1
        if len(self.kept) < self.kept[-1]:
            first, last = clocks.min(), clocks.max()
            within = np.arange(*self.kept.searchsorted([first, last + 1]))
            row_at = np.full(last + 1 - first, -1)
            row_at[self.kept[within] - first] = within
            rows = row_at.take(clocks - first)
            is_kept = np.flatnonzero(rows >= 0)
            rows, points = rows.take(is_kept), points.take(is_kept, axis=1)
        self.add_to_rows(rows, *points[1:])

    def add_to_rows(self, rows: Array, costs: Array, solved: Array, others: Array) -> None:
        is_feasible = costs < np.inf
        _merge_into(self._costs, rows[is_feasible], costs[is_feasible])
        if self.needs_genomes:
            _merge_into(self._solved, rows, solved)
        if self._evaluator.optimal_cost is not None:
            np.add.at(self._sums[0], rows[costs <= self._evaluator.optimal_cost], 1.0)
        np.add.at(self._sums[1], rows, others.astype(float, copy=False))

    def moments(self) -> dict[str, Array]:
        """As Curves.moments, and the mean of the other clock."""
        evaluator, runs = self._evaluator, self._runs
        at_optimum = share_moments(self._sums[0], runs * (evaluator.optimal_cost is not None))
        solved = at_optimum if evaluator.has_subproblems and not self.needs_genomes else self._solved
        feasible = {"feasible": share_moments(self._costs[:, 0], runs)} if evaluator.may_be_infeasible else {}
        other = np.stack(np.broadcast_arrays(runs, self._sums[1] / runs, 0), axis=-1)
        return {"cost": self._costs, "at_optimum": at_optimum, "solved_share": solved, "other_clock": other} | feasible


def _merge_into(table: Array, rows: Array, values: Array) -> None:
    """Measured from one of each row's values, so that equal values give exactly their value and no spread."""
    if not rows.size:
        return
    first = rows.min()
    rows = rows - first
    counts = np.bincount(rows)
    origins = np.full(len(counts), np.inf)
    np.minimum.at(origins, rows, values)
    with np.errstate(over="ignore", invalid="ignore"):  # a penalty such as 1e300 has no finite square
        deviations = values - origins.take(rows)
        offsets = np.bincount(rows, deviations) / np.maximum(counts, 1)
        squares = np.bincount(rows, np.square(deviations - offsets.take(rows)))
    met = np.flatnonzero(counts)
    table[first + met] = merge(table[first + met], np.column_stack([counts, origins + offsets, squares])[met])


class UnevenRecord(BaseRecord):
    """As Record. What is added waits in buffers until there is enough to be worth a numpy call."""

    _saved = (*BaseRecord._saved, "costs_now", "solved_now", "ended_early", "_waiting")

    def __init__(self, evaluator: Evaluator, budget: UnevenBudget, runs: int, trace: bool) -> None:
        self._optimal_cost, self._budget, self._trace = evaluator.optimal_cost, budget, trace
        self.curves = UnevenCurves(evaluator, budget, runs)
        self.evaluations, self.first_hits, self._infeasible = np.zeros((3, runs), dtype=np.int64)
        self.costs_now, self.best_costs = np.full((2, runs), np.inf)  # of each run's leader, and of its best child
        self.solved_now, self._totals = np.zeros((2, runs))
        self.best_genomes = np.zeros((evaluator.layout.words, runs), dtype=evaluator.layout.dtype)
        self.ended_early = np.zeros(runs, dtype=bool)
        self.late_losses = np.zeros(2)
        self.improvements = Buffer("improvements")
        self._children, self._genomes = Buffer("children"), Buffer("genomes of children")
        self._waiting = 0
        self._this_ask: tuple[Array, ...] = ()

    def _parts(self) -> tuple[Resumable, ...]:
        return self.curves, self.improvements, self._children, self._genomes

    def restore(self, state: State) -> None:
        super().restore(state)
        self._waiting = int(state["_waiting"])

    def progress(self, asks: int) -> int:
        return max(int(self.evaluations.mean()) - 1, 0) if self._budget.asks is None else asks

    def add_children(
        self, runs: Array, counts: Array, places: Array, genomes: Array, costs: Array, evaluator: Evaluator
    ) -> None:
        """`costs` is (runs, n), of which those at the flat `places` were evaluated: `counts` in each run."""
        owners, ends = runs.repeat(counts), counts.cumsum()
        self.evaluations[runs] += counts
        numbers = (self.evaluations[runs] - ends).repeat(counts) + np.arange(1, len(places) + 1)
        self._children.append(np.array([owners, numbers, costs.take(places)])[..., None])
        self._genomes.append(genomes[..., None])
        self._waiting += len(places)

        # Within an ask, a run's fitness is the better of its last one and that of its children so far.
        before = self.costs_now[runs, None]
        leading = np.minimum(before, costs if costs.shape[1] == 1 else np.minimum.accumulate(costs, axis=1))
        solved = np.zeros(len(places))
        if self.curves.needs_genomes:
            shares = np.zeros(costs.shape)
            shares.put(places, evaluator.solved_share(genomes, owners))
            takes_lead = costs < np.hstack([before, leading[:, :-1]])
            leaders = np.maximum.accumulate(takes_lead * np.arange(1, costs.shape[1] + 1), axis=1)
            shares = np.take_along_axis(np.hstack([self.solved_now[runs, None], shares]), leaders, axis=1)
            solved, self.solved_now[runs] = shares.take(places), shares[:, -1]
        self.costs_now[runs] = leading[:, -1]
        self._this_ask = numbers, leading.take(places), solved, ends[counts > 0] - 1, runs[counts > 0]

    def end_ask(self, asks: int, runs: Array) -> None:
        """Once `costs_now` and `solved_now` are those after the tell."""
        if self._budget.asks is not None:
            self.curves.add(asks + 1, self.costs_now[runs], self.solved_now[runs], self.evaluations[runs])
            self._waiting += len(runs)
        elif self._this_ask:
            numbers, costs, solved, lasts, owners = self._this_ask
            costs[lasts], solved[lasts] = self.costs_now[owners], self.solved_now[owners]
            self.curves.add(numbers, costs, solved, asks)
        self._this_ask = ()
        if asks == 0 or self._waiting > _MOST_WAITING:
            self.take_statistics()

    def end_early(self, asks: int, runs: Array) -> None:
        """Their curves stay where they are to the end."""
        self.ended_early[runs] = True
        for some in np.array_split(runs, 1 + len(runs) * len(self.curves.kept) // 2**20):
            clocks = self.evaluations[some], np.full(len(some), asks)
            now, other = clocks if self._budget.asks is None else (clocks[1] + 1, clocks[0])
            which, rows = (self.curves.kept > now[:, None]).nonzero()
            self.curves.add_to_rows(rows, self.costs_now[some][which], self.solved_now[some][which], other[which])

    def take_statistics(self) -> None:
        self.curves.take_statistics()
        self._waiting = 0
        if not self._children:
            return
        (runs, numbers, costs), genomes = self._children.joined()[..., 0], self._genomes.joined()[..., 0]
        runs, is_infeasible = runs.astype(np.int64), costs == np.inf
        self._children.clear()
        self._genomes.clear()
        np.add.at(self._infeasible, runs[is_infeasible], 1)
        with np.errstate(over="ignore", invalid="ignore"):
            self._totals += np.bincount(runs, np.where(is_infeasible, 0, costs), len(self._totals))
        better = np.flatnonzero((costs < self.best_costs.take(runs)) | (numbers == 1))
        self._add_improvements(runs[better], numbers[better], costs[better], genomes[:, better])

    def _add_improvements(self, runs: Array, numbers: Array, costs: Array, genomes: Array) -> None:
        """Children that beat their run's best as it was when statistics were last taken, in the order made."""

        def firsts(is_wanted: Array) -> Array:
            return np.flatnonzero(is_wanted)[np.unique(runs[is_wanted], return_index=True)[1]]

        np.minimum.at(self.best_costs, runs, costs)
        best = firsts(costs == self.best_costs[runs])
        self.best_genomes[:, runs[best]] = genomes[:, best]
        if self._optimal_cost is not None:
            hits = firsts((costs <= self._optimal_cost) & (self.first_hits[runs] == 0))
            self.first_hits[runs[hits]] = numbers[hits]
        if self._trace and runs.size:
            # Each run's ranks lie below all of the run before, so one running minimum serves them all.
            order = np.argsort(runs, kind="stable")
            ranks = (np.unique(costs, return_inverse=True)[1] - runs * len(runs))[order]
            is_lowest = np.concatenate([[True], ranks[1:] < np.minimum.accumulate(ranks)[:-1]])
            self.improvements.append(np.column_stack([runs, numbers, costs])[order[is_lowest]])

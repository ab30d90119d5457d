"""The record of runs that differ in their counts of evaluations, as those of an AskTell algorithm do.

A run's leader is the best member of its population, and its cost is the run's fitness. Within an ask, a child that
beats the leader takes its place. uneven_curves.py says what a run's clock is.
"""

from typing import NamedTuple

import numpy as np

from gamo_cli.engine.budget import UnevenBudget
from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.engine.pausing import Resumable
from gamo_cli.engine.recording.base import BaseRecord
from gamo_cli.engine.recording.buffers import Buffer
from gamo_cli.engine.recording.uneven_curves import UnevenCurves
from gamo_cli.problems.violations import is_feasible
from gamo_cli.support.arrays import Array

_MOST_WAITING = 2**15  # when statistics are taken changes their last digits, so it must not depend on a pause
_MOST_POINTS_AT_ONCE = 2**20


class _PointsOfAnAsk(NamedTuple):
    """A point of the curves for each child of an ask. They wait for the tell, which decides each run's last point."""

    evaluations: Array  # for each child, its run's count once it was evaluated
    costs: Array  # of the run's leader by then
    solved: Array
    last_children: Array  # for each run that had a child, the place of its last among those
    runs: Array


class UnevenRecord(BaseRecord):
    """The record of an `AskTellSearch`. What is added waits in buffers until there is enough for a numpy call.

    For each ask, call `add_children`, then set `leader_costs` and `leader_solved`, and then call `end_ask`.
    """

    _SAVED = (*BaseRecord._SAVED, "leader_costs", "leader_solved", "ended_early", "_waiting")

    def __init__(self, evaluator: Evaluator, budget: UnevenBudget, runs: int, trace: bool) -> None:
        super().__init__(evaluator, runs, trace)
        self.curves = UnevenCurves(evaluator, budget, runs)
        self.evaluations = np.zeros(runs, dtype=np.int64)
        self.leader_costs = np.full(runs, np.inf)
        self.leader_solved = np.zeros(runs)  # the share of subproblems that each leader solves
        self.ended_early = np.zeros(runs, dtype=bool)

        self._counts_asks = budget.asks is not None  # on the runs' clocks
        self._children = Buffer("children")  # each is (3, n, 1): the children's runs, evaluations and costs
        self._genomes = Buffer("genomes of children")  # each is (words, n, 1)
        self._waiting = 0  # children and points
        self._points_of_ask: _PointsOfAnAsk | None = None

    def _resumable_parts(self) -> tuple[Resumable, ...]:
        return self.curves, self.improvements, self._children, self._genomes

    def progress(self, asks: int) -> int:
        """Return how many of its budget's `generations` the average run has made."""
        if self._counts_asks:
            return asks
        return max(int(self.evaluations.mean()) - 1, 0)

    def add_children(
        self, runs: Array, counts: Array, places: Array, genomes: Array, costs: Array, evaluator: Evaluator
    ) -> None:
        """Add the children of an ask that were evaluated: `counts` of them in each of these runs.

        `costs` is (runs, n), and is infinite but at the flat `places` of those children. `genomes` is (words, places).
        """
        run_of_child = runs.repeat(counts)
        run_ends = counts.cumsum()  # among the children
        self.evaluations[runs] += counts
        evaluations = (self.evaluations[runs] - run_ends).repeat(counts) + np.arange(1, len(places) + 1)
        self._children.append(np.array([run_of_child, evaluations, costs.take(places)])[..., None])
        self._genomes.append(genomes[..., None])
        self._waiting += len(places)

        # The cost of each run's leader after each of its children, (runs, n).
        best_so_far = costs if costs.shape[1] == 1 else np.minimum.accumulate(costs, axis=1)
        leading_costs = np.minimum(self.leader_costs[runs, None], best_so_far)
        if self.curves.needs_genomes:
            child_shares = np.zeros(costs.shape)
            child_shares.put(places, evaluator.solved_share(genomes, run_of_child))
            leading_shares = self._leading_shares(runs, costs, leading_costs, child_shares)
            self.leader_solved[runs] = leading_shares[:, -1]
            solved = leading_shares.take(places)
        else:
            solved = np.zeros(len(places))
        self.leader_costs[runs] = leading_costs[:, -1]

        has_children = counts > 0
        self._points_of_ask = _PointsOfAnAsk(
            evaluations, leading_costs.take(places), solved, run_ends[has_children] - 1, runs[has_children]
        )

    def _leading_shares(self, runs: Array, costs: Array, leading_costs: Array, child_shares: Array) -> Array:
        """Return the solved share of each run's leader after each of its children. All but `runs` are (runs, n)."""
        takes_lead = costs < np.hstack([self.leader_costs[runs, None], leading_costs[:, :-1]])
        # The children are numbered from 1, and 0 is the leader from before the ask.
        leaders = np.maximum.accumulate(takes_lead * np.arange(1, costs.shape[1] + 1), axis=1)
        shares = np.hstack([self.leader_solved[runs, None], child_shares])
        return np.take_along_axis(shares, leaders, axis=1)

    def end_ask(self, asks: int, runs: Array) -> None:
        """Add the ask's points to the curves, once `leader_costs` and `leader_solved` are those after the tell."""
        points = self._points_of_ask
        if self._counts_asks:
            self.curves.add(asks + 1, self.leader_costs[runs], self.leader_solved[runs], self.evaluations[runs])
            self._waiting += len(runs)
        elif points is not None:
            points.costs[points.last_children] = self.leader_costs[points.runs]
            points.solved[points.last_children] = self.leader_solved[points.runs]
            self.curves.add(points.evaluations, points.costs, points.solved, asks)
        self._points_of_ask = None
        if asks == 0 or self._waiting > _MOST_WAITING:
            self.take_statistics()

    def end_early(self, asks: int, runs: Array) -> None:
        """Record that these runs end before their budget does. Their curves stay where they are to the end."""
        self.ended_early[runs] = True
        kept_clocks = self.curves.kept_clocks
        for group in np.array_split(runs, 1 + len(runs) * len(kept_clocks) // _MOST_POINTS_AT_ONCE):
            if self._counts_asks:
                clocks = np.full(len(group), asks + 1)
                other_clocks = self.evaluations[group]
            else:
                clocks = self.evaluations[group]
                other_clocks = np.full(len(group), asks)
            in_group, rows = (kept_clocks > clocks[:, None]).nonzero()
            run_of_point = group[in_group]
            self.curves.add_to_rows(
                rows, self.leader_costs[run_of_point], self.leader_solved[run_of_point], other_clocks[in_group]
            )

    def take_statistics(self) -> None:
        """Bring the record up to date with all that waits."""
        self.curves.take_statistics()
        self._waiting = 0
        if not self._children:
            return
        runs, evaluations, costs = self._children.joined()[..., 0]
        runs = runs.astype(np.int64)
        genomes = self._genomes.joined()[..., 0]
        self._children.clear()
        self._genomes.clear()

        is_infeasible = ~is_feasible(costs)
        np.add.at(self._infeasible, runs[is_infeasible], 1)
        with np.errstate(over="ignore", invalid="ignore"):
            self._totals += np.bincount(runs, np.where(is_infeasible, 0, costs), len(self._totals))

        better = np.flatnonzero((costs < self.best_costs.take(runs)) | (evaluations == 1))
        self._add_improvements(runs[better], evaluations[better], costs[better], genomes[:, better])

    def _add_improvements(self, runs: Array, evaluations: Array, costs: Array, genomes: Array) -> None:
        """Add the children, in the order made, that beat their run's best as it was when statistics were last taken."""
        np.minimum.at(self.best_costs, runs, costs)
        best = _first_in_each_run(costs == self.best_costs[runs], runs)
        self.best_genomes[:, runs[best]] = genomes[:, best]
        if self._optimal_cost is not None:
            hits = _first_in_each_run((costs <= self._optimal_cost) & (self.first_hits[runs] == 0), runs)
            self.first_hits[runs[hits]] = evaluations[hits]
        if self._trace and runs.size:
            self.improvements.append(np.column_stack([runs, evaluations, costs])[_new_lows(costs, runs)])


def _first_in_each_run(is_wanted: Array, runs: Array) -> Array:
    """Return the place of the first wanted child of each run that has one."""
    _, firsts = np.unique(runs[is_wanted], return_index=True)
    return np.flatnonzero(is_wanted)[firsts]


def _new_lows(costs: Array, runs: Array) -> Array:
    """Return the places of the costs that are lower than all before them in their run, one run after another."""
    by_run = np.argsort(runs, kind="stable")
    _, ranks = np.unique(costs, return_inverse=True)
    # Put each run's ranks below all those of the run before, so that one running minimum serves them all.
    ranks = (ranks - runs * len(runs))[by_run]
    is_new_low = np.concatenate([[True], ranks[1:] < np.minimum.accumulate(ranks)[:-1]])
    return by_run[is_new_low]

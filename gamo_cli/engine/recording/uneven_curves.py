"""The curves of runs that differ in their counts of evaluations, as those of an AskTell algorithm do.

A run's clock is its count of evaluations, or under a budget of generations, 1 more than its count of asks. The curves
have a row for each kept clock, and each run adds a point to a row as it passes. The other clock is whichever of asks
and evaluations that leaves, and the curves show its mean.
"""

import numpy as np

from gamo_cli.engine.budget import UnevenBudget
from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.engine.pausing import PausedState
from gamo_cli.engine.recording.buffers import Buffer
from gamo_cli.engine.recording.curves import named_curves, needs_genomes
from gamo_cli.engine.recording.moments import merge
from gamo_cli.problems.violations import is_feasible
from gamo_cli.support.arrays import Array

_NOT_KEPT = -1


class UnevenCurves:
    """The curves of an `UnevenRecord`. The points that are added wait in a buffer until `take_statistics`."""

    def __init__(self, evaluator: Evaluator, budget: UnevenBudget, runs: int) -> None:
        self.needs_genomes = needs_genomes(evaluator)
        self.kept_clocks = budget.kept_generations() + 1
        self._evaluator = evaluator
        self._runs = runs

        rows = len(self.kept_clocks)
        self._costs = np.zeros((rows, 3))  # moments
        self._solved = np.zeros((rows, 3))  # moments
        self._hits = np.zeros(rows)  # the count of runs at the optimum
        self._other_clock_sums = np.zeros(rows)
        self._points = Buffer("points")  # each is (4, n, 1): the arguments of `add`, in order

    def add(self, clocks: Array | int, costs: Array, solved: Array | float, other_clocks: Array | int) -> None:
        """Add a point for each cost, (n). Any of the other arguments may be one number for all."""
        points = np.empty((4, len(costs)))
        points[0] = clocks
        points[1] = costs
        points[2] = solved
        points[3] = other_clocks
        self._points.append(points[..., None])

    def take_statistics(self) -> None:
        """Add each waiting point to its row, if its clock is kept."""
        if not self._points:
            return
        points = self._points.joined()[..., 0]
        self._points.clear()
        clocks = points[0].astype(np.int64)
        values = points[1:]
        if len(self.kept_clocks) == self.kept_clocks[-1]:  # every clock is kept
            rows = clocks - 1
        else:
            rows = self._rows_of(clocks)
            kept_points = np.flatnonzero(rows != _NOT_KEPT)
            rows = rows.take(kept_points)
            values = values.take(kept_points, axis=1)
        self.add_to_rows(rows, *values)

    def _rows_of(self, clocks: Array) -> Array:
        """Return the row of each clock, through a table of just the span that they cover."""
        first = clocks.min()
        last = clocks.max()
        rows_in_span = np.arange(*self.kept_clocks.searchsorted([first, last + 1]))
        row_of_clock = np.full(last + 1 - first, _NOT_KEPT)
        row_of_clock[self.kept_clocks[rows_in_span] - first] = rows_in_span
        return row_of_clock.take(clocks - first)

    def add_to_rows(self, rows: Array, costs: Array, solved: Array, other_clocks: Array) -> None:
        """Add one point to each of these rows, which may repeat. All are (n)."""
        included = is_feasible(costs)
        _merge_into(self._costs, rows[included], costs[included])
        if self.needs_genomes:
            _merge_into(self._solved, rows, solved)
        if self._evaluator.optimal_cost is not None:
            np.add.at(self._hits, rows[costs <= self._evaluator.optimal_cost], 1.0)
        np.add.at(self._other_clock_sums, rows, other_clocks.astype(float, copy=False))

    def moments(self) -> dict[str, Array]:
        """Return the moments of each curve, as `named_curves` does, and those of the other clock with no spread."""
        curves = named_curves(self._evaluator, self._runs, self._costs, self._hits, self._solved)
        means = self._other_clock_sums / self._runs
        curves["other_clock"] = np.stack(np.broadcast_arrays(self._runs, means, 0), axis=-1)
        return curves

    def state(self) -> PausedState:
        return {
            "costs": self._costs,
            "solved": self._solved,
            "sums": np.array([self._hits, self._other_clock_sums]),
            **self._points.state(),
        }

    def restore(self, state: PausedState) -> None:
        self._costs = state["costs"].copy()
        self._solved = state["solved"].copy()
        self._hits, self._other_clock_sums = state["sums"].copy()
        self._points.restore(state)


def _merge_into(table: Array, rows: Array, values: Array) -> None:
    """Merge each value into the moments in its row of the table, (rows, 3)."""
    if not rows.size:
        return
    first_row = rows.min()
    rows = rows - first_row
    counts = np.bincount(rows)
    # Measured from one of each row's values, so that equal values give exactly their value and no spread.
    origins = np.full(len(counts), np.inf)
    np.minimum.at(origins, rows, values)
    with np.errstate(over="ignore", invalid="ignore"):  # a penalty such as 1e300 has no finite square
        deviations = values - origins.take(rows)
        offsets = np.bincount(rows, deviations) / np.maximum(counts, 1)
        squares = np.bincount(rows, np.square(deviations - offsets.take(rows)))
    new_moments = np.column_stack([counts, origins + offsets, squares])
    filled = np.flatnonzero(counts)
    table[first_row + filled] = merge(table[first_row + filled], new_moments[filled])

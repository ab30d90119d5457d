"""Selection operators.

Costs have shape (population, runs). Each operator returns (count, runs) indices into those two axes
flattened, which is what `take` gathers fastest.
"""

import itertools
from collections.abc import Iterable

import numpy as np

from gamo_cli.support.arrays import FEW, Array


def roulette(costs: Array, spins: Array) -> Array:
    """Choose a member for each spin, from 0 to 1, in proportion to how much better than the worst it is."""
    size, runs = costs.shape
    depth = max((size - 1).bit_length(), 1)
    edges = np.empty((2**depth, runs))
    edges[size:] = np.inf
    with np.errstate(invalid="ignore", over="ignore"):
        np.subtract(costs.max(axis=0), costs, out=edges[:size])
        _accumulate_rows(edges[:size])
    totals = edges[size - 1]
    unusual = (~((totals > 1e-300) & (totals < np.inf))).nonzero()[0]
    if unusual.size:
        edges[:size, unusual] = _guarded_weights(costs[:, unusual]).cumsum(axis=0)
    return _first_above(edges, spins * totals)


def _first_above(edges: Array, spins: Array) -> Array:
    """A binary search down each column of edges, in every run at once. Their count is a power of 2."""
    size, runs = edges.shape
    if runs == 1:
        return edges.ravel().searchsorted(spins, side="right")
    index = np.min_scalar_type(edges.size).type if spins.size > FEW else np.intp
    chosen = np.arange(runs, dtype=index)
    for stride in (2**level for level in reversed(range(size.bit_length() - 1))):
        passed = edges[stride - 1 :].take(chosen) <= spins
        chosen = chosen + passed.view(np.uint8) * index(stride * runs)
    return chosen


def _accumulate_rows(values: Array) -> None:
    """A running sum down each column, in place. The same additions as cumsum, which is slow across long rows."""
    if values.shape[1] < 256:
        np.add.accumulate(values, out=values)
        return
    for previous, row in itertools.pairwise(values):
        row += previous


def _guarded_weights(costs: Array) -> Array:
    """For runs with all costs equal, infeasible members, or weights that overflow or underflow.

    An infeasible member has no weight. With no weight anywhere, the feasible members share it, or all do.
    """
    feasible = costs < np.inf
    largest = np.where(feasible, np.abs(costs), 0).max(axis=0)
    scaled = np.ldexp(costs.astype(float), -np.frexp(largest.astype(float))[1])  # a power of 2 scales exactly
    worst = np.where(feasible, scaled, -1).max(axis=0)
    weights = np.where(feasible, worst - scaled, 0)
    return np.where(weights.any(axis=0), weights, feasible | ~feasible.any(axis=0))


def tournament(costs: Array, candidates: Iterable[Array]) -> Array:
    """Choose the best of several members, each given as (count, runs) rows of `costs`. A tie goes to the first."""
    runs = costs.shape[1]
    columns = np.arange(runs)
    turns = (rows.astype(np.intp) * runs + columns for rows in candidates)
    winners = next(turns)
    for rivals in turns:
        winners += (rivals - winners) * (costs.take(rivals) < costs.take(winners))
    return winners


def elite(costs: Array, count: int) -> Array:
    """Choose the best `count` members of each run. A tie goes to the earlier one."""
    ranked = best_members(costs)[None] if count == 1 else costs.argsort(axis=0, kind="stable")[:count]
    return ranked * costs.shape[1] + np.arange(costs.shape[1])


def best_members(costs: Array) -> Array:
    """The row of each run's best member, as costs.argmin(axis=0), which is slow for many: it first transposes."""
    if costs.size <= FEW:
        return costs.argmin(axis=0)
    size = len(costs)
    countdown = np.arange(size, 0, -1, dtype=np.min_scalar_type(size))[:, None]
    return size - ((costs == costs.min(axis=0)) * countdown).max(axis=0).astype(np.intp)

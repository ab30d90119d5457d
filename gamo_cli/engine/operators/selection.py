"""Selection operators.

Costs have shape (population, runs). Each operator returns (count, runs) indices into those two axes
flattened, which is what `take` gathers fastest.
"""

import itertools
from collections.abc import Iterable

import numpy as np

from gamo_cli.problems.violations import is_feasible, violations_of, without_violations
from gamo_cli.support.arrays import FEW, Array

_LEAST_SAFE_TOTAL = 1e-300  # below this, a spin times the total would lose digits
_RUNS_FOR_A_LOOP = 256


def roulette(costs: Array, spins: Array) -> Array:
    """Choose a member for each spin, from 0 to 1, in proportion to how much better than the worst it is."""
    size, runs = costs.shape
    # Where each member's share of the wheel ends. The binary search needs a count of rows that is a power of 2.
    edges = np.empty((2 ** max((size - 1).bit_length(), 1), runs))
    edges[size:] = np.inf
    worst_costs = costs.max(axis=0)
    with np.errstate(invalid="ignore", over="ignore"):
        np.subtract(worst_costs, costs, out=edges[:size])
        _accumulate_rows(edges[:size])

    totals = edges[size - 1]  # a view, so it follows the mending below
    is_usual = (totals > _LEAST_SAFE_TOTAL) & (totals < np.inf) & is_feasible(worst_costs)
    unusual_runs = (~is_usual).nonzero()[0]
    if unusual_runs.size:
        edges[:size, unusual_runs] = _guarded_weights(costs[:, unusual_runs]).cumsum(axis=0)
    return _first_above(edges, spins * totals)


def _first_above(edges: Array, spins: Array) -> Array:
    """Return the flat index of the first edge above each spin, by a binary search down every run's column at once."""
    size, runs = edges.shape
    if runs == 1:
        return edges.ravel().searchsorted(spins, side="right")
    index_type = np.min_scalar_type(edges.size).type if spins.size > FEW else np.intp  # narrow is quicker for many
    chosen = np.arange(runs, dtype=index_type)
    stride = size // 2
    while stride:
        is_beyond = edges[stride - 1 :].take(chosen) <= spins
        chosen = chosen + is_beyond.view(np.uint8) * index_type(stride * runs)
        stride //= 2
    return chosen


def _accumulate_rows(values: Array) -> None:
    """Take a running sum down each column, in place. The additions are cumsum's, which is slow across long rows."""
    if values.shape[1] < _RUNS_FOR_A_LOOP:
        np.add.accumulate(values, out=values)
        return
    for previous, row in itertools.pairwise(values):
        row += previous


def _guarded_weights(costs: Array) -> Array:
    """Return the weights of runs with all costs equal, infeasible members, or weights that overflow or underflow.

    An infeasible member has no weight, but while none is feasible their violations count as their costs. With no weight
    anywhere, those on the wheel share it, or all do.
    """
    plain_costs = without_violations(costs.astype(float))
    has_feasible_member = (plain_costs < np.inf).any(axis=0)
    costs = np.where(has_feasible_member, plain_costs, violations_of(costs))
    is_on_wheel = costs < np.inf
    largest = np.where(is_on_wheel, np.abs(costs), 0).max(axis=0)
    _, exponents = np.frexp(largest)
    scaled = np.ldexp(costs, -exponents)  # to within -1 and 1. A power of 2 scales exactly
    worst = np.where(is_on_wheel, scaled, -1).max(axis=0)
    weights = np.where(is_on_wheel, worst - scaled, 0)
    equal_weights = is_on_wheel | ~is_on_wheel.any(axis=0)
    return np.where(weights.any(axis=0), weights, equal_weights)


def tournament(costs: Array, candidates: Iterable[Array]) -> Array:
    """Choose the best of several members, each given as (count, runs) rows of `costs`. A tie goes to the first."""
    runs = costs.shape[1]
    columns = np.arange(runs)
    turns = (rows.astype(np.intp) * runs + columns for rows in candidates)
    winners = next(turns)
    for rivals in turns:
        winners += (rivals - winners) * (costs.take(rivals) < costs.take(winners))  # quicker than np.where
    return winners


def elite(costs: Array, count: int) -> Array:
    """Choose the best `count` members of each run. A tie goes to the earlier one."""
    runs = costs.shape[1]
    rows = best_members(costs)[None] if count == 1 else costs.argsort(axis=0, kind="stable")[:count]
    return rows * runs + np.arange(runs)


def best_members(costs: Array) -> Array:
    """Return the row of each run's first best member, (runs)."""
    if costs.size <= FEW:
        return costs.argmin(axis=0)
    # argmin is slow for many, since it first transposes. Of the best, the first has the highest count down.
    size = len(costs)
    countdown = np.arange(size, 0, -1, dtype=np.min_scalar_type(size))[:, None]
    is_best = costs == costs.min(axis=0)
    return size - (is_best * countdown).max(axis=0).astype(np.intp)

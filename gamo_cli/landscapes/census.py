"""Following steepest descent from every genome of a landscape.

Costs have shape (alignments, genomes): a row for each way that the code can fall, with the cost of genome 0, 1, 2, ...
An infeasible genome costs inf. It is no optimum, but a descent may start there.
"""

from dataclasses import dataclass

import numpy as np

from gamo_cli.support.arrays import Array

_ROUNDING = 1e-12  # of the spread of the best values
_LAST_DIGITS = 4e-15  # of their size


@dataclass(frozen=True)
class Census:
    totals: dict[str, Array]  # for each alignment: counts of genomes, and sums over the feasible ones
    ends: Array  # where each genome's descent ends, as an index into the flattened costs


def optimal_cost(costs: Array) -> float:
    """The most that a global optimum may cost: the least, but for rounding, so that mirror images both count."""
    feasible = costs[costs < np.inf]
    if feasible.size == 0:
        return -np.inf
    least, typical = feasible.min(), np.quantile(feasible[:: len(feasible) // 4096 | 1], 0.1)
    return float(least + max(_LAST_DIGITS * abs(least), _ROUNDING * (typical - least) if typical < 1e100 else 0))


def take_census(costs: Array, optimal: float, origin: float, scale: float) -> Census:
    """The sums for a correlation are of (cost - origin) / scale, so that their squares stay small."""
    feasible, is_global = costs < np.inf, costs <= optimal
    lowest, steps = _best_neighbours(costs)
    ends = _followed(np.where(lowest < costs, steps, 0).ravel() ^ np.arange(costs.size, dtype=np.int32))
    arrives = is_global.take(ends).reshape(costs.shape)
    counted = {
        "feasible": feasible,
        "strict": costs < lowest,
        "with_ties": (costs <= lowest) & feasible,
        "global": is_global & (costs <= lowest),
        "arrivals": arrives & feasible,
        "rescues": arrives & ~feasible,
    }
    totals = {name: np.count_nonzero(mask, axis=1).astype(float) for name, mask in counted.items()}
    cost, distance = np.where(feasible, costs - origin, 0) / scale, _distances_to(is_global) * feasible
    totals |= {"end": (np.where(feasible, cost.take(ends).reshape(costs.shape), 0)).sum(axis=1)}
    totals |= {"c": cost.sum(axis=1), "d": distance.sum(axis=1, dtype=float)}
    for name, first, second in (("cc", cost, cost), ("cd", cost, distance), ("dd", distance, distance)):
        totals[name] = np.multiply(first, second, dtype=float).sum(axis=1)
    return Census(totals, ends)


def _flips(count: int) -> list[int]:
    """The mask of each bit, most significant first."""
    return [2**bit for bit in reversed(range(count.bit_length() - 1))]


def _flipped(values: Array, mask: int) -> Array:
    """Each genome's neighbour's value."""
    return values.reshape(-1, 2, mask)[:, ::-1].reshape(values.shape)


def _best_neighbours(costs: Array) -> tuple[Array, Array]:
    """The least cost one flip away, and the mask of the first flip that gives it."""
    lowest, steps = np.full(costs.shape, np.inf), np.zeros(costs.shape, dtype=np.int32)
    for mask in _flips(costs.shape[1]):
        neighbours = _flipped(costs, mask)
        steps += (mask - steps) * (neighbours < lowest)
        np.minimum(lowest, neighbours, out=lowest)
    return lowest, steps


def _followed(nexts: Array) -> Array:
    """Each pass doubles the steps that are taken."""
    while not np.array_equal(further := nexts.take(nexts), nexts):
        nexts = further
    return nexts


def _distances_to(is_goal: Array) -> Array:
    """The Hamming distance to the nearest goal. One pass for each bit is enough, since flips can come in any order."""
    distances = np.where(is_goal, np.int8(0), np.int8(64))
    for mask in _flips(is_goal.shape[1]):
        np.minimum(distances, _flipped(distances, mask) + 1, out=distances)
    return distances

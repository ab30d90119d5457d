"""Following steepest descent from every genome of a landscape at once.

Costs have shape (alignments, genomes): a row for each way that the code can fall, with the cost of genome 0, 1, 2, ...
An infeasible genome costs inf. It is no optimum, but a descent may start there. One that breaks a constraint has a
finite cost, which stands for its violation. A descent follows that downhill, and can be trapped there.
"""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from gamo_cli.problems.violations import is_feasible
from gamo_cli.support.arrays import Array

# How far a cost may be above the least, and differ from it only by rounding:
_ROUNDING_OF_SPREAD = 1e-12  # as a share of the spread of the best costs
_ROUNDING_OF_SIZE = 4e-15  # as a share of their size
_BEST_SHARE = 0.1  # of all costs, those that give that spread
_COSTS_SAMPLED = 4096  # roughly the fewest from which it is found, if there are more
_HUGE_COST = 1e100  # from here on a cost is a penalty, and says nothing of rounding

_FURTHER_THAN_ANY = np.int8(64)  # as a Hamming distance

Total = TypeVar("Total")


@dataclass(frozen=True)
class Totals(Generic[Total]):
    """What a census adds up. Each is an array with an entry for each alignment, or else the mean of that array."""

    # Counts of genomes.
    feasible: Total
    strict_optima: Total
    optima_with_ties: Total
    global_optima: Total
    successes: Total  # they have a finite cost, and their descent ends at a global optimum
    rescues: Total  # they have none, and their descent ends at a global optimum
    ending_feasible: Total  # they have a finite cost, and their descent ends at a feasible point

    end_cost: Total  # the sum over those last, scaled

    # Sums over the feasible genomes. Costs are scaled, and a distance is in flips to the nearest global optimum.
    cost: Total
    distance: Total
    cost_squared: Total
    cost_by_distance: Total
    distance_squared: Total

    def in_order(self) -> list[Total]:
        """Return the fields, in the order that the constructor takes them."""
        return list(vars(self).values())


@dataclass(frozen=True)
class Census:
    """The result of descending from every genome."""

    totals: Totals[Array]
    ends: Array  # (alignments × genomes,): where each genome's descent ends, as an index into the flattened costs


def optimal_cost(costs: Array) -> float:
    """Return the most that a global optimum may cost: the least but for rounding, so that mirror images both count."""
    feasible = costs[is_feasible(costs)]
    if feasible.size == 0:
        return -np.inf
    least = feasible.min()
    odd_stride = (len(feasible) // _COSTS_SAMPLED) | 1  # an even one would miss some values of the low bits
    good_cost = np.quantile(feasible[::odd_stride], _BEST_SHARE)
    margin = _ROUNDING_OF_SIZE * abs(least)
    if good_cost < _HUGE_COST:
        margin = max(margin, _ROUNDING_OF_SPREAD * (good_cost - least))
    return float(least + margin)


def take_census(costs: Array, optimal: float, origin: float, scale: float) -> Census:
    """Descend from every genome, and total what is found. A global optimum costs at most `optimal`.

    Costs are summed as (cost - origin) / scale, so that their squares stay small.
    """
    has_cost = costs < np.inf
    feasible = is_feasible(costs)
    is_global = costs <= optimal
    best_neighbour_costs, best_flips = _best_neighbours(costs)
    is_stuck = costs <= best_neighbour_costs
    ends = _descent_ends(np.where(best_neighbour_costs < costs, best_flips, 0))
    ends_at_global = is_global.take(ends).reshape(costs.shape)
    ends_feasible = has_cost & feasible.take(ends).reshape(costs.shape)

    # These three are 0 at a genome that does not count.
    scaled_costs = np.where(feasible, costs - origin, 0) / scale
    end_costs = np.where(ends_feasible, scaled_costs.take(ends).reshape(costs.shape), 0)
    distances = _distances_to(is_global) * feasible

    totals = Totals(
        feasible=_counts(feasible),
        strict_optima=_counts(costs < best_neighbour_costs),
        optima_with_ties=_counts(is_stuck & has_cost),
        global_optima=_counts(is_stuck & is_global),
        successes=_counts(ends_at_global & has_cost),
        rescues=_counts(ends_at_global & ~has_cost),
        ending_feasible=_counts(ends_feasible),
        end_cost=end_costs.sum(axis=1),
        cost=scaled_costs.sum(axis=1),
        distance=distances.sum(axis=1, dtype=float),
        cost_squared=_sums_of_products(scaled_costs, scaled_costs),
        cost_by_distance=_sums_of_products(scaled_costs, distances),
        distance_squared=_sums_of_products(distances, distances),
    )
    return Census(totals, ends)


def _counts(mask: Array) -> Array:
    return np.count_nonzero(mask, axis=1).astype(float)


def _sums_of_products(first: Array, second: Array) -> Array:
    return np.multiply(first, second, dtype=float).sum(axis=1)


def _bit_masks(genome_count: int) -> list[int]:
    """Return the mask of each bit of a genome, most significant first."""
    bits = genome_count.bit_length() - 1
    return [2**bit for bit in reversed(range(bits))]


def _at_neighbour(values: Array, mask: int) -> Array:
    """Return for each genome the value at its neighbour across one bit.

    That flip swaps adjacent blocks of `mask` genomes, which is faster than indexing.
    """
    return values.reshape(-1, 2, mask)[:, ::-1].reshape(values.shape)


def _best_neighbours(costs: Array) -> tuple[Array, Array]:
    """Return for each genome the least cost one flip away, and the mask of the first flip that gives it."""
    best_costs = np.full(costs.shape, np.inf)
    best_flips = np.zeros(costs.shape, dtype=np.int32)
    for mask in _bit_masks(costs.shape[1]):
        neighbour_costs = _at_neighbour(costs, mask)
        best_flips += (mask - best_flips) * (neighbour_costs < best_costs)  # becomes `mask` where that is better
        np.minimum(best_costs, neighbour_costs, out=best_costs)
    return best_costs, best_flips


def _descent_ends(flips: Array) -> Array:
    """Return where each genome's descent ends, as a flat index. `flips` has the mask of its first step, or 0."""
    reached = flips.ravel() ^ np.arange(flips.size, dtype=np.int32)
    while True:
        further = reached.take(reached)  # this doubles the steps that have been taken
        if np.array_equal(further, reached):
            return reached
        reached = further


def _distances_to(is_goal: Array) -> Array:
    """Return each genome's Hamming distance to the nearest goal.

    One pass for each bit is enough, since flips can come in any order.
    """
    distances = np.where(is_goal, np.int8(0), _FURTHER_THAN_ANY)
    for mask in _bit_masks(is_goal.shape[1]):
        np.minimum(distances, _at_neighbour(distances, mask) + 1, out=distances)
    return distances

"""The measures of a landscape, estimated from where random descents end."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gamo_cli.engine.encoding import alignment_ranges
from gamo_cli.landscapes.census import optimal_cost
from gamo_cli.landscapes.descents import DescentPiece, Descents
from gamo_cli.landscapes.estimators import (
    chao_richness,
    correlation_estimate,
    distinct_ends_estimate,
    mean_estimate,
    share_estimate,
)
from gamo_cli.landscapes.landscape import Basins, Estimate, Landscape, in_fitness, notes_on_infeasible_traps
from gamo_cli.problems import Problem
from gamo_cli.problems.violations import is_violated
from gamo_cli.representations import Representation
from gamo_cli.support.arrays import Array

_FEWEST_STARTS = 20  # that are optima, for their share to give the count
_MOST_BEST_POINTS = 16  # for a correlation
_FEWEST_VISITS = 3  # to each best point. Another that is as easy to find is then missed with a chance of e^-3, or 5%
_LARGEST_EXPONENT = 1023  # of a power of two that a float holds


@dataclass(frozen=True)
class DescentGroup:
    """The finished descents of one piece, which knows their problem, code and alignment."""

    piece: DescentPiece
    descents: Descents

    def levels_of(self, genomes: Array) -> Array:
        """Return the levels, (variables, n), of genomes, (words, n)."""
        runs = np.zeros(genomes.shape[1], dtype=np.intp)
        return self.piece.encoding().levels(genomes, runs)

    def genomes_at(self, levels: Array) -> Array:
        """Return the inverse of `levels_of`, where each point has one genome."""
        runs = np.zeros(levels.shape[1], dtype=np.intp)
        return self.piece.encoding().genomes_at(levels, runs)

    def end_points(self) -> Array:
        """Return the point at which each descent ends, (variables, descents)."""
        evaluator = self.piece.evaluator(self.piece.problem.values)
        return evaluator.points(self.descents.ends[..., None])


@dataclass(frozen=True)
class Goal:
    """What counts as a global optimum, under every code that has the same best points."""

    cost: float  # the most that one may cost
    levels: Array  # (variables, n): the points found that are that good
    visits: Array  # (n,): how many descents ended at each
    is_known: bool  # if not, the best point that was found stands for it


def find_goal(groups: Sequence[DescentGroup], least_cost: float | None) -> Goal:
    """Return the goal of these groups. `least_cost` is given if every point has been evaluated for another code."""
    if least_cost is None:
        least_cost = _least_cost_of_formula(groups[0].piece)
    costs = [group.descents.end_costs for group in groups]
    if least_cost is not None:
        costs.append(np.array([least_cost]))
    goal_cost = optimal_cost(np.concatenate(costs))

    best_ends = []
    for group in groups:
        is_best = group.descents.end_costs <= goal_cost
        best_ends.append(group.levels_of(group.descents.ends[:, is_best]))
    levels, visits = np.unique(np.hstack(best_ends), axis=1, return_counts=True)
    return Goal(goal_cost, levels, visits, is_known=least_cost is not None)


def _least_cost_of_formula(piece: DescentPiece) -> float | None:
    """Return a built-in formula's least cost, if it is known. No other optimum is sure to be a point of the grid."""
    problem = piece.problem
    if not problem.tabulate:
        return None
    best_value = problem.best_value(piece.representation.gene_bits(problem.bits))
    if best_value is None:
        return None
    return problem.sign * best_value


def estimate(groups: Sequence[DescentGroup], goal: Goal, with_basins: bool) -> Landscape:
    """Return the landscape that the groups of one problem and code show."""
    problem = groups[0].piece.problem
    representation = groups[0].piece.representation
    descents = Descents.joined([group.descents for group in groups])
    if not descents.ends_feasible.any():
        return Landscape(problem, representation, notes=["no descent found a feasible point"])

    source = f"from {len(descents.end_costs):,} descents"
    if alignment_ranges(problem, representation):
        # Descents that share an alignment are not independent, so a group is the unit.
        pools = [group.descents for group in groups]
        notes = [f"{source} under {len(groups)} random alignments"]
    else:
        pools = [descents]
        notes = [source]
    if not goal.is_known:
        notes.append("the best point that any descent found stands for the global optimum")
    notes += notes_on_infeasible_traps(float(is_violated(descents.end_costs).mean()))

    measures = _counts_of_optima(pools, goal, groups[0].piece.bits)
    if measures["local_optima_with_ties"].value is None:
        notes.append("too few descents meet for the optima to be counted, so there may be far more")
    measures["basin_share"] = share_estimate([pool.end_costs <= goal.cost for pool in pools])
    measures["end_fitness"] = in_fitness(_mean_end_cost(pools), problem)

    obstacle = _obstacle_to_correlation(problem, representation, goal)
    if obstacle:
        notes.append(obstacle)
        measures["fitness_distance_correlation"] = Estimate()
    else:
        pairs = [_start_costs_and_distances(group, goal) for group in groups]
        measures["fitness_distance_correlation"] = correlation_estimate(pairs)

    return Landscape(
        problem,
        representation,
        method="estimated",
        measures=measures,
        notes=notes,
        optimal_cost=goal.cost,
        end_costs=descents.end_costs[descents.ends_feasible],
        basins=_basins(groups, descents) if with_basins else None,
    )


@dataclass(frozen=True)
class _Arrivals:
    """Those of a pool's descents that end at one kind of optimum."""

    visits: Array  # for each distinct end of that kind, how many arrived
    started_there: Array  # for each descent of the pool, whether its start already was such an end

    @classmethod
    def of(cls, pool: Descents, ends_there: Array) -> "_Arrivals":
        _, visits = np.unique(pool.ends[:, ends_there], axis=1, return_counts=True)
        never_moved = pool.start_costs == pool.end_costs
        return cls(visits, ends_there & never_moved)


def _counts_of_optima(pools: Sequence[Descents], goal: Goal, bits: int) -> dict[str, Estimate]:
    """Return the measures that count optima and traps."""
    at_strict_optima = [_Arrivals.of(pool, pool.is_strict) for pool in pools]
    at_any_optima = [_Arrivals.of(pool, pool.ends_at_optimum) for pool in pools]
    at_traps = [_Arrivals.of(pool, pool.ends_at_optimum & (pool.end_costs > goal.cost)) for pool in pools]
    strict = _count_of_ends(at_strict_optima, bits)
    with_ties = _count_of_ends(at_any_optima, bits)
    traps = _count_of_ends(at_traps, bits)
    return {
        "local_optima": strict,
        "local_optima_with_ties": _no_less_than_its_parts(with_ties, strict, traps),
        "traps": traps,
        "traps_met": distinct_ends_estimate([arrivals.visits for arrivals in at_traps]),
    }


def _count_of_ends(arrivals_by_pool: Sequence[_Arrivals], bits: int) -> Estimate:
    """Return how many genomes are ends of one kind.

    The share of random starts that already are one has no bias, but is mostly too small to see. So it gives the upper
    limit, and the ends give the rest. They cannot give an upper limit, since they miss those with tiny basins.
    """
    started_there = [arrivals.started_there for arrivals in arrivals_by_pool]
    genome_count = 2.0 ** min(bits, _LARGEST_EXPONENT)
    by_starts, low_by_starts, high_by_starts = (genome_count * (share or 0) for share in share_estimate(started_there))

    by_ends = [chao_richness(arrivals.visits) for arrivals in arrivals_by_pool]
    if len(by_ends) == 1:
        low_by_ends = by_ends[0].low
    else:
        low_by_ends = mean_estimate([richness.low for richness in by_ends]).low or 0

    if sum(map(np.count_nonzero, started_there)) >= _FEWEST_STARTS:
        return Estimate(max(by_starts, low_by_ends), max(low_by_starts, low_by_ends), max(high_by_starts, low_by_ends))

    low = max(low_by_ends, 0)
    counts = [richness.value for richness in by_ends if richness.value is not None]
    value = None
    if len(counts) == len(by_ends):
        value = max(float(np.mean(counts)), low)
    high = None
    if bits < _LARGEST_EXPONENT:
        high = max(high_by_starts, value or low)
    return Estimate(value, low, high)


def _no_less_than_its_parts(with_ties: Estimate, strict: Estimate, traps: Estimate) -> Estimate:
    """Raise the count of optima with ties to those of the strict optima and the traps, which are both among them.

    Each of the three is estimated alone, so they can come out in the wrong order.
    """

    def raised(whole: float | None, strict_part: float | None, trap_part: float | None) -> float | None:
        if whole is None:
            return None
        return max(strict_part or 0, whole or 0, trap_part or 0)

    return Estimate(
        raised(with_ties.value, strict.value, traps.value),
        raised(with_ties.low, strict.low, traps.low),
        raised(with_ties.high, strict.high, traps.high),
    )


def _mean_end_cost(pools: Sequence[Descents]) -> Estimate:
    """Return the mean cost at which a descent ends, of those that start with a finite cost and end feasible."""
    end_costs = [pool.end_costs[(pool.start_costs < np.inf) & pool.ends_feasible] for pool in pools]
    if len(pools) == 1:
        return mean_estimate(end_costs[0])
    return mean_estimate([costs.mean() for costs in end_costs if len(costs)])


def _obstacle_to_correlation(problem: Problem, representation: Representation, goal: Goal) -> str | None:
    """Return a note on why the distance to the nearest global optimum is not known, or None if it is."""
    has_one_genome_for_a_point = representation.bijective and not problem.has_spares and not problem.counts_ones
    best_point_count = goal.levels.shape[1]
    if not has_one_genome_for_a_point or not 0 < best_point_count <= _MOST_BEST_POINTS:
        return "the correlation needs the genomes of all global optima, which are not known"
    if goal.visits.min() < _FEWEST_VISITS:  # the distance to only some of the best points gives too low a correlation
        return "the correlation needs all global optima, and too few descents met to show that none is missed"
    return None


def _start_costs_and_distances(group: DescentGroup, goal: Goal) -> Array:
    """Return each feasible start's cost, and its Hamming distance to the nearest global optimum, (2, n)."""
    descents = group.descents
    best_genomes = group.genomes_at(goal.levels)
    differing_bits = descents.starts[:, :, None] ^ best_genomes[:, None]  # (words, descents, best points)
    distances = np.bitwise_count(differing_bits).sum(axis=0).min(axis=1)
    is_feasible = descents.starts_feasible
    return np.array([descents.start_costs[is_feasible], distances[is_feasible]])


def _basins(groups: Sequence[DescentGroup], descents: Descents) -> Basins:
    """Return the optima at which descents end. `descents` are those of all the groups, joined."""
    points = np.hstack([group.end_points() for group in groups])
    is_optimum = descents.ends_at_optimum
    shares = np.full(is_optimum.sum(), 1 / len(is_optimum))
    return Basins(points[:, is_optimum], descents.end_costs[is_optimum], shares).merged()

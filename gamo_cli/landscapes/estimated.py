"""The measures of a landscape, estimated from where random descents end."""

import math
from dataclasses import dataclass

import numpy as np

from gamo_cli.engine.encoding import Encoding, alignment_ranges
from gamo_cli.jobs.results import NamedArrays
from gamo_cli.landscapes.census import optimal_cost
from gamo_cli.landscapes.descents import Descents
from gamo_cli.landscapes.landscape import COUNTS, Estimate, Landscape, gathered, in_fitness
from gamo_cli.support.arrays import Array
from gamo_cli.support.intervals import Z, half_width, share_interval

_LEAST_COVERAGE = 0.5  # the share of descents whose end another shares. Below it, there are too many ends to count
_FEWEST_STARTS = 20  # that are optima, for their share to give the count
_MOST_BEST_POINTS = 16
_FEWEST_VISITS = 3  # to each best point. Another that is as easy to find is then missed with a chance of e^-3, or 5%
_POOLED = ("end", "end_cost", "start_cost", "is_strict")

Groups = list[tuple[Descents, NamedArrays]]


@dataclass(frozen=True)
class Goal:
    """What counts as a global optimum, under every code that has the same best points."""

    cost: float
    levels: Array  # (variables, n): the points found that are that good
    visits: Array  # how many descents ended at each
    is_known: bool


def find_goal(groups: Groups, least_cost: float | None) -> Goal:
    """`least_cost` is given if every point has been evaluated for another code.

    Only a built-in formula's optimum is sure to be a point of the grid.
    """
    piece, problem = groups[0][0], groups[0][0].problem
    if least_cost is None and problem.tabulate:
        best = problem.best_value(piece.representation.gene_bits(problem.bits))
        least_cost = None if best is None else problem.sign * best
    cost = optimal_cost(
        np.concatenate([*(result["end_cost"] for _, result in groups), [least_cost] * (least_cost is not None)])
    )
    found = [_levels(piece, result["end"][:, result["end_cost"] <= cost]) for piece, result in groups]
    return Goal(cost, *np.unique(np.hstack(found), axis=1, return_counts=True), least_cost is not None)


def _encoding(piece: Descents) -> Encoding:
    return Encoding(piece.problem, piece.representation, piece.alignments())


def _levels(piece: Descents, genomes: Array) -> Array:
    return _encoding(piece).levels(genomes, np.zeros(genomes.shape[1], dtype=np.intp))


def estimate(landscape: Landscape, groups: Groups, goal: Goal, with_basins: bool) -> None:
    results, count = [result for _, result in groups], sum(piece.count for piece, _ in groups)
    costs = np.concatenate([result["end_cost"] for result in results])
    feasible = costs < np.inf
    if not feasible.any():
        landscape.notes.append("no descent found a feasible point")
        return
    # Descents that share an alignment are not independent, so then a group is the unit.
    is_realigned = bool(alignment_ranges(landscape.problem, landscape.representation))
    pools = (
        results if is_realigned else [{key: np.concatenate([own[key] for own in results], axis=-1) for key in _POOLED}]
    )
    landscape.method, landscape.end_costs, landscape.optimal_cost = "estimated", costs[feasible], goal.cost
    landscape.notes.append(f"from {count:,} descents" + f" under {len(groups)} random alignments" * is_realigned)
    if not goal.is_known:
        landscape.notes.append("the best point that any descent found stands for the global optimum")
    kinds, genomes = [_kinds_of_end(pool, goal) for pool in pools], 2.0 ** min(groups[0][0].bits, 1023)
    landscape.measures = {name: _count(pools, [own[name] for own in kinds], genomes) for name in COUNTS}
    _keep_counts_in_order(landscape.measures)
    landscape.measures["traps_met"] = _met(
        [_visits(pool, own["traps"]) for pool, own in zip(pools, kinds, strict=True)]
    )
    if landscape.measures["local_optima_with_ties"].value is None:
        landscape.notes.append("too few descents meet for the optima to be counted, so there may be far more")
    ends = [pool["end_cost"][pool["start_cost"] < np.inf] for pool in pools]
    landscape.measures |= {
        "basin_share": _share([pool["end_cost"] <= goal.cost for pool in pools]),
        "end_fitness": in_fitness(
            _mean([own.mean() for own in ends if len(own)] if is_realigned else ends[0]), landscape.problem
        ),
        "fitness_distance_correlation": _correlation(landscape, groups, goal),
    }
    if with_basins:
        points = np.hstack(
            [piece.evaluator(piece.problem.values).points(own["end"][..., None]) for piece, own in groups]
        )
        landscape.basins = gathered(points[:, feasible], costs[feasible], np.full(feasible.sum(), 1 / count))


def _mean(values: Array | list[float]) -> Estimate:
    if len(values) < 2:
        return Estimate(float(values[0]) if len(values) else None)
    unit = float(np.abs(values).max()) or 1.0
    mean, error = np.mean(np.divide(values, unit)), np.std(np.divide(values, unit), ddof=1) / math.sqrt(len(values))
    half = half_width(error, len(values))
    return Estimate(*(float(unit * end) for end in (mean, mean - half, mean + half)))


def _share(pools: list[Array]) -> Estimate:
    """Wilson's interval, widened to Student's over the pools if there are several."""
    hits = np.concatenate(pools)
    share = float(hits.mean())
    ends = [*map(float, share_interval(share, len(hits))), *filter(None, _mean([pool.mean() for pool in pools])[1:])]
    return Estimate(share, max(min(ends), 0.0), min(max(ends), 1.0))


def _keep_counts_in_order(measures: dict[str, Estimate]) -> None:
    """The strict optima and the traps are both among the optima with ties, though each is estimated alone."""
    columns = zip(*(measures[name] for name in COUNTS), strict=True)
    measures["local_optima_with_ties"] = Estimate(
        *(None if own[1] is None else max(each or 0 for each in own) for own in columns)
    )


def _kinds_of_end(pool: NamedArrays, goal: Goal) -> dict[str, Array]:
    feasible = pool["end_cost"] < np.inf
    return dict(zip(COUNTS, (pool["is_strict"], feasible, feasible & (pool["end_cost"] > goal.cost)), strict=True))


def _visits(pool: NamedArrays, chosen: Array) -> Array:
    """For each distinct end of the chosen descents, how many arrived."""
    return np.unique(pool["end"][:, chosen], axis=1, return_counts=True)[1]


def _met(visits: list[Array]) -> Estimate:
    """A count of distinct ends. Its variance is at most the mean count of those met once (Efron and Stein)."""
    if len(visits) > 1:
        return _mean([float(len(own)) for own in visits])
    met, half = len(visits[0]), Z * math.sqrt(np.count_nonzero(visits[0] == 1) + 1)
    return Estimate(met, max(met - half, 0), min(met + half, int(visits[0].sum())))


def _count(pools: list[NamedArrays], chosen: list[Array], genomes: float) -> Estimate:
    """How many such ends there are.

    The share of random starts that already are one has no bias, but is mostly too small to see. So it gives the upper
    limit, and the ends give the rest. They cannot give an upper limit, since they miss those with tiny basins.
    """
    at_start = [own & (pool["start_cost"] == pool["end_cost"]) for pool, own in zip(pools, chosen, strict=True)]
    direct, low, high = (genomes * (share or 0) for share in _share(at_start))
    values, lows = zip(*map(_richness, map(_visits, pools, chosen)), strict=True)
    least = _mean(list(lows)).low if len(lows) > 1 else lows[0]
    if sum(map(np.count_nonzero, at_start)) >= _FEWEST_STARTS:
        return Estimate(*(max(own, least or 0) for own in (direct, low, high)))
    low = max(least or 0, 0)
    value = None if None in values else max(float(np.mean(values)), low)
    return Estimate(value, low, max(high, value or low) if genomes < 2.0**1023 else None)


def _richness(visits: Array) -> tuple[float | None, float]:
    """The count of ends, seen or not, from those seen once and twice; and its lower limit. It tends to fall short.

    Source: A. Chao, Estimating the population size for capture-recapture data with unequal catchability, 1987.
    """
    seen, once, twice = len(visits), int((visits == 1).sum()), int((visits == 2).sum())
    if once > (1 - _LEAST_COVERAGE) * visits.sum():
        return None, seen
    unseen = once * (once - 1) / (2 * (twice + 1))
    if unseen == 0:
        return seen, seen
    spread = (2 * once - 1) ** 2 + once * twice * (once - 1) ** 2 / (twice + 1) ** 2
    variance = unseen + once * spread / (4 * (twice + 1) ** 2)
    return seen + unseen, seen + math.floor(unseen / math.exp(Z * math.sqrt(math.log1p(variance / unseen**2))))


def _correlation(landscape: Landscape, groups: Groups, goal: Goal) -> Estimate:
    """Over the random starts, with a jackknife over the groups for its interval."""
    is_one_genome = (
        landscape.representation.bijective and not landscape.problem.has_spares and not landscape.problem.counts_ones
    )
    if not (is_one_genome and 0 < goal.levels.shape[1] <= _MOST_BEST_POINTS):
        landscape.notes.append("the correlation needs the genomes of all global optima, which are not known")
        return Estimate()
    if goal.visits.min() < _FEWEST_VISITS:  # the distance to only some of the best points gives too low a correlation
        landscape.notes.append(
            "the correlation needs all global optima, and too few descents met to show that none is missed"
        )
        return Estimate()
    pairs = []
    for piece, result in groups:
        best, feasible = (
            _encoding(piece).genomes_at(goal.levels, np.zeros(goal.levels.shape[1], dtype=np.intp)),
            result["start_cost"] < np.inf,
        )
        distances = np.bitwise_count(result["start"][:, :, None] ^ best[:, None]).sum(axis=0).min(axis=1)
        pairs.append(np.array([result["start_cost"][feasible], distances[feasible]]))
    whole, *others = (
        _pearson(np.hstack([own for n, own in enumerate(pairs) if n != left_out])) for left_out in range(-1, len(pairs))
    )
    if not np.isfinite([whole, *others]).all():
        return Estimate()
    half = float(half_width(np.std(others) * math.sqrt(len(others) - 1), len(others)))
    return Estimate(whole, max(whole - half, -1), min(whole + half, 1))


def _pearson(pairs: Array) -> float:
    if pairs.shape[1] < 3 or np.ptp(pairs, axis=1).min() == 0:
        return math.nan
    return float(np.corrcoef(pairs / np.abs(pairs).max(axis=1, keepdims=True))[0, 1])

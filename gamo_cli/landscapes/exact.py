"""The measures of a landscape, from all its genomes; or for a sum of terms, from all the genes of each variable.

A flip changes one variable. So a genome of a sum is a local optimum just when each gene is one, and each gene descends
as it would alone. Counts and shares then multiply, and means, variances and covariances add.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from gamo_cli.engine.encoding import Alignments, Encoding, alignment_ranges
from gamo_cli.landscapes.census import optimal_cost, take_census
from gamo_cli.landscapes.grids import Lattice
from gamo_cli.landscapes.landscape import COUNTS, Basins, Estimate, Landscape, gathered, generator, in_fitness
from gamo_cli.representations import Representation
from gamo_cli.support.arrays import Array
from gamo_cli.support.intervals import half_width

_GENOMES_OVER_ALL_ALIGNMENTS = 2**24  # past this, alignments are drawn
_FEWEST_ALIGNMENTS = 8
_GENOMES_AT_ONCE = 2**16
_RESAMPLES = 400
_ENDS_KEPT = 2000

Means = dict[str, float]  # of a census's totals, over the alignments


@dataclass(frozen=True)
class SeparablePart:
    """A whole problem, or a variable of a sum."""

    lattice: Lattice
    costs: Array
    copies: int


@dataclass(frozen=True)
class _Counted:
    part: SeparablePart
    genomes: int
    totals: dict[str, Array]
    is_sample: bool
    origin: float
    optimal_cost: float
    arrivals: Array  # for each of the lattice's points, the share of descents that end there

    def means(self, rng: np.random.Generator | None = None) -> Means:
        """With `rng`, over a bootstrap resample of the drawn alignments."""
        count = len(self.totals["feasible"])
        chosen = rng.integers(0, count, count) if rng and self.is_sample else slice(None)
        return {name: float(own[chosen].mean()) for name, own in self.totals.items()}


def measure_exactly(landscape: Landscape, parts: list[SeparablePart], seed: int, with_basins: bool) -> None:
    rng = generator(landscape.problem, landscape.representation, seed)
    if any(part.costs.min() == np.inf for part in parts):
        landscape.notes.append("no point is feasible")
        return
    scale = max(float(np.ptp(part.costs[part.costs < np.inf])) for part in parts) or 1.0
    counted = [_count(part, landscape.representation, scale, rng) for part in parts]
    values = _combined(counted, [own.means() for own in counted], scale)
    landscape.method, landscape.measures = "exact", {name: Estimate(value) for name, value in values.items()}
    if alignment_count := min((len(own.totals["feasible"]) for own in counted if own.is_sample), default=0):
        resamples = [_combined(counted, [own.means(rng) for own in counted], scale) for _ in range(_RESAMPLES)]
        landscape.measures = {
            name: _interval(name, values[name], [own[name] for own in resamples], alignment_count) for name in values
        }
        landscape.method = "estimated"
        landscape.notes.append(f"the mean of {alignment_count:,} random alignments, each solved exactly")
    landscape.measures["end_fitness"] = in_fitness(landscape.measures["end_fitness"], landscape.problem)
    landscape.optimal_cost = sum(own.part.copies * own.optimal_cost for own in counted)
    landscape.end_costs = functools.reduce(np.add, (ends for own in counted for ends in _end_costs(own, rng)))
    if with_basins:
        landscape.basins = functools.reduce(_beside, [_basins(own) for own in counted for _ in range(own.part.copies)])


def _count(part: SeparablePart, representation: Representation, scale: float, rng: np.random.Generator) -> _Counted:
    problem = part.lattice.problem
    kinds, genomes = alignment_ranges(problem, representation), 2 ** representation.genome_bits(problem.widths)
    possible = math.prod(map(math.prod, kinds.values()))
    alignment_count = min(possible, max(_GENOMES_OVER_ALL_ALIGNMENTS // genomes, _FEWEST_ALIGNMENTS))
    alignments = (
        Alignments.every(kinds)
        if alignment_count == possible
        else Alignments.drawn(kinds, alignment_count, lambda _: rng)
    )
    encoding, costs = Encoding(problem, representation, alignments), np.append(part.costs, np.inf)
    origin, totals, arrivals = float(costs.min()), [], np.zeros(len(costs))
    for runs in np.array_split(
        np.arange(alignment_count), min(alignment_count, math.ceil(alignment_count * genomes / _GENOMES_AT_ONCE))
    ):
        indices = _lattice_indices(encoding, part.lattice, runs, genomes)
        own = costs.take(indices).reshape(len(runs), genomes)
        optimal = optimal_cost(own[0] if problem.counts_ones else costs)  # a short gene cannot reach every count
        census = take_census(own, optimal, origin, scale)
        totals.append(census.totals)
        arrivals += np.bincount(indices.take(census.ends), minlength=len(costs))
    joined = {name: np.concatenate([own[name] for own in totals]) for name in totals[0]}
    return _Counted(
        part, genomes, joined, alignment_count < possible, origin, optimal, arrivals[:-1] / (alignment_count * genomes)
    )


def _lattice_indices(encoding: Encoding, lattice: Lattice, runs: Array, genomes: int) -> Array:
    """The point of each genome under each of these alignments, in one line. A rejected one is past the last."""
    indices = np.empty(len(runs) * genomes, dtype=np.int32)
    for start in range(0, len(indices), _GENOMES_AT_ONCE):
        places = np.arange(start, min(start + _GENOMES_AT_ONCE, len(indices)))
        levels = encoding.levels((places & genomes - 1)[None], runs.take(places // genomes))
        indices[places] = np.where(
            (levels < encoding.level_counts).all(axis=0), (levels * lattice.strides).sum(axis=0), lattice.size
        )
    return indices


def _combined(counted: list[_Counted], means: list[Means], scale: float) -> dict[str, float | None]:
    parts = [(own, mean, own.part.copies) for own, mean in zip(counted, means, strict=True)]
    strict, with_ties, best = (
        _product([(mean[name], copies) for _, mean, copies in parts]) for name in ("strict", "with_ties", "global")
    )
    share = math.prod((mean["arrivals"] / own.genomes) ** copies for own, mean, copies in parts)
    # A descent gets out of one infeasible gene at its first step. With two, every neighbour is infeasible too.
    share *= 1 + sum(copies * mean["rescues"] / mean["arrivals"] for _, mean, copies in parts)

    def covariance(first: str, second: str) -> float:
        return sum(
            copies * (mean[first + second] / mean["feasible"] - mean[first] * mean[second] / mean["feasible"] ** 2)
            for _, mean, copies in parts
        )

    spread = covariance("c", "c") * covariance("d", "d")
    return {
        "local_optima": strict,
        "local_optima_with_ties": with_ties,
        "traps": with_ties - best if best < math.inf else None,
        "basin_share": min(share, 1.0),
        "fitness_distance_correlation": covariance("c", "d") / math.sqrt(spread) if spread > 0 else None,
        "end_fitness": sum(
            copies * (own.origin + scale * mean["end"] / mean["feasible"]) for own, mean, copies in parts
        ),
    }


def _product(powers: list[tuple[float, int]]) -> float:
    """A whole number stays one while 64 bits hold it. Past the range of a float it is inf."""
    if any(base == 0 for base, _ in powers):
        return 0
    if sum(exponent * math.log10(base) for base, exponent in powers) > 300:
        return math.inf
    product = math.prod((int(base) if base.is_integer() else base) ** exponent for base, exponent in powers)
    return product if product < 2**63 else float(product)


def _interval(name: str, value: float | None, resamples: list[float | None], alignment_count: int) -> Estimate:
    """Student's, from the bootstrap's standard error. A product's error is a factor."""
    drawn = np.array(resamples, dtype=float)
    if value is None or not np.isfinite(drawn).all():
        return Estimate(value)
    quantile, is_product = (
        float(half_width(math.sqrt(alignment_count / (alignment_count - 1)), alignment_count)),
        name in (*COUNTS, "basin_share"),
    )
    if is_product and value > 0 and drawn.min() > 0:
        factor = math.exp(min(quantile * np.log(drawn).std(), 700))
        low, high = value / factor, value * factor
    else:
        unit = float(np.abs(drawn).max()) or 1.0
        half = quantile * float((drawn / unit).std()) * unit
        low, high = max(value - half, 0 if is_product else -math.inf), value + half
    return Estimate(value, low, min(high, 1) if name == "basin_share" else high)


def _end_costs(counted: _Counted, rng: np.random.Generator) -> list[Array]:
    """For each copy: evenly spaced quantiles of the cost at a descent's end, shuffled."""
    ends = np.flatnonzero((counted.arrivals > 0) & (counted.part.costs < np.inf))
    ends = ends[counted.part.costs[ends].argsort(kind="stable")]
    reached = counted.arrivals[ends].cumsum()
    quantiles = counted.part.costs[ends[reached.searchsorted((np.arange(_ENDS_KEPT) + 0.5) / _ENDS_KEPT * reached[-1])]]
    return [rng.permutation(quantiles) for _ in range(counted.part.copies)]


def _basins(counted: _Counted) -> Basins:
    ends = np.flatnonzero((counted.arrivals > 0) & (counted.part.costs < np.inf))
    return gathered(counted.part.lattice.points(ends), counted.part.costs[ends], counted.arrivals[ends])


def _beside(first: Basins, second: Basins) -> Basins:
    """Those of a sum of two variables, from the largest and the best of each."""
    chosen = (np.union1d(np.argsort(-own.shares, kind="stable")[:64], own.costs.argmin()) for own in (first, second))
    i, j = (index.ravel() for index in np.meshgrid(*chosen))
    points = np.vstack([first.points[:, i], second.points[:, j]])
    return Basins(points, first.costs[i] + second.costs[j], first.shares[i] * second.shares[j])

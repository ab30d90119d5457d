"""The measures of a landscape, from all its genomes; or for a sum of terms, from all the genes of each variable.

A flip changes one variable. So a genome of a sum is a local optimum just when each gene is one, and each gene descends
as it would alone. Counts and shares then multiply, and means, variances and covariances add.

Where the code can fall in several ways, a measure is the mean over those alignments. If there are too many, some are
drawn and solved exactly, and a bootstrap of them gives the intervals.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from gamo_cli.engine.encoding import Alignments, Encoding, alignment_ranges
from gamo_cli.landscapes.census import Totals, optimal_cost, take_census
from gamo_cli.landscapes.grids import Lattice
from gamo_cli.landscapes.landscape import (
    COUNTS,
    Basins,
    Estimate,
    Landscape,
    MethodName,
    in_fitness,
    landscape_rng,
    notes_on_infeasible_traps,
)
from gamo_cli.problems import Problem
from gamo_cli.problems.violations import is_feasible, is_violated
from gamo_cli.representations import Representation
from gamo_cli.support.arrays import Array
from gamo_cli.support.intervals import half_width

_GENOMES_OVER_ALL_ALIGNMENTS = 2**24  # past this, alignments are drawn
_FEWEST_ALIGNMENTS = 8
_GENOMES_AT_ONCE = 2**16
_RESAMPLES = 400
_ENDS_KEPT = 2000
_LARGEST_BASINS_KEPT = 64  # of each variable of a sum

_PRODUCTS = (*COUNTS, "basin_share")  # the measures that multiply over the parts
_MOST_DIGITS = 300  # of a count. This is near the end of the range of a float,
_LARGEST_LOGARITHM = 700  # and so is e to this power


@dataclass(frozen=True)
class SeparablePart:
    """A whole problem, or one variable of a sum, with its cost at every point."""

    lattice: Lattice
    costs: Array  # at each of the lattice's points
    copies: int  # how many variables of the sum are like this one


@dataclass(frozen=True)
class _PartCensus:
    """The census of a part under one code, over all its alignments or a sample of them."""

    part: SeparablePart
    genome_count: int
    totals: Totals[Array]
    is_sample: bool
    origin: float  # from which the totals measure costs
    optimal_cost: float
    end_shares: Array  # for each of the lattice's points, the share of descents that end there

    @property
    def alignment_count(self) -> int:
        return len(self.totals.feasible)

    def means(self) -> "_PartMeans":
        """Return the means of the totals over the alignments."""
        return self._means_over(slice(None))

    def resampled_means(self, rng: np.random.Generator) -> "_PartMeans":
        """Return the means over a bootstrap resample of the alignments, if those were drawn."""
        if not self.is_sample:
            return self.means()
        return self._means_over(rng.integers(0, self.alignment_count, self.alignment_count))

    def _means_over(self, alignments: Array | slice) -> "_PartMeans":
        means = Totals(*(float(total[alignments].mean()) for total in self.totals.in_order()))
        return _PartMeans(means, self.part.copies, self.genome_count, self.origin)

    def optima(self) -> Array:
        """Return the indices of the lattice's points at which some descent ends, but for those with no finite cost."""
        return np.flatnonzero((self.end_shares > 0) & (self.part.costs < np.inf))


@dataclass(frozen=True)
class _PartMeans:
    """A part's totals as means over alignments, with what else the measures need of it."""

    mean: Totals[float]
    copies: int
    genome_count: int
    origin: float

    def covariance(self, sum_of_products: float, first_sum: float, second_sum: float) -> float:
        """Return the covariance of two quantities over the feasible genomes, added up over the copies."""
        count = self.mean.feasible
        return self.copies * (sum_of_products / count - first_sum * second_sum / count**2)


def measure_exactly(
    problem: Problem, representation: Representation, parts: list[SeparablePart], seed: int, with_basins: bool
) -> Landscape:
    """Return the landscape of a problem that is the sum of these parts."""
    if any(not is_feasible(part.costs.min()) for part in parts):
        return Landscape(problem, representation, notes=["no point is feasible"])
    rng = landscape_rng(problem, representation, seed)
    scale = max(float(np.ptp(part.costs[is_feasible(part.costs)])) for part in parts) or 1.0
    censuses = [_census_of(part, representation, scale, rng) for part in parts]
    values = _measures([census.means() for census in censuses], scale)

    method: MethodName
    sample_sizes = [census.alignment_count for census in censuses if census.is_sample]
    if sample_sizes:
        method = "estimated"
        measures = _with_intervals(values, censuses, scale, min(sample_sizes), rng)
        notes = [f"the mean of {min(sample_sizes):,} random alignments, each solved exactly"]
    else:
        method = "exact"
        measures = {name: Estimate(value) for name, value in values.items()}
        notes = []
    for census in censuses:
        notes += notes_on_infeasible_traps(float(census.end_shares[is_violated(census.part.costs)].sum()))
    measures["end_fitness"] = in_fitness(measures["end_fitness"], problem)

    return Landscape(
        problem,
        representation,
        method=method,
        measures=measures,
        notes=notes,
        optimal_cost=sum(census.part.copies * census.optimal_cost for census in censuses),
        end_costs=_sample_of_end_costs(censuses, rng),
        basins=_basins(censuses) if with_basins else None,
    )


def _census_of(
    part: SeparablePart, representation: Representation, scale: float, rng: np.random.Generator
) -> _PartCensus:
    """Descend from each of the part's genomes, under every alignment or as many as can be afforded."""
    problem = part.lattice.problem
    genome_count = 2 ** representation.genome_bits(problem.widths)
    ranges = alignment_ranges(problem, representation)
    possible_count = math.prod(math.prod(counts) for counts in ranges.values())
    affordable_count = max(_GENOMES_OVER_ALL_ALIGNMENTS // genome_count, _FEWEST_ALIGNMENTS)
    alignment_count = min(possible_count, affordable_count)
    is_sample = alignment_count < possible_count
    alignments = Alignments.drawn(ranges, alignment_count, lambda _: rng) if is_sample else Alignments.every(ranges)
    encoding = Encoding(problem, representation, alignments)

    point_costs = np.append(part.costs, np.inf)  # the extra point stands for every rejected genome
    origin = float(point_costs.min())
    totals_by_batch = []
    end_counts = np.zeros(len(point_costs))
    batch_count = min(alignment_count, math.ceil(alignment_count * genome_count / _GENOMES_AT_ONCE))
    for batch in np.array_split(np.arange(alignment_count), batch_count):
        point_of_genome = _lattice_indices(encoding, part.lattice, batch, genome_count)
        genome_costs = point_costs.take(point_of_genome).reshape(len(batch), genome_count)
        # In a count of ones, a short gene cannot reach every point.
        optimal = optimal_cost(genome_costs[0] if problem.counts_ones else point_costs)
        census = take_census(genome_costs, optimal, origin, scale)
        totals_by_batch.append(census.totals.in_order())
        end_counts += np.bincount(point_of_genome.take(census.ends), minlength=len(point_costs))

    return _PartCensus(
        part=part,
        genome_count=genome_count,
        totals=Totals(*map(np.concatenate, zip(*totals_by_batch, strict=True))),
        is_sample=is_sample,
        origin=origin,
        optimal_cost=optimal,
        end_shares=end_counts[:-1] / (alignment_count * genome_count),
    )


def _lattice_indices(encoding: Encoding, lattice: Lattice, alignments: Array, genome_count: int) -> Array:
    """Return the index of each genome's point under each of these alignments, (alignments × genomes,).

    A rejected genome's index is one past the last.
    """
    indices = np.empty(len(alignments) * genome_count, dtype=np.int32)
    for start in range(0, len(indices), _GENOMES_AT_ONCE):
        places = np.arange(start, min(start + _GENOMES_AT_ONCE, len(indices)))
        genomes = places & (genome_count - 1)  # a quick remainder, since the count is a power of two
        levels = encoding.levels(genomes[None], alignments.take(places // genome_count))
        is_kept = (levels < encoding.level_counts).all(axis=0)
        indices[places] = np.where(is_kept, (levels * lattice.strides).sum(axis=0), lattice.size)
    return indices


def _measures(parts: list[_PartMeans], scale: float) -> dict[str, float | None]:
    """Return the measures of the sum of the parts. `end_fitness` is still a cost."""
    strict_optima = _product_of_powers([(part.mean.strict_optima, part.copies) for part in parts])
    optima_with_ties = _product_of_powers([(part.mean.optima_with_ties, part.copies) for part in parts])
    global_optima = _product_of_powers([(part.mean.global_optima, part.copies) for part in parts])
    end_cost = sum(
        part.copies * (part.origin + scale * part.mean.end_cost / part.mean.ending_feasible) for part in parts
    )
    return {
        "local_optima": strict_optima,
        "local_optima_with_ties": optima_with_ties,
        "traps": optima_with_ties - global_optima if global_optima < math.inf else None,
        "basin_share": _basin_share(parts),
        "fitness_distance_correlation": _correlation(parts),
        "end_fitness": end_cost,
    }


def _product_of_powers(powers: list[tuple[float, int]]) -> float:
    """Return the product of each base to its exponent.

    A whole number stays an int while 64 bits hold it. Past the range of a float it is inf.
    """
    if any(base == 0 for base, _ in powers):
        return 0
    if sum(exponent * math.log10(base) for base, exponent in powers) > _MOST_DIGITS:
        return math.inf
    product = math.prod((int(base) if base.is_integer() else base) ** exponent for base, exponent in powers)
    return product if product < 2**63 else float(product)


def _basin_share(parts: list[_PartMeans]) -> float:
    """Return the share of all genomes from which descent ends at a global optimum."""
    from_feasible = math.prod((part.mean.successes / part.genome_count) ** part.copies for part in parts)
    # A descent gets out of one infeasible gene at its first step. With two, every neighbour is infeasible too.
    rescues_for_a_success = sum(part.copies * part.mean.rescues / part.mean.successes for part in parts)
    return min(from_feasible * (1 + rescues_for_a_success), 1.0)


def _correlation(parts: list[_PartMeans]) -> float | None:
    """Return the correlation of cost with distance to the nearest global optimum, or None if either is constant."""
    cost_variance = sum(part.covariance(part.mean.cost_squared, part.mean.cost, part.mean.cost) for part in parts)
    distance_variance = sum(
        part.covariance(part.mean.distance_squared, part.mean.distance, part.mean.distance) for part in parts
    )
    covariance = sum(part.covariance(part.mean.cost_by_distance, part.mean.cost, part.mean.distance) for part in parts)
    product_of_variances = cost_variance * distance_variance
    if product_of_variances > 0:
        return covariance / math.sqrt(product_of_variances)
    return None


def _with_intervals(
    values: dict[str, float | None],
    censuses: list[_PartCensus],
    scale: float,
    alignment_count: int,
    rng: np.random.Generator,
) -> dict[str, Estimate]:
    """Return each measure with its interval, from a bootstrap of the alignments that were drawn."""
    resamples = []
    for _ in range(_RESAMPLES):
        resamples.append(_measures([census.resampled_means(rng) for census in censuses], scale))
    # Student's quantile, widened because a bootstrap's standard error is too small by this factor.
    quantile = float(half_width(math.sqrt(alignment_count / (alignment_count - 1)), alignment_count))
    estimates = {}
    for name, value in values.items():
        resampled = np.array([resample[name] for resample in resamples], dtype=float)
        estimates[name] = _bootstrap_estimate(name, value, resampled, quantile)
    return estimates


def _bootstrap_estimate(measure: str, value: float | None, resampled: Array, quantile: float) -> Estimate:
    """Return the value, give or take `quantile` standard errors. A product's error is a factor."""
    if value is None or not np.isfinite(resampled).all():
        return Estimate(value)
    is_product = measure in _PRODUCTS
    if is_product and value > 0 and resampled.min() > 0:
        factor = math.exp(min(quantile * np.log(resampled).std(), _LARGEST_LOGARITHM))
        low = value / factor
        high = value * factor
    else:
        unit = float(np.abs(resampled).max()) or 1.0  # so that no square overflows
        half = quantile * float((resampled / unit).std()) * unit
        low = value - half
        high = value + half
    if is_product:
        low = max(low, 0)
    if measure == "basin_share":
        high = min(high, 1)
    return Estimate(value, low, high)


def _sample_of_end_costs(censuses: list[_PartCensus], rng: np.random.Generator) -> Array:
    """Return a sample of the cost at a descent's end. Variables descend alone, so each adds its costs in any order."""
    shuffled_terms = []
    for census in censuses:
        quantiles = _end_cost_quantiles(census)
        shuffled_terms += [rng.permutation(quantiles) for _ in range(census.part.copies)]
    return functools.reduce(np.add, shuffled_terms)


def _end_cost_quantiles(census: _PartCensus) -> Array:
    """Return evenly spaced quantiles of the cost at which a descent of this part ends."""
    costs = census.part.costs
    ends = census.optima()
    ends = ends[is_feasible(costs[ends])]
    best_first = ends[costs[ends].argsort(kind="stable")]
    cumulative_shares = census.end_shares[best_first].cumsum()
    wanted_shares = (np.arange(_ENDS_KEPT) + 0.5) / _ENDS_KEPT * cumulative_shares[-1]
    return costs[best_first[cumulative_shares.searchsorted(wanted_shares)]]


def _basins(censuses: list[_PartCensus]) -> Basins:
    """Return the basins of the sum of the parts."""
    basins_by_copy: list[Basins] = []
    for census in censuses:
        ends = census.optima()
        basins = Basins(census.part.lattice.points(ends), census.part.costs[ends], census.end_shares[ends]).merged()
        basins_by_copy.extend(basins for _ in range(census.part.copies))
    return functools.reduce(_basins_of_sum, basins_by_copy)


def _basins_of_sum(first: Basins, second: Basins) -> Basins:
    """Return the basins of a sum of two parts: a main basin of the first with a main basin of the second."""
    in_first, in_second = (index.ravel() for index in np.meshgrid(_main_basins(first), _main_basins(second)))
    return Basins(
        points=np.vstack([first.points[:, in_first], second.points[:, in_second]]),
        costs=first.costs[in_first] + second.costs[in_second],
        shares=first.shares[in_first] * second.shares[in_second],
    )


def _main_basins(basins: Basins) -> Array:
    """Return the indices of the largest basins and of the best one."""
    largest = np.argsort(-basins.shares, kind="stable")[:_LARGEST_BASINS_KEPT]
    return np.union1d(largest, basins.costs.argmin())

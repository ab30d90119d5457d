"""Ranking the runs of several samples together. Comparing, racing and a tuning's verdict all rank them here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gamo_cli.statistics.rank_tests import Sample
from gamo_cli.support.arrays import Array


@dataclass(frozen=True)
class Outcomes:
    """How the runs of one setting ended. A representation that is not a family of drawn tables has one table."""

    first_hits: Array  # (tables, problems, runs): the evaluation that reached the optimum, or 0 if none did
    costs: Array  # (tables, problems, runs)

    @classmethod
    def joined(cls, parts: Sequence["Outcomes"]) -> "Outcomes":
        """Return the runs of all the parts, one part after another."""
        return cls(
            first_hits=np.concatenate([part.first_hits for part in parts], axis=-1),
            costs=np.concatenate([part.costs for part in parts], axis=-1),
        )

    @classmethod
    def of_tables(cls, parts: Sequence["Outcomes"]) -> "Outcomes":
        """Return the tables of all the parts, which have the same count of runs."""
        return cls(
            first_hits=np.concatenate([part.first_hits for part in parts]),
            costs=np.concatenate([part.costs for part in parts]),
        )

    @property
    def runs(self) -> int:
        """How many there are of each table on each problem."""
        return int(self.costs.shape[-1])

    def hit_rates(self) -> Array:
        """Return the share of the runs that reached the optimum, on each problem."""
        return (self.first_hits > 0).mean(axis=(0, 2))

    def scores(self, by_time: Array) -> Array:
        """Return each run's time to the optimum on the problems that `by_time` marks, and its cost on the others."""
        hit_times = np.where(self.first_hits > 0, self.first_hits, math.inf)
        return np.where(by_time[:, None], hit_times, self.costs)

    def scores_by_time_then_cost(self) -> Array:
        """Return scores that put the runs that reached the optimum first, by how soon, and then the rest, by cost."""
        [cost_ranks] = ranks_within_problems([self.costs], worst=self.runs)
        after_every_hit = float(self.first_hits.max()) + 1
        return np.where(self.first_hits > 0, self.first_hits, after_every_hit + cost_ranks)


def pooled_ranks(samples: Sequence[Array], *, weigh_alike: bool = False) -> list[Array]:
    """Return how many of all the samples' runs are ahead of each run, in the shape of its sample.

    A run that ties with it counts half, and so does the run itself. With `weigh_alike`, the runs of each sample count
    as 1 together, however many they are.
    """
    costs = np.concatenate(samples, axis=None)
    if weigh_alike:
        weights = np.concatenate([np.full(sample.size, 1 / sample.size) for sample in samples])
    else:
        weights = np.ones(len(costs))
    order = np.argsort(costs)
    sorted_costs = costs[order]
    weight_before = np.concatenate([[0], weights[order].cumsum()])

    ranks = []
    for sample in samples:
        ahead = weight_before[sorted_costs.searchsorted(sample, "left")]
        ahead_or_tied = weight_before[sorted_costs.searchsorted(sample, "right")]
        ranks.append((ahead + ahead_or_tied) / 2)
    return ranks


def ranks_within_problems(sides: Sequence[Array], worst: float = 1) -> list[Array]:
    """Rank all sides' runs together within each problem, so that problems in different units can be pooled.

    Each side has shape (tables, problems, runs), and so have its ranks. They lie between 0, the best, and `worst`.
    """
    side_ranks = [np.empty(side.shape) for side in sides]
    for problem in range(sides[0].shape[1]):
        samples = [side[:, problem] for side in sides]
        run_count = sum(sample.size for sample in samples)
        for ranks, runs_ahead in zip(side_ranks, pooled_ranks(samples), strict=True):
            ranks[:, problem] = worst * runs_ahead / run_count
    return side_ranks


def as_one_sample(scores: Array) -> Sample:
    """Pool scores of shape (tables, problems, runs) over the problems.

    A drawn table stays one unit, however many problems it served. With only one table, each run is a unit.
    """
    tables = len(scores)
    if tables > 1:
        return scores.reshape(tables, -1)
    return scores.reshape(-1, 1)

"""What is found out about one problem under one code."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from gamo_cli.problems import Problem
from gamo_cli.representations import Representation
from gamo_cli.support.arrays import Array
from gamo_cli.support.hashing import digest

COUNTS = ("local_optima", "local_optima_with_ties", "traps")
MEASURES = (*COUNTS, "basin_share", "fitness_distance_correlation", "end_fitness", "traps_met")


class Estimate(NamedTuple):
    """With its 95% interval. None is unknown, and an exact value has no interval."""

    value: float | None = None
    low: float | None = None
    high: float | None = None


class Measured(NamedTuple):
    """As much of a Landscape as its table and its sentence need."""

    method: str | None
    measures: dict[str, Estimate]
    notes: list[str]
    sign: int = 0  # a lower end times this is better; 0 if that cannot be said


class Basins(NamedTuple):
    """Points at which descents end."""

    points: Array  # (variables, n)
    costs: Array
    shares: Array  # of all descents


@dataclass
class Landscape:
    problem: Problem
    representation: Representation
    method: str | None = None  # exact or estimated
    measures: dict[str, Estimate] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    optimal_cost: float = -np.inf  # the most that a global optimum may cost
    end_costs: Array | None = None  # an even sample of where descents end
    basins: Basins | None = None  # if there are few enough variables to draw them

    @property
    def measured(self) -> Measured:
        sign = 0 if self.problem.counts_ones else self.problem.sign  # a longer genome has more ones, and is no better
        return Measured(self.method, self.measures, self.notes, sign)

    def columns(self) -> dict[str, Any]:
        columns: dict[str, Any] = {"method": self.method}
        for name in MEASURES:
            columns |= dict(
                zip((name, f"{name}_low", f"{name}_high"), self.measures.get(name, Estimate()), strict=True)
            )
        return columns | {"note": "; ".join(self.notes) or None}


def generator(problem: Problem, representation: Representation, *numbers: int) -> np.random.Generator:
    """Depends on what is measured, so not on labels or on the other rows."""
    return np.random.default_rng([int(digest([problem.identity(), representation.identity()]), 16), *numbers])


def in_fitness(cost: Estimate, problem: Problem) -> Estimate:
    value, low, high = (None if number is None else problem.sign * number for number in cost)
    return Estimate(value, high, low) if problem.maximise else Estimate(value, low, high)


def gathered(points: Array, costs: Array, shares: Array) -> Basins:
    """With the shares of equal points added up."""
    distinct, first, index = np.unique(points, axis=1, return_index=True, return_inverse=True)
    return Basins(distinct, costs[first], np.bincount(index.ravel(), shares))

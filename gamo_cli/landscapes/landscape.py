"""What is found out about one problem under one code, and how landscape.csv holds it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from gamo_cli.problems import Problem
from gamo_cli.representations import Representation
from gamo_cli.support.arrays import Array
from gamo_cli.support.hashing import digest

# The names of the measures, which are also their columns.
COUNTS = ("local_optima", "local_optima_with_ties", "traps")
MEASURES = (*COUNTS, "basin_share", "fitness_distance_correlation", "end_fitness", "traps_met")

_SUFFIXES = ("", "_low", "_high")  # of a measure's three columns, in the order of the fields of Estimate
_NOTE_SEPARATOR = "; "

LANDSCAPE_COLUMNS = ("method", *(measure + suffix for measure in MEASURES for suffix in _SUFFIXES), "note")

MethodName = Literal["exact", "estimated"]  # as the column `method` holds it


class Estimate(NamedTuple):
    """A value with its 95% interval. None is unknown, and an exact value has no interval."""

    value: float | None = None
    low: float | None = None
    high: float | None = None


class Measured(NamedTuple):
    """As much of a Landscape as its table and its sentence need."""

    method: MethodName | None
    measures: dict[str, Estimate]
    notes: list[str]
    sign: int = 0  # `end_fitness` times this is better if it is lower; 0 if that cannot be said

    @classmethod
    def from_columns(cls, row: Mapping[Any, Any]) -> "Measured":
        """Read back what `Landscape.columns` gave. An empty field must be None."""
        measures = {}
        for measure in MEASURES:
            estimate = Estimate(*(row[measure + suffix] for suffix in _SUFFIXES))
            if estimate != Estimate():
                measures[measure] = estimate
        notes = row["note"].split(_NOTE_SEPARATOR) if row["note"] else []
        return cls(row["method"], measures, notes)

    @property
    def is_exact(self) -> bool:
        return self.method == "exact"


class Basins(NamedTuple):
    """Points at which descents end."""

    points: Array  # (variables, n)
    costs: Array  # (n,)
    shares: Array  # (n,): of all descents, those that end there

    def merged(self) -> "Basins":
        """Return each distinct point once, with its shares added up."""
        points, first_places, point_indices = np.unique(self.points, axis=1, return_index=True, return_inverse=True)
        return Basins(points, self.costs[first_places], np.bincount(point_indices.ravel(), self.shares))


@dataclass(frozen=True)
class Landscape:
    """One problem under one code. If it could not be measured it has no method, and a note says why."""

    problem: Problem
    representation: Representation
    method: MethodName | None = None
    measures: dict[str, Estimate] = field(default_factory=dict)  # by their names in MEASURES
    notes: list[str] = field(default_factory=list)
    optimal_cost: float = -np.inf  # the most that a global optimum may cost
    end_costs: Array | None = None  # an even sample of the costs at which descents end
    basins: Basins | None = None  # if there are few enough variables to draw them

    @property
    def is_exact(self) -> bool:
        return self.method == "exact"

    @property
    def measured(self) -> Measured:
        sign = 0 if self.problem.counts_ones else self.problem.sign  # a longer genome has more ones, and is no better
        return Measured(self.method, self.measures, self.notes, sign)

    def columns(self) -> dict[str, Any]:
        """Return its value for each of LANDSCAPE_COLUMNS."""
        values: list[Any] = [self.method]
        for measure in MEASURES:
            values.extend(self.measures.get(measure, Estimate()))
        values.append(_NOTE_SEPARATOR.join(self.notes) or None)
        return dict(zip(LANDSCAPE_COLUMNS, values, strict=True))


def landscape_rng(problem: Problem, representation: Representation, *numbers: int) -> np.random.Generator:
    """Return a generator that depends on the numbers and on what is measured, and not on labels or on other rows."""
    identity = int(digest([problem.identity(), representation.identity()]), 16)
    return np.random.default_rng([identity, *numbers])


def notes_on_infeasible_traps(share: float) -> list[str]:
    """Return a note if this share of the descents, which end at points that break a constraint, is above 0."""
    if not share:
        return []
    return [f"{100 * share:.3g}% of descents end at a trap that breaks a constraint"]


def in_fitness(cost: Estimate, problem: Problem) -> Estimate:
    """Return an estimate of a cost as one of the problem's fitness."""
    value, low, high = (None if number is None else problem.sign * number for number in cost)
    if problem.maximise:
        return Estimate(value, high, low)
    return Estimate(value, low, high)

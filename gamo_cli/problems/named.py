"""A problem whose variables the user describes: by name, or as a count of reals within bounds."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import model_validator

from gamo_cli.problems.base import Described
from gamo_cli.problems.grid import BoundedProblem, Bounds
from gamo_cli.problems.variables import CountOrNamed, Variable, places_of
from gamo_cli.reading.places import Place
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import ParameterError
from gamo_cli.support.notices import Level, Notice, Topic

_TINY_OPTIMUM = 100  # times the tolerance
_OPTIMUM_OVER_SUGGESTED_TOLERANCE = 1000
# Two values of a discrete problem that are no further apart than this may be one value, rounded in two ways.
_ABSOLUTE_ROUNDING = 1e-11
_RELATIVE_ROUNDING = 1e-13


class _Coordinate(NamedTuple):
    """One place in a point. A variable with a count has several, named as queens[3] is."""

    name: str
    variable: Variable


class NamedVariables(BoundedProblem):
    """A problem with either named `variables`, or a count of them and their `bounds`."""

    variables: Annotated[Any, CountOrNamed()] = 1
    bounds: Bounds | None = None  # type: ignore[assignment]

    @classmethod
    def check_sweep(cls, entry: dict[str, Any], place: Place) -> None:
        super().check_sweep(entry, place)
        listed = entry.get("variables")
        if isinstance(listed, list) and any(isinstance(member, dict) and len(member) == 1 for member in listed):
            raise place.inside(entry, "variables").error("a list here is a sweep. Write the variables with no dashes.")

    @model_validator(mode="after")
    def _check_variables(self) -> "NamedVariables":
        if not self.named and self.bounds is None:
            raise ParameterError("bounds", "this key is required, unless the variables are named")
        if self.named and self.bounds is not None:
            raise ParameterError("bounds", "named variables have their own ranges, so leave this out")
        if not any(self.widths):
            raise ParameterError("variables", "every variable is fixed, so there is nothing to search")
        return self

    @property
    def named(self) -> dict[str, Variable]:
        """The variables by their names. It is empty if they have none."""
        return self.variables if isinstance(self.variables, dict) else {}

    @cached_property
    def _coordinates(self) -> list[_Coordinate]:
        coordinates = []
        for name, variable in self.named.items():
            if variable.count:
                coordinates += [_Coordinate(f"{name}[{index}]", variable) for index in range(variable.count)]
            else:
                coordinates.append(_Coordinate(name, variable))
        return coordinates

    @cached_property
    def _spans(self) -> list[tuple[Variable, slice]]:
        """Each variable, with the places that it takes in a point."""
        return [(self.named[name], slice(places.start, places.stop)) for name, places in places_of(self.named).items()]

    @cached_property
    def names(self) -> list[str] | None:
        if not self.named:
            return None
        return [coordinate.name for coordinate in self._coordinates]

    @cached_property
    def level_counts(self) -> tuple[int, ...]:
        if not self.named:
            return super().level_counts
        counts: list[int] = []
        for variable in self.named.values():
            levels = variable.level_count(self.bits)
            copies = variable.count or 1  # a variable with a count stands for a list of so many
            counts += [levels] * copies
        return tuple(counts)

    @cached_property
    def choices(self) -> dict[int, list[Any]]:
        return {place: variable.choice for place, (_, variable) in enumerate(self._coordinates) if variable.choice}

    @property
    def log_scaled(self) -> list[int]:
        return [place for place, (_, variable) in enumerate(self._coordinates) if variable.log]

    @property
    def is_discrete(self) -> bool:
        """Whether every variable takes listed values or steps, so that no level is a sample of a continuum."""
        return bool(self.named) and not any(variable.real and not variable.step for variable in self.named.values())

    def points(self, levels: Array) -> Array:
        if not self.named:
            return super().points(levels)
        rows = [variable.points(levels[span], self.level_counts[span.start]) for variable, span in self._spans]
        return np.concatenate(rows, dtype=float)

    def as_written(self, points: Array) -> Array:
        if not self.named:
            return points
        variables = [coordinate.variable for coordinate in self._coordinates]
        values: list[Any] = []
        for point in points.tolist():
            values += [variable.value(x) for variable, x in zip(variables, point, strict=True)]
        return np.fromiter(values, dtype=object).reshape(points.shape)  # np.array would unpack a choice that is a list

    def described(self) -> list[Described]:
        if not self.named:
            return super().described()
        return [
            Described(name, variable.described(), levels)
            for (name, variable), levels in zip(self._coordinates, self.level_counts, strict=True)
        ]

    def hints(self) -> Iterator[str]:
        if self.bounds and "bits" not in self.model_fields_set:
            ends = np.ravel(self.bounds)
            is_one_whole_pair = len(ends) == 2 and not (ends % 1).any()
            if is_one_whole_pair:
                integers = f"{{x: {{integer: [{ends[0]:.0f}, {ends[1]:.0f}], count: {self.variables}}}}}"
                yield f"For whole numbers in place of these reals, write variables: {integers}"
        if len(self._coordinates) > 2 and all(variable.integer == [0, 1] for variable in self.named.values()):
            mask = f"{{x: {{choice: [false, true], count: {len(self._coordinates)}}}}}"
            yield f"numpy takes 0s and 1s as indices. For a mask of booleans, write variables: {mask}"

    def caveats(self, generations: int) -> Iterator[Notice]:
        caveats = list(super().caveats(generations))
        if caveats:  # they are about the tolerance too, and one warning of it is enough
            yield from caveats
        elif self._has_tiny_optimum:
            optimum = self._optimum_or_zero
            text = (
                f"the default tolerance, {self.tolerance:g}, is large beside the optimum of '{self.title}', "
                f"{optimum:g}, so clearly worse points count as optimal and hit rates may be far too high. "
                f"Set a smaller one, such as tolerance: {abs(optimum) / _OPTIMUM_OVER_SUGGESTED_TOLERANCE:.0e}"
            )
            yield Notice(Level.WARNING, Topic.TOLERANCE, text, self.title)

    def doubt_about_hits(self, best: float, worst: float) -> str | None:
        # Among reals, the tolerance is there to take in near points. Among whole numbers and choices it rarely is.
        if not self.has_default_tolerance or not self.is_discrete or self.noisy:
            return None
        are_distinct = abs(worst - best) > _ABSOLUTE_ROUNDING + _RELATIVE_ROUNDING * abs(best)
        if not are_distinct or self._has_tiny_optimum:  # which has had its warning
            return None
        return (
            f"the default tolerance, {self.tolerance:g}, counts both {best:.12g} and {worst:.12g} as optimal for "
            f"'{self.title}', so hit rates may be too high. Set a smaller tolerance."
        )

    @property
    def has_default_tolerance(self) -> bool:
        return self.tolerance == type(self).model_fields["tolerance"].default

    @property
    def _optimum_or_zero(self) -> float:
        return self.best_value(self.bits) or 0

    @property
    def _has_tiny_optimum(self) -> bool:
        """Whether the optimum is so near to 0 that the default tolerance is a large part of it."""
        return self.has_default_tolerance and 0 < abs(self._optimum_or_zero) < _TINY_OPTIMUM * self.tolerance

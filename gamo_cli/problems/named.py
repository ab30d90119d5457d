"""A problem whose variables the user describes: by name, or as a count of reals within bounds."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import model_validator

from gamo_cli.problems.base import Described
from gamo_cli.problems.grid import BoundedProblem, Bounds
from gamo_cli.problems.variables import CountOrNamed, Variable, places_of
from gamo_cli.reading.places import Place
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import ParameterError
from gamo_cli.support.notices import Level, Notice, Topic


class NamedVariables(BoundedProblem):
    variables: Annotated[Any, CountOrNamed()] = 1
    bounds: Bounds | None = None  # type: ignore[assignment]

    @classmethod
    def check_sweep(cls, entry: dict[str, Any], place: Place) -> None:
        super().check_sweep(entry, place)
        listed = entry.get("variables")
        if isinstance(listed, list) and any(isinstance(item, dict) and len(item) == 1 for item in listed):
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
        return self.variables if isinstance(self.variables, dict) else {}

    @cached_property
    def _columns(self) -> list[tuple[str, Variable]]:
        """Each place in a point, with its name and its kind."""
        return [
            (f"{name}[{index}]" if own.count else name, own)
            for name, own in self.named.items()
            for index in range(own.count or 1)
        ]

    @cached_property
    def names(self) -> list[str] | None:
        return [name for name, _ in self._columns] or None

    @cached_property
    def level_counts(self) -> tuple[int, ...]:
        counts = ([own.level_count(self.bits)] * (own.count or 1) for own in self.named.values())
        return tuple(count for alike in counts for count in alike) or super().level_counts

    def described(self) -> list[Described]:
        pairs = zip(self._columns, self.level_counts, strict=False)
        return [Described(name, own.described(), levels) for (name, own), levels in pairs] or super().described()

    def hints(self) -> Iterator[str]:
        bounds = np.ravel(self.bounds or [0.5])
        if len(bounds) == 2 and not (bounds % 1).any() and "bits" not in self.model_fields_set:
            whole = f"{{x: {{integer: [{bounds[0]:.0f}, {bounds[1]:.0f}], count: {self.variables}}}}}"
            yield f"For whole numbers in place of these reals, write variables: {whole}"
        if len(self._columns) > 2 and all(own.integer == [0, 1] for own in self.named.values()):
            mask = f"{{x: {{choice: [false, true], count: {len(self._columns)}}}}}"
            yield f"numpy takes 0s and 1s as indices. For a mask of booleans, write variables: {mask}"

    @cached_property
    def choices(self) -> dict[int, list[Any]]:
        return {index: own.choice for index, (_, own) in enumerate(self._columns) if own.choice}

    @property
    def log_scaled(self) -> list[int]:
        return [index for index, (_, own) in enumerate(self._columns) if own.log]

    @property
    def is_discrete(self) -> bool:
        return bool(self.named) and not any(own.real and not own.step for own in self.named.values())

    def points(self, levels: Array) -> Array:
        if not self.named:
            return super().points(levels)
        rows = [own.points(levels[at.start : at.stop], self.level_counts[at.start]) for own, at in self._places]
        return np.concatenate(rows, dtype=float)

    @cached_property
    def _places(self) -> list[tuple[Variable, range]]:
        return list(zip(self.named.values(), places_of(self.named).values(), strict=True))

    def as_written(self, points: Array) -> Array:
        if not self.named:
            return points
        values = (own.value(x) for point in points.tolist() for (_, own), x in zip(self._columns, point, strict=True))
        return np.fromiter(values, dtype=object).reshape(points.shape)

    def caveats(self, generations: int) -> Iterator[Notice]:
        yield from list(super().caveats(generations)) or self._on_a_tiny_optimum()

    def _on_a_tiny_optimum(self) -> Iterator[Notice]:
        optimum = self.best_value(self.bits) or 0
        if self.has_default_tolerance and 0 < abs(optimum) < 100 * self.tolerance:
            text = (
                f"the default tolerance, {self.tolerance:g}, is large beside the optimum of '{self.title}', "
                f"{optimum:g}, so clearly worse points count as optimal and hit rates may be far too high. "
                f"Set a smaller one, such as tolerance: {abs(optimum) / 1000:.0e}"
            )
            yield Notice(Level.WARNING, Topic.TOLERANCE, text, self.title)

    def doubt_about_hits(self, best: float, worst: float) -> str | None:
        """Among reals, the tolerance is there to take in near points. Among whole numbers and choices it rarely is."""
        is_doubtful = self.has_default_tolerance and self.is_discrete and not self.noisy
        if is_doubtful and abs(worst - best) > 1e-11 + 1e-13 * abs(best) and not any(self._on_a_tiny_optimum()):
            return (
                f"the default tolerance, {self.tolerance:g}, counts both {best:.12g} and {worst:.12g} as optimal for "
                f"'{self.title}', so hit rates may be too high. Set a smaller tolerance."
            )
        return None

    @property
    def has_default_tolerance(self) -> bool:
        return self.tolerance == type(self).model_fields["tolerance"].default

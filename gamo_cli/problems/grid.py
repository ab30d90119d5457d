"""Real variables on an even grid, with both bounds as grid points."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import model_validator

from gamo_cli.problems.base import Described, Problem
from gamo_cli.reading.fields import Kind, Real, is_list
from gamo_cli.reading.places import Place
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, ParameterError, brief
from gamo_cli.support.notices import Level, Notice, Topic, warn

_TOO_OFTEN = 0.1  # for random points to count as optimal
_LARGEST_BOUND = 1e12  # far from overflowing a sixth power


class Intervals(Kind):
    scalar = False

    def read(self, value: Any) -> list[Any]:
        if is_list(value) and len(value) > 0 and all(is_list(item) for item in value):
            return [self._read_pair(item) for item in value]
        return self._read_pair(value)

    def _read_pair(self, value: Any) -> list[float]:
        if not is_list(value) or len(value) != 2:
            raise InputError(
                f"expected [low, high] with decimal points, or one such pair for each variable, got {brief(value)}"
            )
        low, high = (Real().read(end) for end in value)
        if not low < high:
            raise InputError(f"expected the low bound first and below the high one, got [{low:g}, {high:g}]")
        return [low, high]

    def json_schema(self) -> dict[str, Any]:
        return {"anyOf": [pair_schema(), {"type": "array", "items": pair_schema(), "minItems": 1}]}


def pair_schema() -> dict[str, Any]:
    return {"type": "array", "items": Real().json_schema(), "minItems": 2, "maxItems": 2}


Bounds = Annotated[list[Any], Intervals()]
Tolerance = Annotated[float, Real(0)]


class Grid:
    def __init__(self, bounds: Array, steps: int, in_lowest_terms: bool = False) -> None:
        self.steps = steps
        self.low, self.high = bounds.T[:, :, None]  # (variables, 1)
        # With the bounds read as the decimals that were typed, a point is a ratio of two integers. Where
        # floats hold both exactly, one division rounds it correctly, so a whole number comes out whole.
        ratios = []
        for pair in bounds.tolist():
            low, high = (Fraction(repr(end)) for end in pair)
            scale = math.lcm(low.denominator, high.denominator)
            ratio = [int(low * scale) * steps, int((high - low) * scale), scale * steps]
            ratios.append([term // (math.gcd(*ratio) if in_lowest_terms else 1) for term in ratio])
        self.is_exact = all(abs(start) + step * self.steps < 2**53 > divisor for start, step, divisor in ratios)
        self._ratios = np.array(ratios, dtype=float).T[:, :, None] if self.is_exact else None

    def points(self, levels: Array) -> Array:
        if self._ratios is None:
            share = levels / self.steps
            return np.clip(self.low * (1 - share) + self.high * share, self.low, self.high)
        start, step, divisor = self._ratios
        points = levels * step
        points += start
        points /= divisor
        return points

    def nearest(self, x: float) -> Array:
        """The levels, (variables, 1), whose points are nearest `x`."""
        return np.rint(np.clip((x - self.low) / (self.high - self.low), 0, 1) * self.steps).astype(np.int64)


class GridProblem(Problem):
    tolerance: Tolerance = 1e-8

    def interval(self) -> list[Any]:
        """[low, high], or one such pair for each variable."""
        raise NotImplementedError

    @cached_property
    def grid(self) -> Grid:
        return Grid(np.broadcast_to(self.interval(), (self.variables, 2)), 2**self.bits - 1)

    def described(self) -> list[Described]:
        ends = zip(self.grid.low.flat, self.grid.high.flat, strict=True)
        return [
            Described(f"x[{n}]", f"real {low:.10g} to {high:.10g}", 2**self.bits) for n, (low, high) in enumerate(ends)
        ]

    def points(self, levels: Array) -> Array:
        return self.grid.points(levels)

    def hit_tolerance(self) -> float:
        return self.tolerance

    def caveats(self, generations: int) -> Iterator[Notice]:
        optimum = self.best_value(self.bits)
        if optimum is None:
            return
        gaps = self.sign * (self.random_values() - optimum)
        # On a small grid a random point may be the best one. Two different values cannot both be.
        inside = gaps[gaps <= self.tolerance]
        if len(inside) >= _TOO_OFTEN * len(gaps) and np.ptp(inside) > 1e-9 * np.abs(gaps[np.isfinite(gaps)]).max():
            text = (
                f"with a tolerance of {self.tolerance:g}, {len(inside)} of {len(gaps)} random points count as optimal "
                f"for '{self.title}', so hit rates will say little. Lower tolerance, or check optimum."
            )
            yield Notice(Level.WARNING, Topic.TOLERANCE, text, self.title)


class BoundedProblem(GridProblem):
    """A grid problem whose bounds the user may set."""

    bounds: Bounds

    @model_validator(mode="after")
    def _match_variables(self) -> "BoundedProblem":
        if self.bounds and is_list(self.bounds[0]) and isinstance(self.variables, int):
            if "variables" not in self.model_fields_set:
                self.settle("variables", len(self.bounds))
            if len(self.bounds) != self.variables:
                raise ParameterError(
                    "bounds", f"expected one [low, high] or {self.variables} of them, got {len(self.bounds)}"
                )
        return self

    @classmethod
    def check_sweep(cls, entry: dict[str, Any], place: Place) -> None:
        bits, bounds = entry.get("bits", ()), entry.get("bounds", ())
        if is_list(bits) and is_list(bounds) and len(bits) == len(bounds) > 1 and all(map(is_list, bounds)):
            first = f"a: {{real: [{', '.join(map(str, bounds[0]))}], bits: {bits[0]}}}"
            warn(
                Topic.READING,
                f"{place.inside(entry, 'bits').error('a list is a sweep')}, so each width is tried for all variables. "
                f"To give each variable of your function its own, name them: variables: {{{first}, b: ...}}",
                place.key,
            )

    def interval(self) -> list[Any]:
        return self.bounds


class Formula(BoundedProblem):
    """A built-in one."""

    @model_validator(mode="after")
    def _check_size(self) -> "Formula":
        if np.abs(self.bounds).max() > _LARGEST_BOUND:
            raise ParameterError("bounds", f"expected bounds from {-_LARGEST_BOUND:g} to {_LARGEST_BOUND:g}")
        return self

    def alone(self) -> list[dict[str, Any]]:
        return [{"bounds": pair} for pair in np.broadcast_to(self.bounds, (self.variables, 2)).tolist()]

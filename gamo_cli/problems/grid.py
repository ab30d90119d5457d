"""Real variables on an even grid, with both bounds as grid points."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import model_validator

from gamo_cli.problems.base import Described, Problem
from gamo_cli.problems.violations import is_ordinary
from gamo_cli.reading.fields import Kind, Real, is_list
from gamo_cli.reading.places import Place
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, ParameterError, brief
from gamo_cli.support.notices import Level, Notice, Topic, warn

_TOO_OFTEN = 0.1  # as the share of random points that count as optimal
_ROUNDING = 1e-9  # two gaps that differ by this share of the largest are the same
_LARGEST_BOUND = 1e12  # far from overflowing a sixth power
_EXACT_IN_A_FLOAT = 2**53  # every whole number below this


class Intervals(Kind):
    """The config key `bounds`: [low, high] for all the variables, or one such pair for each."""

    scalar = False

    def read(self, value: Any) -> list[Any]:
        if is_list(value) and len(value) > 0 and all(is_list(pair) for pair in value):
            return [self._read_pair(pair) for pair in value]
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
    """Return the JSON schema of [low, high]."""
    return {"type": "array", "items": Real().json_schema(), "minItems": 2, "maxItems": 2}


Bounds = Annotated[list[Any], Intervals()]
Tolerance = Annotated[float, Real(0)]


class _LevelRatio(NamedTuple):
    """One variable's points as ratios of whole numbers: (start + level × step) / divisor."""

    start: int
    step: int
    divisor: int

    @classmethod
    def between(cls, low: float, high: float, steps: int) -> "_LevelRatio":
        """Return the ratio for these bounds, read as the decimals that were typed."""
        typed_low = Fraction(repr(low))
        typed_high = Fraction(repr(high))
        scale = math.lcm(typed_low.denominator, typed_high.denominator)
        return cls(int(typed_low * scale) * steps, int((typed_high - typed_low) * scale), scale * steps)

    def in_lowest_terms(self) -> "_LevelRatio":
        common = math.gcd(self.start, self.step, self.divisor)
        return _LevelRatio(self.start // common, self.step // common, self.divisor // common)

    def fits_in_floats(self, steps: int) -> bool:
        """Return whether floats hold the divisor and every level's numerator exactly."""
        largest_numerator = abs(self.start) + self.step * steps
        return max(largest_numerator, self.divisor) < _EXACT_IN_A_FLOAT


class Grid:
    """For each variable, evenly spaced points from its low bound at level 0 to its high bound at level `steps`.

    A point is a ratio of two whole numbers. Where floats hold both exactly, the grid `is_exact`: one division rounds
    the point correctly, so a whole number comes out whole.
    """

    def __init__(self, bounds: Array, steps: int, in_lowest_terms: bool = False) -> None:
        """`bounds` is (variables, 2). With `in_lowest_terms` the ratios are reduced, so that more grids are exact."""
        self.steps = steps
        self.low = bounds[:, :1]  # (variables, 1)
        self.high = bounds[:, 1:]
        ratios = [_LevelRatio.between(low, high, steps) for low, high in bounds.tolist()]
        if in_lowest_terms:
            ratios = [ratio.in_lowest_terms() for ratio in ratios]
        self.is_exact = all(ratio.fits_in_floats(steps) for ratio in ratios)
        self._ratios: Array | None = None  # (3, variables, 1): the starts, the steps and the divisors
        if self.is_exact:
            self._ratios = np.array(ratios, dtype=float).T[:, :, None]

    def points(self, levels: Array) -> Array:
        """Return the points at these levels, (variables, n)."""
        if self._ratios is None:
            share = levels / self.steps
            return np.clip(self.low * (1 - share) + self.high * share, self.low, self.high)
        start, step, divisor = self._ratios
        points = levels * step
        points += start
        points /= divisor
        return points

    def nearest(self, x: float) -> Array:
        """Return the levels, (variables, 1), whose points are nearest `x`."""
        share = np.clip((x - self.low) / (self.high - self.low), 0, 1)
        return np.rint(share * self.steps).astype(np.int64)

    def spans(self, x: float) -> bool:
        """Return whether `x` is within the bounds of every variable."""
        return bool(np.all((self.low <= x) & (x <= self.high)))


class GridProblem(Problem):
    """A problem of real variables, each with 2^bits levels. A subclass defines `interval`."""

    tolerance: Tolerance = 1e-8

    def interval(self) -> list[Any]:
        """Return [low, high], or one such pair for each variable."""
        raise NotImplementedError

    @cached_property
    def grid(self) -> Grid:
        bounds = np.broadcast_to(self.interval(), (self.variables, 2))
        return Grid(bounds, steps=2**self.bits - 1)

    def described(self) -> list[Described]:
        bounds = zip(self.grid.low.flat, self.grid.high.flat, strict=True)
        return [
            Described(f"x[{index}]", f"real {low:.10g} to {high:.10g}", 2**self.bits)
            for index, (low, high) in enumerate(bounds)
        ]

    def points(self, levels: Array) -> Array:
        return self.grid.points(levels)

    def hit_tolerance(self) -> float:
        return self.tolerance

    def caveats(self, generations: int) -> Iterator[Notice]:
        """Warn if the tolerance is so wide that many random points count as optimal."""
        optimum = self.best_value(self.bits)
        if optimum is None:
            return
        gaps = self.sign * (self.random_values() - optimum)
        gaps_of_hits = gaps[gaps <= self.tolerance]
        if len(gaps_of_hits) < _TOO_OFTEN * len(gaps):
            return
        # On a small grid a random point may be the best one. Two different values cannot both be.
        hits_spread = np.ptp(gaps_of_hits)
        largest_gap = np.abs(gaps[is_ordinary(gaps)]).max()
        if hits_spread > _ROUNDING * largest_gap:
            text = (
                f"with a tolerance of {self.tolerance:g}, {len(gaps_of_hits)} of {len(gaps)} random points count as "
                f"optimal for '{self.title}', so hit rates will say little. Lower tolerance, or check optimum."
            )
            yield Notice(Level.WARNING, Topic.TOLERANCE, text, self.title)


class BoundedProblem(GridProblem):
    """A grid problem whose bounds the user may set."""

    bounds: Bounds

    @model_validator(mode="after")
    def _match_variables(self) -> "BoundedProblem":
        """Where each variable has a pair of bounds, take the count of variables from those, or check it."""
        has_pair_for_each = self.bounds and is_list(self.bounds[0])
        if not has_pair_for_each or not isinstance(self.variables, int):  # a subclass may name its variables
            return self
        if "variables" not in self.model_fields_set:
            self.settle("variables", len(self.bounds))
        if len(self.bounds) != self.variables:
            raise ParameterError(
                "bounds", f"expected one [low, high] or {self.variables} of them, got {len(self.bounds)}"
            )
        return self

    @classmethod
    def check_sweep(cls, entry: dict[str, Any], place: Place) -> None:
        """Warn of a list of bits as long as the list of bounds, which may be meant as a width for each variable."""
        bits = entry.get("bits", ())
        bounds = entry.get("bounds", ())
        if not (is_list(bits) and is_list(bounds) and len(bits) == len(bounds)):
            return
        if len(bounds) > 1 and all(map(is_list, bounds)):
            placed_remark = place.inside(entry, "bits").prefixed("a list is a sweep")
            first_bounds = ", ".join(map(str, bounds[0]))
            first_variable = f"a: {{real: [{first_bounds}], bits: {bits[0]}}}"
            text = (
                f"{placed_remark}, so each width is tried for all variables. "
                f"To give each variable of your function its own, name them: variables: {{{first_variable}, b: ...}}"
            )
            warn(Topic.READING, text, place.key)

    def interval(self) -> list[Any]:
        return self.bounds


class Formula(BoundedProblem):
    """A built-in function of real variables, whose bounds are kept small enough that it cannot overflow."""

    @model_validator(mode="after")
    def _check_size(self) -> "Formula":
        if np.abs(self.bounds).max() > _LARGEST_BOUND:
            raise ParameterError("bounds", f"expected bounds from {-_LARGEST_BOUND:g} to {_LARGEST_BOUND:g}")
        return self

    def alone(self) -> list[dict[str, Any]]:
        """Return each variable's bounds, which are all that the parts of a `SeparableProblem` do not share."""
        pairs = np.broadcast_to(self.bounds, (self.variables, 2)).tolist()
        return [{"bounds": pair} for pair in pairs]

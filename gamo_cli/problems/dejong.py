"""De Jong's five functions, all minimised.

Source: K. A. De Jong, An analysis of the behavior of a class of genetic adaptive systems, 1975.
Points have shape (variables, n). Powers are written as products, which are faster and round alike on every processor.
"""

from functools import cached_property
from typing import Annotated, ClassVar

import numpy as np

from gamo_cli.problems.base import SeparableProblem
from gamo_cli.problems.grid import Bounds, Formula, Tolerance
from gamo_cli.reading.fields import Bits, Real, Variables, Whole
from gamo_cli.support.arrays import Array

_SEARCH_WINDOW = 512  # levels of each variable, among which the best point of a surface is looked for
_FOXHOLE_CENTRES = (-32, -16, 0, 16, 32)  # along each axis


class Sphere(Formula, SeparableProblem):
    """De Jong's sphere: the sum of squares."""

    name = "f1"

    bits: Bits = 10
    variables: Variables = 3
    bounds: Bounds = [-5.12, 5.11]

    def terms(self, points: Array) -> Array:
        return np.square(points)

    def best_value(self, gene_bits: int) -> float:
        nearest_to_origin = self.points(self.grid.nearest(0))
        return float(self.terms(nearest_to_origin).sum())


class Step(Formula, SeparableProblem):
    """De Jong's step function: the sum of floors."""

    name = "f3"

    bits: Bits = 10
    variables: Variables = 5
    bounds: Bounds = [-5.12, 5.11]

    def terms(self, points: Array) -> Array:
        return np.floor(points)

    def best_value(self, gene_bits: int) -> float:
        return float(self.terms(self.grid.low).sum())


class NoisyQuartic(Formula, SeparableProblem):
    """De Jong's weighted quartic, plus standard normal noise."""

    name = "f4"

    bits: Bits = 8
    variables: Variables = 30
    bounds: Bounds = [-1.28, 1.27]
    first_weight: Annotated[float, Real(0, 1e6)] = 1.0

    @property
    def noisy(self) -> bool:
        return True

    def terms(self, points: Array) -> Array:
        weights = self.first_weight + np.arange(self.variables)[:, None]
        return weights * np.square(np.square(points))

    def add_noise(self, sums: Array, rng: np.random.Generator) -> Array:
        return sums + rng.standard_normal(sums.shape)


class Surface(Formula):
    """A function of exactly two variables. A subclass defines `height` and `minimiser`."""

    minimiser: ClassVar[float]  # the true minimum is at or near (minimiser, minimiser)

    variables: Annotated[int, Whole(2, 2)] = 2

    def height(self, x: Array, y: Array) -> Array:
        """Return the function's value at each (x, y)."""
        raise NotImplementedError

    def values(self, points: Array, rng: np.random.Generator) -> Array:
        return self.height(x=points[0], y=points[1])

    def best_value(self, gene_bits: int) -> float | None:
        return self._lowest_grid_value

    @cached_property
    def _lowest_grid_value(self) -> float | None:
        """The least value on all of a small grid, or around the true minimum on a large one that holds it."""
        grid = self.grid
        level_count = grid.steps + 1
        window = min(_SEARCH_WINDOW, level_count)
        if window < level_count and not grid.spans(self.minimiser):
            return None
        first_levels = np.clip(grid.nearest(self.minimiser) - window // 2, 0, level_count - window)
        x, y = grid.points(first_levels + np.arange(window))
        return float(self.height(*np.meshgrid(x, y)).min())


class Rosenbrock(Surface):
    """De Jong's saddle: Rosenbrock's function."""

    name = "f2"
    minimiser = 1.0

    bits: Bits = 12
    bounds: Bounds = [-2.048, 2.047]

    def height(self, x: Array, y: Array) -> Array:
        return 100 * np.square(x * x - y) + np.square(1 - x)


class Foxholes(Surface):
    """De Jong's foxholes, after Shekel."""

    name = "f5"
    minimiser = -32.0

    bits: Bits = 17
    bounds: Bounds = [-65.536, 65.535]
    tolerance: Tolerance = 1e-6  # the deepest hole's floor is almost flat

    def height(self, x: Array, y: Array) -> Array:
        """Return 1 / (1/500 + the sum over holes j = 1 to 25 of 1 / (j + (x - a_j)^6 + (y - b_j)^6)).

        The centres (a_j, b_j) lie in five rows of five, so each sixth power serves five holes.
        """
        x_terms = [_sixth_power(x - centre) for centre in _FOXHOLE_CENTRES]
        total = np.full(x.shape, 1 / 500)
        denominator = np.empty(x.shape)  # one array serves every hole, to save allocating them
        hole_number = 0
        for centre in _FOXHOLE_CENTRES:
            y_term = _sixth_power(y - centre)
            for x_term in x_terms:
                hole_number += 1
                np.add(x_term, y_term, out=denominator)
                denominator += hole_number
                total += np.divide(1, denominator, out=denominator)
        return 1 / total


def _sixth_power(x: Array) -> Array:
    square = x * x
    return square * square * square

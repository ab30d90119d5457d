"""De Jong's five functions, all minimised.

Source: K. A. De Jong, An analysis of the behavior of a class of genetic adaptive systems, 1975.
Powers are written as products, which are faster and round alike on every processor.
"""

from functools import cached_property
from typing import Annotated, ClassVar

import numpy as np

from gamo_cli.problems.base import SeparableProblem
from gamo_cli.problems.grid import Bounds, Formula, Tolerance
from gamo_cli.reading.fields import Bits, Real, Variables, Whole
from gamo_cli.support.arrays import Array


class Sphere(Formula, SeparableProblem):
    """De Jong's sphere: the sum of squares."""

    name = "f1"

    bits: Bits = 10
    variables: Variables = 3
    bounds: Bounds = [-5.12, 5.11]

    def terms(self, points: Array) -> Array:
        return np.square(points)

    def best_value(self, gene_bits: int) -> float:
        return float(self.terms(self.points(self.grid.nearest(0))).sum())


class Step(Formula, SeparableProblem):
    """De Jong's step function: the sum of floors."""

    name = "f3"

    bits: Bits = 10
    variables: Variables = 5
    bounds: Bounds = [-5.12, 5.11]

    def terms(self, points: Array) -> Array:
        return np.floor(points)

    def best_value(self, gene_bits: int) -> float:
        return float(np.floor(self.grid.low).sum())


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
    """A function of exactly two variables."""

    minimiser: ClassVar[float]  # the true minimum is at or near (minimiser, minimiser)
    window: ClassVar[int] = 512

    variables: Annotated[int, Whole(2, 2)] = 2

    def height(self, x: Array, y: Array) -> Array:
        raise NotImplementedError

    def values(self, points: Array, rng: np.random.Generator) -> Array:
        return self.height(*points)

    def best_value(self, gene_bits: int) -> float | None:
        return self._lowest_grid_value

    @cached_property
    def _lowest_grid_value(self) -> float | None:
        """Searched for on all of a small grid, and around the true minimum on a large one."""
        grid = self.grid
        width = min(self.window, grid.steps + 1)
        if width <= grid.steps and not np.all((grid.low <= self.minimiser) & (self.minimiser <= grid.high)):
            return None
        first = np.clip(grid.nearest(self.minimiser) - width // 2, 0, grid.steps + 1 - width)
        x, y = grid.points(first + np.arange(width))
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
        centres = (-32, -16, 0, 16, 32)
        across = [_sixth_power(x - centre) for centre in centres]
        total = np.full(x.shape, 1 / 500)
        hole = np.empty(x.shape)
        for row, centre in enumerate(centres):
            down = _sixth_power(y - centre)
            for column in range(5):
                np.add(across[column], down, out=hole)
                hole += 5 * row + column + 1
                total += np.divide(1, hole, out=hole)
        return 1 / total


def _sixth_power(x: Array) -> Array:
    square = x * x
    return square * square * square

"""The multimodal functions of the literature on Gray and binary codes, all minimised.

Bounds and sizes: D. Whitley, S. Rana, J. Dzubera and K. Mathias, Evaluating evolutionary algorithms, 1996.
"""

import math
from functools import cached_property
from typing import ClassVar

import numpy as np

from gamo_cli.problems.base import SeparableProblem
from gamo_cli.problems.grid import Bounds, Formula, Grid
from gamo_cli.reading.fields import Bits, Variables
from gamo_cli.support.arrays import Array, column_sums

_MOST_LEVELS_SEARCHED = 2**22
_FINE_STEP = 1e-3  # on so fine a grid, the best point is one of the two beside the true minimum
_SECOND_DIP_OF_GRIEWANK = 0.007  # every local minimum but the global one is above this


class Rippled(Formula, SeparableProblem):
    minimiser: ClassVar[float]  # of a term,
    home: ClassVar[tuple[float, float]]  # within these bounds

    bits: Bits = 10

    def best_value(self, gene_bits: int) -> float | None:
        return self._lowest_grid_value

    @cached_property
    def _lowest_grid_value(self) -> float | None:
        bounds, variables = np.unique(np.hstack([self.grid.low, self.grid.high]), axis=0, return_inverse=True)
        grid, (low, high) = Grid(bounds, self.grid.steps), bounds.T
        is_home = (self.home[0] <= low) & (low <= self.minimiser) & (self.minimiser <= high) & (high <= self.home[1])
        if len(bounds) * 2**self.bits <= _MOST_LEVELS_SEARCHED:
            levels = np.arange(2**self.bits)[None]
        elif is_home.all() and (high - low).max() < _FINE_STEP * grid.steps:
            levels = np.clip(grid.nearest(self.minimiser) + np.arange(-1, 2), 0, grid.steps)
        else:
            return None
        return float(column_sums(self.terms(grid.points(levels)).min(axis=1)[variables.ravel(), None])[0])

    def seconds_for(self, points: float) -> float:
        return 2e-8 * self.variables * points


class Rastrigin(Rippled):
    """Rastrigin's function: a bowl, with a dip at every whole number."""

    name = "rastrigin"
    minimiser = 0.0
    home = (-math.inf, math.inf)

    variables: Variables = 20
    bounds: Bounds = [-5.12, 5.11]

    def terms(self, points: Array) -> Array:
        return 10 + points * points - 10 * np.cos(2 * np.pi * points)


class Schwefel(Rippled):
    """Schwefel's function, whose second best dip is far from its best."""

    name = "schwefel"
    minimiser = 420.968746359982
    home = (-520.0, 660.0)

    variables: Variables = 10
    bounds: Bounds = [-512.0, 511.0]

    def terms(self, points: Array) -> Array:
        return -points * np.sin(np.sqrt(np.abs(points)))


class Griewank(Formula):
    """Griewank's function: a wide bowl, with ripples that tie the variables together."""

    name = "griewank"

    bits: Bits = 10
    variables: Variables = 10
    bounds: Bounds = [-512.0, 511.0]

    def values(self, points: Array, rng: np.random.Generator) -> Array:
        ripples = np.cos(points / np.sqrt(np.arange(1, self.variables + 1))[:, None])
        return 1 + column_sums(points * points) / 4000 - ripples.prod(axis=0)

    def best_value(self, gene_bits: int) -> float | None:
        """Known if the grid has a point deep in the central dip."""
        central = float(self.values(self.points(self.grid.nearest(0)), np.random.default_rng(0))[0])
        return central if central < _SECOND_DIP_OF_GRIEWANK else None

    def seconds_for(self, points: float) -> float:
        return 2e-8 * self.variables * points

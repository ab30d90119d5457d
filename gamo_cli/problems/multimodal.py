"""The multimodal functions of the literature on Gray and binary codes, all minimised.

Bounds and sizes: D. Whitley, S. Rana, J. Dzubera and K. Mathias, Evaluating evolutionary algorithms, 1996.
Points have shape (variables, n).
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
_SECONDS_FOR_A_TERM = 2e-8  # with a sine or a cosine in it


class Rippled(Formula, SeparableProblem):
    """A sum of like terms that each have many dips. A subclass defines `terms` and the two constants below."""

    minimiser: ClassVar[float]  # where a term is lowest,
    minimiser_holds_within: ClassVar[tuple[float, float]]  # as long as its variable stays between these

    bits: Bits = 10

    def best_value(self, gene_bits: int) -> float | None:
        return self._lowest_grid_value

    @cached_property
    def _lowest_grid_value(self) -> float | None:
        """The sum of each term's least value on the grid, or None if that cannot be found quickly."""
        # Variables with the same bounds have the same least term, so it is looked for once.
        all_bounds = np.hstack([self.grid.low, self.grid.high])
        distinct_bounds, bounds_of_variable = np.unique(all_bounds, axis=0, return_inverse=True)
        grid = Grid(distinct_bounds, self.grid.steps)
        levels = self._candidate_levels(grid)
        if levels is None:
            return None
        least_terms = self.terms(grid.points(levels)).min(axis=1)
        # Added up as `values` does, so that the best point gives this value to the last bit.
        return float(column_sums(least_terms[bounds_of_variable.ravel(), None])[0])

    def _candidate_levels(self, grid: Grid) -> Array | None:
        """Return levels among which each variable's term is sure to be least, or None if there would be too many."""
        level_count = grid.steps + 1
        if len(grid.low) * level_count <= _MOST_LEVELS_SEARCHED:
            return np.arange(level_count)[None]
        lowest, highest = self.minimiser_holds_within
        minimiser_holds = lowest <= grid.low.min() and grid.high.max() <= highest
        is_fine = (grid.high - grid.low).max() < _FINE_STEP * grid.steps
        if minimiser_holds and grid.spans(self.minimiser) and is_fine:
            return np.clip(grid.nearest(self.minimiser) + np.arange(-1, 2), 0, grid.steps)
        return None

    def seconds_for(self, points: float) -> float:
        return _SECONDS_FOR_A_TERM * self.variables * points


class Rastrigin(Rippled):
    """Rastrigin's function: a bowl, with a dip at every whole number."""

    name = "rastrigin"
    minimiser = 0.0
    minimiser_holds_within = (-math.inf, math.inf)

    variables: Variables = 20
    bounds: Bounds = [-5.12, 5.11]

    def terms(self, points: Array) -> Array:
        return 10 + points * points - 10 * np.cos(2 * np.pi * points)


class Schwefel(Rippled):
    """Schwefel's function, whose second best dip is far from its best."""

    name = "schwefel"
    minimiser = 420.968746359982
    minimiser_holds_within = (-520.0, 660.0)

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
        variable_numbers = np.arange(1, self.variables + 1)[:, None]
        bowl = column_sums(points * points) / 4000
        ripples = np.cos(points / np.sqrt(variable_numbers)).prod(axis=0)
        return 1 + bowl - ripples

    def best_value(self, gene_bits: int) -> float | None:
        """Return the value nearest the origin, if that is deep enough in the central dip to be the best."""
        nearest_to_origin = self.points(self.grid.nearest(0))
        central_value = float(self.values(nearest_to_origin, np.random.default_rng(0))[0])
        if central_value < _SECOND_DIP_OF_GRIEWANK:
            return central_value
        return None

    def seconds_for(self, points: float) -> float:
        return _SECONDS_FOR_A_TERM * self.variables * points

"""What every problem offers. Phenotypes are integer arrays of shape (variables, points)."""

import contextlib
from collections.abc import Callable
from typing import ClassVar

import numpy as np

from gamo_cli.reading.definitions import Definition
from gamo_cli.reading.fields import Bits, Variables
from gamo_cli.support.arrays import Array

Evaluate = Callable[[Array, np.random.Generator], Array]  # as Problem.values


class Problem(Definition):
    # A cheap, harmless formula may be evaluated at points that no run visits, to fill a table.
    tabulate: ClassVar[bool] = True
    may_be_infeasible: ClassVar[bool] = False
    # Its "phenotypes" are counts of 1 bits, whatever the representation.
    counts_ones: ClassVar[bool] = False

    bits: Bits
    variables: Variables = 1

    @property
    def maximise(self) -> bool:
        return False

    @property
    def sign(self) -> int:
        """Turns a fitness into a cost, for which lower is always better, and back."""
        return -1 if self.maximise else 1

    @property
    def noisy(self) -> bool:
        return False

    def values(self, phenotypes: Array, rng: np.random.Generator) -> Array:
        """The fitness of each point."""
        raise NotImplementedError

    def evaluator(self) -> contextlib.AbstractContextManager[Evaluate]:
        """`values`, made ready for many calls."""
        return contextlib.nullcontext(self.values)

    def points(self, phenotypes: Array) -> Array:
        """The phenotypes in the problem's own units."""
        return phenotypes

    def best_value(self, gene_bits: int) -> float | None:
        """The optimum, if it is known."""
        return None

    def hit_tolerance(self) -> float:
        return 0.0

    def solved_phenotype(self, gene_bits: int) -> int | None:
        """For a concatenation of like subproblems: the phenotype that solves one."""
        return None

    def batch_limit(self) -> int | None:
        """For a slow function: the most points in a block's generation, so that there are blocks to share."""
        return None

    def seconds_for(self, points: float) -> float:
        """Roughly how long one batch takes. It decides where work runs, and never changes a result."""
        return 5e-9 * self.variables * points

    @property
    def point_count(self) -> int:
        return 2 ** (self.bits * self.variables)


class SeparableProblem(Problem):
    """A sum of one term for each variable, and perhaps noise."""

    def terms(self, phenotypes: Array) -> Array:
        raise NotImplementedError

    def add_noise(self, sums: Array, rng: np.random.Generator) -> Array:
        return sums

    def values(self, phenotypes: Array, rng: np.random.Generator) -> Array:
        return self.add_noise(self.terms(phenotypes).sum(axis=0, dtype=float), rng)

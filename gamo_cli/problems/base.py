"""What every problem offers.

A variable takes one of a count of levels, numbered from 0. Its point is that level in the problem's own units.
Levels and points have shape (variables, n).
"""

import contextlib
import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np

from gamo_cli.problems.failures import Failures
from gamo_cli.reading.definitions import Definition
from gamo_cli.reading.fields import Bits, Choice, Variables
from gamo_cli.support.arrays import Array, column_sums

Evaluate = Callable[[Array, np.random.Generator], Array]  # as Problem.values

_RANDOM_VALUES = 100


class Described(NamedTuple):
    """A variable, as it is shown to the user."""

    name: str
    values: str
    levels: int


class Problem(Definition):
    # A cheap, harmless formula may be evaluated at points that no run visits, to fill a table or to look ahead.
    tabulate: ClassVar[bool] = True
    may_be_infeasible: ClassVar[bool] = False
    # Its levels are counts of 1 bits, whatever the representation.
    counts_ones: ClassVar[bool] = False
    later_keys: ClassVar[tuple[str, ...]] = ("alignment",)

    bits: Bits
    variables: Variables = 1
    alignment: Annotated[str, Choice("fixed", "random")] = "fixed"

    @property
    def level_counts(self) -> tuple[int, ...]:
        return (2**self.bits,) * self.variables

    @cached_property
    def widths(self) -> tuple[int, ...]:
        """Each variable's bits. A fixed one has none."""
        return tuple((levels - 1).bit_length() for levels in self.level_counts)

    @cached_property
    def has_spares(self) -> bool:
        """Whether some variable has fewer levels than phenotypes."""
        return any(levels & (levels - 1) for levels in self.level_counts)

    @property
    def point_count(self) -> int:
        return math.prod(self.level_counts)

    @property
    def names(self) -> list[str] | None:
        """Of its variables, if they have any."""
        return None

    @property
    def choices(self) -> dict[int, list[Any]]:
        """For each variable that is a choice, by its place: what there is to choose from."""
        return {}

    @property
    def log_scaled(self) -> list[int]:
        """The places of the variables whose levels are in equal ratios."""
        return []

    def parts(self) -> list[tuple["Problem", int]]:
        """Problems whose sum it is, over variables of their own, each with its count of copies."""
        return [(self, 1)]

    def described(self) -> list[Described]:
        return [
            Described(f"x[{n}]", f"integer 0 to {levels - 1}", levels) for n, levels in enumerate(self.level_counts)
        ]

    def hints(self) -> Iterator[str]:
        """Shown under its variables: how to write what the user may have meant instead."""
        yield from ()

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

    @property
    def way_of_calling(self) -> tuple[object, ...] | None:
        """How the user's function is called, as plain values to compare or digest. None for a built-in problem.

        A check may correct it during a job. Values that were found before that are then not to be trusted.
        """
        return None

    def points(self, levels: Array) -> Array:
        return levels

    def as_written(self, points: Array) -> Array:
        """Rows of points, (n, variables), as they are reported."""
        return points

    def values(self, points: Array, rng: np.random.Generator) -> Array:
        """The fitness of each point."""
        raise NotImplementedError

    def evaluator(self, failures: Failures | None = None) -> contextlib.AbstractContextManager[Evaluate]:
        """`values`, made ready for many calls."""
        return contextlib.nullcontext(self.values)

    def random_points(self, count: int, seed: int) -> Array:
        counts = np.array(self.level_counts)[:, None]
        return self.points(np.random.default_rng(seed).integers(0, counts, (len(counts), count)))

    def random_values(self) -> Array:
        return self.values(self.random_points(_RANDOM_VALUES, seed=0), np.random.default_rng(0))

    def values_for_spread(self) -> Array:
        return self.values(self.random_points(1000 if self.tabulate else 32, seed=1), np.random.default_rng(0))

    @cached_property
    def spread(self) -> float:
        """The interquartile range of its feasible values at fixed random points, or their range if that is 0."""
        values = self.values_for_spread()
        values = values[np.isfinite(values)]
        return float(np.ptp(np.percentile(values, [25, 75])) or np.ptp(values)) if len(values) else 0.0

    def best_value(self, gene_bits: int) -> float | None:
        """The optimum, if it is known."""
        return None

    def hit_tolerance(self) -> float:
        return 0.0

    def doubt_about_hits(self, best: float, worst: float) -> str | None:
        """A warning, if runs that ended at both these values should not both count as optimal."""
        return None

    def solved_level(self, gene_bits: int) -> int | None:
        """For a concatenation of like subproblems: the level that solves one."""
        return None

    def batch_limit(self) -> int | None:
        """For a slow function: the most points in a block's generation, so that there are blocks to share."""
        return None

    def seconds_for(self, points: float) -> float:
        """Roughly how long one batch takes. It decides where work runs, and never changes a result."""
        return 5e-9 * self.variables * points


class SeparableProblem(Problem):
    """A sum of one term for each variable, and perhaps noise."""

    def terms(self, points: Array) -> Array:
        raise NotImplementedError

    def alone(self) -> list[dict[str, Any]]:
        """For each variable, the parameters that it does not share with the others."""
        return [{}] * self.variables

    def parts(self) -> list[tuple[Problem, int]]:
        own = self.alone()
        shared, distinct = self.parameters() | {"variables": 1}, {repr(each): each for each in own}
        return [(type(self)(**shared | distinct[key]), copies) for key, copies in Counter(map(repr, own)).items()]

    def add_noise(self, sums: Array, rng: np.random.Generator) -> Array:
        return sums

    def values(self, points: Array, rng: np.random.Generator) -> Array:
        return self.add_noise(column_sums(self.terms(points)), rng)

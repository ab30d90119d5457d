"""What every problem offers.

A variable takes one of a count of levels, numbered from 0. Its point is that level in the problem's own units.
Levels and points have shape (variables, n).
"""

import contextlib
import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Annotated, Any, ClassVar, NamedTuple, Protocol

import numpy as np

from gamo_cli.problems.failures import Failures
from gamo_cli.problems.violations import is_ordinary
from gamo_cli.reading.definitions import Definition
from gamo_cli.reading.fields import Bits, Choice, Variables
from gamo_cli.support.arrays import Array, column_sums

Evaluate = Callable[[Array, np.random.Generator], Array]  # as Problem.values


class EvaluateInFull(Protocol):
    """The `Evaluate` of a problem with constraints, which can also give the numbers behind its values."""

    def __call__(self, points: Array, rng: np.random.Generator, numbers: list[Array] | None = None) -> Array:
        """Return the values. To `numbers`, add a row for each point: what the function gave, and each constraint."""


_RANDOM_VALUES = 100
_POINTS_FOR_SPREAD = 1000
_POINTS_FOR_SPREAD_IF_COSTLY = 32
_SECONDS_FOR_A_VARIABLE = 5e-9  # of one point, in a built-in formula


class Described(NamedTuple):
    """A variable, as it is shown to the user."""

    name: str
    values: str
    levels: int


class Problem(Definition):
    """A function to optimise, over variables that each take one of a count of levels."""

    # A cheap, harmless formula may be evaluated at points that no run visits, to fill a table or to look ahead.
    tabulate: ClassVar[bool] = True
    # Its values may be infinite, for points that are not allowed.
    may_be_infeasible: ClassVar[bool] = False
    # Its levels are counts of 1 bits, whatever the representation.
    counts_ones: ClassVar[bool] = False
    later_keys: ClassVar[tuple[str, ...]] = ("alignment",)

    bits: Bits
    variables: Variables = 1
    alignment: Annotated[str, Choice("fixed", "random")] = "fixed"

    # Its variables

    @property
    def level_counts(self) -> tuple[int, ...]:
        """Each variable's count of levels."""
        return (2**self.bits,) * self.variables

    @cached_property
    def widths(self) -> tuple[int, ...]:
        """Each variable's bits. A fixed one has none."""
        return tuple((levels - 1).bit_length() for levels in self.level_counts)

    @cached_property
    def has_spares(self) -> bool:
        """Whether some variable has fewer levels than phenotypes."""
        return any(levels != 2**bits for levels, bits in zip(self.level_counts, self.widths, strict=True))

    @property
    def point_count(self) -> int:
        """How many different points there are."""
        return math.prod(self.level_counts)

    @property
    def names(self) -> list[str] | None:
        """The names of its variables, if they have any."""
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
        """Return the problems whose sum it is, over variables of their own, each with its count of copies."""
        return [(self, 1)]

    def described(self) -> list[Described]:
        """Return each variable as it is shown to the user."""
        return [
            Described(f"x[{place}]", f"integer 0 to {levels - 1}", levels)
            for place, levels in enumerate(self.level_counts)
        ]

    def hints(self) -> Iterator[str]:
        """Yield lines to show under its variables: how to write what the user may have meant instead."""
        yield from ()

    # Its values

    @property
    def maximise(self) -> bool:
        return False

    @property
    def sign(self) -> int:
        """The factor that turns a fitness into a cost, for which lower is always better, and back."""
        return -1 if self.maximise else 1

    @property
    def noisy(self) -> bool:
        """Whether a point's value may differ from one evaluation to the next."""
        return False

    @property
    def has_constraints(self) -> bool:
        """Whether its values may stand for violations, as violations.py explains."""
        return False

    def margins(self, constraints: int) -> Array:
        """Return what a search adds to each of so many constraints, to stay clear of their noise."""
        return np.zeros(constraints)

    @property
    def survives_failures(self) -> bool:
        """Whether a point at which it fails counts as infeasible, and does not stop the job."""
        return False

    @property
    def way_of_calling(self) -> tuple[object, ...] | None:
        """How the user's function is called, as plain values to compare or digest. None for a built-in problem.

        A check may correct it during a job. Values that were found before that are then not to be trusted.
        """
        return None

    def points(self, levels: Array) -> Array:
        """Return the points at these levels. Both are (variables, n)."""
        return levels

    def as_written(self, points: Array) -> Array:
        """Return rows of points, (n, variables), as they are reported."""
        return points

    def repaired(self, point: Array) -> list[Any] | None:
        """Return a point, (variables,), as the user's function leaves it, or None if it does not change it.

        The list is like a row of `as_written`, and JSON can hold it. Finding it may take one call.
        """
        return None

    def constraints_at(self, point: Array) -> list[float] | None:
        """Return the value of each constraint at a point, (variables,), if it has any. It may take one call.

        It is None under noise too, since one call would say little.
        """
        return None

    def values(self, points: Array, rng: np.random.Generator) -> Array:
        """Return the fitness, (n,), of each point. Any noise comes from `rng`."""
        raise NotImplementedError

    def evaluator(self, failures: Failures | None = None) -> contextlib.AbstractContextManager[Evaluate]:
        """Return a context that gives `values`, made ready for many calls. It counts any that fail in `failures`."""
        return contextlib.nullcontext(self.values)

    def random_points(self, count: int, seed: int) -> Array:
        """Return points, (variables, count), whose levels are drawn evenly."""
        counts = np.array(self.level_counts)[:, None]
        return self.points(np.random.default_rng(seed).integers(0, counts, (len(counts), count)))

    def random_values(self) -> Array:
        """Return its values at some fixed random points, for a rough idea of them that costs little."""
        return self.values(self.random_points(_RANDOM_VALUES, seed=0), np.random.default_rng(0))

    def values_for_spread(self) -> Array:
        """Return the values that `spread` is taken from."""
        count = _POINTS_FOR_SPREAD if self.tabulate else _POINTS_FOR_SPREAD_IF_COSTLY
        return self.values(self.random_points(count, seed=1), np.random.default_rng(0))

    @cached_property
    def spread(self) -> float:
        """The interquartile range of its feasible values at fixed random points, or their range if that is 0."""
        values = self.values_for_spread()
        feasible = values[is_ordinary(values)]
        if not len(feasible):
            return 0.0
        interquartile_range = np.ptp(np.percentile(feasible, [25, 75]))
        return float(interquartile_range or np.ptp(feasible))

    # Its optimum

    def best_value(self, gene_bits: int) -> float | None:
        """Return the optimum, if it is known. `gene_bits` is how many bits the representation gives a variable."""
        return None

    def hit_tolerance(self) -> float:
        """Return how near to the optimum a value must be to count as reaching it."""
        return 0.0

    def doubt_about_hits(self, best: float, worst: float) -> str | None:
        """Return a warning, if runs that ended at both these values should not both count as optimal."""
        return None

    def solved_level(self, gene_bits: int) -> int | None:
        """Return the level that solves one subproblem, if this is a concatenation of like ones."""
        return None

    # What it costs

    def batch_limit(self) -> int | None:
        """Return the most points in a block's generation, if it may be so slow that it needs many blocks to share."""
        return None

    def seconds_for(self, points: float) -> float:
        """Return roughly how long one batch takes. It decides where work runs, and never changes a result."""
        return _SECONDS_FOR_A_VARIABLE * self.variables * points


class SeparableProblem(Problem):
    """A sum of one term for each variable, and perhaps noise."""

    def terms(self, points: Array) -> Array:
        """Return each variable's term, (variables, n)."""
        raise NotImplementedError

    def alone(self) -> list[dict[str, Any]]:
        """Return, for each variable, the parameters that it does not share with the others."""
        return [{}] * self.variables

    def parts(self) -> list[tuple[Problem, int]]:
        shared = self.parameters() | {"variables": 1}
        of_each_variable = self.alone()
        distinct = {repr(parameters): parameters for parameters in of_each_variable}  # a dict cannot be hashed
        copies = Counter(map(repr, of_each_variable))
        return [(type(self)(**shared | parameters), copies[key]) for key, parameters in distinct.items()]

    def add_noise(self, sums: Array, rng: np.random.Generator) -> Array:
        """Return the values, given the sums of the terms, (n,)."""
        return sums

    def values(self, points: Array, rng: np.random.Generator) -> Array:
        return self.add_noise(column_sums(self.terms(points)), rng)

"""How long a run lasts, and which of its generations are kept: those that have a point on the curves."""

import math
from dataclasses import dataclass

import numpy as np

from gamo_cli.engine.recording.moments import MEAN
from gamo_cli.support.arrays import Array

DEFAULT_UNEVEN_CURVE_POINTS = 5000  # where there would be one for each evaluation

_MOST_LATE_GENERATIONS = 50


@dataclass(frozen=True)
class Budget:
    """The budget of a run whose generations all have the same size."""

    evaluations: int
    batch: int  # the evaluations of a generation. The last may have fewer
    curve_points: int | None = None  # None keeps every generation

    @property
    def generations(self) -> int:
        """The count of generations after the random start, which is generation 0."""
        return math.ceil(self.evaluations / self.batch) - 1

    @property
    def makes_single_steps(self) -> bool:
        """Whether each generation of a run is sure to be one evaluation, as in a walk."""
        return self.batch == 1

    @property
    def first_late_generation(self) -> int:
        """The start of a run's last hundredth, or of its last `_MOST_LATE_GENERATIONS` if those are fewer.

        From there on losses are counted, to tell whether annealing ended hot: still accepting most of them.
        """
        return self.generations - min(self.generations // 100, _MOST_LATE_GENERATIONS)

    @property
    def kept_count(self) -> int:
        """The count of points on a curve."""
        if self.curve_points:
            return min(self.curve_points, self.generations + 1)
        return self.generations + 1

    def kept_generations(self) -> Array:
        """Return the generations that are kept, in order. Half are spread for a linear axis and half for a log one."""
        count = self.kept_count
        last = self.generations
        if count == last + 1:
            return np.arange(count)
        log_count = (count - 2) // 2
        linear = np.linspace(0, last, count - log_count)
        logarithmic = np.geomspace(1, last, log_count, endpoint=False)
        wanted = np.sort(np.rint(np.concatenate([linear, logarithmic])).astype(np.int64))
        return _made_distinct(wanted, last)

    def evaluations_by(self, generations: Array) -> Array:
        """Return the evaluations that a run has used by the end of each of these generations."""
        return np.minimum(self.batch * (generations + 1), self.evaluations)

    def axes(self, other_clock: Array | None) -> dict[str, Array]:
        """Return the first two columns of the curves. Only an `UnevenBudget` needs `other_clock`."""
        generations = self.kept_generations()
        return {"generation": generations, "evaluations": self.evaluations_by(generations)}


@dataclass(frozen=True)
class UnevenBudget(Budget):
    """The budget of an AskTell algorithm, whose asks may differ in size from run to run.

    The curves have a step for each ask if `asks` is set, and otherwise one for each evaluation.
    """

    asks: int | None = None  # set if the user gave the budget in generations

    @property
    def generations(self) -> int:
        return self.evaluations - 1 if self.asks is None else self.asks

    @property
    def makes_single_steps(self) -> bool:
        return False

    def axes(self, other_clock: Array | None) -> dict[str, Array]:
        """Return the first two columns. The one that differs between runs is the mean in `other_clock`, (points, 3)."""
        assert other_clock is not None
        columns = super().axes(None)
        differing = "generation" if self.asks is None else "evaluations"
        columns[differing] = np.rint(other_clock[:, MEAN]).astype(np.int64)
        return columns


@dataclass(frozen=True)
class CallBudget(UnevenBudget):
    """The budget of an outside optimiser. Its generations cannot be seen, so each evaluation counts as one."""

    def axes(self, other_clock: Array | None) -> dict[str, Array]:
        return Budget.axes(self, None)


def _made_distinct(generations: Array, last: int) -> Array:
    """Return sorted generations with no repeats: where they crowd, each moves on to a free place up to `last`."""
    order = np.arange(len(generations))
    # Generations are distinct just if the count of those skipped before each never falls.
    skipped = np.maximum.accumulate(generations - order)
    return order + np.minimum(skipped, last + 1 - len(generations))

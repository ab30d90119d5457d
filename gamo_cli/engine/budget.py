"""How long a run lasts, and which of its generations have a point on the curves."""

import math
from dataclasses import dataclass

import numpy as np

from gamo_cli.support.arrays import Array


@dataclass(frozen=True)
class Budget:
    evaluations: int
    batch: int  # the evaluations of a generation. The last may have fewer
    curve_points: int | None = None

    @property
    def generations(self) -> int:
        """After the random start, which is generation 0."""
        return math.ceil(self.evaluations / self.batch) - 1

    @property
    def first_late_generation(self) -> int:
        """From here on, losses are counted, to tell whether a search ended hot."""
        return self.generations - min(self.generations // 100, 50)

    def evaluations_by(self, generations: Array) -> Array:
        return np.minimum(self.batch * (generations + 1), self.evaluations)

    def axes(self, other_clock: Array | None) -> dict[str, Array]:
        """The first two columns of the curves."""
        generations = self.kept_generations()
        return {"generation": generations, "evaluations": self.evaluations_by(generations)}

    @property
    def kept_count(self) -> int:
        return min(self.curve_points or self.generations + 1, self.generations + 1)

    def kept_generations(self) -> Array:
        """Half are spread for a linear axis and half for a log one. Where they crowd, each moves on to a free place."""
        count, last = self.kept_count, self.generations
        order = np.arange(count)
        if count == last + 1:
            return order
        linear = np.linspace(0, last, count - (count - 2) // 2)
        logarithmic = np.geomspace(1, last, (count - 2) // 2, endpoint=False)
        skipped = np.sort(np.rint(np.concatenate([linear, logarithmic])).astype(np.int64)) - order
        return order + np.minimum(np.maximum.accumulate(skipped), last + 1 - count)


@dataclass(frozen=True)
class UnevenBudget(Budget):
    """For an algorithm whose asks differ in size. With no count of `asks`, each evaluation is a step of the curves."""

    asks: int | None = None

    @property
    def generations(self) -> int:
        return self.evaluations - 1 if self.asks is None else self.asks

    def axes(self, other_clock: Array | None) -> dict[str, Array]:
        assert other_clock is not None
        means = np.rint(other_clock[:, 1]).astype(np.int64)
        return super().axes(None) | {"generation" if self.asks is None else "evaluations": means}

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

"""The count of evaluations that failed, and that `on_error: infeasible` let pass."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gamo_cli.support.arrays import Array


@dataclass
class Failures:
    count: int = 0
    first: str = ""

    def add(self, count: int, first: str) -> None:
        self.count, self.first = self.count + count, self.first or first

    @classmethod
    def of(cls, saved: Mapping[str, Array] | None) -> "Failures":
        return cls(int(saved["failures"]), str(saved["first failure"])) if saved and "failures" in saved else cls()

    def as_arrays(self) -> dict[str, Array]:
        return {"failures": np.array(self.count), "first failure": np.array(self.first)} if self.count else {}

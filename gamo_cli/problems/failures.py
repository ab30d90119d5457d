"""The count of evaluations that failed, and that `on_error: infeasible` let pass."""

from dataclasses import dataclass


@dataclass
class Failures:
    count: int = 0
    first: str = ""

    def add(self, count: int, first: str) -> None:
        self.count, self.first = self.count + count, self.first or first

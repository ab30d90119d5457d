"""The count of evaluations that failed, and that `on_error: infeasible` let pass."""

from dataclasses import dataclass


@dataclass
class Failures:
    """A running count of failed evaluations."""

    count: int = 0
    first: str = ""  # where the first was and what went wrong, in words for the user

    def add(self, count: int, first: str) -> None:
        """Add some later failures, of which `first` describes the first."""
        self.count += count
        if not self.first:
            self.first = first

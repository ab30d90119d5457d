"""The count of evaluations that failed, and that `on_error: infeasible` let pass."""

from dataclasses import dataclass


@dataclass
class Failures:
    """A running count of failed evaluations."""

    count: int = 0
    first: str = ""  # where the first was and what went wrong, in words for the user
    evaluations: int = 0  # failed or not
    # The same two counts for the first batch alone, whose points a search has not yet steered away from failures.
    count_at_start: int = 0
    evaluations_at_start: int = 0

    def add_batch(self, evaluations: int, failed: int = 0) -> None:
        """Count the next batch of a piece."""
        if not self.evaluations:
            self.count_at_start = failed
            self.evaluations_at_start = evaluations
        self.count += failed
        self.evaluations += evaluations

    def add(self, later: "Failures") -> None:
        """Add the counts of a later piece."""
        self.count += later.count
        self.first = self.first or later.first
        self.evaluations += later.evaluations
        self.count_at_start += later.count_at_start
        self.evaluations_at_start += later.evaluations_at_start

"""What is counted of how an outside optimiser behaved, and what the user is told of it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gamo_cli.support.arrays import Array
from gamo_cli.support.notices import Level, Notice, Topic
from gamo_cli.support.words import counted

_MOSTLY = 0.5
_LEAST_REACH = 0.1
_FEWEST_EVALUATIONS_TO_JUDGE = 100  # with fewer, the levels may stay low by chance
_ADVICE_ON_LEVELS = "Expected each variable's level, from 0 to space.level_counts - 1, and not the problem's own units."
_ADVICE_ON_BITS = "Expected bits, 0 or 1. For a level for each variable, add on_levels: true."


class Conduct(NamedTuple):
    """The counts over some runs. With no arguments, it is that of none."""

    runs: float = 0
    evaluations: float = 0
    clipped: float = 0  # evaluations with a number out of range
    restarts: float = 0  # calls of the optimiser after a run's first
    restarted_runs: float = 0
    reach: float = 0  # the highest level that any variable took, as a share of its last. It is 1 for bits
    # The least and the greatest of the runs' checksums, which cover every genome and cost.
    least_checksum: float = np.inf
    greatest_checksum: float = -np.inf

    def joined(self, other: "Conduct") -> "Conduct":
        """Return the counts over the runs of both."""
        return Conduct(
            runs=self.runs + other.runs,
            evaluations=self.evaluations + other.evaluations,
            clipped=self.clipped + other.clipped,
            restarts=self.restarts + other.restarts,
            restarted_runs=self.restarted_runs + other.restarted_runs,
            reach=max(self.reach, other.reach),
            least_checksum=min(self.least_checksum, other.least_checksum),
            greatest_checksum=max(self.greatest_checksum, other.greatest_checksum),
        )

    def as_array(self) -> Array:
        return np.array(self, dtype=float)

    @classmethod
    def from_array(cls, saved: Array) -> "Conduct":
        return cls(*saved.tolist())


def merge_conduct(first: Array, second: Array) -> Array:
    """Return `Conduct.joined` of two blocks' arrays, as an array."""
    return Conduct.from_array(first).joined(Conduct.from_array(second)).as_array()


class ConductNotices:
    """Gathers the conduct of each optimiser cell by cell, and words it once all the cells are in."""

    def __init__(self) -> None:
        self._totals: dict[str, Conduct] = {}  # by the optimiser's title
        self._warnings: dict[tuple[str, Topic], Notice] = {}  # the first of each topic, for each optimiser

    def add(self, title: str, problem: str, on_levels: bool, conduct: Conduct) -> None:
        """Add all the runs of one cell."""
        self._totals[title] = self._totals.get(title, Conduct()).joined(conduct)
        for topic, text in _doubts(conduct, on_levels):
            notice = Notice(Level.WARNING, topic, f"on {problem}, {title} {text}", title)
            self._warnings.setdefault((title, topic), notice)

    def notices(self) -> Iterator[Notice]:
        """Yield the warnings, and a note on each optimiser that returned early."""
        yield from self._warnings.values()
        for title, total in self._totals.items():
            if total.restarts:
                restarts = int(total.restarts)
                text = (
                    f"{title} returned before its budget was spent in {total.restarted_runs:,.0f} of "
                    f"{counted(int(total.runs), 'run')}, and was called again on what was left: "
                    f"{counted(restarts, 'time')} in all."
                )
                yield Notice(Level.NOTE, Topic.ENDED_EARLY, text, title, {"restarts": restarts})


def _doubts(conduct: Conduct, on_levels: bool) -> Iterator[tuple[Topic, str]]:
    """Yield what is suspect in the runs of one cell, in words that follow the optimiser's title."""
    can_judge = conduct.evaluations >= _FEWEST_EVALUATIONS_TO_JUDGE
    advice = _ADVICE_ON_LEVELS if on_levels else _ADVICE_ON_BITS
    clipped_share = conduct.clipped / conduct.evaluations
    if clipped_share > _MOSTLY:
        yield (
            Topic.SETTING,
            f"gave cost a number out of range in {clipped_share:.0%} of its calls, which gamo clipped. {advice}",
        )
    elif can_judge and conduct.reach < _LEAST_REACH:
        yield Topic.SETTING, f"never left the lowest {_LEAST_REACH:.0%} of any variable's levels. {advice}"
    if conduct.runs > 1 and conduct.least_checksum == conduct.greatest_checksum:
        text = (
            f"made the very same calls in all {conduct.runs:,.0f} runs, so they count as one, and no comparison with "
            "them holds. Take its seed, or its starting point, from rng."
        )
        yield Topic.CALLING, text

"""What in an experiment's results should make the user doubt them."""

import itertools
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.estimates import Estimates
from gamo_cli.support import limits
from gamo_cli.support.notices import Level, Notice, Topic

_MOST_OF_A_KIND = 5
_HOT = 0.5  # the share of its late losses that a run near to a random walk accepts


class _Pairing(NamedTuple):
    """The titles of an algorithm and a problem. The cells of a pairing share one warning."""

    algorithm: str
    problem: str


class ResultWarnings:
    """Gathers the doubts cell by cell, and words them once all the cells are in."""

    def __init__(self) -> None:
        self._late_acceptance: dict[_Pairing, float] = {}  # of the first cell that ended hot
        self._runs_ended_early: Counter[_Pairing] = Counter()
        self._problems_beaten: set[str] = set()
        self._doubts_about_hits: dict[str, str] = {}  # by the problem's title

    def add(self, cell: Cell, estimates: Estimates) -> None:
        """Look for doubts in a cell whose blocks are all merged."""
        pairing = _Pairing(cell.algorithm.title, cell.problem.title)
        if estimates.late_acceptance() > _HOT:
            self._late_acceptance.setdefault(pairing, estimates.late_acceptance())
        self._runs_ended_early[pairing] += estimates.ended_early()
        if estimates.beats_optimum():
            self._problems_beaten.add(pairing.problem)
        doubt = estimates.doubt_about_hits()
        if doubt:
            self._doubts_about_hits.setdefault(pairing.problem, doubt)

    def notices(self) -> list[Notice]:
        """Return the warnings."""
        return [*self._on_ending_hot(), *self._on_ending_early(), *self._on_beaten_optima(), *self._on_hits()]

    def _on_ending_hot(self) -> Iterator[Notice]:
        for pairing, share in itertools.islice(self._late_acceptance.items(), _MOST_OF_A_KIND):
            text = (
                f"{pairing.algorithm} on {pairing.problem} ended hot, still accepting {share:.0%} of its losses, so it "
                "was near to a random walk. Set temperature: auto and cooling: auto, or lower them."
            )
            yield Notice(Level.WARNING, Topic.ENDED_HOT, text, pairing.algorithm)

    def _on_ending_early(self) -> Iterator[Notice]:
        for pairing, runs in self._runs_ended_early.most_common(_MOST_OF_A_KIND):
            if runs:
                text = (
                    f"{runs:,} of the runs of {pairing.algorithm} on {pairing.problem} ended early, having wanted no "
                    f"child for {limits.IDLE_ASKS:,} asks in a row."
                )
                yield Notice(Level.WARNING, Topic.ENDED_EARLY, text, pairing.algorithm, {"runs": runs})

    def _on_beaten_optima(self) -> Iterator[Notice]:
        for problem in sorted(self._problems_beaten):
            text = f"'{problem}' took a value better than its optimum. Check optimum, tolerance and goal."
            yield Notice(Level.WARNING, Topic.OPTIMUM_BEATEN, text, problem)

    def _on_hits(self) -> Iterator[Notice]:
        for problem, text in self._doubts_about_hits.items():
            yield Notice(Level.WARNING, Topic.TOLERANCE, text, problem)

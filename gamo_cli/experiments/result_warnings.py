"""What in an experiment's results should make the user doubt them."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gamo_cli.algorithms.outside.conduct import ConductNotices
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.estimates import Estimates
from gamo_cli.jobs.results import Champion
from gamo_cli.problems import Problem
from gamo_cli.problems.violations import is_violated, value_text
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import first_few
from gamo_cli.support.notices import Level, Notice, Topic
from gamo_cli.support.sequences import gathered, without_repeats

_MOST_OF_A_KIND = 5
_HOT = 0.5  # the share of its late losses that a run near to a random walk accepts
_MOST_FAILED_RETESTS = 0.05  # as a share of a cell's


class _Pairing(NamedTuple):
    """The titles of an algorithm and a problem. The cells of a pairing share one warning."""

    algorithm: str
    problem: str


@dataclass
class _ProblemResults:
    """What all the cells on one problem show."""

    problem: Problem
    has_feasible_run: bool = False
    saw_a_feasible_value: bool = False  # which retests may not bear out
    has_lucky_hits: bool = False
    failed_retests: float = 0.0  # the largest share in any cell
    broken_answers: float = 0.0  # the same, of the answers that met their constraints only by luck
    safe_margins: list[float] = field(default_factory=list)  # for that cell
    lacks_constraints: bool = False
    champion: Champion = field(default_factory=Champion)

    def add(self, cell: Cell, estimates: Estimates) -> None:
        self.has_feasible_run |= estimates.has_feasible_run()
        self.saw_a_feasible_value |= estimates.saw_a_feasible_value()
        self.has_lucky_hits |= estimates.has_lucky_hits
        self.lacks_constraints |= estimates.lacks_constraints()
        if estimates.champion.cost < self.champion.cost:
            self.champion = estimates.champion
        if cell.retest_calls:
            share = estimates.failures_after_luck() / (cell.runs * cell.retest_calls)
            self.failed_retests = max(self.failed_retests, share)
        broken_answers = estimates.violations_after_luck() / cell.runs
        if broken_answers > self.broken_answers:
            self.broken_answers = broken_answers
            self.safe_margins = _safe_margins(cell, estimates.constraint_deviations())


def _safe_margins(cell: Cell, deviations: Array) -> list[float]:
    """Return a margin for each constraint that the luckiest of a run's evaluations is unlikely to cross."""
    reach_of_luck = deviations * math.sqrt(2 * math.log(max(cell.evaluations, 2)))  # the most of so many normal draws
    beyond_the_present = cell.problem.margins(len(deviations)) + deviations
    return np.maximum(reach_of_luck, beyond_the_present).tolist()


class ResultWarnings:
    """Gathers the doubts cell by cell, and words them once all the cells are in."""

    def __init__(self) -> None:
        self._late_acceptance: dict[_Pairing, float] = {}  # of the first cell that ended hot
        self._runs_ended_early: Counter[_Pairing] = Counter()
        self._conduct = ConductNotices()
        self._problems_beaten: set[str] = set()
        self._doubts_about_hits: dict[str, str] = {}  # by the problem's title
        self._by_problem: dict[int, _ProblemResults] = {}  # by its id, since the problems of a sweep share a title

    def add(self, cell: Cell, estimates: Estimates) -> None:
        """Look for doubts in a cell whose blocks are all merged."""
        pairing = _Pairing(cell.algorithm.title, cell.problem.title)
        if estimates.late_acceptance() > _HOT:
            self._late_acceptance.setdefault(pairing, estimates.late_acceptance())
        self._runs_ended_early[pairing] += estimates.ended_early()
        if cell.algorithm.is_outside:
            on_levels = bool(cell.representation.native_step)
            self._conduct.add(pairing.algorithm, pairing.problem, on_levels, estimates.conduct())
        if estimates.beats_optimum():
            self._problems_beaten.add(pairing.problem)
        doubt = estimates.doubt_about_hits()
        if doubt:
            self._doubts_about_hits.setdefault(pairing.problem, doubt)

        self._by_problem.setdefault(id(cell.problem), _ProblemResults(cell.problem)).add(cell, estimates)

    def notices(self) -> list[Notice]:
        """Return the warnings."""
        return [
            *self.notices_on_any_runs(),
            *without_repeats(self._on_lucky_hits()),
            *without_repeats(self._on_failed_retests()),
            *without_repeats(self._on_noisy_constraints()),
            *without_repeats(self._on_nothing_feasible()),
        ]

    def notices_on_any_runs(self) -> list[Notice]:
        """Return the warnings that any cells can give, such as a race's. The others speak of the tables as a whole."""
        return [
            *self._on_ending_hot(),
            *self._on_ending_early(),
            *self._conduct.notices(),
            *self._on_beaten_optima(),
            *self._on_hits(),
        ]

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

    def _on_lucky_hits(self) -> Iterator[Notice]:
        for results in self._by_problem.values():
            if results.has_lucky_hits:
                problem = results.problem
                text = (
                    f"'{problem.title}' is noisy, and retests do not show its noise to be well within the tolerance, "
                    f"{problem.hit_tolerance():g}. One lucky value is no hit, so hit rates and evaluations to the "
                    "optimum are left empty."
                )
                yield Notice(Level.NOTE, Topic.LUCKY_HITS, text, problem.title)

    def _on_failed_retests(self) -> Iterator[Notice]:
        for results in self._by_problem.values():
            share = results.failed_retests
            if share > _MOST_FAILED_RETESTS:
                title = results.problem.title
                text = (
                    f"up to {share:.0%} of a cell's retests of '{title}' failed or were infeasible, though its "
                    "runs had found feasible values. A search settles where a noisy limit was met by luck, so give "
                    "such a limit a margin."
                )
                yield Notice(Level.WARNING, Topic.FAILED_RETESTS, text, title)

    def _on_noisy_constraints(self) -> Iterator[Notice]:
        for results in self._by_problem.values():
            text = _doubt_about_noisy_constraints(results)
            if text:
                yield Notice(Level.WARNING, Topic.FAILED_RETESTS, text, results.problem.title)

    def _on_nothing_feasible(self) -> Iterator[Notice]:
        all_results = self._by_problem.values()
        sweeps = Counter(results.problem.title for results in all_results)
        infeasible = [results for results in all_results if not results.has_feasible_run]
        for alike in gathered(infeasible, lambda results: (results.problem.title, results.saw_a_feasible_value)):
            first = alike[0]
            title = first.problem.title
            where = f"'{title}'"
            if len(alike) < sweeps[title]:
                where = f"{len(alike)} of the {sweeps[title]} problems called '{title}'"
            finding = f"no run found a feasible point of {where}"
            if first.saw_a_feasible_value:
                finding = f"no answer to {where} stayed feasible in its retests"
            text = f"{finding}, so there is nothing to recommend there. {_way_to_feasibility(first)}"
            yield Notice(Level.WARNING, Topic.NOTHING_FEASIBLE, text, title)


def _doubt_about_noisy_constraints(results: _ProblemResults) -> str | None:
    """Return the first doubt about a problem whose constraints were retested. Each would explain those after it."""
    title = results.problem.title
    if results.lacks_constraints:
        return (
            f"'{title}' leaves out some constraints where they are met, so their means are wrong, and so is which "
            "answers count as feasible. Return them all, in the same order, in every call that breaks none."
        )
    if results.has_feasible_run and not results.saw_a_feasible_value:
        return (
            f"no call in any search met the constraints of '{title}' with their margins, so its value played no part. "
            "Lower the margin. To need less, average several draws inside the function."
        )
    if results.broken_answers <= _MOST_FAILED_RETESTS:
        return None
    margins = ", ".join(f"{margin:.2g}" for margin in results.safe_margins)
    return (
        f"up to {results.broken_answers:.0%} of a cell's answers to '{title}' break a constraint on average. A search "
        "settles where a noisy constraint was met by luck, so such a constraint needs a margin. "
        f"Add margin: [{margins}] to the problem. The search keeps to it, and retests ignore it. If that would leave "
        "no room between two constraints, average several draws inside the function instead."
    )


def _way_to_feasibility(results: _ProblemResults) -> str:
    """Return the advice for a problem on which nothing was feasible."""
    problem = results.problem
    if not problem.has_constraints:
        return (
            "An infinite value gives a search no direction. Have your function return (value, constraints), in which "
            "each constraint is at most 0 when it is met, and add constrained: true to the problem."
        )
    if results.saw_a_feasible_value:
        return "Its constraints were met only by luck, or most of its calls fail."
    if not is_violated(results.champion.cost):
        return "Every call failed or was infinite, which gives a search no direction. Return finite constraints."
    subject = "The luckiest call" if problem.noisy else "The nearest point"
    nearest = f"{subject} had {value_text(results.champion.cost)}"
    constraints = problem.constraints_at(results.champion.point) or []
    amounts = problem.margins(len(constraints)) + constraints
    broken = [f"constraints[{place}]" for place, amount in enumerate(amounts) if amount > 0]
    if broken:
        nearest += f", from {first_few(broken, _MOST_OF_A_KIND)}"
    return (
        f"{nearest}. Check that each constraint is at most 0 when it is met, and write an equality as "
        "abs(h) - tolerance. If they can all be met, give the runs more evaluations, or the grid more bits."
    )

"""Retesting the runs of a block on a noisy problem, so that none is judged by its luckiest value.

To retest a point is to evaluate it several more times, outside the budget. Whatever was chosen by some values is
flattered by them, so each choice is followed by a new retest:

1. A run's answer is its best point or its final solution, whichever does better in a retest.
2. The run is judged by a second retest of that answer.
3. The block's best answer is chosen in a play-off of further retests, and gets yet others for its value.
"""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.engine.recording.moments import COUNT, moments, share_moments
from gamo_cli.engine.search import Search
from gamo_cli.experiments.retest_moments import Retest
from gamo_cli.jobs.results import Finished, NamedArrays
from gamo_cli.problems.violations import is_feasible, is_violated
from gamo_cli.support.arrays import Array

_DEVIATIONS_IN_REACH = 3  # noise seldom moves a value by more than so many standard deviations
_ANSWERS_FOR_A_SURVIVOR = 4  # of a round of the play-off


class BestAnswer(NamedTuple):
    """The answer that did best in its retests, of a block or a cell."""

    point: Array
    play_off: Retest  # by which it was chosen
    further_retest: Retest  # which played no part in that choice

    @property
    def cautious_cost(self) -> float:
        """What it is ranked by."""
        return float(self.play_off.cautious_costs[0])

    @property
    def is_feasible(self) -> bool:
        return bool(is_feasible(self.play_off.costs[0]))

    def joined(self, other: "BestAnswer") -> "BestAnswer":
        """Return what two blocks found of the same point, together."""
        return BestAnswer(
            self.point, self.play_off.joined(other.play_off), self.further_retest.joined(other.further_retest)
        )


@dataclass(frozen=True)
class Answers:
    """The answers of a block's runs."""

    points: Array  # (runs, variables)
    retest: Retest  # the second, which played no part in choosing them
    best: BestAnswer
    reach_of_noise: float  # how far the noise may move a value, at the worst of the points that were retested
    failures_after_luck: int  # the retests that failed, in runs that had found a feasible value
    violations_after_luck: int  # the answers of such runs that break a constraint on average

    @classmethod
    def of(cls, block_result: Finished) -> "Answers | None":
        """Take the answers out of a block's result. It has none unless its runs were retested."""
        arrays = block_result.arrays
        if "answer_x" not in arrays:
            return None
        play_off = Retest.from_array(arrays["best_answer_play_off"])
        further_retest = Retest.from_array(arrays["best_answer_retest"])
        return cls(
            points=arrays["answer_x"],
            retest=Retest.from_array(arrays["answer_retest"]),
            best=BestAnswer(arrays["best_answer_x"], play_off, further_retest),
            reach_of_noise=float(arrays["reach_of_noise"]),
            failures_after_luck=int(arrays["failures_after_luck"]),
            violations_after_luck=int(arrays["violations_after_luck"]),
        )

    def as_arrays(self) -> NamedArrays:
        """Return the answers under the names that they have in a block's result."""
        costs = self.retest.costs
        feasible = is_feasible(costs)
        return {
            "answer_x": self.points,
            "answer_retest": self.retest.as_array(),
            "best_answer_x": self.best.point,
            "best_answer_play_off": self.best.play_off.as_array(),
            "best_answer_retest": self.best.further_retest.as_array(),
            "reach_of_noise": np.array(self.reach_of_noise),
            "failures_after_luck": np.array(self.failures_after_luck),
            "violations_after_luck": np.array(self.violations_after_luck),
            # The statistics that are merged over a cell's blocks.
            "retested_cost": np.array(moments(costs[feasible])),
            "answers_feasible": share_moments(int(feasible.sum()), len(costs)),
            "lacks_constraints": np.array(self.retest.lacks_constraints),
            "retests_failed": np.array(self.retest.failures.sum()),
        }


@dataclass(frozen=True)
class Retester:
    """Retests genomes of a block's runs."""

    evaluator: Evaluator
    calls: int  # at each point
    points_at_once: int  # the search's, so that the function gets no batch much larger than it has had
    rng: np.random.Generator  # apart from the search's, so that retests change no other result

    def longer(self, retests: int) -> "Retester":
        """Return one that makes so many retests as one."""
        return replace(self, calls=retests * self.calls)

    def retest(self, genomes: Array, runs: Array) -> Retest:
        """Retest one genome, (words, n), for each of these runs."""
        calls_in_a_batch = max(self.points_at_once // len(runs), 1)
        parts = []
        for calls_made in range(0, self.calls, calls_in_a_batch):
            copies = genomes[:, None].repeat(min(calls_in_a_batch, self.calls - calls_made), axis=1)
            costs, numbers = self.evaluator.costs_in_full(copies, self.rng, runs)
            parts.append(Retest.of_calls(costs.T, numbers.transpose(1, 2, 0)))
        return functools.reduce(Retest.joined, parts)


class _PlayOffRound(NamedTuple):
    survivors: int
    retests: int  # of each


def _play_off_rounds(runs: int) -> Iterator[_PlayOffRound]:
    """Yield rounds in which ever fewer answers get ever more calls. Together they take about half a retest a run."""
    survivors = runs
    retests = 1
    while survivors > 1:
        survivors = math.ceil(survivors / _ANSWERS_FOR_A_SURVIVOR)
        yield _PlayOffRound(survivors, retests)
        retests *= 2


def most_retests(runs: int) -> int:
    """Return how many retests a block of so many runs makes at most: three for each, and those of its best answer."""
    in_play_off = sum(this_round.survivors * this_round.retests for this_round in _play_off_rounds(runs))
    return 3 * runs + in_play_off + _retests_of_the_winner(runs)


def _retests_of_the_winner(runs: int) -> int:
    """Return how many retests give the value that is shown. More runs can afford a closer look."""
    return math.ceil(runs / _ANSWERS_FOR_A_SURVIVOR)


def answers_of(search: Search, retester: Retester) -> Answers:
    """Choose and retest the answer of each run of a finished search."""
    all_runs = np.arange(search.runs)
    luckiest_costs = search.record.best_costs.astype(float)
    genomes = search.record.best_genomes.copy()
    final_genomes = search.final_genomes

    has_choice = (genomes != final_genomes).any(axis=0)
    runs_with_choice = all_runs[has_choice]
    reach_at_choices = 0.0
    if runs_with_choice.size:
        of_best = retester.retest(genomes[:, has_choice], runs_with_choice)
        of_final = retester.retest(final_genomes[:, has_choice], runs_with_choice)
        ended_better = runs_with_choice[of_final.costs < of_best.costs]
        genomes[:, ended_better] = final_genomes[:, ended_better]
        reach_at_choices = _reach_of_noise(of_best, luckiest_costs[has_choice])

    retest = retester.retest(genomes, all_runs)
    reach_at_answers = _reach_of_noise(retest, np.where(has_choice, np.inf, luckiest_costs))
    points = search.evaluator.points(genomes, all_runs).T

    best_run, play_off = _play_off(genomes, points, retest, retester)
    further_retest = retester.longer(_retests_of_the_winner(search.runs)).retest(
        genomes[:, [best_run]], all_runs[[best_run]]
    )
    return Answers(
        points=points,
        retest=retest,
        best=BestAnswer(points[best_run], play_off, further_retest),
        reach_of_noise=max(reach_at_choices, reach_at_answers),
        failures_after_luck=int(retest.failures[is_feasible(luckiest_costs)].sum()),
        violations_after_luck=int(is_violated(retest.costs[is_feasible(luckiest_costs)]).sum()),
    )


def _play_off(genomes: Array, points: Array, retest: Retest, retester: Retester) -> tuple[int, Retest]:
    """Return a run with the best answer, and all that chose it. `retest` is what is known of each run's answer so far.

    One retest cannot tell good answers apart, so the best of many would be the luckiest again. For the same reason,
    the runs that share an answer enter as one.
    """
    never_worked = retest.moments[:, COUNT] == 0  # a rejected genome is shown as a point that it does not stand for
    _, runs, groups = np.unique(np.column_stack([points, never_worked]), axis=0, return_index=True, return_inverse=True)
    retest = retest.pooled(groups.ravel())
    for this_round in _play_off_rounds(len(runs)):
        places = np.argsort(retest.cautious_costs, kind="stable")[: this_round.survivors]
        runs = runs[places]
        retest = retest.at(places).joined(retester.longer(this_round.retests).retest(genomes[:, runs], runs))
    return int(runs[0]), retest


def _reach_of_noise(retest: Retest, luckiest_costs: Array) -> float:
    """Return how far noise may move a value at any of these points.

    `luckiest_costs` are what the search saw there, or infinity. They show noise that is too rare for a retest to meet.
    """
    was_seen = is_feasible(luckiest_costs)
    luck = np.abs(retest.costs[was_seen] - luckiest_costs[was_seen])
    reaches = np.concatenate([_DEVIATIONS_IN_REACH * retest.deviations, luck])
    return float(np.nan_to_num(reaches, nan=math.inf, posinf=math.inf).max())

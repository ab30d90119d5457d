"""Auditing a random sample of the evaluations that a job really made in batches.

No fixed points can show every fault, since a search's batches are not like random ones. The sample is drawn evenly over
all of a function's pieces. The first piece has more picks near its start, so that a long job need not end to be undone.
Some runs' best values are audited too, since a search keeps whatever flatters it, however rare that is.
"""

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from gamo_cli.jobs.pieces import Piece
from gamo_cli.jobs.results import Finished
from gamo_cli.jobs.sampling import EvaluationSample, SampledEvaluation, SamplePick, SamplePlan
from gamo_cli.objective.calling.ways import PointForm
from gamo_cli.objective.checks.effort import while_quick
from gamo_cli.objective.checks.rows import RowsMayDepend, find_row_fault
from gamo_cli.objective.findings import Correction, Suspicion
from gamo_cli.objective.problem import UserFunction

_PICKS = 300  # a fault in 1% of the evaluations is then found 19 times in 20
_EARLY_PICKS = 100
_MOST_RUNS_BESTS = 100
# Of the job's evaluations. Together they add a tenth at most.
_SHARE_FOR_PICKS = 0.09
_SHARE_FOR_RUNS_BESTS = 0.01
_EARLY_SHARE_OF_A_PIECE = 0.1
_MOST_EARLY_BATCHES = 100
# Under noise, a check evaluates a batch twice. So most picks keep only a few rows, and some keep their whole batch.
_FEW_ROWS = 4
_WHOLE_BATCHES = 100
_MOST_NUMBERS_IN_WHOLE_BATCHES = 2**19  # they are saved at each pause
_FEWEST_CHECKS_FOR_A_WARNING = 30


def is_audited(function: UserFunction) -> bool:
    """Return whether the function gets batches that its config has not vouched for, and can be checked."""
    trial = function.trial
    is_unproven = trial.way.in_batches and function.way_as_written.vectorized is None
    return is_unproven and trial.can_be_compared and not trial.suspects(RowsMayDepend)


# Planning the sample


class _Budget:
    """The evaluations that an audit may still spend."""

    def __init__(self, job_evaluations: int, is_noisy: bool) -> None:
        self._left = int(_SHARE_FOR_PICKS * job_evaluations)
        self._is_noisy = is_noisy

    def take(self, most_picks: int, rows: int, share: float = 1) -> int:
        """Return how many picks of so many rows a share of what is left pays for, and spend that."""
        cost = 2 * (rows + 1) if self._is_noisy else 1
        count = min(most_picks, int(share * self._left) // cost)
        self._left -= count * cost
        return count


def with_sample_plans(function: UserFunction, pieces: list[Piece]) -> list[Piece]:
    """Return a function's pieces, in order, with a plan for each that has evaluations to keep."""
    if not is_audited(function):
        return pieces
    starts = [0, *itertools.accumulate(piece.points for piece in pieces)]
    total = starts.pop()
    first = pieces[0]
    early_end = min(int(_EARLY_SHARE_OF_A_PIECE * first.points), _MOST_EARLY_BATCHES * first.points_at_once)

    rng = np.random.default_rng(0)
    budget = _Budget(total, function.noisy)
    rows = _FEW_ROWS if function.noisy else 1
    share = 0.5 if function.noisy else 1
    picks = _spread_over(total, budget.take(_PICKS, rows, share), rows, rng)
    picks += _spread_over(early_end, budget.take(min(_EARLY_PICKS, early_end), rows, share), rows, rng)
    if function.noisy:
        widest = max(piece.points_at_once for piece in pieces)
        most_batches = min(_WHOLE_BATCHES, _MOST_NUMBERS_IN_WHOLE_BATCHES // (widest * len(function.widths)))
        picks += _spread_over(total, budget.take(most_batches, widest), widest, rng)

    picks_by_piece: dict[int, list[SamplePick]] = defaultdict(list)
    for pick in picks:
        index = bisect.bisect_right(starts, pick.position) - 1
        picks_by_piece[index].append(pick._replace(position=pick.position - starts[index]))
    planned = list(pieces)
    for index, its_picks in picks_by_piece.items():
        early_count = sum(starts[index] + pick.position < early_end for pick in its_picks)
        planned[index] = replace(pieces[index], sample_plan=SamplePlan(tuple(its_picks), early_count))
    return planned


def _spread_over(evaluations: int, count: int, rows: int, rng: np.random.Generator) -> list[SamplePick]:
    """Cut so many evaluations into `count` equal stretches, and pick one at random from each."""
    return [SamplePick(int((stretch + rng.random()) / count * evaluations), rows) for stretch in range(count)]


# Checking it


def is_due_early(function: UserFunction, piece: Piece, sample: EvaluationSample) -> bool:
    """Return whether a piece has made its early picks, and they have not been audited."""
    plan = piece.sample_plan
    if plan is None or not 0 < plan.early_count <= len(sample.evaluations):
        return False
    return _key_of(piece) not in function.evidence.audited


def audit_early(function: UserFunction, piece: Piece, sample: EvaluationSample) -> Correction | None:
    """Check a piece's early picks. Return a correction if the function's batches have misled."""
    assert piece.sample_plan is not None
    early = sample.evaluations[: piece.sample_plan.early_count]
    return _audit(function, _take_unaudited(function, piece, early))


class FinalAudit:
    """The audit at the end of a job. It gathers what is left to check from each finished piece."""

    def __init__(self, function: UserFunction) -> None:
        self._function = function
        self._sampled: list[SampledEvaluation] = []
        self._runs_bests: list[SampledEvaluation] = []
        self._evaluations = 0

    def add(self, piece: Piece, result: Finished) -> None:
        unaudited = _take_unaudited(self._function, piece, result.sample.evaluations)
        if unaudited:
            self._sampled += unaudited
            self._runs_bests += _runs_bests(self._function, piece, result)
            self._evaluations += piece.points

    def check(self) -> Correction | None:
        """Return a correction if the function's batches have misled."""
        count = min(_MOST_RUNS_BESTS, int(_SHARE_FOR_RUNS_BESTS * self._evaluations))
        return _audit(self._function, self._sampled + _distinct_and_shuffled(self._runs_bests)[:count])


def _audit(function: UserFunction, sampled: list[SampledEvaluation]) -> Correction | None:
    if not sampled or not is_audited(function):
        return None
    evaluations: Iterable[SampledEvaluation] = _distinct_and_shuffled(sampled)
    if function.trial.way.single_point_as is PointForm.ROW:
        # A call may cost as much as a whole batch, and what is found can change no result. So time may cut it short.
        evaluations = while_quick(evaluations, at_least=_FEWEST_CHECKS_FOR_A_WARNING)
    with function.objective.loaded() as caller:
        finding = find_row_fault(caller, function.trial, evaluations)
        if isinstance(finding, Suspicion):
            function.warn_of(finding, caller)
            return None
    return finding


def _take_unaudited(function: UserFunction, piece: Piece, sampled: list[SampledEvaluation]) -> list[SampledEvaluation]:
    """Return those of a piece's sampled evaluations that no audit has had, and record that this one has."""
    audited = function.evidence.audited
    unaudited = sampled[audited.get(_key_of(piece), 0) :]
    if unaudited:
        audited[_key_of(piece)] = len(sampled)
    return unaudited


def _runs_bests(function: UserFunction, piece: Piece, result: Finished) -> list[SampledEvaluation]:
    """Return the best evaluations of some of a block's runs, if they can be had again."""
    if function.noisy or "run_best_x" not in result.arrays:
        return []
    points = result.arrays["run_best_x"][:_MOST_RUNS_BESTS]
    costs = result.arrays["run_best_cost"].tolist()
    return [
        SampledEvaluation(point[None], function.sign * cost, piece.points_at_once)
        for point, cost in zip(points, costs, strict=False)
        if math.isfinite(cost)
    ]


def _distinct_and_shuffled(evaluations: list[SampledEvaluation]) -> list[SampledEvaluation]:
    """Return the evaluations without repeats, in a fixed random order, so that the first few are a fair sample."""
    distinct = list({(evaluation.rows.tobytes(), evaluation.value): evaluation for evaluation in evaluations}.values())
    return [distinct[index] for index in np.random.default_rng(0).permutation(len(distinct))]


def _key_of(piece: Piece) -> int:
    return hash((piece.fingerprint, piece.number))  # small, since it goes to the workers with the function

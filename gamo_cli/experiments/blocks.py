"""Computing one block: a pure function of the cell and the block's number."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from gamo_cli.algorithms.outside.search import OutsideSearch
from gamo_cli.engine.evaluator import Stages, evaluators
from gamo_cli.engine.pausing import last_generation_made
from gamo_cli.engine.recording.moments import moments, share_moments
from gamo_cli.engine.recording.uneven import UnevenRecord
from gamo_cli.engine.search import Search, is_wide
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.retests import Retester, answers_of, most_retests
from gamo_cli.experiments.saved_runs import SavedRuns
from gamo_cli.jobs.pieces import Piece
from gamo_cli.jobs.results import Champion, Finished, NamedArrays, Paused, PieceResult
from gamo_cli.jobs.turns import turn_in_process
from gamo_cli.markov.solve import Solver
from gamo_cli.problems import Problem
from gamo_cli.problems.base import Evaluate
from gamo_cli.problems.violations import is_feasible
from gamo_cli.support.arrays import Array

_RETEST_STREAM = (0, 1)  # two numbers, since alignments may take any single one


@dataclass(frozen=True)
class Block(Piece):
    """A slice of a cell's runs. Under the exact method, a cell's one block solves its Markov chain.

    A simulation's statistics are moments, which `Estimates` merges. The exact method gives plain expected values
    under the same names.
    """

    cell: Cell
    save_runs: bool = False
    trace: bool = False  # whether to record each improvement of each run

    @property
    def problem(self) -> Problem:
        return self.cell.problem

    @property
    def fingerprint(self) -> str:
        return f"{self.cell.fingerprint} {self.save_runs} {self.trace}"

    @property
    def runs(self) -> range:
        """The numbers of its runs within the cell."""
        return self.cell.runs_of(self.number)

    @property
    def points(self) -> int:
        if self.cell.exact:
            return self.cell.points_at_once
        retest_calls = self.cell.retest_calls * most_retests(len(self.runs))
        return len(self.runs) * self.cell.evaluations + retest_calls

    @property
    def points_at_once(self) -> int:
        return self.cell.points_at_once

    @property
    def is_kept_whole(self) -> bool:
        return self.cell.algorithm.is_outside

    def estimated_seconds(self) -> float:
        generations_done = self.paused.steps_done if self.paused else 0
        share_left = 1 - generations_done / (self.cell.generations + 1)
        return self.cell.estimated_seconds() / self.cell.blocks * share_left

    def compute(self) -> PieceResult:
        # The algorithm's file comes first, since threads that are inside the objective's cannot enter another.
        with turn_in_process(is_alone=self.is_kept_whole), self.cell.algorithm.loaded():
            return super().compute()

    def compute_with(self, evaluate: Evaluate, seconds: float = math.inf) -> PieceResult:
        if self.cell.exact:
            return self._solve(evaluate, seconds)
        return self._simulate(evaluate, seconds)

    @property
    def _state(self) -> NamedArrays | None:
        return self.paused.state if self.paused else None

    def _stages(self, evaluate: Evaluate, loose: bool) -> Stages:
        """Yield the stages of the schedule that the block has yet to finish. A plain code is one stage."""
        generation = last_generation_made(self.paused.state) if self.paused else 0
        alignments = partial(self.cell.alignments, self.number)
        return evaluators(self.cell.problem, self.cell.representation, evaluate, alignments, generation, loose)

    def _solve(self, evaluate: Evaluate, seconds: float) -> PieceResult:
        cell = self.cell
        stages = self._stages(evaluate, loose=False)
        solver = Solver(cell.fitted_algorithm, stages, cell.budget, cell.alignment_count, self._state)
        solver.run_for(seconds)
        champion = Champion(*solver.best_point_and_cost())
        if solver.is_finished:
            return Finished(solver.results(), champion)
        return _paused(solver.state(), champion)

    def _simulate(self, evaluate: Evaluate, seconds: float) -> PieceResult:
        cell = self.cell
        stages = self._stages(evaluate, loose=cell.budget.makes_single_steps and not is_wide(cell.points_at_once))
        search = cell.algorithm.new_search(stages, cell.budget, len(self.runs), cell.generator(self.number), self.trace)
        search.run_for(seconds, self._state)
        cell.fitted_algorithm.run(search)

        champion = _champion_of(search)
        if not search.is_finished:
            return _paused(search.state(), champion)
        arrays = _statistics_of(search)
        if self.save_runs or self.trace:
            arrays |= _runs_of(search).as_arrays()
        if self.trace:
            arrays["improvements"] = _improvements_of(search, cell.evaluations)
        if cell.retest_calls:
            rng = cell.generator(self.number, *_RETEST_STREAM)
            retester = Retester(search.evaluator, cell.retest_calls, cell.points_at_once, rng)
            arrays |= answers_of(search, retester).as_arrays()
        return Finished(arrays, champion)


def _paused(state: NamedArrays, champion: Champion) -> Paused:
    return Paused(state, int(state["generation"]), champion)


def _champion_of(search: Search) -> Champion:
    best_costs = search.record.best_costs
    [point] = _best_points(search, [int(best_costs.argmin())])
    return Champion(point, float(best_costs.min()))


def _statistics_of(search: Search) -> NamedArrays:
    """Return the moments and the counts that `Estimates` merges over a cell's blocks."""
    record = search.record
    best_costs = record.best_costs.astype(float)
    online_costs = record.online_costs()
    has_hit = record.first_hits > 0

    statistics = {f"curve_{name}": curve for name, curve in record.curves.moments().items()}
    statistics["best_cost"] = np.array(moments(best_costs[is_feasible(best_costs)]))
    statistics["online"] = np.array(moments(online_costs[is_feasible(online_costs)]))
    statistics["late_losses"] = record.late_losses
    if search.evaluator.optimal_cost is not None:
        hit_times = record.first_hits[has_hit]
        statistics["hit_rate"] = share_moments(len(hit_times), search.runs)
        statistics["worst_hit"] = best_costs.max(where=has_hit, initial=-np.inf)
        statistics["evals_to_optimum"] = np.array(moments(hit_times))
    if isinstance(record, UnevenRecord):
        statistics["ended_early"] = np.array(record.ended_early.sum())
        statistics["evals_of_misses"] = np.array(moments(record.evaluations[~has_hit]))
    if isinstance(search, OutsideSearch):
        statistics["conduct"] = search.conduct.as_array()
    return statistics


def _runs_of(search: Search) -> SavedRuns:
    record = search.record
    return SavedRuns(
        final_costs=search.final_costs.astype(float),
        best_costs=record.best_costs.astype(float),
        best_points=_best_points(search, slice(None)),
        online_costs=record.online_costs(),
        first_hits=record.first_hits,
    )


def _improvements_of(search: Search, budget: int) -> Array:
    """Return a row of (run, evaluation, cost) for each improvement, run by run."""
    record = search.record
    improvements = record.improvements.joined().astype(float)
    if isinstance(record, UnevenRecord):
        # A run that did not spend its budget gets a last row that gains nothing, to say where it ended.
        ends = np.column_stack([np.arange(search.runs), record.evaluations, record.best_costs.astype(float)])
        improvements = np.vstack([improvements, ends[record.evaluations != budget]])
    by_run = np.argsort(improvements[:, 0], kind="stable")
    return improvements[by_run]


def _best_points(search: Search, runs: list[int] | slice) -> Array:
    """Return the best point of each of these runs, with shape (runs, variables)."""
    genomes = search.record.best_genomes[:, runs]
    run_numbers = np.arange(search.runs)[runs]
    return search.evaluator.points(genomes, run_numbers).T

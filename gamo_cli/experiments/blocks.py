"""Computing one block: a pure function of the cell and the block's number."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from gamo_cli.engine.budget import UnevenBudget
from gamo_cli.engine.evaluator import evaluators
from gamo_cli.engine.recording.moments import moments, share_moments
from gamo_cli.engine.recording.uneven import UnevenRecord
from gamo_cli.engine.search import Search, is_wide
from gamo_cli.experiments.cells import Cell
from gamo_cli.jobs.pieces import Piece
from gamo_cli.jobs.results import Champion, Finished, NamedArrays, Paused, PieceResult
from gamo_cli.markov.solve import Solver
from gamo_cli.problems import Problem
from gamo_cli.problems.base import Evaluate
from gamo_cli.support.arrays import Array


@dataclass(frozen=True)
class Block(Piece):
    """A simulation's `curve_*` and other statistics are moments, and its `run_*` have a row for each run.

    The exact method gives plain expected values.
    """

    cell: Cell
    save_runs: bool = False
    trace: bool = False

    @property
    def problem(self) -> Problem:
        return self.cell.problem

    @property
    def fingerprint(self) -> str:
        return f"{self.cell.fingerprint} {self.save_runs} {self.trace}"

    @property
    def points(self) -> int:
        cell = self.cell
        return cell.points_at_once if cell.exact else len(cell.runs_of(self.number)) * cell.evaluations

    @property
    def points_at_once(self) -> int:
        return self.cell.points_at_once

    def estimated_seconds(self) -> float:
        done = self.paused.steps_done if self.paused else 0
        return self.cell.estimated_seconds() / self.cell.blocks * (1 - done / (self.cell.generations + 1))

    def compute(self) -> PieceResult:
        self.cell.algorithm.load()  # first, since threads that are inside the objective's file cannot enter another
        return super().compute()

    def compute_with(self, evaluate: Evaluate, seconds: float = math.inf) -> PieceResult:
        cell = self.cell
        state = self.paused.state if self.paused else None
        generation = int(state.get("asks", state["generation"])) if state else 0
        walks = cell.budget.batch == 1 and not isinstance(cell.budget, UnevenBudget)
        loose = not cell.exact and walks and not is_wide(cell.points_at_once)
        alignments = partial(cell.alignments, self.number)
        phases = evaluators(cell.problem, cell.representation, evaluate, alignments, generation, loose)
        if cell.exact:
            solver = Solver(cell.fitted_algorithm, phases, cell.budget, cell.alignment_count, state)
            solver.run_for(seconds)
            champion = Champion(*solver.best_point_and_cost())
            if solver.is_finished:
                return Finished(solver.results(), champion)
            return _paused(solver.state(), champion)
        runs = len(cell.runs_of(self.number))
        search = cell.algorithm.search(phases, cell.budget, runs, cell.generator(self.number), self.trace)
        search.run_for(seconds, state)
        cell.fitted_algorithm.run(search)
        best = search.record.best_costs
        champion = Champion(_best_points(search, [int(best.argmin())])[0], float(best.min()))
        if search.is_finished:
            return Finished(self._collect(search), champion)
        return _paused(search.state(), champion)

    def _collect(self, search: Search) -> NamedArrays:
        record, evaluator = search.record, search.evaluator
        best, online = record.best_costs.astype(float), record.online_costs()
        hits = record.first_hits[record.first_hits > 0]

        result: NamedArrays = {f"curve_{name}": curve for name, curve in record.curves.moments().items()}
        result["best_cost"] = np.array(moments(best[best < np.inf]))
        result["online"] = np.array(moments(online[online < np.inf]))
        result["late_losses"] = record.late_losses
        if evaluator.optimal_cost is not None:
            result["hit_rate"] = share_moments(len(hits), search.runs)
            result["worst_hit"] = best.max(where=record.first_hits > 0, initial=-np.inf)
            result["evals_to_optimum"] = np.array(moments(hits))
        if self.save_runs or self.trace:
            result["run_cost"] = search.final_costs.astype(float)
            result["run_best_cost"] = best
            result["run_best_x"] = _best_points(search, slice(None))
            result["run_online"] = online
            result["run_first_hit"] = record.first_hits
        if isinstance(record, UnevenRecord):
            result["ended_early"] = np.array(record.ended_early.sum())
            result["evals_of_misses"] = np.array(moments(record.evaluations[record.first_hits == 0]))
        if self.trace:
            improvements = record.improvements.joined().astype(float)
            if isinstance(record, UnevenRecord):  # a last row that gains nothing says where such a run ended
                ends = np.column_stack([np.arange(search.runs), record.evaluations, best])
                improvements = np.vstack([improvements, ends[record.evaluations != self.cell.evaluations]])
            result["improvements"] = improvements[np.argsort(improvements[:, 0], kind="stable")]
        return result


def _paused(state: NamedArrays, champion: Champion) -> Paused:
    return Paused(state, int(state["generation"]), champion)


def _best_points(search: Search, runs: list[int] | slice) -> Array:
    return search.evaluator.points(search.record.best_genomes[:, runs], np.arange(search.runs)[runs]).T

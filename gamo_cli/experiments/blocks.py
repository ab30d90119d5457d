"""Computing one block: a pure function of the cell and the block's number."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from gamo_cli.engine.landscape import landscapes
from gamo_cli.engine.moments import moments, share_moments
from gamo_cli.engine.search import Search, is_wide
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.pieces import Piece, Result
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
        done = int(self.paused["generation"]) if self.paused else 0
        return self.cell.estimated_seconds() / self.cell.blocks * (1 - done / (self.cell.generations + 1))

    def compute_with(self, evaluate: Evaluate, seconds: float = math.inf) -> Result:
        cell = self.cell
        generation = int(self.paused["generation"]) if self.paused else 0
        loose = not cell.exact and cell.budget.batch == 1 and not is_wide(cell.points_at_once)
        luck = partial(cell.luck, self.number)
        phases = landscapes(cell.problem, cell.representation, evaluate, luck, generation, loose)
        if cell.exact:
            return Solver(cell.fitted_algorithm, phases, cell.budget, cell.lucks, self.paused).run_for(seconds)
        search = Search(phases, cell.budget, len(cell.runs_of(self.number)), cell.generator(self.number), self.trace)
        search.run_for(seconds, self.paused)
        cell.fitted_algorithm.run(search)
        return self._collect(search) if search.is_finished else search.state()

    def _collect(self, search: Search) -> Result:
        record, landscape = search.record, search.landscape
        best, online = record.best_costs.astype(float), record.online_costs()
        hits = record.first_hits[record.first_hits > 0]

        def points(runs: list[int] | slice) -> Array:
            return landscape.points(record.best_genomes[:, runs], np.arange(search.runs)[runs]).T

        result: Result = {f"curve_{name}": curve for name, curve in record.curves.moments().items()}
        result["best_cost"] = np.array(moments(best[best < np.inf]))
        result["online"] = np.array(moments(online[online < np.inf]))
        result["late_losses"] = record.late_losses
        result["champion_cost"] = best.min()
        result["champion_x"] = points([int(best.argmin())])[0]
        if landscape.optimal_cost is not None:
            result["hit_rate"] = share_moments(len(hits), search.runs)
            result["evals_to_optimum"] = np.array(moments(hits))
        if self.save_runs or self.trace:
            result["run_cost"] = search.population[1].min(axis=0).astype(float)
            result["run_best_cost"] = best
            result["run_best_x"] = points(slice(None))
            result["run_online"] = online
            result["run_first_hit"] = record.first_hits
        if self.trace:
            improvements = record.improvements.joined().astype(float)
            result["improvements"] = improvements[np.argsort(improvements[:, 0], kind="stable")]
        return result

"""Computing a tuning's cells as ordinary blocks, and reading their runs back."""

from dataclasses import replace

import numpy as np

from gamo_cli.experiments.blocks import Block
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.estimates import Estimates
from gamo_cli.experiments.hits import may_have_lucky_hits
from gamo_cli.experiments.result_warnings import ResultWarnings
from gamo_cli.experiments.retests import Answers
from gamo_cli.experiments.saved_runs import SavedRuns
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.computing import compute_pieces, failure_notices
from gamo_cli.jobs.pieces import Piece
from gamo_cli.jobs.results import Finished
from gamo_cli.problems import Problem
from gamo_cli.problems.violations import is_feasible
from gamo_cli.statistics.ranks import Outcomes
from gamo_cli.statistics.treatments import HITTING_TIME
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError
from gamo_cli.support.notices import Notice
from gamo_cli.tuning.best_point import BestPoint, best_point_among
from gamo_cli.tuning.telling import RepeatFilter
from gamo_cli.workers.dispatch import Workers


class Simulator:
    """Makes the runs of one tuning, and remembers which cells those were."""

    def __init__(self, metric: str | None, checkpoints: Checkpoints, workers: Workers, repeats: RepeatFilter) -> None:
        self._metric = metric
        self._checkpoints = checkpoints
        self._workers = workers
        self._repeats = repeats
        self._computed: dict[str, Cell] = {}  # by fingerprint, so that a cell that is asked for twice counts once

    def compute(self, cells: list[Cell]) -> None:
        """Compute the cells as one job, which leaves their blocks among the checkpoints."""
        distinct = {cell.fingerprint: cell for cell in cells}
        blocks: list[Piece] = [block for cell in distinct.values() for block in _blocks_of(cell)]
        with self._repeats.around_a_job():
            compute_pieces(blocks, self._checkpoints, self._workers, "")
        self._computed |= distinct

    def has_computed(self, cell: Cell) -> bool:
        return cell.fingerprint in self._computed

    def outcomes(self, cells: list[Cell]) -> Outcomes:
        """Return the runs of one setting and one table, from its computed cell on each problem."""
        first_hits = []
        costs = []
        for cell in cells:
            results = [self._checkpoints.load(block) for block in _blocks_of(cell)]
            first_hits.append(np.concatenate([self._hits_that_count(cell, result) for result in results]))
            costs.append(np.concatenate([self._costs(result) for result in results]))
        return Outcomes(first_hits=np.array([first_hits]), costs=np.array([costs]))

    def failure_notices(self) -> list[Notice]:
        """Return a warning for each function that failed, with its count over all that was computed."""
        return failure_notices(list(self._computed_blocks()), self._checkpoints)

    def best_point(self, problem: Problem) -> BestPoint:
        """Return the best point on a problem, of all that was computed."""
        # Problems that differ only in their labels share their blocks.
        fingerprint = problem.fingerprint(strict=True)
        blocks = self._computed_blocks()
        problems = {id(block.problem): block.problem for block in blocks}
        alike = {key for key, other in problems.items() if other.fingerprint(strict=True) == fingerprint}
        best = best_point_among([block for block in blocks if id(block.problem) in alike], self._checkpoints)
        return replace(best, problem=problem)

    def _computed_blocks(self) -> list[Block]:
        return [block for cell in self._computed.values() for block in _blocks_of(cell)]

    def result_warnings(self, cells: list[Cell]) -> list[Notice]:
        """Return the warnings that gamo run would give about the results of these computed cells."""
        warnings = ResultWarnings()
        for cell in cells:
            estimates = Estimates(cell)
            for block in _blocks_of(cell):
                estimates.add(self._checkpoints.load(block))
            warnings.add(cell, estimates)
        return warnings.notices_on_any_runs()

    def _hits_that_count(self, cell: Cell, block_result: Finished) -> Array:
        """Return when each run reached the optimum. Under a metric that ignores that, none did."""
        first_hits = SavedRuns.of(block_result).first_hits
        if self._metric == HITTING_TIME and may_have_lucky_hits(cell, block_result):
            raise InputError(
                f"the noise of '{cell.problem.title}' is not well within its tolerance, so one lucky value could pass "
                f"for a hit, and {HITTING_TIME} is not known. Choose another --metric, or a wider tolerance."
            )
        if self._metric == HITTING_TIME or (self._metric is None and not cell.problem.noisy):
            return first_hits
        return np.zeros_like(first_hits)

    def _costs(self, block_result: Finished) -> Array:
        runs = SavedRuns.of(block_result)
        if self._metric == "fitness":
            return runs.final_costs
        if self._metric == "online":
            return np.where(is_feasible(runs.best_costs), runs.online_costs, runs.best_costs)  # or by violation
        answers = Answers.of(block_result)
        if answers is None or self._metric == "best_fitness":
            return runs.best_costs
        return answers.retest.costs


def _blocks_of(cell: Cell) -> list[Block]:
    return [Block(number, cell, save_runs=True) for number in range(cell.blocks)]

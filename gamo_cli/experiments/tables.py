"""Writing an experiment's CSV tables from its finished blocks. Only one block is in memory at a time."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gamo_cli.experiments.blocks import Block
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.estimates import Estimates
from gamo_cli.experiments.experiment import Experiment
from gamo_cli.experiments.retests import Answers
from gamo_cli.experiments.sameness import same_code_numbers
from gamo_cli.experiments.saved_runs import SavedRuns
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.results import Finished
from gamo_cli.problems.violations import is_feasible, shown_violations, without_violations
from gamo_cli.storage.columns import CURVES, IMPROVEMENTS, RUNS, SUMMARY, ResultFile
from gamo_cli.storage.csv_writer import CsvWriter, open_text
from gamo_cli.support.arrays import Array


class TableWriter:
    """Writes each cell's rows to all of an experiment's tables."""

    def __init__(self, experiment: Experiment, writers: dict[str, CsvWriter], folder: Path) -> None:
        self._experiment = experiment
        self._writers = writers  # by file, for all but the summary
        self._folder = folder
        self._summary_rows: list[dict[str, Any]] = []  # they wait, since they decide which columns it has

    def write_cell(self, cell: Cell, blocks: list[Block], checkpoints: Checkpoints, has_lucky_hits: bool) -> Estimates:
        """Write a cell's rows from the saved results of its blocks, and return its merged statistics."""
        keys = self._experiment.keys_of(cell)
        estimates = Estimates(cell, has_lucky_hits)
        for block in blocks:
            result = checkpoints.load(block)
            estimates.add(result)
            if block.save_runs:
                runs = _run_columns(block, result, has_lucky_hits)
                self._writers[RUNS.file].write_columns(keys, runs)
            if block.trace:
                improvements = _improvement_columns(block, result.arrays["improvements"])
                self._writers[IMPROVEMENTS.file].write_columns(keys, improvements)
        self._writers[CURVES.file].write_columns(keys, estimates.curves())
        self._summary_rows.append(estimates.summary() | keys)
        return estimates

    def write_summary(self) -> None:
        """Write summary.csv, once every cell is written."""
        rows = self._summary_rows
        for row, number in zip(rows, same_code_numbers(self._experiment.cells), strict=True):
            row["same_code"] = number
        filled = {column for row in rows for column, value in row.items() if value is not None}
        with open_text(self._folder / SUMMARY.file) as file:
            writer = CsvWriter(file, [*self._experiment.key_columns, *SUMMARY.columns_with(filled)])
            for row in rows:
                writer.write_row(row)

    def row_counts(self) -> dict[str, int]:
        """Return how many rows each file has so far."""
        return {SUMMARY.file: len(self._summary_rows)} | {file: writer.rows for file, writer in self._writers.items()}


@contextlib.contextmanager
def open_tables(experiment: Experiment, tables: list[ResultFile], folder: Path) -> Iterator[TableWriter]:
    """Start these tables in a folder, and close them when the block ends. The writer adds the summary itself."""
    filled = {column for cell in experiment.cells for column in _optional_columns_of_runs(cell)}
    with contextlib.ExitStack() as files:
        writers = {}
        for table in tables:
            file = files.enter_context(open_text(folder / table.file))
            writers[table.file] = CsvWriter(file, [*experiment.key_columns, *table.columns_with(filled)])
        yield TableWriter(experiment, writers, folder)


def _optional_columns_of_runs(cell: Cell) -> Iterator[str]:
    if cell.retest_calls:
        yield "retested_fitness"
    if cell.problem.has_constraints:
        yield "violation"
    if cell.retest_calls and cell.problem.has_constraints:
        yield "answer_violation"


def _run_columns(block: Block, result: Finished, has_lucky_hits: bool) -> dict[str, Array]:
    problem = block.problem
    runs = SavedRuns.of(result)
    columns = {
        "run": np.arange(block.runs.start, block.runs.stop),
        "fitness": problem.sign * without_violations(runs.final_costs),
        "best_fitness": problem.sign * without_violations(runs.best_costs),
        "best_x": problem.as_written(runs.best_points),
        "online": problem.sign * np.where(runs.online_costs < np.inf, runs.online_costs, np.nan),
    }
    if not has_lucky_hits:
        columns["evals_to_optimum"] = np.ma.masked_equal(runs.first_hits, 0)
    answers = Answers.of(result)
    if answers:
        columns["answer_x"] = problem.as_written(answers.points)
        columns["retested_fitness"] = problem.sign * without_violations(answers.retest.costs)
        columns["retests_failed"] = answers.retest.failures
    if problem.has_constraints:
        columns["violation"] = shown_violations(runs.best_costs)
    if problem.has_constraints and answers:
        columns["answer_violation"] = shown_violations(answers.retest.costs)
    return columns


def _improvement_columns(block: Block, improvements: Array) -> dict[str, Array]:
    runs_in_block, evaluations, costs = improvements[_is_listed(improvements)].T
    return {
        "run": runs_in_block.astype(np.int64) + block.runs.start,
        "evaluation": evaluations.astype(np.int64),
        "best_fitness": block.problem.sign * without_violations(costs),
    }


def _is_listed(improvements: Array) -> Array:
    """Return which rows the table has. A smaller violation is no gain in fitness, so it is left out."""
    runs, _, costs = improvements.T
    is_first = np.diff(runs, prepend=-1) != 0
    is_unchanged = costs == np.roll(costs, 1)  # such a row says where a run ended
    return is_feasible(costs) | is_first | is_unchanged

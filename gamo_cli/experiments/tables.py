"""Writing an experiment's CSV tables from its finished blocks. Only one block is in memory at a time."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gamo_cli.experiments.blocks import Block
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.estimates import Estimates
from gamo_cli.experiments.experiment import Experiment
from gamo_cli.experiments.saved_runs import SavedRuns
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.storage.columns import CURVES, IMPROVEMENTS, RUNS, SUMMARY, ResultFile
from gamo_cli.storage.csv_writer import CsvWriter, open_text
from gamo_cli.support.arrays import Array


class TableWriter:
    """Writes each cell's rows to all of an experiment's tables."""

    def __init__(self, experiment: Experiment, writers: dict[str, CsvWriter]) -> None:
        self._experiment = experiment
        self._writers = writers  # by file

    def write_cell(self, cell: Cell, blocks: list[Block], checkpoints: Checkpoints) -> Estimates:
        """Write a cell's rows from the saved results of its blocks, and return its merged statistics."""
        keys = self._experiment.keys_of(cell)
        estimates = Estimates(cell)
        for block in blocks:
            result = checkpoints.load(block)
            estimates.add(result)
            if block.save_runs:
                self._writers[RUNS.file].write_columns(keys, _run_columns(block, SavedRuns.of(result)))
            if block.trace:
                improvements = _improvement_columns(block, result.arrays["improvements"])
                self._writers[IMPROVEMENTS.file].write_columns(keys, improvements)
        self._writers[CURVES.file].write_columns(keys, estimates.curves())
        self._writers[SUMMARY.file].write_row(estimates.summary() | keys)
        return estimates

    def row_counts(self) -> dict[str, int]:
        """Return how many rows each file has so far."""
        return {file: writer.rows for file, writer in self._writers.items()}


@contextlib.contextmanager
def open_tables(experiment: Experiment, tables: list[ResultFile], folder: Path) -> Iterator[TableWriter]:
    """Start these tables in a folder, and close them when the block ends."""
    with contextlib.ExitStack() as files:
        writers = {}
        for table in tables:
            file = files.enter_context(open_text(folder / table.file))
            writers[table.file] = CsvWriter(file, [*experiment.key_columns, *table.columns])
        yield TableWriter(experiment, writers)


def _run_columns(block: Block, runs: SavedRuns) -> dict[str, Array]:
    sign = block.problem.sign
    return {
        "run": np.arange(block.runs.start, block.runs.stop),
        "fitness": sign * runs.final_costs,
        "best_fitness": sign * runs.best_costs,
        "best_x": block.problem.as_written(runs.best_points),
        "online": sign * np.where(runs.online_costs < np.inf, runs.online_costs, np.nan),
        "evals_to_optimum": np.ma.masked_equal(runs.first_hits, 0),
    }


def _improvement_columns(block: Block, improvements: Array) -> dict[str, Array]:
    runs_in_block, evaluations, costs = improvements.T
    return {
        "run": runs_in_block.astype(np.int64) + block.runs.start,
        "evaluation": evaluations.astype(np.int64),
        "best_fitness": block.problem.sign * costs,
    }

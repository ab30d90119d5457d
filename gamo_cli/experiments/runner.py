"""Running an experiment: compute the blocks that are missing, then stream them all into tables."""

import contextlib
import filecmp
import itertools
import time
from collections import Counter
from pathlib import Path

import numpy as np

from gamo_cli.experiments.blocks import Block
from gamo_cli.experiments.estimates import Estimates
from gamo_cli.experiments.experiment import Experiment
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.computing import compute_pieces
from gamo_cli.jobs.results import NamedArrays
from gamo_cli.reading.yaml_writer import yaml_text
from gamo_cli.storage.columns import CURVES, IMPROVEMENTS, RUNS, SUMMARY, ResultFile
from gamo_cli.storage.csv_writer import CsvWriter, open_text, write_text
from gamo_cli.storage.folder import Folder
from gamo_cli.storage.manifest_file import new_manifest
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.notices import Level, Notice, Topic
from gamo_cli.workers.dispatch import Workers

CONFIG = "config.yaml"
_MOST_WARNINGS = 5


def run_experiment(
    experiment: Experiment, folder: Folder, workers: Workers, *, force: bool = False, trace: bool = False
) -> list[Notice]:
    """Returns warnings about the results. `trace` also records each run's improvements.

    The caller clears the checkpoints, once it has written all else.
    """
    started = time.perf_counter()
    save_runs = (experiment.settings.save_runs or trace) and not experiment.exact
    tables = [SUMMARY, CURVES, *[RUNS] * save_runs, *[IMPROVEMENTS] * trace]
    folder.claim(experiment.fingerprint(), [CONFIG, *(table.file for table in tables)], force)

    checkpoints = Checkpoints(folder.work, experiment.job_name)
    blocks = [[Block(number, cell, save_runs, trace) for number in range(cell.blocks)] for cell in experiment.cells]
    compute_pieces([block for of_cell in blocks for block in of_cell], checkpoints, workers, folder.path.name)

    with folder.staging() as stage:
        rows, warnings = _write_tables(experiment, blocks, checkpoints, tables, stage)
        config = experiment.as_config(folder.path)
        write_text(stage / CONFIG, yaml_text(config))
        seconds = round(time.perf_counter() - started, 3)
        manifest = new_manifest(
            seed=experiment.settings.seed,
            seconds=seconds,
            keys=experiment.key_columns,
            rows=rows,
            experiment=experiment.fingerprint(),
        )
        # Figures and comparisons made from the very same tables are still good.
        is_repeat = all(_is_same(stage / name, folder.path / name) for name in (CONFIG, SUMMARY.file))
        folder.replace(stage, manifest, keep_others=is_repeat)
    return warnings


def _is_same(new: Path, old: Path) -> bool:
    return old.is_file() and filecmp.cmp(new, old, shallow=False)


def _write_tables(
    experiment: Experiment, blocks: list[list[Block]], checkpoints: Checkpoints, tables: list[ResultFile], stage: Path
) -> tuple[dict[str, int], list[Notice]]:
    """Holds one block at a time. Returns each table's count of rows, and any warnings."""
    beaten, still_hot, doubts = set(), dict[tuple[str, str], float](), dict[str, str]()
    idle = Counter[tuple[str, str]]()
    with contextlib.ExitStack() as files:
        writers = {
            table.file: CsvWriter(
                files.enter_context(open_text(stage / table.file)), [*experiment.key_columns, *table.columns]
            )
            for table in tables
        }
        for cell, of_cell in zip(experiment.cells, blocks, strict=True):
            keys, estimates = experiment.keys_of(cell), Estimates(cell)
            for block in of_cell:
                result = checkpoints.load(block)
                estimates.add(result)
                if block.save_runs:
                    writers[RUNS.file].write_columns(keys, _run_columns(block, result.arrays))
                if block.trace:
                    writers[IMPROVEMENTS.file].write_columns(keys, _improvement_columns(block, result.arrays))
            writers[CURVES.file].write_columns(keys, estimates.curves())
            writers[SUMMARY.file].write_row(estimates.summary() | keys)
            if estimates.late_acceptance() > 0.5:
                still_hot.setdefault((cell.algorithm.title, cell.problem.title), estimates.late_acceptance())
            idle[(cell.algorithm.title, cell.problem.title)] += estimates.ended_early()
            if estimates.beats_optimum():
                beaten.add(cell.problem.title)
            if doubt := estimates.doubt_about_hits():
                doubts.setdefault(cell.problem.title, doubt)
    warnings = []
    for (algorithm, problem), share in itertools.islice(still_hot.items(), _MOST_WARNINGS):
        text = (
            f"{algorithm} on {problem} ended hot, still accepting {share:.0%} of its losses, so it was near to a "
            "random walk. Set temperature: auto and cooling: auto, or lower them."
        )
        warnings.append(Notice(Level.WARNING, Topic.ENDED_HOT, text, algorithm))
    for (algorithm, problem), count in (+idle).most_common(_MOST_WARNINGS):
        text = (
            f"{count:,} of the runs of {algorithm} on {problem} ended early, having wanted no child for "
            f"{limits.IDLE_ASKS:,} asks in a row."
        )
        warnings.append(Notice(Level.WARNING, Topic.ENDED_EARLY, text, algorithm, {"runs": count}))
    for problem in sorted(beaten):
        text = f"'{problem}' took a value better than its optimum. Check optimum, tolerance and goal."
        warnings.append(Notice(Level.WARNING, Topic.OPTIMUM_BEATEN, text, problem))
    for problem, text in doubts.items():
        warnings.append(Notice(Level.WARNING, Topic.TOLERANCE, text, problem))
    return {file: writer.rows for file, writer in writers.items()}, warnings


def _run_columns(block: Block, result: NamedArrays) -> dict[str, Array]:
    sign, runs, hits = block.cell.problem.sign, block.cell.runs_of(block.number), result["run_first_hit"]
    return {
        "run": np.arange(runs.start, runs.stop),
        "fitness": sign * result["run_cost"],
        "best_fitness": sign * result["run_best_cost"],
        "best_x": block.cell.problem.as_written(result["run_best_x"]),
        "online": sign * np.where(result["run_online"] < np.inf, result["run_online"], np.nan),
        "evals_to_optimum": np.ma.masked_equal(hits, 0),
    }


def _improvement_columns(block: Block, result: NamedArrays) -> dict[str, Array]:
    runs, evaluations, costs = result["improvements"].T
    return {
        "run": runs.astype(np.int64) + block.cell.runs_of(block.number).start,
        "evaluation": evaluations.astype(np.int64),
        "best_fitness": block.cell.problem.sign * costs,
    }

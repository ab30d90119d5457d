"""Running an experiment: compute the blocks that are missing, then stream them all into tables."""

import itertools
import time
from pathlib import Path

from gamo_cli.experiments.blocks import Block
from gamo_cli.experiments.experiment import Experiment
from gamo_cli.experiments.hits import problems_with_lucky_hits
from gamo_cli.experiments.result_warnings import ResultWarnings
from gamo_cli.experiments.tables import open_tables
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.computing import compute_pieces
from gamo_cli.reading.yaml_writer import yaml_text
from gamo_cli.storage.columns import CONFIG_FILE, CURVES, IMPROVEMENTS, RUNS, SUMMARY
from gamo_cli.storage.csv_writer import write_text
from gamo_cli.storage.folder import Folder
from gamo_cli.storage.manifest_file import new_manifest
from gamo_cli.support.notices import Notice
from gamo_cli.workers.dispatch import Workers


def run_experiment(
    experiment: Experiment, folder: Folder, workers: Workers, *, force: bool = False, trace: bool = False
) -> list[Notice]:
    """Compute an experiment, put its tables in the folder, and return any warnings about the results.

    `trace` also records each run's improvements. The caller clears the checkpoints, once it has written all else.
    """
    started = time.perf_counter()
    save_runs = (experiment.settings.save_runs or trace) and not experiment.exact
    tables = [CURVES]
    if save_runs:
        tables.append(RUNS)
    if trace:
        tables.append(IMPROVEMENTS)
    folder.claim(experiment.fingerprint(), [CONFIG_FILE, SUMMARY.file, *(table.file for table in tables)], force)

    checkpoints = Checkpoints(folder.work, experiment.job_name)
    blocks_by_cell = []
    for cell in experiment.cells:
        blocks_by_cell.append([Block(number, cell, save_runs, trace) for number in range(cell.blocks)])
    all_blocks = list(itertools.chain(*blocks_by_cell))
    compute_pieces(list(all_blocks), checkpoints, workers, folder.path.name)
    ids_with_lucky_hits = problems_with_lucky_hits(all_blocks, checkpoints)

    warnings = ResultWarnings()
    with folder.staging() as stage:
        with open_tables(experiment, tables, stage) as writer:
            for cell, blocks in zip(experiment.cells, blocks_by_cell, strict=True):
                has_lucky_hits = id(cell.problem) in ids_with_lucky_hits
                warnings.add(cell, writer.write_cell(cell, blocks, checkpoints, has_lucky_hits))
            writer.write_summary()
        write_text(stage / CONFIG_FILE, yaml_text(experiment.as_config(folder.path)))
        manifest = new_manifest(
            seed=experiment.settings.seed,
            seconds=round(time.perf_counter() - started, 3),
            keys=experiment.key_columns,
            rows=writer.row_counts(),
            experiment=experiment.fingerprint(),
            records_noise=True,
        )
        folder.replace(stage, manifest, keep_others=_is_repeat(experiment, folder, stage))
    return warnings.notices()


def _is_repeat(experiment: Experiment, folder: Folder, stage: Path) -> bool:
    """Return whether the folder has these very results already, so that its figures and verdicts are still good.

    The tables alone do not show that: two tunings on different metrics can choose the same settings.
    """
    if folder.changes_in(experiment.fingerprint()):
        return False
    return folder.has_same(stage / CONFIG_FILE) and folder.has_same(stage / SUMMARY.file)

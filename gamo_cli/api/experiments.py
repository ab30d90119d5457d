"""Running an experiment and loading its results."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gamo_cli.experiments.checkpoints import Checkpoints
from gamo_cli.experiments.config import Config, load_experiment
from gamo_cli.experiments.experiment import Experiment
from gamo_cli.experiments.runner import run_experiment
from gamo_cli.reports.ioh_export import export_ioh
from gamo_cli.storage.folder import open_folder
from gamo_cli.storage.results import Results
from gamo_cli.support.errors import InputError
from gamo_cli.support.notices import warn
from gamo_cli.workers.dispatch import Workers
from gamo_cli.workers.scheduler import Scheduler

__all__ = ["Results", "load", "run"]


def run(
    config: Config,
    *,
    out: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    scheduler: Scheduler = None,
    plots: bool = True,
    ioh: bool = False,
    force: bool = False,
    progress: bool = False,
) -> Results:
    """Run a config file, or a dict of the same shape, in which a function may be a plain callable.

    With `out` it writes a results folder as `gamo run` does. Without, it leaves nothing on disk.
    `overrides` has dotted keys: {"problem.target": 15}. `scheduler` is Dask's: an address, a scheduler file, a
    Client or a cluster.
    """
    path = None if out is None else Path(out).expanduser()
    experiment = load_experiment(config, overrides, path)
    return run_loaded(experiment, path, Workers(jobs, scheduler, progress), plots=plots, ioh=ioh, force=force)


def run_loaded(
    experiment: Experiment, path: Path | None, workers: Workers, *, plots: bool, ioh: bool, force: bool
) -> Results:
    if ioh and experiment.exact:
        raise InputError("the IOHprofiler format holds runs, and the exact method has none. Simulate instead.")
    if path is not None:
        return _run_into(path, experiment, workers, plots, ioh, force)
    if ioh:
        raise InputError("ioh=True writes files, so it needs a folder as `out`")
    with tempfile.TemporaryDirectory(prefix="gamo-") as scratch:
        results = _run_into(Path(scratch), experiment, workers, plots=False, ioh=False, force=False)
        _ = results.curves, results.runs  # read while the files exist
        results.folder = None
    return results


def load(folder: str | os.PathLike[str]) -> Results:
    """Open a results folder."""
    return Results(Path(folder).expanduser())


def _run_into(path: Path, experiment: Experiment, workers: Workers, plots: bool, ioh: bool, force: bool) -> Results:
    with open_folder(path) as folder:
        with workers:
            for warning in run_experiment(experiment, folder, workers, force=force, trace=ioh):
                warn(warning)
        results = Results(path)
        with folder.staging() as stage:
            if ioh:
                export_ioh(path, results.manifest, stage / "ioh", experiment)
            if plots:
                from gamo_cli.figures.runs import RunFigures

                RunFigures(results.summary, results.curves, results.manifest).draw(stage)
            folder.add(stage, in_place_of="ioh/" if ioh else None)  # an earlier release named its files otherwise
        Checkpoints(folder.work).clear()
    results.manifest = folder.manifest or {}
    return results

"""Running an experiment and loading its results."""

import contextlib
import os
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from gamo_cli.api.results import Results
from gamo_cli.experiments.config import Config, load_experiment
from gamo_cli.experiments.experiment import Experiment
from gamo_cli.experiments.runner import run_experiment
from gamo_cli.export.iohprofiler import export_ioh
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.storage.folder import Folder, open_folder
from gamo_cli.storage.results import manifest_of
from gamo_cli.support.errors import InputError
from gamo_cli.support.interrupts import orderly_stops
from gamo_cli.support.notices import tell
from gamo_cli.workers.dispatch import Workers
from gamo_cli.workers.scheduler import Scheduler

__all__ = ["Results", "load", "run"]

R = TypeVar("R", bound=Results)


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
    with orderly_stops():
        experiment = load_experiment(config, overrides, path)
        return run_loaded(experiment, path, Workers(jobs, scheduler, progress), plots=plots, ioh=ioh, force=force)


def run_loaded(
    experiment: Experiment, path: Path | None, workers: Workers, *, plots: bool, ioh: bool, force: bool
) -> Results:
    """Run an experiment that is already loaded, as `run` does."""
    if ioh and experiment.exact:
        raise InputError("the IOHprofiler format holds runs, and the exact method has none. Simulate instead.")
    if ioh and path is None:
        raise InputError("ioh=True writes files, so it needs a folder as `out`")

    def write(folder: Folder) -> Results:
        results = write_results(experiment, folder, workers, plots=plots and bool(path), ioh=ioh, force=force)
        Checkpoints(folder.work, experiment.job_name).clear()
        return results

    return written_into(path, write)


def written_into(path: Path | None, write: Callable[[Folder], R]) -> R:
    """Call `write` with the folder at `path`, locked. With no path, use a temporary one, and keep only its tables."""
    with contextlib.ExitStack() as stack:
        place = path or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="gamo-")))
        with open_folder(place) as folder:
            results = write(folder)
        results.manifest = folder.manifest or {}
        if path is None:
            _ = results.curves, results.runs  # read while the files exist
            results.folder = None
    return results


def load(folder: str | os.PathLike[str]) -> Results:
    """Open a results folder."""
    return Results(Path(folder).expanduser())


def write_results(
    experiment: Experiment, folder: Folder, workers: Workers, *, plots: bool, ioh: bool, force: bool
) -> Results:
    """Compute an experiment, and write its tables, figures and IOHprofiler files into the folder."""
    with workers:
        for warning in run_experiment(experiment, folder, workers, force=force, trace=ioh):
            tell(warning)
    results = Results(folder.path)
    with folder.staging() as stage:
        if ioh:
            export_ioh(folder.path, manifest_of(results), stage / "ioh", experiment)
        if plots:
            from gamo_cli.figures.runs import RunFigures

            RunFigures(results.summary, results.curves, manifest_of(results)).draw(stage)
        folder.add(stage, in_place_of="ioh/" if ioh else None)  # an earlier release named its files otherwise
    return results

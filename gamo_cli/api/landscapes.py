"""Measuring the landscape that each representation makes of a config's problems."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from gamo_cli.experiments.config import Config
from gamo_cli.landscapes.job import LandscapeJob, LandscapeResults
from gamo_cli.reports.landscapes import sentences
from gamo_cli.support.interrupts import orderly_stops
from gamo_cli.workers.dispatch import Workers
from gamo_cli.workers.scheduler import Scheduler

__all__ = ["landscape"]


def landscape(
    config: Config,
    *,
    out: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    descents: int | None = None,
    jobs: int | None = None,
    scheduler: Scheduler = None,
    plots: bool = True,
    progress: bool = False,
) -> pd.DataFrame:
    """Return a row for each problem and representation, with the columns of landscape.csv. Any algorithm is ignored.

    Its `attrs["sentences"]` say what they show. With `out` it also writes what `gamo landscape` does.
    """
    workers = Workers(jobs, scheduler, progress)
    with orderly_stops(), tempfile.TemporaryDirectory(prefix="gamo-") as scratch:
        folder = Path(scratch if out is None else out).expanduser()
        job = LandscapeJob(config, overrides, descents, folder)
        results, _ = run_landscape_job(job, workers, plots=plots and out is not None)
    frame = pd.DataFrame(results.rows)
    frame.attrs["sentences"] = sentences(results.measured())
    return frame


def run_landscape_job(job: LandscapeJob, workers: Workers, plots: bool) -> tuple[LandscapeResults, list[str]]:
    """Run the job with its sentences and figures. Return its results, and the names of the files written."""
    return job.run(workers, summarise=sentences, draw=_draw_figures if plots else None)


def _draw_figures(results: LandscapeResults, folder: Path) -> None:
    from gamo_cli.figures.landscapes import draw_landscape_figures  # matplotlib is slow to import

    draw_landscape_figures(results.landscapes, results.backdrops, folder)

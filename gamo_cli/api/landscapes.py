"""Measuring the landscape that each representation makes of a config's problems."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from gamo_cli.experiments.config import Config, load_problems
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.planning import time_estimate, workloads
from gamo_cli.landscapes.landscape import Landscape, Measured
from gamo_cli.landscapes.study import LandscapeStudy
from gamo_cli.reading.fields import Whole, read_argument
from gamo_cli.reading.yaml_writer import yaml_text
from gamo_cli.reports.landscapes import landscape_text, sentences
from gamo_cli.statistics.groups import named, series_name
from gamo_cli.storage.csv_writer import write_csv
from gamo_cli.storage.folder import WORK, open_folder
from gamo_cli.support import limits
from gamo_cli.support.hashing import digest
from gamo_cli.support.interrupts import orderly_stops
from gamo_cli.workers.dispatch import Workers
from gamo_cli.workers.scheduler import Scheduler

__all__ = ["landscape"]

_STEM = "landscape"  # of its files, and of its part of the work folder, so that it can share a folder with a run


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
    """A row for each problem and representation, with the columns of landscape.csv. Any algorithm is ignored.

    Its `attrs["sentences"]` say what they show. With `out` it also writes what `gamo landscape` does.
    """
    workers = Workers(jobs, scheduler, progress)
    with orderly_stops(), tempfile.TemporaryDirectory(prefix="gamo-") as scratch:
        job = LandscapeJob(config, overrides, descents, Path(scratch if out is None else out).expanduser())
        job.run(workers, plots and out is not None)
    frame = pd.DataFrame(job.rows)
    frame.attrs["sentences"] = sentences(job.measured)
    return frame


class LandscapeJob:
    def __init__(self, config: Config, overrides: Mapping[str, Any] | None, descents: int | None, out: Path) -> None:
        self._out, work = out, out / WORK / _STEM
        self._descents = descents = read_argument("descents", Whole(20, limits.DESCENTS), descents)
        self.experiment = load_problems(config, overrides, work)
        self._checkpoints = Checkpoints(work, digest([self.experiment.job_name, descents]))
        self._study = LandscapeStudy(self.experiment, descents)
        self.rows: list[dict[str, Any]] = []
        self.problems: dict[str, dict[str, Landscape]] = {}  # by title, and then by the name of the representation

    @property
    def measured(self) -> dict[str, dict[str, Measured]]:
        return {title: {name: own.measured for name, own in each.items()} for title, each in self.problems.items()}

    def plan(self, workers: Workers) -> str:
        points = sum(piece.points for piece in self._study.pieces)
        return f"Up to about {points:,} evaluations: {time_estimate(workloads(self._study.pieces), workers.processes)}."

    def text(self) -> str:
        return landscape_text(self.measured)

    def run(self, workers: Workers, plots: bool) -> list[str]:
        """Returns the files written."""
        with open_folder(self._out) as folder:
            folder.refuse_foreign([f"{_STEM}.csv"])
            with workers:
                measured = self._study.measure(self._checkpoints, workers)
            cells, backdrops = iter(self.experiment.cells), {}
            for own in measured:
                for landscape in own.landscapes:
                    backdrops[self._add(self.experiment.keys_of(next(cells)), landscape)] = own.backdrop
            with folder.staging() as stage:
                write_csv(stage / f"{_STEM}.csv", self.rows)
                if plots:
                    from gamo_cli.figures.landscapes import draw_landscapes

                    draw_landscapes({title: (own, backdrops[title]) for title, own in self.problems.items()}, stage)
                files = folder.add(stage, in_place_of=_STEM, landscape=self._record())
            self._checkpoints.clear()
        return files

    def _record(self) -> dict[str, Any]:
        """For the manifest: what a report needs, and landscape.csv lacks."""
        config, entries = self.experiment.as_config(self._out), self.experiment.fingerprint()
        return {
            **{section: entries[section] for section in ("problem", "representations")},
            "config": yaml_text({key: config[key] for key in ("problem", "representations", "seed")}),
            "descents": self._descents,
            "sentences": sentences(self.measured),
        }

    def _add(self, keys: dict[str, Any], landscape: Landscape) -> str:
        """Returns the title of its problem."""
        swept = self.experiment.swept
        self.rows.append({key: value for key, value in keys.items() if key != "algorithm"} | landscape.columns())
        namesakes = [problem for problem in self.experiment.problems if problem.title == keys["problem"]]
        shown = [*["bits"] * (len({problem.bits for problem in namesakes}) > 1), "target", *swept["problem"]]
        title = ", ".join([keys["problem"], *named({key: keys[key] for key in shown})])
        name = series_name(keys["representation"], {key: keys[key] for key in swept["representations"]})
        self.problems.setdefault(title, {})[name] = landscape
        return title

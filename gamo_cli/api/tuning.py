"""Tuning each representation, and comparing them at their best."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from gamo_cli.api.comparisons import Comparison, write_comparison
from gamo_cli.api.experiments import write_results, written_into
from gamo_cli.api.results import Results
from gamo_cli.experiments.config import Config
from gamo_cli.experiments.experiment import Experiment
from gamo_cli.experiments.runner import CONFIG
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.computing import SECONDS_WORTH_A_NOTE
from gamo_cli.reading.yaml_writer import yaml_text
from gamo_cli.reports.comparison_data import pair_columns, pair_data
from gamo_cli.reports.comparisons import ComparisonReport
from gamo_cli.reports.tuning import answer_html, answer_parts, answer_text, cost_text
from gamo_cli.storage.columns import CURVES, RUNS, SUMMARY
from gamo_cli.storage.csv_writer import write_csv, write_text
from gamo_cli.storage.folder import Folder
from gamo_cli.storage.manifest import (
    TuningAnswer,
)
from gamo_cli.support.interrupts import orderly_stops
from gamo_cli.support.notices import Notice, Topic, held_back, note, say
from gamo_cli.tuning.answer import answer_in
from gamo_cli.tuning.fresh import DEFAULTS
from gamo_cli.tuning.study import Tuner
from gamo_cli.workers.dispatch import Workers
from gamo_cli.workers.scheduler import Scheduler

__all__ = ["Tuning", "tune"]

BEST, TRIED = "best.yaml", "tuning.csv"
_FILES = [CONFIG, BEST, TRIED, SUMMARY.file, CURVES.file, RUNS.file, "ranking.csv", "comparisons.csv", "comparisons.md"]


class Tuning(Results):
    """The fresh runs, as Results. It prints as `gamo tune` does."""

    best: dict[str, Any]  # best.yaml, as a config for `run`
    tried: pd.DataFrame  # tuning.csv
    comparison: Comparison  # of the representations, each at its best

    def _answer(self) -> TuningAnswer:
        answer = self.typed_manifest.tuning_answer
        assert answer is not None
        return answer

    def __repr__(self) -> str:
        return answer_text(self._answer())

    def _repr_html_(self) -> str:
        return answer_html(self._answer())


def tune(
    config: Config,
    *,
    metric: str | None = None,
    tuning_runs: int | None = None,
    out: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    scheduler: Scheduler = None,
    plots: bool = True,
    force: bool = False,
    progress: bool = False,
) -> Tuning:
    """Find the best algorithm and settings for each representation, and compare those on fresh runs.

    What the config sets stays, what it sweeps is chosen among, and what it leaves out is searched. The other
    arguments are those of `run`.
    """
    path = None if out is None else Path(out).expanduser()
    with orderly_stops():
        tuner = Tuner(config, overrides, path, metric, tuning_runs)
        return tune_loaded(tuner, path, Workers(jobs, scheduler, progress), plots=plots, force=force)


def tune_loaded(tuner: Tuner, path: Path | None, workers: Workers, *, plots: bool, force: bool) -> Tuning:
    def write(folder: Folder) -> Tuning:
        folder.claim(tuner.experiment.fingerprint(), _FILES, force)
        checkpoints, loads = Checkpoints(folder.work, tuner.experiment.job_name), tuner.workloads()
        if loads[1].pieces or sum(load.seconds_on(workers.processes) for load in loads) > SECONDS_WORTH_A_NOTE:
            note(
                Topic.DURATION,
                f"{cost_text(tuner, loads, workers.processes)} If it is stopped, the same command carries on.",
            )
        if checkpoints.is_begun:
            say(Topic.RESUMING, "Carrying on from the runs that are already done.")
        with workers, held_back(_Repeats()):
            fresh = tuner.tune(checkpoints, workers, folder.path.name)
            write_results(fresh, folder, workers, plots=False, ioh=False, force=force)
        if refusals := [refusal for own in tuner.contenders for refusal in own.race.refusals]:
            note(
                Topic.TUNING,
                f"{len(refusals):,} drawn settings could not run, and were passed over. The first:\n  {refusals[0]}",
                settings=len(refusals),
            )
        tuning = _write_answer(tuner, folder, plots and bool(path))
        checkpoints.clear()
        return tuning

    return written_into(path, write)


class _Repeats:
    """Each round is a job of its own, and would say again what has been said of the whole."""

    def __init__(self) -> None:
        self._told: set[tuple[Topic, str]] = set()

    def __call__(self, notice: Notice) -> bool:
        is_repeat = (notice.topic, notice.subject) in self._told
        self._told.add((notice.topic, notice.subject))
        return is_repeat or notice.topic in (Topic.RESUMING, Topic.DURATION) or notice.subject == DEFAULTS


def _write_answer(tuner: Tuner, folder: Folder, plots: bool) -> Tuning:
    tuning, given = Tuning(folder.path), tuner.experiment
    assert folder.manifest is not None
    best = {own.name: own.best.algorithm.as_config(folder.path) for own in tuner.contenders}
    tuning.manifest["tuning"] = folder.manifest["tuning"] = {"best": best}
    answer = answer_in(tuning, tuner.metric)
    folder.manifest["tuning"] |= answer_parts(tuner, answer)

    winner = tuner.contenders[answer.winner]
    chosen = Experiment([winner.best.algorithm], given.problems, winner.members[:1], given.settings)
    tried = tuner.tried()
    tuning.best, tuning.tried = chosen.as_config(Path()), pd.DataFrame(tried)
    alone = [replace(own, baseline=None) for own in answer.rankings]
    tuning.comparison = Comparison(alone, tuning.typed_manifest)
    with folder.staging() as stage:
        write_text(stage / BEST, yaml_text(chosen.as_config(folder.path)))
        write_csv(stage / TRIED, tried)
        if plots:  # only now, since they name the algorithms that were chosen
            from gamo_cli.figures.runs import RunFigures

            RunFigures(tuning.summary, tuning.curves, tuning.typed_manifest).draw(stage)
        write_comparison(ComparisonReport(answer.rankings), tuning.typed_manifest, stage, plots)
        write_csv(stage / "comparisons.csv", pair_data(alone), pair_columns(alone))
        folder.add(stage)
    return tuning

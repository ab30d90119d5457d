"""Tuning each representation, and comparing them at their best."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from gamo_cli.api.comparisons import Comparison, write_comparison
from gamo_cli.api.experiments import written_into
from gamo_cli.api.results import Results
from gamo_cli.experiments.config import Config
from gamo_cli.reports.comparisons import ComparisonReport
from gamo_cli.reports.tuning import answer_html, answer_text, cost_text, worded_answer
from gamo_cli.storage.folder import Folder
from gamo_cli.storage.manifest import TuningAnswer
from gamo_cli.storage.results import manifest_of
from gamo_cli.support.interrupts import orderly_stops
from gamo_cli.support.notices import Topic, note
from gamo_cli.tuning.best_point import best_point_rows
from gamo_cli.tuning.cost import cost_of
from gamo_cli.tuning.job import TuningJob
from gamo_cli.tuning.plan import TuningPlan, plan_tuning
from gamo_cli.workers.dispatch import Workers
from gamo_cli.workers.scheduler import Scheduler

__all__ = ["Tuning", "tune"]


class Tuning(Results):
    """The fresh runs, as Results. It prints as `gamo tune` does."""

    # `tune` sets these, since they are worked out from the tables that this object reads.
    best: dict[str, Any] | None  # best.yaml, as a config for `run`. None if no run found a feasible point
    best_points: pd.DataFrame  # best_point.csv
    tried: pd.DataFrame  # tuning.csv
    comparison: Comparison  # of the representations, each at its best

    def _answer(self) -> TuningAnswer:
        answer = manifest_of(self).tuning_answer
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
        plan = plan_tuning(config, overrides, path, metric, tuning_runs)
        return tune_planned(plan, path, Workers(jobs, scheduler, progress), plots=plots, force=force)


def tune_planned(plan: TuningPlan, path: Path | None, workers: Workers, *, plots: bool, force: bool) -> Tuning:
    """Carry out a plan in the folder at `path`. With no path, nothing is left on disk and no figure is drawn."""
    draws_figures = plots and path is not None

    def write(folder: Folder) -> Tuning:
        job = TuningJob(plan, folder, force=force)
        job.claim_folder()
        _tell_of_cost(plan, workers.processes)
        chosen = job.compute(workers)

        tuning = Tuning(folder.path)
        finished = job.judge(chosen, tuning)
        rankings = finished.result.rankings
        manifest = manifest_of(tuning)
        with job.publishing(finished, worded_answer(finished)) as stage:
            if draws_figures:
                _draw_runs(tuning, stage)
            write_comparison(ComparisonReport(rankings), manifest, stage, plots=draws_figures, baseline_pairs=False)

        tuning.best = finished.best_config(Path())
        tuning.best_points = pd.DataFrame(best_point_rows(chosen.points))
        tuning.tried = pd.DataFrame(finished.tried)
        tuning.comparison = Comparison([replace(ranking, baseline=None) for ranking in rankings], manifest)
        return tuning

    return written_into(path, write)


def _tell_of_cost(plan: TuningPlan, workers: int) -> None:
    cost = cost_of(plan)
    if cost.is_worth_a_note(workers):
        note(Topic.DURATION, f"{cost_text(plan, cost, workers)} If it is stopped, the same command carries on.")


def _draw_runs(tuning: Tuning, folder: Path) -> None:
    """Draw the figures of the fresh runs, which name the algorithms that were chosen."""
    from gamo_cli.figures.runs import RunFigures

    RunFigures(tuning.summary, tuning.curves, manifest_of(tuning)).draw(folder)

"""A tuning in its folder: from claiming that, through the races and the fresh runs, to the files of the answer."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gamo_cli.experiments.experiment import Experiment
from gamo_cli.experiments.runner import run_experiment
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.reading.yaml_writer import yaml_text
from gamo_cli.storage.columns import BEST_FILE, BEST_POINT_FILE, CONFIG_FILE, CURVES, RANKING_FILE, RUNS, SUMMARY
from gamo_cli.storage.csv_writer import write_csv, write_text
from gamo_cli.storage.folder import Folder
from gamo_cli.storage.manifest import StoredDefinition, TuningAnswer
from gamo_cli.storage.results import StoredResults
from gamo_cli.support.notices import Topic, note, say, tell
from gamo_cli.tuning.answer import TuningResult, answer_in
from gamo_cli.tuning.best_point import best_point_rows
from gamo_cli.tuning.fresh import FIRST_TEAM
from gamo_cli.tuning.plan import Contender, TuningPlan
from gamo_cli.tuning.study import ChosenSettings, choose_settings
from gamo_cli.tuning.telling import RepeatFilter, tell_of_results
from gamo_cli.tuning.tried import tried_rows
from gamo_cli.workers.dispatch import Workers

TRIED_FILE = "tuning.csv"
_FILES = [
    CONFIG_FILE,
    BEST_FILE,
    BEST_POINT_FILE,
    TRIED_FILE,
    SUMMARY.file,
    CURVES.file,
    RUNS.file,
    RANKING_FILE,
    "comparisons.csv",
    "comparisons.md",
]


@dataclass(frozen=True)
class FinishedTuning:
    """All that a tuning found, before it is put into words."""

    plan: TuningPlan
    chosen: ChosenSettings
    result: TuningResult
    stored_best: dict[str, StoredDefinition]  # each contender's algorithm by its name, as the manifest keeps them
    tried: list[dict[str, Any]]  # the rows of tuning.csv

    def best_config(self, folder: Path) -> dict[str, Any] | None:
        """Return the config that runs the winner, for a file kept in `folder`, or None if nothing is recommended."""
        if not self.result.has_recommendation:
            return None
        given = self.plan.given
        winner = self.result.winner.contender
        algorithm = self.chosen.best[winner].algorithm
        # Which of a family's tables does best is luck, so the first stands for them.
        return Experiment([algorithm], given.problems, winner.members[:1], given.settings).as_config(folder)


class TuningJob:
    """The steps of a tuning in an open folder. Call `claim_folder`, `compute`, `judge` and `publishing` in turn."""

    def __init__(self, plan: TuningPlan, folder: Folder, *, force: bool) -> None:
        self._plan = plan
        self._folder = folder
        self._force = force
        self._checkpoints = Checkpoints(folder.work, plan.experiment.job_name)

    def claim_folder(self) -> None:
        """Check, before any work, that the folder holds no other experiment and none of the user's own files."""
        fingerprint = self._plan.experiment.fingerprint()
        earlier_fingerprint = self._plan.as_an_earlier_release_made_it().experiment.fingerprint()
        if self._folder.changes_in(fingerprint) and not self._folder.changes_in(earlier_fingerprint):
            self._force = True
            note(Topic.FOLDER, f"{self._folder.path} holds this tuning with fewer algorithms, and it is replaced.")
        self._folder.claim(fingerprint, _FILES, self._force)

    def compute(self, workers: Workers) -> ChosenSettings:
        """Choose the settings, and write the tables of their fresh runs."""
        if self._checkpoints.is_begun:
            say(Topic.RESUMING, "Carrying on from the runs that are already done.")
        repeats = RepeatFilter()
        with workers:
            chosen = choose_settings(self._plan, self._checkpoints, workers, repeats, title=self._folder.path.name)
            for notice in chosen.failures:
                tell(notice)
            fresh_runs = self._plan.fresh_runs_at(chosen.best)
            with repeats.around_a_job():
                doubts = run_experiment(fresh_runs, self._folder, workers, force=self._force)
        chosen_titles = {setting.algorithm.title for setting in chosen.best.values()}
        tell_of_results(doubts, chosen.doubts, chosen_titles)
        _tell_of_refusals(chosen)
        return chosen

    def judge(self, chosen: ChosenSettings, results: StoredResults) -> FinishedTuning:
        """Work out the answer from the tables that `compute` wrote, which `results` has opened.

        What is said of a representation can depend on its algorithm, so the manifest of `results` gains those.
        """
        stored_best = {
            _stored_name(contender): StoredDefinition.model_validate(setting.algorithm.as_config(self._folder.path))
            for contender, setting in chosen.best.items()
        }
        results.manifest |= TuningAnswer(best=stored_best).as_manifest_part()
        result = answer_in(results, chosen.best)
        return FinishedTuning(self._plan, chosen, result, stored_best, tried_rows(self._plan, chosen))

    @contextlib.contextmanager
    def publishing(self, finished: FinishedTuning, answer: TuningAnswer) -> Iterator[Path]:
        """Give a scratch folder for figures and reports. Then put those, the answer and its files in the folder."""
        with self._folder.staging() as stage:
            best_config = finished.best_config(self._folder.path)
            if best_config is not None:
                write_text(stage / BEST_FILE, yaml_text(best_config))
            write_csv(stage / TRIED_FILE, finished.tried)
            write_csv(stage / BEST_POINT_FILE, best_point_rows(finished.chosen.points))
            yield stage
            self._folder.add(stage, in_place_of=BEST_FILE, **answer.as_manifest_part())
        self._checkpoints.clear()  # only now, so that a tuning that is stopped before this loses no work


def _stored_name(contender: Contender) -> str:
    """Return the name under which the manifest keeps a contender's algorithm."""
    if contender.team == FIRST_TEAM:
        return contender.name
    return f"{contender.name}, under {contender.team.tuned_label}"


def _tell_of_refusals(chosen: ChosenSettings) -> None:
    refusals = [refusal for race in chosen.races.values() for refusal in race.refusals]
    if refusals:
        note(
            Topic.TUNING,
            f"{len(refusals):,} drawn settings could not run, and were passed over. The first:\n  {refusals[0]}",
            settings=len(refusals),
        )

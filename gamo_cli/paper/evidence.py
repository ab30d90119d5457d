"""The experiments behind the report: example configs, run as gamo run runs them."""

import math
import shutil
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from gamo_cli.experiments.config import load_experiment
from gamo_cli.experiments.examples import EXAMPLES
from gamo_cli.experiments.experiment import Experiment
from gamo_cli.experiments.runner import run_experiment
from gamo_cli.paper.published import PUBLISHED
from gamo_cli.storage.folder import WORK, open_folder
from gamo_cli.storage.results import StoredResults
from gamo_cli.workers.dispatch import Chore, Workers

QUICK_DIVISOR = 25
_QUICK_DRAWS = 12
START_GENERATIONS = 2
ERRORS = 4  # how many standard errors make a difference real

_EXACT = {"method": "exact"}
_SB_AT_15 = _EXACT | {"representations": "sb", "problem.target": 15}
_WITH_CHAINS = ("sa_a31", "sa_a15", "sa_a29", "es_table", "convergence_sa", "convergence_es")
_ALONE = (
    "sa_concatenated",
    "es_count_ones",
    "all_targets",
    "ga_table",
    "ga_ubl_draws",
    "ga_tournament",
    "ga_f4_dejong",
)

# A name, and the example with the overrides that make it.
_EXPERIMENTS: dict[str, tuple[str, dict[str, Any]]] = {
    **{name: (name, {}) for name in (*_WITH_CHAINS, *_ALONE)},
    **{f"{name}_exact": (name, _EXACT) for name in _WITH_CHAINS},
    # UBL's early lead is small, so it takes many short runs to see it.
    "ga_start": ("ga_table", {"generations": START_GENERATIONS, "runs": 24_000}),
    "ga_start_ubl_draws": ("ga_ubl_draws", {"generations": START_GENERATIONS, "runs": 1000}),
    "es_long_exact": ("es_table", _SB_AT_15 | {"generations": PUBLISHED["es_sb_a15_generations"]}),
    "ga_long": (
        "ga_table",
        {"problem": "f1", "representations": "sb", "evaluations": PUBLISHED["ga_evaluations"], "runs": 100},
    ),
}


@dataclass(frozen=True)
class SampleMean:
    mean: float
    error: float

    def sign_against(self, other: "SampleMean") -> int:
        """1 if it is really above the other, -1 if really below, and 0 if sampling could explain the gap."""
        gap = self.mean - other.mean
        return 0 if abs(gap) <= ERRORS * math.hypot(self.error, other.error) else int(math.copysign(1, gap))


@dataclass(frozen=True)
class Evidence:
    results: dict[str, StoredResults]

    def clear_checkpoints(self) -> None:
        for own in self.results.values():
            assert own.folder is not None
            shutil.rmtree(own.folder / WORK, ignore_errors=True)

    def cells(self, experiment: str, **keys: Any) -> pd.DataFrame:
        return select(self.results[experiment].summary, **keys)

    def cell(self, experiment: str, **keys: Any) -> "pd.Series[Any]":
        [(_, row)] = self.cells(experiment, **keys).iterrows()
        return row

    def estimate(self, experiment: str, column: str, **keys: Any) -> SampleMean:
        row = self.cell(experiment, **keys)
        return SampleMean(row[column], row[f"{column}_se"])

    def curve(self, experiment: str, **keys: Any) -> pd.DataFrame:
        return select(self.results[experiment].curves, **keys)

    def ga_by_generation(self, problem: str, representation: str, *, start: bool = False) -> pd.DataFrame:
        """Mean best fitness and its error. For ubl that is over drawn tables, so it includes their spread."""
        fixed, drawn = ("ga_start", "ga_start_ubl_draws") if start else ("ga_table", "ga_ubl_draws")
        if representation != "ubl":
            return self.curve(fixed, problem=problem, representation=representation).set_index("generation")
        by_generation = self.curve(drawn, problem=problem).groupby("generation")["fitness"]
        return pd.DataFrame({"fitness": by_generation.mean(), "fitness_se": by_generation.sem()})


def select(frame: pd.DataFrame, **keys: Any) -> pd.DataFrame:
    for column, value in keys.items():
        frame = frame[frame[column] == value]
    return frame


def gather_evidence(folder: Path, workers: Workers, quick: bool) -> Evidence:
    experiments = {name: load_experiment(EXAMPLES / f"{file}.yaml", own) for name, (file, own) in _EXPERIMENTS.items()}
    if quick:
        experiments = {name: _reduced(experiment) for name, experiment in experiments.items()}
    seconds = {name: sum(cell.estimated_seconds() for cell in one.cells) for name, one in experiments.items()}
    # A short experiment has too few blocks to keep the workers busy, so it goes to one of them whole.
    short = []
    for name, experiment in experiments.items():
        if seconds[name] < sum(seconds.values()) / (4 * workers.processes):
            short.append(Chore(partial(_run, experiment, folder / name), seconds[name]))
        else:
            _run(experiment, folder / name, workers)
    workers.call_all(short, "short experiments")
    return Evidence({name: StoredResults(folder / name) for name in experiments})


def _run(experiment: Experiment, path: Path, workers: Workers | None = None) -> None:
    """Its warnings are dropped: the settings are the paper's, and not the user's to change."""
    with open_folder(path) as folder:
        run_experiment(experiment, folder, workers or Workers(jobs=1), force=True)


def _reduced(experiment: Experiment) -> Experiment:
    settings = experiment.settings.model_copy(update={"runs": experiment.settings.runs // QUICK_DIVISOR})
    return replace(experiment, settings=settings, representations=experiment.representations[:_QUICK_DRAWS])

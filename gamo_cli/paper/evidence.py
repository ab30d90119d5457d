"""The experiments behind the report: example configs, run as `gamo run` runs them, and ways to look up results."""

import math
import shutil
from dataclasses import dataclass, field, replace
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

STANDARD_ERRORS = 4  # how many make a difference real
QUICK_DIVISOR = 25  # of the runs, under --quick
START_GENERATIONS = 2  # of the experiments on the GA's start

_QUICK_DRAWS = 12  # of ubl's tables, under --quick
_SHORT_SHARE = 1 / 4  # an experiment is short if it takes less than this share of one worker's time

# The examples that are both simulated and solved exactly, and those that are only run as they stand.
EXAMPLES_WITH_CHAINS = ("sa_a31", "sa_a15", "sa_a29", "es_table", "convergence_sa", "convergence_es")
_OTHER_EXAMPLES = (
    "sa_concatenated",
    "es_count_ones",
    "all_targets",
    "ga_table",
    "ga_ubl_draws",
    "ga_tournament",
    "ga_f4_dejong",
)


def exact_twin(experiment: str) -> str:
    """Return the name of the experiment that solves this one's chains exactly."""
    return f"{experiment}_exact"


@dataclass(frozen=True)
class _Recipe:
    """An example config, and the overrides that make an experiment of it."""

    example: str
    overrides: dict[str, Any] = field(default_factory=dict)

    def load(self) -> Experiment:
        return load_experiment(EXAMPLES / f"{self.example}.yaml", self.overrides)


# By the name of the experiment, which is also that of its folder.
_RECIPES = {
    **{name: _Recipe(name) for name in EXAMPLES_WITH_CHAINS + _OTHER_EXAMPLES},
    **{exact_twin(name): _Recipe(name, {"method": "exact"}) for name in EXAMPLES_WITH_CHAINS},
    # UBL's early lead is small, so it takes many short runs to see it.
    "ga_start": _Recipe("ga_table", {"generations": START_GENERATIONS, "runs": 24_000}),
    "ga_start_ubl_draws": _Recipe("ga_ubl_draws", {"generations": START_GENERATIONS, "runs": 1000}),
    # These two try the budgets that the paper's text gives.
    "es_long_exact": _Recipe(
        "es_table",
        {
            "method": "exact",
            "representations": "sb",
            "problem.target": 15,
            "generations": PUBLISHED.es_sb_a15_generations,
        },
    ),
    "ga_long": _Recipe(
        "ga_table",
        {"problem": "f1", "representations": "sb", "evaluations": PUBLISHED.ga_evaluations, "runs": 100},
    ),
}


@dataclass(frozen=True)
class SampleMean:
    """A mean over runs, with its standard error."""

    mean: float
    error: float

    def differs_from(self, other: "SampleMean") -> bool:
        """Return whether the gap is more than sampling could explain."""
        is_within_noise = abs(self.mean - other.mean) <= STANDARD_ERRORS * math.hypot(self.error, other.error)
        return not is_within_noise


@dataclass(frozen=True)
class Evidence:
    """The results of every experiment, by its name. A method's `keys` pick rows by their columns, as in target=15."""

    results: dict[str, StoredResults]

    def cells(self, experiment: str, **keys: Any) -> pd.DataFrame:
        """Return the rows of an experiment's summary that have these keys."""
        return _select(self.results[experiment].summary, keys)

    def cell(self, experiment: str, **keys: Any) -> "pd.Series[Any]":
        """Return the one row of an experiment's summary that has these keys."""
        [(_, row)] = self.cells(experiment, **keys).iterrows()
        return row

    def estimate(self, experiment: str, column: str, **keys: Any) -> SampleMean:
        """Return one column of one cell, with its standard error."""
        row = self.cell(experiment, **keys)
        return SampleMean(row[column], row[f"{column}_se"])

    def curve(self, experiment: str, **keys: Any) -> pd.DataFrame:
        """Return the rows of an experiment's curves that have these keys."""
        return _select(self.results[experiment].curves, keys)

    def ga_by_generation(self, problem: str, representation: str, *, start: bool = False) -> pd.DataFrame:
        """Return the GA's `fitness` and `fitness_se`, indexed by generation. With `start`, from the many short runs.

        For ubl the mean is over drawn tables, so its error includes their spread.
        """
        if representation == "ubl":
            experiment = "ga_start_ubl_draws" if start else "ga_ubl_draws"
            fitness = self.curve(experiment, problem=problem).groupby("generation")["fitness"]
            return pd.DataFrame({"fitness": fitness.mean(), "fitness_se": fitness.sem()})
        experiment = "ga_start" if start else "ga_table"
        return self.curve(experiment, problem=problem, representation=representation).set_index("generation")

    def clear_checkpoints(self) -> None:
        """Delete the experiments' saved blocks, which let a stopped reproduction carry on."""
        for results in self.results.values():
            assert results.folder is not None
            shutil.rmtree(results.folder / WORK, ignore_errors=True)


def _select(frame: pd.DataFrame, keys: dict[str, Any]) -> pd.DataFrame:
    for column, value in keys.items():
        frame = frame[frame[column] == value]
    return frame


def gather_evidence(folder: Path, workers: Workers, quick: bool) -> Evidence:
    """Run every experiment, each into a folder of its name."""
    experiments = {name: recipe.load() for name, recipe in _RECIPES.items()}
    if quick:
        experiments = {name: _reduced(experiment) for name, experiment in experiments.items()}
    seconds = {name: _estimated_seconds(experiment) for name, experiment in experiments.items()}
    seconds_for_a_worker = sum(seconds.values()) / workers.processes
    # A short experiment has too few blocks to keep the workers busy, so it goes to one of them whole.
    short_experiments = []
    for name, experiment in experiments.items():
        if seconds[name] < _SHORT_SHARE * seconds_for_a_worker:
            short_experiments.append(Chore(partial(_run, experiment, folder / name), seconds[name]))
        else:
            _run(experiment, folder / name, workers)
    workers.call_all(short_experiments, "short experiments")
    return Evidence({name: StoredResults(folder / name) for name in experiments})


def _estimated_seconds(experiment: Experiment) -> float:
    return sum(cell.estimated_seconds() for cell in experiment.cells)


def _run(experiment: Experiment, path: Path, workers: Workers | None = None) -> None:
    """Run an experiment and drop its warnings: the settings are the paper's, and not the user's to change."""
    with open_folder(path) as folder:
        run_experiment(experiment, folder, workers or Workers(jobs=1), force=True)


def _reduced(experiment: Experiment) -> Experiment:
    """Return the experiment with fewer runs and fewer drawn tables."""
    settings = experiment.settings.model_copy(update={"runs": experiment.settings.runs // QUICK_DIVISOR})
    return replace(experiment, settings=settings, representations=experiment.representations[:_QUICK_DRAWS])

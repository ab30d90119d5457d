"""gamo tune beside Optuna and irace. Each tunes the GA under BRG, on the same ranges and count of runs."""

import math
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import optuna
from rows import Row, at_least

import gamo_cli

Entry = dict[str, Any]

PROBLEMS: list[Entry] = [
    {"name": "rastrigin", "variables": 10},
    {"name": "schwefel"},
    {"name": "griewank"},
    {"name": "f2"},
]
_SEEDS, _RUNS, _RUNS_OF_A_TRIAL, _FRESH_RUNS = 4, 1536, 16, 1000
_CROSSOVERS = ["one-point", "two-point", "uniform"]

# irace asks for each experiment through a pipe, so that no process is started for it.
_IRACE = """
library(irace)
parameters <- readParameters(text = '
population "" i,log (4, 200)
flips "" r,log (0.25, 8)
selection "" c (roulette, tournament)
tournament_size "" i,log (2, 16) | selection == "tournament"
crossover "" c (one-point, two-point, uniform)
crossover_rate "" r (0, 1)
elitism "" i (0, 10)
[forbidden]
elitism > population
')
input <- file("stdin", "r")
say <- function(kind, seed, setting) {
  cat("\\n", kind, " ", seed, " ", paste(names(setting), unlist(setting), sep = "=", collapse = " "), "\\n", sep = "")
  flush(stdout())
}
run <- function(experiment, scenario) {
  say("RUN", experiment$seed, experiment$configuration)
  list(cost = as.numeric(readLines(input, 1)))
}
best <- irace(list(parameters = parameters, targetRunner = run, instances = 1, maxExperiments = EXPERIMENTS,
                   seed = SEED, logFile = "", quiet = TRUE))
say("BEST", 0, removeConfigurationsMetaData(best)[1, ])
"""
_RUNS_OF_AN_EXPERIMENT = 4


def _config(problem: Entry, algorithm: Any, runs: int, seed: int) -> Entry:
    config = {"algorithm": algorithm, "problem": problem | {"alignment": "random"}, "runs": runs, "seed": seed}
    return config | {"representations": "brg", "evaluations": 3000, "curve_points": 2, "save_runs": False}


def _mean_best(problem: Entry, setting: Entry, runs: int, seed: int) -> float:
    return float(gamo_cli.run(_config(problem, setting, runs, seed), jobs=1).summary["best_fitness"][0])


def _entry(values: Entry) -> Entry:
    setting = {key: value for key, value in values.items() if key != "flips" and value != "NA"}
    return {"name": "ga", **setting, "mutation_rate": f"{values['flips']}/L"}


def with_gamo(problem: Entry, seed: int) -> Entry:
    best = gamo_cli.tune(_config(problem, "ga", 2, seed), tuning_runs=_RUNS, jobs=1).best
    assert best is not None  # every point of these problems is feasible
    return best["algorithm"][0]


def with_optuna(problem: Entry, seed: int) -> Entry:
    def objective(trial: optuna.Trial) -> float:
        population = trial.suggest_int("population", 4, 200, log=True)
        trial.suggest_float("flips", 0.25, 8, log=True)
        if trial.suggest_categorical("selection", ["roulette", "tournament"]) == "tournament":
            trial.suggest_int("tournament_size", 2, 16, log=True)
        trial.suggest_categorical("crossover", _CROSSOVERS)
        trial.suggest_float("crossover_rate", 0, 1)
        elitism = min(trial.suggest_int("elitism", 0, 10), population)
        trial.set_user_attr("setting", setting := _entry(trial.params | {"elitism": elitism}))
        return _mean_best(problem, setting, _RUNS_OF_A_TRIAL, 1000 * seed + trial.number)

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(objective, n_trials=_RUNS // _RUNS_OF_A_TRIAL)
    return study.best_trial.user_attrs["setting"]


def with_irace(problem: Entry, seed: int) -> Entry:
    with tempfile.TemporaryDirectory() as folder:
        script = _IRACE.replace("EXPERIMENTS", str(_RUNS // _RUNS_OF_AN_EXPERIMENT)).replace("SEED", str(seed + 1))
        Path(folder, "tune.R").write_text(script)
        pipes: Entry = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": folder}
        with subprocess.Popen(["Rscript", "tune.R"], **pipes) as irace:
            for kind, *words in (line.split() for line in irace.stdout or () if line.startswith(("RUN", "BEST"))):
                setting = _entry(dict(word.split("=") for word in words[1:]))
                if kind == "BEST":
                    return setting
                print(_mean_best(problem, setting, _RUNS_OF_AN_EXPERIMENT, int(words[0])), file=irace.stdin, flush=True)
    raise RuntimeError("irace ended with no answer")


def _has_irace() -> bool:
    check = ["Rscript", "-e", "library(irace)"]
    return bool(shutil.which("Rscript")) and subprocess.run(check, capture_output=True, check=False).returncode == 0


def tuning() -> Iterator[Row]:
    """A tuner is level with another unless it is behind by more than two standard errors."""
    tuners: dict[str, Callable[[Entry, int], Entry]] = {"gamo": with_gamo, "Optuna": with_optuna}
    tuners |= {"irace": with_irace} if _has_irace() else {}
    seconds = dict.fromkeys(tuners, 0.0)
    for problem in PROBLEMS:
        values: dict[str, list[float]] = {name: [] for name in tuners}
        for seed in range(_SEEDS):
            for name, tuner in tuners.items():
                started = time.perf_counter()
                setting = tuner(problem, seed)
                seconds[name] += time.perf_counter() - started
                values[name].append(_mean_best(problem, setting, _FRESH_RUNS, 2**40 + seed))
        means = {name: (np.mean(bests), np.std(bests, ddof=1) / math.sqrt(_SEEDS)) for name, bests in values.items()}
        ours, error = means["gamo"]
        is_level = all(ours - mean <= 2 * math.hypot(error, their_error) for mean, their_error in means.values())
        detail = ", ".join(f"{name} {mean:.5g} ± {their_error:.2g}" for name, (mean, their_error) in means.items())
        detail += f", defaults {_mean_best(problem, {'name': 'ga'}, _FRESH_RUNS, 2**40):.5g}"
        yield [
            f"tuned GA on {problem['name']}",
            f"{ours:.5g}",
            "level or ahead",
            "met" if is_level else "MISSED",
            detail,
        ]
    for name in list(tuners)[1:]:
        detail = ", ".join(f"{seconds[tuner] / _SEEDS / len(PROBLEMS):.1f} s" for tuner in ("gamo", name))
        yield at_least(f"tuning speed over {name}", seconds[name] / seconds["gamo"], 3, detail)

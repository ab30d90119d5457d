"""The answer of gamo tune, with no `algorithm` line, beside untuned optimisers on the same grid and budget."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from rival_problems import CONTESTS, Contest
from rows import Row

import gamo_cli

RIVALS = ("pycma", "cmawm", "scipy_de", "pymoo_ga")

_TUNING_RUNS = 600
_TUNING_SEED = 1
_FRESH_SEED = 2  # the answer was picked on the tuning's runs, so those would flatter it
_RUNS_OF_GAMO = 200
_RUNS_OF_A_RIVAL = 20


@dataclass(frozen=True)
class Score:
    """The mean best value of an optimiser's feasible runs, less the optimum if gamo knows that."""

    name: str
    mean: float
    error: float
    infeasible_runs: int

    def is_ahead_of(self, other: "Score") -> bool:
        """Return whether its mean is lower by more than two standard errors."""
        return other.mean - self.mean > 2 * math.hypot(self.error, other.error)

    def __str__(self) -> str:
        text = f"{self.name} {self.mean:.5g} ± {self.error:.2g}"
        if self.infeasible_runs:
            text += f" ({self.infeasible_runs} infeasible)"
        return text


def _config(contest: Contest, **keys: Any) -> dict[str, Any]:
    return {"problem": contest.problem, "evaluations": contest.evaluations, "curve_points": 2, **keys}


def _score(name: str, contest: Contest, algorithm: Any, representation: Any, runs: int) -> Score:
    config = _config(contest, algorithm=algorithm, representations=representation, runs=runs, seed=_FRESH_SEED)
    results = gamo_cli.run(config)
    assert results.runs is not None
    optimum = results.summary["optimum"].fillna(0)[0]
    gaps = results.runs["best_fitness"].to_numpy() - optimum
    feasible = gaps[np.isfinite(gaps)]
    return Score(name, feasible.mean(), feasible.std(ddof=1) / math.sqrt(len(feasible)), runs - len(feasible))


def tuned_score(contest: Contest) -> Score:
    """Tune, and make fresh runs of the answer."""
    config = _config(contest, representations=["sb", "brg", "native"], runs=100, seed=_TUNING_SEED)
    best = gamo_cli.tune(config, tuning_runs=_TUNING_RUNS).best
    assert best is not None  # some run is feasible on each of these problems
    [algorithm] = best["algorithm"]
    [representation] = best["representations"]
    name = f"{algorithm['name']} with {representation['name']}"
    return _score(name, contest, algorithm, representation, _RUNS_OF_GAMO)


def rival_score(contest: Contest, rival: str) -> Score:
    """Run one of `RIVALS`, which gamo starts again if it stops early."""
    algorithm = {"function": f"{Path(__file__).with_name('rival_optimisers.py')}:{rival}", "on_levels": True}
    return _score(rival, contest, algorithm, "native", _RUNS_OF_A_RIVAL)


def rivals() -> Iterator[Row]:
    """Yield a row for each problem, which says whether any rival is ahead of the tuned answer."""
    for title, contest in CONTESTS.items():
        ours = tuned_score(contest)
        theirs = [rival_score(contest, rival) for rival in RIVALS]
        is_behind = any(score.is_ahead_of(ours) for score in theirs)
        verdict = "MISSED" if is_behind else "met"
        detail = ", ".join(map(str, [ours, *theirs]))
        yield [f"tuned answer on {title}", f"{ours.mean:.5g}", "level or ahead", verdict, detail]

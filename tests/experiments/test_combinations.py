"""Features where they meet: each mix runs or is refused clearly, and gamo reads what it wrote."""

import random
from pathlib import Path

import pytest
from click.testing import CliRunner
from helpers import cell, run, table_bytes, write_config

import gamo_cli
from gamo_cli.commands import main

MODEL = """
import numpy as np
def bowl(x):
    return (x**2).sum(axis=1)
def noisy(x, rng):
    return x.sum() + rng.normal()
def mixed(n, kind, on):
    assert n != 2
    return n + (kind is None) - on.sum() if n else float("inf")
"""
MIXED = {
    "n": {"integer": [0, 4]},
    "kind": {"choice": [None, "=a", [1, 2]]},
    "on": {"choice": [False, True], "count": 2},
}
ALGORITHMS = [
    "es",
    "random-search",
    {"name": "sa", "temperature": ["auto", 2], "cooling": "auto"},
    {"name": "ga", "population": [1, 5], "elitism": 0},
    {"name": "ga", "population": 4, "selection": "tournament", "crossover": "uniform", "label": "007"},
    {"name": "chc", "population": [2, 5]},
    {"name": "de", "population": 4},
    "climber",
]
PROBLEMS = [
    {"name": "onemax", "levels": 6, "variables": [1, 2]},
    {"name": "onemax", "bits": 3, "target": [1, 5], "label": "three"},
    {"name": "count-ones", "bits": 2, "variables": 2},
    {"name": "f4", "variables": 2, "bits": 3},
    {"name": "rastrigin", "variables": 3, "bits": [2, 7]},
    {"function": "m.py:bowl", "bounds": [-2, 2], "bits": 3, "goal": ["min", "max"]},
    {"function": "m.py:bowl", "bounds": [0, 1], "bits": 3, "optimum": [0, 0.01], "tolerance": 0.1, "label": "near"},
    {"function": "m.py:noisy", "bounds": [0, 1], "variables": 2, "bits": 2},
    {"function": "m.py:mixed", "variables": MIXED, "on_error": "infeasible", "optimum": -1},
]
SHIFTING = {"name": "shifted-gray", "shift": "random"}
REPRESENTATIONS = [
    "sb",
    "unary",
    SHIFTING,
    {"name": "native", "step": ["unit", "harmonic"]},
    {"name": "brg", "spare": ["wrap", "reject"]},
    {"name": "random", "seed": [1, 2]},
    {"schedule": [{"use": "sb", "until": 2}, {"use": SHIFTING}]},
    {"schedule": [{"use": SHIFTING, "every": 1, "until": 3}, {"use": "ubl"}], "spare": "reject"},
]


def succeeds(*arguments):
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    is_refused = result.exit_code == 2 and "Error: " in result.stderr and ".csv" not in result.stderr
    assert result.exit_code == 0 or is_refused, result.output
    return result.exit_code == 0


@pytest.mark.parametrize("seed", range(40))
def test_a_random_mix_of_features(seed):
    draw = random.Random(seed)
    alignment = draw.choice([{}, {"alignment": "random"}, {"alignment": ["fixed", "random"]}])
    Path("m.py").write_text(MODEL)
    config = write_config(
        algorithm=draw.sample(ALGORITHMS, draw.randint(1, 2)),
        problem=[problem | alignment for problem in draw.sample(PROBLEMS, draw.randint(1, 2))],
        representations=draw.sample(REPRESENTATIONS, 2),
        generations=None,
        evaluations=draw.choice([1, 3, 22]),
        runs=draw.choice([1, 4]),
        method=draw.choice(["simulate"] * 4 + ["exact"]),
        save_runs=draw.random() < 0.8,
        curve_points=draw.choice([None, 3]),
    )
    flags = ["--jobs", "1", "--no-plots", *["--ioh"] * (draw.random() < 0.2)]
    if succeeds("run", config, *flags):
        results = gamo_cli.load("results/c")
        assert len(results.curves) >= len(results.summary)
        assert succeeds("run", "results/c/config.yaml", "--out", "again", *flags)
        assert table_bytes("again") == table_bytes("results/c")
        try:
            assert str(gamo_cli.compare(results))
        except gamo_cli.InputError as error:
            assert ".csv" not in str(error)
    succeeds("landscape", config, "--no-plots", "--jobs", "1", "--descents", "20")


def test_a_swept_goal_or_optimum_leaves_each_row_its_own():
    own = {"function": lambda x: x[:, 0], "bounds": [0, 1], "bits": 3, "goal": ["min", "max"], "optimum": [0, 1]}
    results = run(algorithm="es", problem=[own, "onemax"], representations=["sb", "brg"], generations=3, runs=5)
    assert results.summary[["goal", "optimum"]].tail(1).to_numpy().tolist() == [["max", 31]]
    assert "es on onemax, target 31: evaluations" in str(gamo_cli.compare(results, "evals_to_optimum"))


def test_a_later_stage_may_shift_at_random():
    schedule = {"schedule": [{"use": "sb", "until": 10}, {"use": SHIFTING}]}
    assert cell(algorithm="es", problem="onemax", representations=[schedule], runs=20)["fitness"] == 31


def test_a_generation_that_the_budget_cuts_short_does_not_replace_the_last():
    curve = run(algorithm={"name": "ga", "elitism": 0}, problem="f1", evaluations=601, runs=50).curves["fitness"]
    assert curve.iloc[-1] <= curve.iloc[-2]


def test_a_dry_run_at_the_limits_lists_no_blocks(gamo):
    config = write_config(algorithm={"name": "ga", "population": 100_000}, runs=100_000_000)
    assert "620,000,000,000,000 evaluations" in gamo("run", config, "--dry-run").stdout

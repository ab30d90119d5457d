"""What is checked of a user's function before and after the work."""

import itertools
import os
from pathlib import Path

import numpy as np
import pytest
from helpers import cell, run, write_config

import gamo_cli

BOX = {"bounds": [-5, 5], "variables": 3, "bits": 8}
WEIGHTS = np.random.default_rng(0).normal(size=(3, 200))


def runs(function, **problem):
    return run(algorithm="ga", problem=BOX | {"function": function} | problem, generations=3, runs=5).runs


@pytest.mark.parametrize(
    "function",
    [
        lambda x: (x**2).sum(axis=1) + 100 * np.sum(np.maximum(0, 1 - x)),
        lambda x: x[:, 0] - x[:, 0].mean(),
        lambda x: x[:, 0] / np.linalg.norm(x),
        lambda x: 1e-12 * np.sort(x[:, 0]),
        lambda x: 1e4 + x[:, 0] + np.sum(x[:, 1] > 4.5),  # only a few rows set it off
    ],
)
def test_a_value_that_depends_on_other_rows_is_refused(function):
    with pytest.raises(gamo_cli.InputError, match=r"depends on the other rows(?s:.*)axis=1"):
        runs(function)


@pytest.mark.parametrize(
    "function",
    [
        lambda x: np.tanh(x @ WEIGHTS).sum(axis=1),
        lambda x: np.tanh(x.astype("f4") @ WEIGHTS.astype("f4")) @ WEIGHTS[0].astype("f4"),
        lambda x: np.squeeze(x[:, :1] ** 2),
        lambda x: x[:, 0] + 0 * x[1, 0],  # it needs two rows
        lambda x, rng: x[:, 0] + rng.normal(size=len(x)) * x[:, 1].max(),
    ],
)
def test_rounding_and_noise_are_allowed(function, caplog):
    assert runs(function).equals(runs(function, vectorized=True)) and caplog.text == ""


@pytest.mark.parametrize("variables", [3, 4, 5])
@pytest.mark.parametrize(
    "function",
    [
        lambda x: x[0] ** 2 + x[1],
        lambda x: float(np.sum(x**2)),
        lambda x: sum(x**2),
        lambda x: (max(x),),
        lambda x: x @ np.ones(x.shape[-1]) + np.sum(x**2),  # the right shape for a batch, by accident
        lambda x, rng: x @ np.ones(x.shape[-1]) + np.sum(x**2) + rng.random(),
    ],
)
def test_a_function_of_one_point_is_run_that_way(function, variables, caplog):
    found = runs(function, variables=variables)
    assert [record.message.count("one point at a time") for record in caplog.records] == [1]
    assert found.equals(runs(function, variables=variables, vectorized=False))


@pytest.mark.parametrize(
    ("code", "vectorized", "parts"),
    [
        ("def cost(x, demand):\n    return x[:, 0]", None, ["line 1", "'demand'"]),
        ("def cost(x):\n    return x[:, 0], [x[:, 1], x[:, 2]]", None, ["line 2", "a tuple of 2", "constraint"]),
        ("def cost(x):\n    return x[0], x[1] - 1", False, ["line 2", "a tuple of 2", "constraint"]),
        ("def cost(x):\n    y = x[:, 0]\n    return y + float('1,5')", None, ["line 3", "'1,5'"]),
        ("def cost(x):\n    y = float(x[0])\n    return y + float('1,5')", None, ["line 3", "'1,5'"]),
        ("def cost(x):\n    return x[0] + x[1]", True, ["line 2", "set vectorized: false"]),
        ("def cost(x):\n    return x[:, 0]", False, ["line 2", "set vectorized: true"]),
    ],
)
def test_advice_fits_the_fault(gamo, code, vectorized, parts):
    Path("m.py").write_text(code)
    problem = BOX | {"function": "m.py:cost"} | ({} if vectorized is None else {"vectorized": vectorized})
    message = gamo("run", write_config(problem=problem), exits=2).stderr
    assert [part for part in parts if part not in message] == [], message
    assert ("vectorized" in message) == ("vectorized" in parts[-1])


@pytest.mark.parametrize("method", ["simulate", "exact"])
def test_state_kept_between_calls_stops_the_run_and_leaves_no_wrong_work(method):
    calls = itertools.count()
    problem = {"function": lambda x: x[0] - (20 < next(calls) < 40), "bounds": [0, 0.5], "bits": 6, "vectorized": False}
    config = {"algorithm": "es", "problem": problem, "representations": "sb", "runs": 9, "method": method}
    with pytest.raises(gamo_cli.InputError, match=r"(?s)there now.*share files.*--jobs 1.*state between calls"):
        gamo_cli.run(config, out="out", jobs=1)
    assert [path for path in Path("out").rglob("*") if path.is_file() and path.name != ".gamo.lock"] == []


@pytest.mark.parametrize("on_a_worker", ["return 0.0", "raise ValueError('half a file')"])
def test_a_clash_between_workers_is_named_and_one_job_cures_it(gamo, on_a_worker):
    Path("m.py").write_text(
        f"import os, time\ndef cost(x):\n    time.sleep(0.02)\n    if os.getpid() != {os.getpid()}:\n"
        f"        {on_a_worker}\n    return 1 + x[0] ** 2\n"
    )
    problem = BOX | {"function": "m.py:cost", "vectorized": False}
    command = ["run", write_config(problem=problem, generations=1, runs=20), "--no-plots", "--jobs"]
    assert "--jobs 1" in gamo(*command, 2, exits=2).stderr
    gamo(*command, 1)
    assert gamo_cli.load("results/c").runs["best_fitness"].min() >= 1


def tiny(x):
    return 1e-12 * ((x - 3) ** 2).sum(axis=1)


@pytest.mark.parametrize(
    ("problem", "is_too_wide"),
    [
        ({"function": tiny, "bounds": [0, 15], "variables": 2, "bits": 4, "optimum": 0}, True),
        ({"function": tiny, "bounds": [0, 15], "variables": 2, "bits": 4, "optimum": 0, "tolerance": 0}, False),
        ({"function": lambda x: x[:, 0], "bounds": [0, 1], "bits": 1, "optimum": 0}, False),
        ({"name": "f1", "bounds": [-1e-5, 1e-5]}, True),
        ({"name": "f1", "tolerance": 0.1}, False),
    ],
)
def test_a_tolerance_that_random_points_meet_is_warned_of(problem, is_too_wide, caplog):
    cell(algorithm="es", problem=problem, generations=1, runs=2)
    assert ("random points count as optimal" in caplog.text) == is_too_wide

"""A slow function is shared out, cached and logged, and none of that changes a byte."""

import os
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from helpers import GAMO, run, table_bytes, wait_until, write_config

import gamo_cli
from gamo_cli.experiments.blocks import Block
from gamo_cli.experiments.config import load_experiment
from gamo_cli.objective.slow import planning, searches

GRID = {"bounds": [0, 15], "variables": 2, "bits": 4}
WEIGHTS = np.random.default_rng(0).normal(size=(2, 300)).astype("f4")
# Notes each call, and once 60 are made waits while there is a file named "hold".
MODEL = """
import os, time
from pathlib import Path
SHIFT = float(Path("shift.txt").read_text())
def cost(x{rng}):
    time.sleep(0.02)
    while os.path.exists("hold") and os.path.exists("calls") and len(Path("calls").read_text().split()) >= 60:
        open("held", "w").close()
        time.sleep(0.01)
    with open("calls", "a") as calls:
        print(os.getpid(), file=calls)
    return ((x - SHIFT) ** 2).sum(){noise}
"""


def calls():
    return Path("calls").read_text().split()


@pytest.fixture
def pretend_slow(monkeypatch):
    return lambda is_slow: monkeypatch.setattr(planning, "SLOW_SECONDS", 0 if is_slow else np.inf)


@pytest.mark.parametrize("cache", [True, False])
@pytest.mark.parametrize(
    ("function", "vectorized"),
    [
        (lambda x: np.where(x[:, 0] > 12, np.inf, np.sin(x).sum(axis=1)), True),
        (lambda x: np.tanh(x.astype("f4") @ WEIGHTS / 9) @ WEIGHTS[0], True),
        (lambda x, rng: x[:, 0] + rng.random(len(x)), True),
        (lambda x: np.sin(x).sum(), False),
        (lambda x, rng: x[0] + rng.random(), False),
    ],
)
def test_the_route_changes_no_byte(pretend_slow, function, vectorized, cache):
    def tables(is_slow, **more):
        pretend_slow(is_slow)
        problem = GRID | {"function": function, "vectorized": vectorized} | more
        config = {"algorithm": ["sa", "es", "ga"], "problem": problem, "generations": 4, "runs": 6}
        gamo_cli.run(config, out="out", plots=False, jobs=1)
        return table_bytes("out")

    assert tables(True, cache=cache) == tables(False)


@pytest.mark.parametrize("method", ["simulate", "exact"])
def test_each_visited_point_is_evaluated_once_across_cells(pretend_slow, method):
    def points(is_slow, **more):
        seen = []
        pretend_slow(is_slow)
        problem = GRID | {"function": lambda x: seen.append(tuple(x)) or x.sum(), "vectorized": False} | more
        run(
            algorithm=["es", "sa"],
            problem=problem,
            representations=["sb", "brg"],
            generations=30,
            runs=5,
            method=method,
        )
        return seen

    uncached = points(False)
    cached = points(True)
    checks = 10 + 4 + 8
    assert set(cached) == set(uncached) and len(cached) <= len(set(uncached)) + checks < len(uncached) / 2
    assert len(uncached) <= len(points(True, cache=False)) <= len(uncached) + 8


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize(
    ("noise", "jobs", "damage"),
    [("", 2, None), (" + rng.random()", 2, None), ("", 1, None), ("", 2, "log"), ("", 2, "data")],
)
def test_a_killed_cell_repeats_few_calls(gamo, noise, jobs, damage):
    Path("m.py").write_text(MODEL.format(rng=", rng" * bool(noise), noise=noise))
    Path("shift.txt").write_text("3")
    problem = {"function": "m.py:cost", "bounds": [0, 9], "variables": 2, "vectorized": False}
    command = ["run", write_config(problem=problem, representations="sb", generations=7, runs=10), "--no-plots"]
    Path("hold").touch()
    with subprocess.Popen([*GAMO, *command, "--jobs", str(jobs)], stderr=subprocess.DEVNULL) as job:
        wait_until(Path("held").exists)
        time.sleep(1)  # for the log to be saved
        job.kill()
    Path("hold").unlink()
    assert (len(set(calls())) > 1) == (jobs > 1)
    if damage == "log":
        next(Path("results").rglob("*.sqlite")).write_bytes(b"nonsense" * 999)
    Path("shift.txt").write_text("4" if damage == "data" else "3")
    before = len(calls())
    gamo(*command, "--jobs", 1)
    resumed = len(calls()) - before
    gamo(*command, "--jobs", 1, "--out", "whole")
    saved = len(calls()) - before - 2 * resumed
    assert table_bytes("results/c") == table_bytes("whole") and not Path("results/c/.gamo-work").exists()
    assert saved < 10 if damage else saved >= 20


def test_the_bar_moves_with_each_value(monkeypatch, pretend_slow):
    steps = []
    monkeypatch.setattr("gamo_cli.workers.progress._Bar.update", lambda bar, step: steps.append(step))
    pretend_slow(True)
    run(algorithm="ga", problem={"function": np.sum, "bounds": [0, 1], "vectorized": False}, generations=1, runs=3)
    assert sum(steps) == pytest.approx(180) and len(steps) > 90


def test_the_time_is_estimated_and_a_long_job_says_so(gamo, monkeypatch):
    Path("m.py").write_text("import time\ndef cost(x):\n    time.sleep(0.05)\n    return x.sum()\n")
    problem = {"function": "m.py:cost", "bounds": [0, 9], "variables": 2, "vectorized": False, "cache": False}
    config = write_config(problem=problem, evaluations=10_000, generations=None, runs=30)
    plan = gamo("run", config, "--dry-run", "--jobs", 2).stdout
    assert 4 <= int(plan.split("about ")[1].split(" hours on 2 workers")[0]) <= 8  # 600,000 calls of 50 ms or more

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(searches.SlowSearches, "run", interrupt)
    assert "this will take about" in gamo("run", config, exits=130).stderr


def test_a_very_slow_function_is_not_tried_again_in_full(gamo, monkeypatch):
    Path("m.py").write_text("import time\ndef cost(x):\n    time.sleep(0.45)\n    print(end='+')\n    return x.sum()\n")
    config = write_config(problem={"function": "m.py:cost", "bounds": [0, 9], "vectorized": False})

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(searches.SlowSearches, "run", interrupt)
    first, second = (gamo("run", config, exits=130).stdout.count("+") for _ in range(2))
    assert first >= 7 and second == 1


@pytest.mark.parametrize(("call_seconds", "is_slow"), [(5e-4, False), (5e-3, True)])
def test_a_quick_call_is_not_slow_for_having_a_tiny_batch(call_seconds, is_slow):
    problem = {"function": lambda x: x.sum(axis=1), **GRID}
    [cell] = load_experiment({"algorithm": "es", "problem": problem, "representations": "sb", "runs": 1}).cells
    cell.problem.trial.call_seconds = call_seconds
    cell.problem.trial.row_seconds = 0
    assert planning.is_slow(Block(0, cell)) == is_slow

"""An outside optimiser's runs on workers, after a pause, and after a kill."""

import random
import subprocess
import sys
import threading
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from helpers import ANY_HTTP_PORT, GAMO, run, table_bytes, wait_until, write_config

import gamo_cli
from gamo_cli.objective.slow.journal import open_journal
from gamo_cli.objective.slow.value_log import KnownValues

RIVAL = """
import random

import numpy as np

def climb(cost, space, rng):
    best = rng.integers(0, 2, space.length)
    least = cost(best)
    while True:
        children = best ^ (np.random.random((2, space.length)) < random.uniform(0.1, 0.3))
        costs = cost(children)
        if costs.min() < least:
            best, least = children[costs.argmin()], costs.min()
"""
# Each process logs the calls that it finishes. With a file "hold", it stops in the 41st since it began its runs.
MODEL = """
import os, sys, time
import numpy as np

calls = 0

def is_in_a_run():
    frame = sys._getframe()
    while frame and frame.f_code.co_name != "climb":
        frame = frame.f_back
    return frame is not None

def cost(x{rng}):
    global calls
    time.sleep(0.001)
    if is_in_a_run():
        calls += 1
        while calls > 40 and os.path.exists("hold"):
            open(f"held-{{os.getpid()}}", "w").close()
            time.sleep(0.01)
        with open("calls.txt", "a") as log:
            log.write(f"{{x.tolist()}}\\n")
    return {value}
"""
LOOPBACK = {"host": "127.0.0.1", **ANY_HTTP_PORT}
PLAIN = {"rng": "", "value": "(x**2).sum(axis=-1)"}


def finished_calls():
    return Counter(Path("calls.txt").read_text().splitlines())


def slow_config(model, runs=2, **problem):
    Path("rival.py").write_text(RIVAL)
    Path("m.py").write_text(MODEL.format(**model))
    problem = {"function": "m.py:cost", "bounds": [-1, 1], "variables": 3, "vectorized": False, **problem}
    algorithm = {"function": "rival.py:climb"}
    return write_config(
        algorithm=algorithm, problem=problem, representations="sb", generations=None, evaluations=120, runs=runs
    )


@pytest.mark.parametrize(
    ("model", "problem", "jobs"),
    [
        (PLAIN, {}, 2),
        ({"rng": ", rng", "value": "x.sum() + rng.random(), [x[0] + rng.random()]"}, {"constrained": True}, 1),
        ({"rng": ", rng", "value": "x.sum(axis=1) + rng.random(len(x))"}, {"vectorized": True}, 1),
    ],
    ids=["cached", "noisy", "noisy batches"],
)
def test_a_kill_loses_no_finished_call(gamo, model, problem, jobs):
    config = slow_config(model, **problem)
    Path("hold").touch()
    always_pool = "from gamo_cli.workers import dispatch; dispatch._SECONDS_WORTH_A_POOL = 0"
    start = [sys.executable, "-c", f"{always_pool}; from gamo_cli.commands import main; main()"] if jobs > 1 else GAMO
    with subprocess.Popen([*start, "run", config, "--no-plots", "-q", "--jobs", str(jobs)]) as job:
        try:
            wait_until(lambda: len(list(Path().glob("held-*"))) == jobs)  # so each worker has a run
            for worker in pytest.importorskip("psutil").Process(job.pid).children():
                if Path(f"held-{worker.pid}").exists():
                    worker.suspend()  # or it might finish a call before it sees that the job is gone
                    job.kill()
                    worker.kill()
        finally:
            job.kill()
    Path("hold").unlink()
    assert finished_calls().total() == 40 * jobs
    gamo("run", config, "--no-plots", "--jobs", 1)
    with_a_kill = finished_calls()

    Path("calls.txt").unlink()
    gamo("run", config, "--no-plots", "--jobs", 1, "--out", "whole")
    assert with_a_kill == finished_calls()
    assert table_bytes("results/c") == table_bytes("whole") and not Path("results/c/.gamo-work").exists()


def test_runs_share_a_slow_functions_values_and_that_changes_no_byte(gamo, monkeypatch):
    model = PLAIN | {"value": "1 / float(x[0] > -0.9) + x.sum()"}
    config = slow_config(model, runs=5, bits=2, on_error="infeasible")
    warnings = gamo("run", config, "--no-plots", "--jobs", 1, "-q").stderr
    assert set(finished_calls().values()) == {1} and "ZeroDivisionError" in warnings
    monkeypatch.setattr("gamo_cli.objective.slow.planning.SLOW_SECONDS", np.inf)
    assert gamo("run", config, "--no-plots", "--jobs", 1, "-q", "--out", "quick").stderr == warnings
    assert max(finished_calls().values()) > 5 and table_bytes("quick") == table_bytes("results/c")


def test_a_journal_passes_over_damaged_lines_and_needs_no_folder(monkeypatch):
    paths = Path("private"), Path("shared")
    with open_journal(*paths) as journal:
        journal.add(KnownValues({b"a": 0.1, b"b": 0.2, b"c": 0.3}))
    paths[1].write_bytes(paths[1].read_bytes().replace(b"0.1", b"0.7")[:-4])
    monkeypatch.setattr("gamo_cli.objective.slow.journal._MOST_SHARED_BYTES", 1)
    with open_journal(*paths) as journal:
        assert journal.look_up([b"a", b"b", b"c"], with_failures=False).values == {b"b": 0.2}
        journal.add(KnownValues({b"d": np.inf}))
    with open_journal(paths[0], None) as journal:
        assert journal.look_up([b"b", b"d"], with_failures=False).values == {b"d": np.inf}
    with open_journal(Path("absent/private"), Path("absent/shared")) as journal:
        journal.add(KnownValues({b"a": 0.1}))
        assert journal.look_up([b"a"], with_failures=False).values == {b"a": 0.1}


def test_pauses_and_dask_threads_change_no_byte(monkeypatch):
    distributed = pytest.importorskip("distributed")
    Path("rival.py").write_text(RIVAL)
    Path("m.py").write_text("import random\ndef cost(x):\n    random.seed(1)\n    return float(x.sum())\n")
    problems = ["f4", {"function": "m.py:cost", "bounds": [0, 1], "variables": 2}]
    config = {"algorithm": [{"function": "rival.py:climb"}, "es"], "problem": problems, "representations": "sb"}
    config |= {"evaluations": 40, "runs": 7}
    monkeypatch.setattr("gamo_cli.experiments.cells._BLOCKS_OF_WHOLE_RUNS", 3)
    options = {"plots": False, "ioh": True}
    gamo_cli.run(config, out="plain", jobs=1, **options)
    monkeypatch.setattr("gamo_cli.jobs.pieces._SECONDS_TO_A_PAUSE", -1.0)
    gamo_cli.run(config, out="paused", jobs=1, **options)
    with distributed.LocalCluster(n_workers=1, threads_per_worker=3, **LOOPBACK) as cluster:
        gamo_cli.run(config, out="threads", scheduler=cluster, **options)
    assert table_bytes("plain") == table_bytes("paused") == table_bytes("threads")


def test_dask_does_not_draw_from_the_generator_that_a_run_has():
    distributed = pytest.importorskip("distributed")

    def wait_as_dask_works(cost, space, rng):
        before = random.getstate()
        time.sleep(0.2)
        assert random.getstate() == before
        cost(rng.integers(0, 2, space.length))

    config = {"algorithm": wait_as_dask_works, "problem": "f1", "representations": "sb", "evaluations": 1, "runs": 6}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **LOOPBACK) as cluster:
        assert len(gamo_cli.run(config, scheduler=cluster).runs) == 6


def test_a_callable_that_works_only_here_is_run_here(monkeypatch, caplog):
    lock = threading.Lock()

    def holds_a_lock(cost, space, rng):
        with lock:
            cost(rng.integers(0, 2, (space.budget, space.length)))

    def leans_on_this_process(cost, space, rng):
        cost(np.set_up_here(rng, space))

    monkeypatch.setattr(np, "set_up_here", lambda rng, space: rng.integers(0, 2, space.length), raising=False)
    monkeypatch.setattr("gamo_cli.workers.dispatch._SECONDS_WORTH_A_POOL", 0)
    monkeypatch.setattr("gamo_cli.workers.dispatch.usable_cores", lambda: 2)
    for optimiser, words in (
        (holds_a_lock, "cannot be sent to a worker"),
        (leans_on_this_process, "failed on a worker"),
    ):
        config = {
            "algorithm": optimiser,
            "problem": "f1",
            "representations": "sb",
            "seed": 1,
            "evaluations": 5,
            "runs": 4,
        }
        assert gamo_cli.run(config).runs.equals(run(**config).runs) and words in caplog.text

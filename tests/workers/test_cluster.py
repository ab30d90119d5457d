"""A real Dask scheduler and two worker processes, on loopback."""

import contextlib
import json
import shutil
import socket
import subprocess
import sys
from collections import deque
from concurrent.futures import Future
from pathlib import Path

import pytest
from helpers import GAMO, table_bytes, wait_until, write_config

from gamo_cli.workers.backend import Backend
from gamo_cli.workers.dispatch import share_out

# Each worker has its own folder. One with a file named "hold" stops in mid-block, and says so.
MODEL = """
import os, time
from helper import SCALE

def cost(x, rng):
    while os.path.exists("hold"):
        open("held", "w").close()
        time.sleep(0.01)
    if os.path.exists("fail"):
        raise KeyError("on a worker")
    return SCALE * (x**2).sum(axis=1) + rng.random(len(x))

def named(N, c, k):
    return k * N + (c == "b")
"""
NAMED = {
    "function": "model.py:named",
    "variables": {"N": {"integer": [1, 3]}, "c": {"choice": [*"abcd"]}},
    "args": {"k": 2},
}
JOB = {
    "algorithm": ["sa", {"name": "ga", "population": 500}],
    "problem": [{"function": "model.py:cost", "bounds": [-1, 1], "bits": 2}, {"name": "f1", "bits": 2}, NAMED],
    "representations": ["sb", {"file": "code.txt"}],
    "generations": 3,
}
COMMAND = ["run", "job/c.yaml", "--no-plots"]


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and the workers by the name of their folder."""
    with contextlib.ExitStack() as running:

        def start(kind, home, *arguments):
            Path(home).mkdir()
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", *local, *arguments]
            process = running.enter_context(subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL))
            running.callback(process.kill)
            return process

        info = tmp_path / "scheduler.json"
        start("scheduler", "scheduler", "--port", "0", "--scheduler-file", info)
        wait_until(lambda: info.exists() and info.read_text().rstrip().endswith("}"))
        address = json.loads(info.read_text())["address"]
        alone = ["--nthreads", "1", "--no-nanny", "--local-directory", "."]
        yield address, {home: start("worker", home, address, *alone) for home in ("first", "second")}


def test_a_cluster_gives_the_local_bytes_even_when_a_worker_is_killed(gamo, cluster):
    address, workers = cluster
    Path("job").mkdir()
    Path("job/model.py").write_text(MODEL)
    Path("job/helper.py").write_text("SCALE = 3")
    Path("job/code.txt").write_text("[0, 3, 1, 2]")
    write_config("job/c.yaml", **JOB)
    gamo(*COMMAND, "--out", "local")

    def on_cluster(out):
        return subprocess.Popen(
            [*GAMO, *COMMAND, "--scheduler", address, "--out", out], stderr=subprocess.PIPE, text=True
        )

    with on_cluster("whole") as job:
        assert job.communicate(timeout=120) and job.returncode == 0
    assert table_bytes("whole") == table_bytes("local")

    for home in workers:
        Path(home, "fail").touch()
    with on_cluster("failed") as job:
        errors = job.communicate(timeout=120)[1]
    assert job.returncode == 2 and "model.py, line 10" in errors and "Traceback" not in errors

    for home in workers:
        Path(home, "fail").rename(Path(home, "hold"))
    with on_cluster("killed") as job:
        try:
            wait_until(lambda: all(Path(home, "held").exists() for home in workers))
            shutil.rmtree("job")  # the workers never needed these files
            workers["first"].kill()
        finally:
            Path("second/hold").unlink()
        assert job.communicate(timeout=120) and job.returncode == 0
    assert table_bytes("killed") == table_bytes("local")


def test_one_cell_of_a_slow_function_uses_every_worker(gamo, cluster):
    Path("job").mkdir()
    Path("job/model.py").write_text(
        "import multiprocessing, time\n"
        "def square(x):\n    return x * x\n"
        "def cost(x):\n    time.sleep(0.03)\n    open('called', 'a').close()\n"
        "    with multiprocessing.Pool(1) as pool:\n        return sum(pool.map(square, x))\n"
    )
    problem = {"function": "model.py:cost", "bounds": [-1, 1], "vectorized": False}
    write_config("job/c.yaml", algorithm="es", problem=problem, representations="brg", generations=1, runs=30)
    gamo(*COMMAND, "--out", "local", "--jobs", 1)
    subprocess.run([*GAMO, *COMMAND, "--scheduler", cluster[0], "--out", "remote"], check=True, capture_output=True)
    assert table_bytes("remote") == table_bytes("local") and all(Path(home, "called").exists() for home in cluster[1])


def test_an_unreachable_scheduler(gamo):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        result = subprocess.run([*GAMO, "run", write_config(), "--scheduler", address], capture_output=True, text=True)
    assert result.returncode == 1 and result.stderr == f"Error: cannot reach a Dask scheduler at {address} within 4 s\n"


@pytest.mark.parametrize(
    ("module", "extra", "flags"),
    [
        ("distributed", "dask", ["--scheduler", "tcp://127.0.0.1:1"]),
        ("ioh", "ioh", ["--set", "problem={name: bbob, instance: 77}"]),
    ],
)
def test_a_missing_extra(gamo, monkeypatch, module, extra, flags):
    monkeypatch.setitem(sys.modules, module, None)
    assert f"pip install '.[{extra}]'" in gamo("run", write_config(), *flags, exits=2).stderr


class Nothing:
    def compute(self):
        return None


def test_a_bounded_number_of_tasks_is_in_flight():
    submitted = []

    def submit(function, *arguments):
        submitted.append(Future())
        submitted[-1].set_result(function(*arguments))
        return submitted[-1]

    results = share_out(deque(Nothing() for _ in range(50)), Backend(submit, lambda: 3))
    in_flight = [len(submitted) - done for done, _ in enumerate(results)]
    assert len(in_flight) == 50 and max(in_flight) == 6

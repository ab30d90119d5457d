"""A real Dask scheduler and two worker processes, on loopback."""

import contextlib
import json
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ANY_HTTP_PORT, GAMO, SMALL, table_bytes, untimed, wait_until, write_config

import gamo_cli
from gamo_cli.workers.cluster import dask_cluster

# Each worker has its own folder. One with a file named "hold" stops in mid-block, and says so.
MODEL = """
import os, time
from gamo_cli import AskTell
from helper import SCALE

def cost(x, rng):
    while os.path.exists("hold"):
        open("held", "w").close()
        time.sleep(0.01)
    if os.path.exists("fail"):
        raise KeyError("on a worker")
    return SCALE * (x**2).sum(axis=1) + rng.random(len(x))

class Drift(AskTell):
    def ask(self, state, rng):
        return state["genomes"] ^ (rng.random(state["genomes"].shape) < 0.1 * SCALE)

    def tell(self, state, children, costs, rng):
        return {"genomes": children, "costs": costs}

def named(N, c, k):
    return k * N + (c == "b")
"""
NAMED = {
    "function": "model.py:named",
    "variables": {"N": {"integer": [1, 3]}, "c": {"choice": [*"abcd"]}},
    "args": {"k": 2},
}
JOB = {
    "algorithm": ["sa", {"name": "ga", "population": 500}, "model.py:Drift"],
    "problem": [{"function": "model.py:cost", "bounds": [-1, 1], "bits": 2}, {"name": "f1", "bits": 2}, NAMED],
    "representations": ["sb", {"file": "code.txt"}],
    "generations": 3,
}
LOOPBACK = {"host": "127.0.0.1", "threads_per_worker": 1, **ANY_HTTP_PORT}
WORKERS = ("first", "second")
COMMAND = ["run", "job/c.yaml", "--no-plots"]


@pytest.fixture
def cluster(tmp_path):
    """Start a cluster, and give the scheduler's address and every process by the name of its folder."""
    with contextlib.ExitStack() as running:

        def start(kind, home, *arguments):
            Path(home).mkdir()
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", *local, *arguments]
            process = running.enter_context(subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL))
            running.callback(process.kill)
            return process

        info = tmp_path / "scheduler.json"
        scheduler = start("scheduler", "scheduler", "--port", "0", "--scheduler-file", info)
        wait_until(lambda: info.exists() and info.read_text().rstrip().endswith("}"))
        address = json.loads(info.read_text())["address"]
        alone = ["--nthreads", "1", "--no-nanny", "--local-directory", "."]
        workers = {home: start("worker", home, address, *alone) for home in WORKERS}
        yield address, {"scheduler": scheduler, **workers}


def write_job():
    Path("job").mkdir()
    Path("job/model.py").write_text(MODEL)
    Path("job/helper.py").write_text("SCALE = 3")
    Path("job/code.txt").write_text("[0, 3, 1, 2]")
    write_config("job/c.yaml", **JOB)


def test_a_cluster_gives_the_local_bytes_even_when_a_worker_is_killed(gamo, cluster):
    address, workers = cluster
    write_job()
    gamo(*COMMAND, "--out", "local")

    def on_cluster(out):
        return subprocess.Popen(
            [*GAMO, *COMMAND, "--scheduler", address, "--out", out], stderr=subprocess.PIPE, text=True
        )

    with on_cluster("whole") as job:
        assert job.communicate(timeout=120) and job.returncode == 0
    assert table_bytes("whole") == table_bytes("local")

    for home in WORKERS:
        Path(home, "fail").touch()
    with on_cluster("failed") as job:
        errors = job.communicate(timeout=120)[1]
    assert job.returncode == 2 and "model.py, line 11" in errors and "Traceback" not in errors

    for home in WORKERS:
        Path(home, "fail").rename(Path(home, "hold"))
    with on_cluster("killed") as job:
        try:
            wait_until(lambda: all(Path(home, "held").exists() for home in WORKERS))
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
    assert table_bytes("remote") == table_bytes("local") and all(Path(home, "called").exists() for home in WORKERS)


def start_held_job(address):
    """Start a job, and return it once both workers are in the middle of a task."""
    write_job()
    for home in WORKERS:
        Path(home, "hold").touch()
    job = subprocess.Popen([*GAMO, *COMMAND, "--scheduler", address], stderr=subprocess.PIPE, text=True)
    wait_until(lambda: all(Path(home, "held").exists() for home in WORKERS))
    return job


def test_it_says_when_the_workers_are_gone_and_when_the_scheduler_is(cluster):
    address, processes = cluster
    with start_held_job("scheduler.json") as job:
        for home in WORKERS:
            processes[home].kill()
        first = next(filter(untimed, job.stderr))
        processes["scheduler"].kill()
        rest = untimed(job.stderr.read())
    assert first.startswith(f"Warning: the scheduler at {address} has no workers left. Waiting for one. ")
    assert rest.startswith(f"Error: the connection to the scheduler at {address} was lost.") and rest.count("\n") == 1
    assert job.returncode == 1


def test_a_stalled_scheduler(gamo, cluster, monkeypatch):
    address, processes = cluster
    monkeypatch.setattr("gamo_cli.workers.cluster._MOST_SILENT_SECONDS", 3)
    with pytest.raises(gamo_cli.GamoError, match="has not answered for 3 s"), dask_cluster(address) as backend:
        backend.count_workers()
        processes["scheduler"].send_signal(signal.SIGSTOP)
        wait_until(lambda: backend.count_workers() < 0)
    result = subprocess.run([*GAMO, "run", write_config(), "--scheduler", address], capture_output=True, text=True)
    assert result.returncode == 1 and "did not answer within 4 s" in result.stderr and result.stderr.count("\n") == 1


def test_a_function_that_crashes_its_workers():
    Path("crash.py").write_text(
        "import os\ndef cost(x, rng):\n    if os.environ.get('ON_A_WORKER'):\n        os._exit(1)\n    return x[:, 0]"
    )
    script = (
        "import dask, distributed, gamo_cli\n"
        "dask.config.set({'distributed.scheduler.allowed-failures': 1})\n"
        f"with distributed.LocalCluster(n_workers=1, env={{'ON_A_WORKER': '1'}}, **{LOOPBACK}) as cluster:\n"
        "    gamo_cli.run('c.yaml', scheduler=cluster)\n"
    )
    write_config(problem={"function": "crash.py:cost", "bounds": [0, 1]}, representations="sb")
    errors = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert "Error: 2 workers in turn died during the same task. The objective function may crash" in errors


def test_a_client_or_a_cluster_stays_open_and_may_use_tls():
    script = (
        "import distributed, gamo_cli, subprocess, sys\n"
        f"with distributed.LocalCluster(n_workers=1, security=True, **{LOOPBACK}) as cluster:\n"
        "  with distributed.Client(cluster) as client:\n"
        "    for name, scheduler in (('client', client), ('cluster', cluster)):\n"
        "        gamo_cli.run('c.yaml', out=name, scheduler=scheduler, plots=False)\n"
        "    assert client.submit(abs, -1).result() == 1\n"
        "    for address in (cluster.scheduler_address, cluster.scheduler_address.replace('tls', 'tcp')):\n"
        f"        subprocess.run([*{GAMO}, 'run', 'c.yaml', '-q', '--scheduler', address], stderr=sys.stdout)\n"
    )
    gamo_cli.run(write_config(), out="local", plots=False)
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert table_bytes("client") == table_bytes("cluster") == table_bytes("local")
    assert [line.startswith("Error: ") and "uses TLS" in line for line in printed.splitlines()] == [True, True]


def test_a_worker_without_gamo_and_with_another_dask(gamo, cluster, monkeypatch):
    address, processes = cluster
    processes["second"].kill()
    script = (
        "import distributed, sys\n"
        "def spoil():\n"
        "    sys.modules['gamo_cli'] = None\n"
        f"with distributed.Client({address!r}) as client:\n"
        "    client.wait_for_workers(1)\n"
        "    client.run(spoil, on_error='ignore')\n"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
    monkeypatch.setattr("distributed.__version__", "2020.1")
    printed = gamo("run", write_config(), "--scheduler", address, exits=1).stderr
    assert "and this command has 2020.1" in printed and "Error: a worker lacks this version of gamo" in printed


@pytest.mark.parametrize(
    ("scheduler", "cause"),
    [
        ("missing.json", "no such file"),
        ("c.yaml", "has no address"),
        ("tcp://127.0.0.1:99999", "expected an address"),
        ("bad://127.0.0.1:1", "expected an address"),
        (3, "an open Client or cluster"),
    ],
)
def test_what_is_no_scheduler(scheduler, cause):
    write_config()
    with pytest.raises(gamo_cli.InputError, match=cause):
        gamo_cli.run(SMALL, scheduler=scheduler)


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
    assert f'pip install ".[{extra}]"' in gamo("run", write_config(), *flags, exits=2).stderr

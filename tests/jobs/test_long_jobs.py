"""Stopping a job in every way, and carrying on to the same bytes."""

import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest
from helpers import GAMO, table_bytes, wait_until, write_config

from gamo_cli.jobs import pieces
from gamo_cli.workers import dispatch

BLOCKS = Path("out/.gamo-work/blocks")
# A file named "hold" stops a process once a block is kept, so that a test can act in mid-job without timing.
MODEL = """
import glob, os, time
from helper import SCALE

def cost(x, rng):
    if len(x) < 100:
        time.sleep(0.001 * len(x))  # looks slow when it is first tried, and so is worth a pool
    while len(x) >= 100 and os.path.exists("hold") and glob.glob("out/.gamo-work/blocks/*.npz"):
        time.sleep(0.01)
    return SCALE * (x**2).sum(axis=1) + rng.random(len(x))
"""
JOB = {
    "algorithm": {"name": "ga", "population": 1000},
    "problem": {"function": "model.py:cost", "bounds": [-1, 1], "variables": 2, "bits": 2},
    "representations": ["sb", {"file": "code.txt"}],
    "generations": 2,
    "runs": 24,
}
BLOCK_COUNT = 12
COMMAND = ["run", "c.yaml", "--no-plots", "--out", "out"]

posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


@pytest.fixture
def expected(gamo):
    Path("model.py").write_text(MODEL)
    Path("helper.py").write_text("SCALE = 1")
    Path("code.txt").write_text("[0, 3, 1, 2]")
    gamo("run", write_config(**JOB), "--no-plots", "--jobs", 1, "--out", "whole")
    return table_bytes("whole")


@pytest.fixture
def fill_the_disk(gamo, monkeypatch):
    def run_until_full(after):
        saved, save = [], np.savez

        def save_or_fail(file, **arrays):
            if len(saved) == after:
                file.write(b"PK")
                raise OSError(errno.ENOSPC, "No space left on device")
            saved.append(save(file, **arrays))

        with monkeypatch.context() as patch:
            patch.setattr(np, "savez", save_or_fail)
            assert "No space left on device" in gamo(*COMMAND, "--jobs", 1, exits=1).stderr

    return run_until_full


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@posix_only
@pytest.mark.parametrize(
    ("stop", "exit_code", "message"),
    [
        (lambda job, workers: os.killpg(job.pid, signal.SIGINT), 130, "Interrupted"),
        (lambda job, workers: job.kill(), -9, ""),
        (lambda job, workers: job.terminate(), 143, "The same command carries on"),
        (
            lambda job, workers: next(w for w in workers if "popen_loky" in str(w.cmdline())).kill(),
            1,
            "a worker process died",
        ),
    ],
    ids=["ctrl-c", "kill-9", "kill", "dead-worker"],
)
def test_a_stopped_job_carries_on(gamo, expected, computed, stop, exit_code, message):
    Path("hold").touch()
    with subprocess.Popen(
        [*GAMO, *COMMAND, "--jobs", "2"],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell ignores it
    ) as job:
        try:
            wait_until(lambda: any(BLOCKS.glob("*.npz")))
            workers = psutil.Process(job.pid).children(recursive=True)
            assert len(workers) >= 2
            assert "in use" in gamo(*COMMAND, exits=2).stderr
            stop(job, workers)
            errors = job.communicate(timeout=120)[1]
            wait_until(lambda: all(map(is_gone, workers)))
        finally:
            Path("hold").unlink()
    assert job.returncode == exit_code and message in errors and "Traceback" not in errors
    assert "leaked" not in errors or exit_code < 0
    assert not list(Path("out").rglob("*.csv"))
    kept = len(list(BLOCKS.glob("*.npz")))
    gamo(*COMMAND, "--jobs", 1)
    assert len(computed) == BLOCK_COUNT - kept < BLOCK_COUNT
    assert table_bytes("out") == expected and not BLOCKS.parent.exists()


def test_after_a_full_disk_damaged_checkpoints_are_recomputed(gamo, expected, computed, fill_the_disk):
    fill_the_disk(after=5)
    truncated, emptied, altered, *_ = kept = sorted(BLOCKS.iterdir())
    assert len(kept) == 5 and not list(Path("out").rglob("*.csv"))
    truncated.write_bytes(truncated.read_bytes()[:-40])
    emptied.write_bytes(b"")
    altered.write_bytes(altered.read_bytes()[:200] + b"\xff\xfe" + altered.read_bytes()[202:])
    computed.clear()
    gamo(*COMMAND, "--jobs", 1)
    assert len(computed) == BLOCK_COUNT - 2 and table_bytes("out") == expected


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("c.yaml", "generations: 2", "generations: 3"),
        ("code.txt", "0, 3", "3, 0"),
        ("model.py", "x**2", "x**4"),
        ("helper.py", "1", "2"),
    ],
)
def test_a_change_never_reuses_stale_blocks(gamo, expected, fill_the_disk, file, old, new):
    fill_the_disk(after=BLOCK_COUNT - 1)
    Path(file).write_text(Path(file).read_text().replace(old, new))
    gamo(*COMMAND, "--jobs", 1)
    gamo("run", "c.yaml", "--no-plots", "--jobs", 1, "--out", "fresh")
    assert table_bytes("out") == table_bytes("fresh") != expected
    assert "different experiment" in gamo("run", "c.yaml", "--out", "whole", exits=2).stderr


def test_a_script_with_no_main_guard_runs_once_on_workers(expected):
    Path("main.py").write_text(
        "import gamo_cli\nprint('started')\ngamo_cli.run('c.yaml', out='out', jobs=3, plots=False)\n"
    )
    result = subprocess.run([sys.executable, "main.py"], check=True, capture_output=True, text=True)
    assert (result.stdout, result.stderr) == ("started\n", "") and table_bytes("out") == expected


@pytest.mark.parametrize("algorithm", ["sa", "es", {"name": "ga", "population": 4}])
@pytest.mark.parametrize("problem", ["onemax", {"name": "f4", "variables": 2}])
def test_pausing_after_every_generation_changes_no_byte(gamo, computed, monkeypatch, algorithm, problem):
    schedule = {"schedule": [{"use": "random", "every": 3, "until": 10}, {"use": "brg"}]}
    config = write_config(algorithm=algorithm, problem=problem, representations=[schedule], runs=3)
    gamo("run", config, "--no-plots", "--ioh", "--out", "whole")
    monkeypatch.setattr(pieces, "_SECONDS_TO_A_PAUSE", -1)
    gamo("run", config, "--no-plots", "--ioh", "--out", "paused")
    assert len(computed) == 1 + 30 and table_bytes("paused") == table_bytes("whole")


def test_a_stopped_block_carries_on_from_its_pause(gamo, computed, monkeypatch, fill_the_disk):
    gamo("run", write_config(representations="sb"), "--no-plots", "--out", "whole")
    monkeypatch.setattr(pieces, "_SECONDS_TO_A_PAUSE", -1)
    fill_the_disk(after=20)
    computed.clear()
    gamo(*COMMAND)
    assert len(computed) == 10 and table_bytes("out") == table_bytes("whole")


def test_a_small_job_starts_no_pool(gamo, monkeypatch):
    monkeypatch.setattr(dispatch, "process_pool", lambda jobs: pytest.fail("a pool was started"))
    assert "brg" in gamo("run", write_config(), "--no-plots", "--jobs", 4).stdout


@posix_only
def test_progress_shows_on_a_terminal():
    import fcntl
    import pty
    import struct
    import termios

    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    try:
        subprocess.run(
            [*GAMO, "run", write_config(), "--no-plots"], stderr=theirs, stdout=subprocess.DEVNULL, check=True
        )
        os.write(theirs, b"end")
        assert b"%|" in os.read(ours, 4096)
    finally:
        os.close(ours)
        os.close(theirs)

"""Whatever gamo patches in the calling process is undone, however a job ends."""

import logging
import os
import signal
import socket
import sys
import warnings
from pathlib import Path

import pytest
import threadpoolctl
from helpers import SMALL

import gamo_cli
from gamo_cli.support.interrupts import Interrupted, orderly_stops

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals, and forks")

RUNS = 137  # no trial has a batch of this size, so the model can tell when the search has begun
MODEL = """
import os, signal, sys
import params

sys.path.append("nowhere")
os.chdir("elsewhere")

def reach(stage):
    if stage == {stage!r}:
        {action}

def cost(x):
    if len(x) == {runs}:
        params.stage = "search"
    reach(params.stage)
    return (x**2).sum(axis=-1)

reach("import")
"""
ENDINGS = {
    "error": ("raise KeyError('a fault')", gamo_cli.InputError),
    "os._exit": ("os._exit(3)", gamo_cli.InputError),
    "SIGINT": ("signal.raise_signal(signal.SIGINT)", Interrupted),
    "SIGTERM": ("signal.raise_signal(signal.SIGTERM)", Interrupted),
}


def wakeup_fd():
    fd = signal.set_wakeup_fd(-1)
    signal.set_wakeup_fd(fd)
    return fd


def process_state():
    """Return each thing that gamo patches."""
    logger = logging.getLogger("gamo_cli")
    return {
        "os._exit": os._exit,
        "SIGINT": signal.getsignal(signal.SIGINT),
        "SIGTERM": signal.getsignal(signal.SIGTERM),
        "wake-up fd": wakeup_fd(),
        "blocked signals": signal.pthread_sigmask(signal.SIG_BLOCK, []),
        "sys.modules": [sys.modules.get("model"), sys.modules.get("params")],
        "sys.path": list(sys.path),
        "sys.meta_path": list(sys.meta_path),
        "sys.argv": list(sys.argv),
        "bytecode": sys.dont_write_bytecode,
        "current folder": os.getcwd(),
        "__main__": vars(sys.modules["__main__"]).get("__getattr__"),
        "hooks": [sys.gettrace(), sys.getprofile()],
        "threads": {pool["filepath"]: pool["num_threads"] for pool in threadpoolctl.threadpool_info()},
        "environment": dict(os.environ),
        "warnings": list(warnings.filters),
        "logging": [*logger.handlers, *logger.filters],
        "streams": [sys.stdout, sys.stderr],
    }


@pytest.fixture(autouse=True)
def caller(monkeypatch):
    """Be a calling process that has a `params` module and a wake-up fd, and handles signals as Python does."""
    gamo_cli.run(SMALL, jobs=1)  # libraries change the process as they are first imported
    Path("elsewhere").mkdir()
    Path("params.py").write_text("stage = 'trial'")
    monkeypatch.setitem(sys.modules, "params", object())
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    sigint_handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background shell ignores it
    sigterm_handler = signal.signal(signal.SIGTERM, signal.SIG_DFL)
    reader, writer = socket.socketpair()
    with reader, writer:
        writer.setblocking(False)
        earlier_fd = signal.set_wakeup_fd(writer.fileno())
        yield
        signal.set_wakeup_fd(earlier_fd)
    signal.signal(signal.SIGINT, sigint_handler)
    signal.signal(signal.SIGTERM, sigterm_handler)


def run_model(stage, action):
    """Run a model that executes the statement `action` when it reaches a stage."""
    Path("model.py").write_text(MODEL.format(stage=stage, action=action, runs=RUNS))
    problem = {"function": "model.py:cost", "bounds": [-1, 1], "variables": 2, "bits": 16}
    config = {"algorithm": "es", "problem": problem, "representations": "sb", "generations": 2, "runs": RUNS}
    gamo_cli.run(config, jobs=1)


def test_the_patches_are_in_force_during_a_job_and_undone_after_it(monkeypatch):
    during = {}
    monkeypatch.setattr(sys, "look", lambda: during.update(process_state()), raising=False)
    before = process_state()
    run_model("search", "sys.look()")
    assert process_state() == before
    patched = {name for name in before if during[name] != before[name]}
    assert patched >= {"os._exit", "SIGINT", "SIGTERM", "wake-up fd", "sys.modules", "sys.path", "sys.meta_path"}
    assert patched >= {"sys.argv", "bytecode", "current folder", "__main__"}


@pytest.mark.parametrize("stage", ["import", "trial", "search"])
@pytest.mark.parametrize("ending", ENDINGS)
def test_they_are_undone_after_an_error_or_an_interruption(stage, ending):
    action, expected_error = ENDINGS[ending]
    before = process_state()
    with pytest.raises(expected_error):
        run_model(stage, action)
    assert process_state() == before


@pytest.mark.parametrize(
    "late_step", ["gamo_cli.support.interrupts._signals_written_to", "gamo_cli.user_code.surroundings.no_bytecode"]
)
def test_they_are_undone_if_installing_them_stops_part_way(monkeypatch, late_step):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    before = process_state()
    monkeypatch.setattr(late_step, interrupt)
    with pytest.raises(KeyboardInterrupt):
        run_model("search", "pass")
    assert process_state() == before


def test_they_are_undone_if_the_model_deletes_its_current_folder():
    before = process_state()
    with pytest.raises(FileNotFoundError):
        run_model("import", "os.rmdir(os.getcwd())")
    assert process_state() == before


def fork_has_default_sigterm():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about forking a process that has threads
        child = os.fork()
    if child == 0:
        os._exit(0 if signal.getsignal(signal.SIGTERM) == signal.SIG_DFL else 1)
    _, status = os.waitpid(child, 0)
    return status == 0


def test_the_fork_hooks_act_only_during_a_job():
    signal.signal(signal.SIGTERM, lambda number, frame: None)
    before = process_state()
    with orderly_stops():
        assert fork_has_default_sigterm()
    assert not fork_has_default_sigterm()
    with pytest.raises(Interrupted):
        run_model("search", "signal.raise_signal(signal.SIGINT)")
    assert not fork_has_default_sigterm()
    assert process_state() == before


def test_a_fork_leaves_sigterm_blocked_if_the_caller_had_blocked_it():
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])
    try:
        with orderly_stops():
            assert fork_has_default_sigterm()
        assert signal.SIGTERM in signal.pthread_sigmask(signal.SIG_BLOCK, [])
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)

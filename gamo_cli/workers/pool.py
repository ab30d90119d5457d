"""Worker processes on this machine. None outlives the command, however that ends.

They start fresh, since a fork of a process that has used OpenMP hangs. Unlike the standard library's fresh
processes, loky's do not run the calling script again, so it needs no __main__ guard.
"""

import contextlib
import multiprocessing.util
import os
import signal
import threading
import time
from collections.abc import Iterator

import loky
import psutil

from gamo_cli.support.interrupts import CARRY_ON
from gamo_cli.support.threads import thread_environment
from gamo_cli.workers.backend import Backend, WorkerDiedError

_MOST_ON_WINDOWS = 61


def usable_cores() -> int:
    """Slurm and taskset give a job some of the machine's cores. Slurm may not bind it to them."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    granted = os.environ.get("SLURM_CPUS_PER_TASK", "")
    return min(cores, max(int(granted), 1)) if granted.isdecimal() else cores


@contextlib.contextmanager
def process_pool(jobs: int) -> Iterator[Backend]:
    jobs = min(jobs, _MOST_ON_WINDOWS) if os.name == "nt" else jobs
    # The last is for a function that asks joblib for every core.
    environment = thread_environment() | {"LOKY_MAX_CPU_COUNT": str(max(usable_cores() // jobs, 1))}
    start = os.getpid(), multiprocessing.get_start_method(allow_none=True)
    pool = loky.ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=start, env=environment)
    try:
        with naming_dead_workers():
            yield Backend(pool.submit, lambda: jobs)
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()


@contextlib.contextmanager
def naming_dead_workers() -> Iterator[None]:
    try:
        yield
    except loky.BrokenProcessPool as error:
        raise WorkerDiedError(
            f"a worker process died: it was killed, ran out of memory, or crashed in the objective function. {CARRY_ON}"
        ) from error


def _start_worker(parent: int, start_method: str | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    multiprocessing.set_start_method(start_method, force=True)  # for a function that starts processes of its own
    threading.Thread(target=_exit_with, args=(psutil.Process(parent),), daemon=True).start()
    # As a plain Python process does, tell the pools of joblib and the like to end before waiting for them.
    multiprocessing.util.Finalize(None, threading._shutdown, exitpriority=100)  # type: ignore[attr-defined]


def _exit_with(parent: psutil.Process) -> None:
    with contextlib.suppress(psutil.Error):
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.1)
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            child.kill()
    os._exit(1)

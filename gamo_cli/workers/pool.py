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

_MOST_WORKERS_ON_WINDOWS = 61  # it can wait on no more processes at once
_SECONDS_BETWEEN_LOOKS_AT_PARENT = 0.1
_BEFORE_OTHER_FINALIZERS = 100  # multiprocessing runs those of higher priority first


def usable_cores() -> int:
    """Return how many cores this process may use. Slurm's grant is a cap too, as it may not bind a job to its cores."""
    cores = _cores_within_system_limits()
    granted = os.environ.get("SLURM_CPUS_PER_TASK", "")
    if granted.isdecimal():
        return min(cores, max(int(granted), 1))
    return cores


def _cores_within_system_limits() -> int:
    """Return the least of the machine's cores, the CPU affinity, a container's CPU quota and LOKY_MAX_CPU_COUNT."""
    try:
        return loky.cpu_count()
    except (ValueError, OSError):  # that variable or the quota's file holds no number, which need not stop a job
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1


@contextlib.contextmanager
def process_pool(jobs: int) -> Iterator[Backend]:
    """Start a pool of workers. At the end of the block it waits for them, or kills them if there was an exception."""
    if os.name == "nt":
        jobs = min(jobs, _MOST_WORKERS_ON_WINDOWS)
    pool = loky.ProcessPoolExecutor(
        jobs,
        initializer=_set_up_worker,
        initargs=(os.getpid(), multiprocessing.get_start_method(allow_none=True)),
        env=_worker_environment(jobs),
    )
    try:
        with naming_dead_workers():
            yield Backend(submit=pool.submit, count_workers=lambda: jobs)
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()


@contextlib.contextmanager
def naming_dead_workers() -> Iterator[None]:
    """Turn loky's error for a broken pool into a WorkerDiedError, which gives the likely causes."""
    try:
        yield
    except loky.BrokenProcessPool as error:
        raise WorkerDiedError(
            f"a worker process died: it was killed, ran out of memory, or crashed in the objective function. {CARRY_ON}"
        ) from error


def _worker_environment(jobs: int) -> dict[str, str]:
    """Return the variables that keep each worker to its share of the machine. This process's are left alone."""
    environment = thread_environment()
    cores_per_worker = max(usable_cores() // jobs, 1)
    environment["LOKY_MAX_CPU_COUNT"] = str(cores_per_worker)  # for a function that asks joblib for every core
    return environment


def _set_up_worker(parent_id: int, start_method: str | None) -> None:
    """Prepare a new worker. The process is gamo's, so these changes last as long as it does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    # If the user's function starts processes, it does so as it would in the parent, and not in loky's way.
    multiprocessing.set_start_method(start_method, force=True)
    threading.Thread(target=_exit_with_parent, args=(psutil.Process(parent_id),), daemon=True).start()
    # As a plain Python process does, tell the pools of joblib and the like to end before waiting for them.
    end_thread_pools = threading._shutdown  # type: ignore[attr-defined]
    multiprocessing.util.Finalize(None, end_thread_pools, exitpriority=_BEFORE_OTHER_FINALIZERS)


def _exit_with_parent(parent: psutil.Process) -> None:
    """Wait until the parent is gone, and then end this process and all that it has started."""
    with contextlib.suppress(psutil.Error):
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_SECONDS_BETWEEN_LOOKS_AT_PARENT)
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            child.kill()
    os._exit(1)

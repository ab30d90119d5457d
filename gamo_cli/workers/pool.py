"""Worker processes on this machine. None outlives the command, however that ends."""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, wait
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

from gamo_cli.support.errors import GamoError
from gamo_cli.workers.backend import Backend

_MOST_ON_WINDOWS = 61


def usable_cores() -> int:
    """Slurm and taskset give a job some of the machine's cores."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextlib.contextmanager
def process_pool(jobs: int) -> Iterator[Backend]:
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(min(jobs, _MOST_ON_WINDOWS) if os.name == "nt" else jobs, initializer=_start_worker)
    try:
        yield Backend(pool.submit, lambda futures: wait(futures, return_when=FIRST_COMPLETED).done, lambda: jobs)
    except BaseException as error:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        if isinstance(error, BrokenProcessPool):
            raise GamoError(
                "a worker process died: it was killed, ran out of memory, or crashed in the objective function. "
                "The same command carries on from the finished blocks."
            ) from error
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)

"""The workers of a Dask scheduler. They need gamo installed, and none of the user's files.

Dask is an optional extra, so its `distributed` module is imported when it is needed, and passed around.
"""

import asyncio
import contextlib
import enum
import multiprocessing
import pickle
import random
import sys
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from functools import cache, partial
from types import ModuleType, SimpleNamespace
from typing import Any

import cloudpickle

from gamo_cli.support.errors import GamoError, import_extra
from gamo_cli.support.forks import default_sigterm_in_forks_for_good
from gamo_cli.support.interrupts import CARRY_ON
from gamo_cli.support.notices import Topic, warn
from gamo_cli.workers.backend import Backend, WorkerDiedError
from gamo_cli.workers.event_loop import CLOSING_SECONDS, quiet_event_loop
from gamo_cli.workers.scheduler import CONNECT_SECONDS, Scheduler, address_of, connect, disconnect

_SECONDS_BETWEEN_COUNTS = 0.5
_SILENT_SECONDS_WORTH_A_WARNING = 10
_MOST_SILENT_SECONDS = 120
_MODULES_OF_A_WORKER = ("distributed.", "tornado.", "dask.sizeof")
_IF_NO_WORKER_COMES = (
    "If none comes, check that the workers' jobs are queued or running (on Slurm: squeue, sacct and their logs). "
    "Dask does not replace a job that was refused, or cancelled before it started: stop gamo, and run it again."
)


@contextlib.contextmanager
def dask_cluster(scheduler: Scheduler) -> Iterator[Backend]:
    """Join a scheduler for the length of the block. A Client or cluster that the user gave is left open."""
    distributed = import_extra("distributed", "dask", "--scheduler")
    address = address_of(scheduler)
    security = getattr(scheduler, "security", None)
    with _no_version_warnings(distributed), quiet_event_loop() as start:
        client = start(connect(distributed, address, security)).result()
        link = _SchedulerLink(distributed, client, address)

        def submit(function: Callable[..., Any], *arguments: Any) -> "Future[Any]":
            return start(link.call(function, *arguments))

        try:
            start(link.watch())
            yield Backend(submit=submit, count_workers=link.count_threads)
        finally:
            with contextlib.suppress(Exception):
                start(disconnect(client, CLOSING_SECONDS)).result(timeout=2 * CLOSING_SECONDS)


@contextlib.contextmanager
def _no_version_warnings(distributed: ModuleType) -> Iterator[None]:
    """Silence Dask's table of every library that differs between machines. gamo tells of those that matter."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", distributed.versions.VersionMismatchWarning)
        yield


class _Holdup(enum.Enum):
    """Why no work is getting done on a cluster, though that may yet change."""

    SILENCE = enum.auto()
    NO_WORKERS_YET = enum.auto()
    NO_WORKERS_LEFT = enum.auto()

    def describe(self) -> str:
        """Return the rest of a warning that starts by naming the scheduler."""
        if self is _Holdup.SILENCE:
            return f"has stopped answering. Waiting for it, up to {_MOST_SILENT_SECONDS} s."
        when = "yet" if self is _Holdup.NO_WORKERS_YET else "left"
        return f"has no workers {when}. Waiting for one. {_IF_NO_WORKER_COMES}"


class _SchedulerLink:
    """An open connection to a scheduler. Its coroutines run on the event loop, and `count_threads` in the command."""

    def __init__(self, distributed: ModuleType, client: Any, address: str) -> None:
        self._distributed = distributed
        self._client = client
        self._address = address

        # What the event loop has found out.
        self._thread_count = 0
        self._last_answer_time = time.monotonic()
        self._has_counted = threading.Event()
        self._is_lost = False
        self._version_warning: str | None = None

        # What the command has seen and said.
        self._has_had_workers = False
        self._has_warned_of_version = False
        self._last_holdup: _Holdup | None = None

    async def watch(self) -> None:
        """Count the workers' threads again and again, until the connection is lost or closed."""
        checked_workers: set[str] | None = None
        try:
            while self._client.status == "running":
                threads_by_worker = await self._client.nthreads()
                if checked_workers is None or not checked_workers.issuperset(threads_by_worker):
                    checked_workers = set(threads_by_worker)
                    await self._check_dask_versions()
                self._thread_count = sum(threads_by_worker.values())
                self._last_answer_time = time.monotonic()
                self._has_counted.set()
                await asyncio.sleep(_SECONDS_BETWEEN_COUNTS)
        finally:
            self._is_lost = True
            self._has_counted.set()

    async def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Call a function on a worker, and return its result. Any failure is raised as a GamoError."""
        try:
            return await self._client.submit(_sealed_task(function, *arguments), key=f"gamo-{uuid.uuid4().hex}")
        except GamoError as error:
            raise error from None
        except (Exception, asyncio.CancelledError) as error:
            raise self._explain(error) from None

    def count_threads(self) -> int:
        """Return how many threads the workers have. Warn of any new holdup, and raise if the scheduler is gone."""
        self._has_counted.wait(_SILENT_SECONDS_WORTH_A_WARNING)
        silent_seconds = time.monotonic() - self._last_answer_time
        thread_count = self._thread_count
        if self._version_warning and not self._has_warned_of_version:
            self._has_warned_of_version = True
            warn(Topic.WORKERS, self._version_warning, self._address)
        if self._is_lost:
            raise self._lost_connection_error()
        if silent_seconds > _MOST_SILENT_SECONDS:
            raise GamoError(
                f"the scheduler at {self._address} has not answered for {_MOST_SILENT_SECONDS} s. {CARRY_ON}"
            )
        holdup = self._holdup(silent_seconds, thread_count)
        if holdup is not None and holdup is not self._last_holdup:
            warn(Topic.WORKERS, f"the scheduler at {self._address} {holdup.describe()}", self._address)
        self._last_holdup = holdup
        if thread_count > 0:
            self._has_had_workers = True
        return thread_count

    def _holdup(self, silent_seconds: float, thread_count: int) -> _Holdup | None:
        if silent_seconds > _SILENT_SECONDS_WORTH_A_WARNING:
            return _Holdup.SILENCE
        if thread_count > 0:
            return None
        if self._has_had_workers:
            return _Holdup.NO_WORKERS_LEFT
        return _Holdup.NO_WORKERS_YET

    async def _check_dask_versions(self) -> None:
        """Keep a warning about the first machine that is found to have another version of Dask."""
        with contextlib.suppress(Exception):  # a worker may leave as it is asked
            reports = await asyncio.wait_for(self._client.get_versions(), CONNECT_SECONDS)
            self._check_dask_version("the scheduler", reports["scheduler"])
            for report in reports["workers"].values():
                self._check_dask_version("a worker", report)

    def _check_dask_version(self, machine: str, report: dict[str, Any]) -> None:
        version = report["packages"]["distributed"]
        if version != self._distributed.__version__ and self._version_warning is None:
            self._version_warning = (
                f"{machine} has Dask {version}, and this command has {self._distributed.__version__}. "
                "If the cluster fails, install the same one on every machine."
            )

    def _lost_connection_error(self) -> GamoError:
        return GamoError(f"the connection to the scheduler at {self._address} was lost. {CARRY_ON}")

    def _explain(self, error: BaseException) -> GamoError:
        """Return the error to show for a task that failed on the cluster."""
        if self._is_lost or self._client.status != "running" or _is_cancellation(error):
            return self._lost_connection_error()
        if isinstance(error, self._distributed.KilledWorker):
            return WorkerDiedError(
                f"{error.allowed_failures + 1} workers in turn died during the same task. The objective function may "
                f"crash its process or run out of memory, or the workers' jobs may have ended. {CARRY_ON}"
            )
        cause = f"{type(error).__name__}: {error}".strip()
        if _is_failure_to_import_gamo(error):
            return GamoError(f"a worker lacks this version of gamo ({cause}). Install it on every worker.")
        return GamoError(f"the cluster at {self._address} failed: {cause}\n{CARRY_ON}")


def _is_cancellation(error: BaseException) -> bool:
    """Return whether a task was cancelled. asyncio, concurrent.futures and Dask each have classes for that."""
    return "Cancelled" in type(error).__name__


def _is_failure_to_import_gamo(error: BaseException) -> bool:
    """Return whether a worker could not find a module or a name of gamo's. Only Python's message says whose it was."""
    return isinstance(error, ImportError | AttributeError) and "gamo_cli" in str(error)


def _sealed_task(function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
    """Return a call as a task made of the standard library alone, which unpickles the call only as it runs.

    A Dask worker that cannot unpickle a task dies without a word. This way, it raises an error that can be explained.
    """
    content = cloudpickle.dumps(partial(_call_on_worker, function, *arguments))
    return partial(eval, "loads(content)()", {"loads": pickle.loads, "content": content})


def _call_on_worker(function: Callable[..., Any], *arguments: Any) -> Any:
    _let_worker_start_processes()
    _keep_dask_off_the_global_generator()
    return function(*arguments)


def _let_worker_start_processes() -> None:
    """Let the user's function start and end processes on this Dask worker.

    This is not undone after a task, since a pool in the user's module lives on, and may replace a process at any time.
    """
    multiprocessing.current_process().daemon = False  # a daemon may have no children
    default_sigterm_in_forks_for_good()


@cache
def _keep_dask_off_the_global_generator() -> None:
    """Give Dask's modules in this process a generator of their own, for good.

    They draw from `random` in other threads while a task runs, which would move an outside optimiser's draws.
    """
    private = random.Random()
    methods = {name: getattr(private, name) for name in random.__all__ if hasattr(private, name)}
    stand_in = SimpleNamespace(**vars(random) | methods)
    replacements = {id(getattr(random, name)): method for name, method in methods.items()} | {id(random): stand_in}
    for module_name, module in list(sys.modules.items()):
        if module_name.startswith(_MODULES_OF_A_WORKER):
            for name, value in list(vars(module).items()):
                if id(value) in replacements:
                    setattr(module, name, replacements[id(value)])

"""The workers of a Dask scheduler. They need gamo installed, and none of the user's files.

All talk with the scheduler is on a thread of its own, so the command never waits on one that has stalled.
"""

import asyncio
import contextlib
import logging
import multiprocessing
import pickle
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Coroutine, Iterator
from concurrent.futures import Future
from functools import partial
from types import ModuleType
from typing import Any

import cloudpickle

from gamo_cli.support.errors import GamoError, import_extra
from gamo_cli.support.interrupts import CARRY_ON, restore_signals_in_forks
from gamo_cli.support.notices import Topic, warn
from gamo_cli.workers.backend import Backend, WorkerDiedError
from gamo_cli.workers.scheduler import CONNECT_SECONDS, Scheduler, address_of, connect, disconnect

_SECONDS_BETWEEN_COUNTS = 0.5
_SILENCE_WORTH_A_WARNING = 10
_LONGEST_SILENCE = 120
_CLOSING_SECONDS = 1
_IF_NONE_COMES = (
    "If none comes, check that the workers' jobs are queued or running (on Slurm: squeue, sacct and their logs). "
    "Dask does not replace a job that was refused, or cancelled before it started: stop gamo, and run it again."
)


@contextlib.contextmanager
def dask_cluster(scheduler: Scheduler) -> Iterator[Backend]:
    distributed = import_extra("distributed", "dask", "--scheduler")
    address = address_of(scheduler)
    with warnings.catch_warnings(), _quiet_loop() as start:
        # Dask prints a table of any library that differs. gamo tells of those that matter.
        warnings.simplefilter("ignore", distributed.versions.VersionMismatchWarning)
        client = start(connect(distributed, address, getattr(scheduler, "security", None))).result()
        link = _Link(distributed, client, address)
        try:
            start(link.watch())
            yield Backend(lambda *call: start(link.call(*call)), link.count_threads)
        finally:
            with contextlib.suppress(Exception):
                start(disconnect(client, _CLOSING_SECONDS)).result(2 * _CLOSING_SECONDS)


@contextlib.contextmanager
def _quiet_loop() -> Iterator[Callable[[Coroutine[Any, Any, Any]], "Future[Any]"]]:
    """Starts coroutines. What Dask logs from them is dropped: it is tracebacks of faults that gamo reports itself."""
    loop = asyncio.new_event_loop()
    loop.set_exception_handler(lambda *_: None)

    def serve() -> None:
        loop.run_forever()
        if tasks := asyncio.all_tasks(loop):
            for task in tasks:
                task.cancel()
            loop.run_until_complete(asyncio.wait(tasks, timeout=_CLOSING_SECONDS / 2))
        loop.close()

    def is_from_elsewhere(record: logging.LogRecord) -> bool:
        return record.thread != thread.ident

    thread = threading.Thread(target=serve, daemon=True)
    handlers = [*logging.getLogger("distributed").handlers, *logging.root.handlers, *filter(None, [logging.lastResort])]
    for handler in handlers:
        handler.addFilter(is_from_elsewhere)
    thread.start()
    try:
        yield lambda coroutine: asyncio.run_coroutine_threadsafe(coroutine, loop)
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join(_CLOSING_SECONDS)
        for handler in handlers:
            handler.removeFilter(is_from_elsewhere)


class _Link:
    """Its coroutines run on the loop, and the rest in the command's thread."""

    def __init__(self, distributed: ModuleType, client: Any, address: str) -> None:
        self._distributed, self._client, self._address = distributed, client, address
        self._threads, self._heard, self._has_counted = 0, time.monotonic(), threading.Event()
        self._has_had_workers = self._is_lost = False
        self._trouble: str | None = None
        self._other_dask: str | None = None
        self._has_told_of_dask = False

    async def watch(self) -> None:
        known = None
        try:
            while self._client.status == "running":
                threads = await self._client.nthreads()
                if known is None or not known.issuperset(threads):
                    known = set(threads)
                    await self._compare_dasks()
                self._threads, self._heard = sum(threads.values()), time.monotonic()
                self._has_counted.set()
                await asyncio.sleep(_SECONDS_BETWEEN_COUNTS)
        finally:
            self._is_lost = True
            self._has_counted.set()

    async def _compare_dasks(self) -> None:
        with contextlib.suppress(Exception):  # a worker may leave as it is asked
            found = await asyncio.wait_for(self._client.get_versions(), CONNECT_SECONDS)
            for who, own in [
                ("the scheduler", found["scheduler"]),
                *(("a worker", w) for w in found["workers"].values()),
            ]:
                if (version := own["packages"]["distributed"]) != self._distributed.__version__:
                    self._other_dask = self._other_dask or (
                        f"{who} has Dask {version}, and this command has {self._distributed.__version__}. "
                        "If the cluster fails, install the same one on every machine."
                    )

    async def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return await self._client.submit(_sealed(function, *arguments), key=f"gamo-{uuid.uuid4().hex}")
        except (Exception, asyncio.CancelledError) as error:
            raise error if isinstance(error, GamoError) else self._explained(error) from None

    def count_threads(self) -> int:
        self._has_counted.wait(_SILENCE_WORTH_A_WARNING)
        silence, trouble = time.monotonic() - self._heard, None
        if self._other_dask and not self._has_told_of_dask:
            self._has_told_of_dask = True
            warn(Topic.WORKERS, self._other_dask, self._address)
        if self._is_lost:
            raise self._lost()
        if silence > _LONGEST_SILENCE:
            raise GamoError(f"the scheduler at {self._address} has not answered for {_LONGEST_SILENCE} s. {CARRY_ON}")
        if silence > _SILENCE_WORTH_A_WARNING:
            trouble = f"has stopped answering. Waiting for it, up to {_LONGEST_SILENCE} s."
        elif self._threads == 0:
            trouble = f"has no workers {'left' if self._has_had_workers else 'yet'}. Waiting for one. {_IF_NONE_COMES}"
        if trouble and trouble != self._trouble:
            warn(Topic.WORKERS, f"the scheduler at {self._address} {trouble}", self._address)
        self._trouble, self._has_had_workers = trouble, self._has_had_workers or self._threads > 0
        return self._threads

    def _lost(self) -> GamoError:
        return GamoError(f"the connection to the scheduler at {self._address} was lost. {CARRY_ON}")

    def _explained(self, error: BaseException) -> GamoError:
        if self._is_lost or self._client.status != "running" or "Cancelled" in type(error).__name__:
            return self._lost()
        if isinstance(error, self._distributed.KilledWorker):
            return WorkerDiedError(
                f"{error.allowed_failures + 1} workers in turn died during the same task. The objective function may "
                f"crash its process or run out of memory, or the workers' jobs may have ended. {CARRY_ON}"
            )
        text = f"{type(error).__name__}: {error}".strip()
        if isinstance(error, ImportError | AttributeError) and "gamo_cli" in text:
            return GamoError(f"a worker lacks this version of gamo ({text}). Install it on every worker.")
        return GamoError(f"the cluster at {self._address} failed: {text}\n{CARRY_ON}")


def _sealed(function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
    """A task made of the standard library alone. A Dask worker that cannot unpickle a task dies without a word."""
    content = cloudpickle.dumps(partial(_call_as_parent, function, *arguments))
    return partial(eval, "loads(content)()", {"loads": pickle.loads, "content": content})


def _call_as_parent(function: Callable[..., Any], *arguments: Any) -> Any:
    multiprocessing.current_process().daemon = False  # or the user's function could start no process
    restore_signals_in_forks()
    return function(*arguments)

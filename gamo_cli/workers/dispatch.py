"""Choosing where tasks run, handing them out a bounded number at a time, and passing on each result."""

import contextlib
import queue
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from gamo_cli.support import limits
from gamo_cli.support.errors import InputError, brief
from gamo_cli.workers.backend import HERE, Backend
from gamo_cli.workers.cluster import dask_cluster
from gamo_cli.workers.pickling import call_packed, pack
from gamo_cli.workers.pool import process_pool, usable_cores
from gamo_cli.workers.progress import progress_bar
from gamo_cli.workers.scheduler import Scheduler

_SECONDS_WORTH_A_POOL = 1.0  # less work than this is done before a pool would have started
_SECONDS_BETWEEN_LOOKS_FOR_ROOM = 1


class Task(Protocol):
    """Work that can be pickled, and done in any process."""

    def estimated_seconds(self) -> float:
        """Return about how long it will take. That chooses where it runs, and moves the progress bar."""

    def compute(self) -> Any:
        """Do the work, and return its result."""


T = TypeVar("T", bound=Task)


@dataclass(frozen=True)
class Chore:
    """A task that is run for what it does, such as drawing a figure, and has no result."""

    function: Callable[[], object]
    seconds: float

    def estimated_seconds(self) -> float:
        return self.seconds

    def compute(self) -> None:
        self.function()


class Workers(contextlib.ExitStack):
    """The workers of one job. Use it in a `with` block.

    A pool, or the connection to a cluster, starts when it is first needed and lasts to the end of the block.
    """

    def __init__(self, jobs: int | None = None, scheduler: Scheduler = None, progress: bool = False) -> None:
        if jobs is not None and not (isinstance(jobs, int) and 1 <= jobs <= limits.JOBS):
            raise InputError(f"jobs: expected a whole number from 1 to {limits.JOBS}, got {brief(jobs)}")
        super().__init__()
        self.jobs = jobs
        self.scheduler = scheduler
        self.progress = progress
        self._started_backend: Backend | None = None

    @property
    def processes(self) -> int:
        """The size of a pool: `jobs`, or else every core that this process may use."""
        return self.jobs or usable_cores()

    def backend_for(self, seconds: float, width: int) -> Backend:
        """Return the place for work that takes `seconds` in one process, and of which `width` parts can run at once."""
        if self.scheduler is None and not self._is_worth_a_pool(seconds, width):
            return HERE
        if self._started_backend is None:
            self._started_backend = self._start_backend()
        return self._started_backend

    def compute(self, tasks: list[T], on_result: Callable[[T, Any], T | None], title: str = "") -> None:
        """Compute the tasks, and call `on_result` with each task and its result, in this thread, as they finish.

        For a task that is only partly done, `on_result` returns the rest of it, which goes out next.
        """
        if not tasks:
            return
        total_seconds = sum(task.estimated_seconds() for task in tasks)
        backend = self.backend_for(total_seconds, len(tasks))
        waiting = deque(tasks)
        with progress_bar(total_seconds, title, self.progress) as advance:
            for task, result in share_out(waiting, backend):
                rest = on_result(task, result)
                seconds_done = task.estimated_seconds()
                if rest is not None:
                    waiting.appendleft(rest)
                    seconds_done -= rest.estimated_seconds()
                advance(seconds_done)

    def call_all(self, chores: list[Chore], title: str) -> None:
        """Do the chores. The longest go first, so that the workers end together."""
        longest_first = sorted(chores, key=Chore.estimated_seconds, reverse=True)
        self.compute(longest_first, lambda chore, result: None, title)

    def close_early(self) -> bool:
        """Drop the work in flight, and return whether any workers had been started."""
        was_started = self._started_backend is not None
        self._started_backend = None
        # A pool that is left by an exception kills its workers, where `close` would wait for them.
        self.__exit__(GeneratorExit, GeneratorExit(), None)
        return was_started

    def _is_worth_a_pool(self, seconds: float, width: int) -> bool:
        if min(self.processes, width) == 1:
            return False
        return self._started_backend is not None or seconds >= _SECONDS_WORTH_A_POOL

    def _start_backend(self) -> Backend:
        if self.scheduler is not None:
            return self.enter_context(dask_cluster(self.scheduler))
        return self.enter_context(process_pool(self.processes))


def share_out(waiting: deque[T], backend: Backend) -> Iterator[tuple[T, Any]]:
    """Yield each task with its result, as they finish. The caller may add to `waiting` meanwhile."""
    tasks_by_future: dict[Any, T] = {}
    finished_futures: queue.SimpleQueue[Any] = queue.SimpleQueue()
    while waiting or tasks_by_future:
        room = backend.room()
        while waiting and len(tasks_by_future) < room:
            task = waiting.popleft()
            future = _submit(task, backend)
            tasks_by_future[future] = task
            future.add_done_callback(finished_futures.put)
        try:
            future = finished_futures.get(timeout=_SECONDS_BETWEEN_LOOKS_FOR_ROOM)
        except queue.Empty:
            continue  # more workers may have joined
        yield tasks_by_future.pop(future), future.result()


def _submit(task: Task, backend: Backend) -> Any:
    """Start a task, and return its future. Only one that leaves this process is pickled."""
    if backend is HERE:
        return backend.submit(task.compute)
    return backend.submit(call_packed, pack(task.compute))

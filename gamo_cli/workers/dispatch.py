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

_SECONDS_WORTH_A_POOL = 1.0


class Task(Protocol):
    def estimated_seconds(self) -> float: ...

    def compute(self) -> Any: ...


T = TypeVar("T", bound=Task)


@dataclass(frozen=True)
class Chore:
    function: Callable[[], object]
    seconds: float

    def estimated_seconds(self) -> float:
        return self.seconds

    def compute(self) -> None:
        self.function()


class Workers(contextlib.ExitStack):
    """Use it in a `with` block. A pool or a cluster's connection starts when first needed, and lasts to the end."""

    def __init__(self, jobs: int | None = None, scheduler: Scheduler = None, progress: bool = False) -> None:
        """With no `jobs`, it takes every core that this process may use."""
        if jobs is not None and not (isinstance(jobs, int) and 1 <= jobs <= limits.JOBS):
            raise InputError(f"jobs: expected a whole number from 1 to {limits.JOBS}, got {brief(jobs)}")
        super().__init__()
        self.jobs = jobs
        self.scheduler = scheduler
        self.progress = progress
        self._started: Backend | None = None

    @property
    def processes(self) -> int:
        return self.jobs or usable_cores()

    def backend_for(self, seconds: float, width: int) -> Backend:
        """For work that would take so long in one process, and of which `width` parts can run at once."""
        if self.scheduler is not None:
            self._started = self._started or self.enter_context(dask_cluster(self.scheduler))
        elif min(self.processes, width) == 1 or (self._started is None and seconds < _SECONDS_WORTH_A_POOL):
            return HERE
        self._started = self._started or self.enter_context(process_pool(self.processes))
        return self._started

    def close_early(self) -> bool:
        """Drop the work in flight. Returns whether any workers had been started."""
        was_started, self._started = self._started is not None, None
        self.__exit__(GeneratorExit, GeneratorExit(), None)
        return was_started

    def call_all(self, calls: list[Chore], title: str) -> None:
        """For what they do and not what they return. The longest go first, so that the workers end together."""
        self.compute(sorted(calls, key=Chore.estimated_seconds, reverse=True), lambda *_: None, title)

    def compute(self, tasks: list[T], on_result: Callable[[T, Any], T | None], title: str = "") -> None:
        """For a task that is only partly done, `on_result` returns the rest of it."""
        if not tasks:
            return
        seconds = sum(task.estimated_seconds() for task in tasks)
        waiting, backend = deque(tasks), self.backend_for(seconds, len(tasks))
        with progress_bar(seconds, title, self.progress) as advance:
            for task, result in share_out(waiting, backend):
                rest = on_result(task, result)
                if rest is not None:
                    waiting.appendleft(rest)
                advance(task.estimated_seconds() - (rest.estimated_seconds() if rest else 0))


def share_out(waiting: deque[T], backend: Backend) -> Iterator[tuple[T, Any]]:
    """Each task with its result, as they finish. More may be added meanwhile."""
    running: dict[Any, T] = {}
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    while waiting or running:
        room = backend.room()
        while waiting and len(running) < room:
            task = waiting.popleft()
            future = HERE.submit(task.compute) if backend is HERE else backend.submit(call_packed, pack(task.compute))
            running[future] = task
            future.add_done_callback(finished.put)
        with contextlib.suppress(queue.Empty):  # meanwhile more workers may have joined
            future = finished.get(timeout=1)
            yield running.pop(future), future.result()

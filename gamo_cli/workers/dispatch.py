"""Handing out tasks, a bounded number at a time, and passing on each result as it arrives."""

import contextlib
import itertools
import pickle
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

import cloudpickle
from tqdm import tqdm

from gamo_cli.support import limits
from gamo_cli.support.errors import GamoError, InputError, brief
from gamo_cli.support.version import __version__
from gamo_cli.workers.backend import Backend
from gamo_cli.workers.cluster import dask_cluster
from gamo_cli.workers.pool import process_pool, usable_cores

_SECONDS_WORTH_A_POOL = 0.5
_TASKS_FOR_A_WORKER = 2  # one running and one waiting, so that it is never idle
_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"


class Task(Protocol):
    def estimated_seconds(self) -> float: ...

    def compute(self) -> Any: ...


T = TypeVar("T", bound=Task)


@dataclass(frozen=True)
class Call:
    function: Callable[[], object]
    seconds: float

    def estimated_seconds(self) -> float:
        return self.seconds

    def compute(self) -> None:
        self.function()


@dataclass(frozen=True)
class Workers:
    jobs: int | None = None  # None: every core that this process may use
    scheduler: str | None = None
    progress: bool = False

    def __post_init__(self) -> None:
        if self.jobs is not None and not (isinstance(self.jobs, int) and 1 <= self.jobs <= limits.JOBS):
            raise InputError(f"jobs: expected a whole number from 1 to {limits.JOBS}, got {brief(self.jobs)}")

    @property
    def processes(self) -> int:
        return self.jobs or usable_cores()

    def call_all(self, calls: list[Call], title: str) -> None:
        """For what they do and not what they return. The longest go first, so that the workers end together."""
        self.compute(sorted(calls, key=Call.estimated_seconds, reverse=True), lambda *_: None, title)

    def compute(self, tasks: list[T], on_result: Callable[[T, Any], None], title: str = "") -> None:
        if not tasks:
            return
        seconds = sum(task.estimated_seconds() for task in tasks)
        jobs = min(self.processes, len(tasks))
        with contextlib.ExitStack() as stack:
            if self.scheduler is not None:
                results = share_out(tasks, stack.enter_context(dask_cluster(self.scheduler)))
            elif jobs > 1 and seconds > _SECONDS_WORTH_A_POOL:
                results = share_out(tasks, stack.enter_context(process_pool(jobs)))
            else:
                results = ((task, task.compute()) for task in tasks)
            is_hidden = not (self.progress and sys.stderr.isatty())
            total = seconds * (1 + 1e-9)  # so that rounding never takes the bar past its end
            bar = stack.enter_context(_Bar(total=total, desc=title, bar_format=_BAR, leave=False, disable=is_hidden))
            for task, result in results:
                on_result(task, result)
                bar.update(task.estimated_seconds())


class _Bar(tqdm):  # type: ignore[type-arg]
    monitor_interval = 0  # no thread, which would make forking unsafe


def share_out(tasks: list[T], backend: Backend) -> Iterator[tuple[T, Any]]:
    waiting = iter(tasks)
    running: dict[Any, T] = {}
    while True:
        room = _TASKS_FOR_A_WORKER * max(backend.count_workers(), 1) - len(running)
        for task in itertools.islice(waiting, max(room, 0)):
            running[backend.submit(_compute_packed, _pack(task), __version__)] = task
        if not running:
            return
        for future in backend.finished(running):
            yield running.pop(future), future.result()


def _pack(task: Task) -> bytes:
    try:
        return cloudpickle.dumps(task)  # unlike pickle, it can send a function defined in a notebook
    except (pickle.PicklingError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"the function cannot be sent to a worker ({error}). Run it with jobs=1.") from error


def _compute_packed(packed: bytes, version: str) -> Any:
    if version != __version__:
        raise GamoError(f"a worker has gamo {__version__}, and this command is gamo {version}. Install the same one.")
    return pickle.loads(packed).compute()

"""What this process, a process pool and a cluster all offer."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from gamo_cli.support.errors import GamoError

_TASKS_PER_WORKER = 2  # one running and one waiting, so that no worker is idle


class WorkerDiedError(GamoError):
    """A worker's process ended in the middle of a task."""


@dataclass(frozen=True)
class Backend:
    """A place to run tasks."""

    submit: Callable[..., Any]  # takes a function and its arguments, and returns a future
    count_workers: Callable[[], int]  # on a cluster, the count changes as workers come and go

    def room(self) -> int:
        """Return how many tasks to have in flight."""
        if self is HERE:
            return 1
        return _TASKS_PER_WORKER * max(self.count_workers(), 1)


def _call_now(function: Callable[..., Any], *arguments: Any) -> "Future[Any]":
    """Call a function, and return its result in a finished future. An exception goes straight to the caller."""
    future: Future[Any] = Future()
    future.set_result(function(*arguments))
    return future


HERE = Backend(submit=_call_now, count_workers=lambda: 1)  # the calling thread

"""What this process, a process pool and a cluster all offer."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from gamo_cli.support.errors import GamoError


class WorkerDiedError(GamoError):
    pass


@dataclass(frozen=True)
class Backend:
    submit: Callable[..., Any]  # takes a function and its arguments, and returns a future
    count_workers: Callable[[], int]

    def room(self) -> int:
        """How many tasks to have in flight: one running and one waiting for each worker, so that none is idle."""
        return 1 if self is HERE else 2 * max(self.count_workers(), 1)


def _call_now(function: Callable[..., Any], *arguments: Any) -> "Future[Any]":
    future: Future[Any] = Future()
    future.set_result(function(*arguments))
    return future


HERE = Backend(_call_now, lambda: 1)

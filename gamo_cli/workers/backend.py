"""What a process pool and a cluster both offer."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Backend:
    submit: Callable[..., Any]  # takes a function and its arguments, and returns a future
    finished: Callable[[Collection[Any]], Iterable[Any]]  # waits a while, and returns the futures that are done
    count_workers: Callable[[], int]

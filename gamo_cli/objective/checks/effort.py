"""Keeping the checks of a function short and silent."""

import contextlib
import time
import warnings
from collections.abc import Iterable, Iterator
from typing import TypeVar

SECONDS_FOR_A_CHECK = 2.0  # a check of a slow function ends early, after a few points

T = TypeVar("T")


def while_quick(cases: Iterable[T], seconds: float = SECONDS_FOR_A_CHECK, at_least: int = 2) -> Iterator[T]:
    """Yield the first `at_least` cases, and then more until the loop over them has taken so many seconds."""
    deadline = time.perf_counter() + seconds
    for index, case in enumerate(cases):
        if index >= at_least and time.perf_counter() > deadline:
            return
        yield case


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Hide warnings. What a function warns of at points that gamo chose to test it would only puzzle its owner."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield

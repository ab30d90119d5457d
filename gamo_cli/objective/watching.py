"""Naming the point of a call that takes far longer than the rest, or during which its worker died."""

import contextlib
import itertools
import math
import os
import tempfile
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass

from gamo_cli.objective.calling.in_flight import CallInFlight, calls_in_flight
from gamo_cli.objective.problem import UserFunction
from gamo_cli.support.notices import Topic, warn
from gamo_cli.workers.backend import WorkerDiedError
from gamo_cli.workers.pool import naming_dead_workers

_LEAST_SECONDS = 5.0  # for which a call is waited for in silence
_SECONDS_FOR_A_FIRST_CALL = 20.0  # it may import or compile
_TIMES_THE_USUAL = 20
_LOOKS_IN_THE_LEAST_SECONDS = 10
_MOST_SHOWN = 8


@dataclass(frozen=True)
class _WatchedCall:
    function: UserFunction
    call: CallInFlight

    @property
    def key(self) -> tuple[str, int]:
        """What tells it from other calls, from one look to the next."""
        return self.call.slot_name, self.call.number

    @property
    def seconds_allowed(self) -> float:
        least = _SECONDS_FOR_A_FIRST_CALL if self.call.number == 1 else _LEAST_SECONDS
        return max(least, _TIMES_THE_USUAL * self.function.seconds_for(self.call.rows))

    def describe(self) -> str:
        text = f"'{self.function.function.name}' at {self.function.arguments.shown(self.call.first_point)}"
        if self.call.rows > 1:
            text += f" (the first of a batch of {self.call.rows:,})"
        return text


@contextlib.contextmanager
def watching(functions: list[UserFunction]) -> Iterator[None]:
    """Within the block, warn of calls that stall, and add the calls in flight to the error for a dead worker."""
    with _recording_calls(functions), _warning_of_stalls(functions):
        try:
            with naming_dead_workers():
                yield
        except WorkerDiedError as error:
            calls = _calls_of(functions)[:_MOST_SHOWN]
            if not calls:
                raise
            lines = [f"{error}", "These calls were in flight:", *(f"  {call.describe()}" for call in calls)]
            raise WorkerDiedError("\n".join(lines)) from error


@contextlib.contextmanager
def _recording_calls(functions: list[UserFunction]) -> Iterator[None]:
    """Give each function a folder in which whoever calls it records the call."""
    with tempfile.TemporaryDirectory(prefix="gamo-calls-", ignore_cleanup_errors=True) as parent:
        try:
            for number, function in enumerate(functions):
                folder = os.path.join(parent, str(number))
                os.mkdir(folder)
                function.evidence.slots_folder = folder
            yield
        finally:
            for function in functions:
                function.evidence.slots_folder = None


def _calls_of(functions: list[UserFunction]) -> list[_WatchedCall]:
    calls = []
    for function in functions:
        folder = function.evidence.slots_folder
        if folder is not None:
            calls += [_WatchedCall(function, call) for call in calls_in_flight(folder)]
    return calls


@contextlib.contextmanager
def _warning_of_stalls(functions: list[UserFunction]) -> Iterator[None]:
    is_over = threading.Event()

    def warn_of_stalls() -> None:
        for call, seconds in itertools.islice(_stalls(functions, is_over), _MOST_SHOWN):
            text = f"a call has taken {seconds:.0f} s so far, far longer than the others: {call.describe()}"
            warn(Topic.SLOW_CALL, text, call.function.function.name)

    watcher = threading.Thread(target=warn_of_stalls, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        is_over.set()
        watcher.join()  # it may be reading the folders, which are deleted next


def _stalls(functions: list[UserFunction], is_over: threading.Event) -> Iterator[tuple[_WatchedCall, float]]:
    """Yield each call as it passes its allowed time, with the seconds that it has taken."""
    first_seen: dict[tuple[str, int], float] = {}
    while not is_over.wait(_LEAST_SECONDS / _LOOKS_IN_THE_LEAST_SECONDS):
        calls = _calls_of(functions)
        now = time.monotonic()
        first_seen = {call.key: first_seen.get(call.key, now) for call in calls}
        for call in calls:
            seconds = now - first_seen[call.key]
            if seconds > call.seconds_allowed:
                first_seen[call.key] = math.inf  # so that it is told of only once
                yield call, seconds

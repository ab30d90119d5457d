"""Naming the point of a call that takes far longer than the rest, or during which its worker died."""

import contextlib
import itertools
import os
import tempfile
import threading
import time
from collections.abc import Iterator

from gamo_cli.objective.calling.in_flight import CallInFlight, calls_in
from gamo_cli.objective.problem import UserFunction
from gamo_cli.support.notices import Topic, warn
from gamo_cli.workers.backend import WorkerDiedError
from gamo_cli.workers.pool import naming_dead_workers

_LEAST_SECONDS = 5.0
_SECONDS_FOR_A_FIRST_CALL = 20.0  # it may import or compile
_TIMES_THE_USUAL = 20
_MOST_SHOWN = 8


@contextlib.contextmanager
def watching(functions: list[UserFunction]) -> Iterator[None]:
    if not functions:
        yield
        return
    with tempfile.TemporaryDirectory(prefix="gamo-calls-", ignore_cleanup_errors=True) as folder:
        slots = {function.trial_key: os.path.join(folder, str(n)) for n, function in enumerate(functions)}
        for function in functions:
            os.mkdir(slots[function.trial_key])
            function.evidence.slots = slots[function.trial_key]

        def in_flight() -> list[tuple[UserFunction, CallInFlight]]:
            return [(function, call) for function in functions for call in calls_in(slots[function.trial_key])]

        def warn_of_stalls() -> None:
            for function, call, seconds in itertools.islice(stalls(), _MOST_SHOWN):
                warn(
                    Topic.SLOW_CALL,
                    f"a call has taken {seconds:.0f} s so far, far longer than the others: {_shown(function, call)}",
                    function.function.name,
                )

        def stalls() -> Iterator[tuple[UserFunction, CallInFlight, float]]:
            since: dict[tuple[str, int], float] = {}
            while not is_over.wait(_LEAST_SECONDS / 10):
                calls, now = in_flight(), time.monotonic()
                since = {call[:2]: since.get(call[:2], now) for _, call in calls}
                for function, call in calls:
                    least = _SECONDS_FOR_A_FIRST_CALL if call.number == 1 else _LEAST_SECONDS
                    if (taken := now - since[call[:2]]) > max(
                        least, _TIMES_THE_USUAL * function.seconds_for(call.rows)
                    ):
                        since[call[:2]] = float("inf")  # it is told of once
                        yield function, call, taken

        is_over = threading.Event()
        threading.Thread(target=warn_of_stalls, daemon=True).start()
        try:
            with naming_dead_workers():
                yield
        except WorkerDiedError as error:
            if calls := [f"  {_shown(*pair)}" for pair in in_flight()[:_MOST_SHOWN]]:
                raise WorkerDiedError("\n".join([f"{error}\nThese calls were in flight:", *calls])) from error
            raise
        finally:
            is_over.set()
            for function in functions:
                function.evidence.slots = None


def _shown(function: UserFunction, call: CallInFlight) -> str:
    batch = f" (the first of a batch of {call.rows:,})" * (call.rows > 1)
    return f"'{function.function.name}' at {function.objective.arguments.shown(call.point)}{batch}"

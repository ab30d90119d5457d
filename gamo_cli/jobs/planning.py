"""How long pieces will take, roughly."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from gamo_cli.jobs.pieces import Piece
from gamo_cli.objective.problem import UserFunction
from gamo_cli.objective.slow.searches import is_cached, is_slow

_SECONDS_WORTH_SENDING = 0.002
_SECONDS_TO_LOOK_UP = 0.002  # a generation of a slow function, even if every value is known


@dataclass(frozen=True)
class Workload:
    pieces: list[Piece]
    seconds: float  # in one process
    width: int  # how many workers it can keep busy
    is_upper_bound: bool = False  # a cache will save an unknown share of it

    def seconds_on(self, workers: int) -> float:
        return self.seconds / max(min(workers, self.width), 1)


def workloads(pieces: Sequence[Piece], copies: Callable[[Any], int] = lambda _: 1) -> tuple[Workload, Workload]:
    """The pieces that go to workers whole, and those whose points do. Each may stand for several `copies`."""
    slow = [piece for piece in pieces if is_slow(piece)]
    whole = [piece for piece in pieces if not is_slow(piece)]
    seconds: dict[str, float] = defaultdict(float)
    most: dict[str, float] = {}
    for piece in slow:
        problem = piece.problem
        assert isinstance(problem, UserFunction)
        seconds[problem.trial_key] += copies(piece) * piece.estimated_seconds()
        if is_cached(problem):
            most[problem.trial_key] = min(problem.point_count, 2**64) * problem.seconds_for(1)
    slow_seconds = sum(min(own, most.get(key, math.inf)) for key, own in seconds.items())
    slow_seconds += sum(copies(own) * own.points / own.points_at_once for own in slow) * _SECONDS_TO_LOOK_UP
    return (
        Workload(whole, sum(copies(piece) * piece.estimated_seconds() for piece in whole), sum(map(copies, whole))),
        Workload(
            slow, slow_seconds, math.ceil(sum(copies(own) * _tasks_in_a_generation(own) for own in slow)), bool(most)
        ),
    )


def _tasks_in_a_generation(piece: Piece) -> float:
    points = piece.points_at_once
    return min(points, piece.problem.seconds_for(points) / _SECONDS_WORTH_SENDING)


def time_estimate(loads: tuple[Workload, ...], workers: int) -> str:
    """As "about 3 minutes on 2 workers"."""
    seconds = sum(load.seconds_on(workers) for load in loads)
    used = max(min(workers, max(load.width for load in loads)), 1)
    bound = "up to about" if any(load.is_upper_bound for load in loads) else "about"
    return f"{bound} {_duration(seconds)} on {used} worker" + "s" * (used > 1)


def _duration(seconds: float) -> str:
    units = (("day", 86_400), ("hour", 3600), ("minute", 60), ("second", 1))
    unit, length = next((pair for pair in units if seconds >= 2 * pair[1]), units[-1])
    count = max(round(seconds / length), 1)
    return f"{count:,} {unit}" + "s" * (count > 1)

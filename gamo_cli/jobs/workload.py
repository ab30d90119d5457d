"""Some pieces, with a guess of how long they will take."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from gamo_cli.jobs.pieces import Piece

# How many pieces one piece stands for, so that a large job can be planned without making them all.
Copies = Callable[[Any], int]


@dataclass(frozen=True)
class Workload:
    """The pieces that take one route."""

    pieces: list[Piece]
    seconds: float  # in one process
    width: int  # how many workers it can keep busy
    is_upper_bound: bool = False  # a cache will save an unknown share of it

    def seconds_on(self, workers: int) -> float:
        return self.seconds / max(min(workers, self.width), 1)


class Workloads(NamedTuple):
    """A job's pieces, by their routes."""

    whole: Workload  # each piece goes to a worker
    slow: Workload  # the pieces stay in this process, and their supervisor sends out their points

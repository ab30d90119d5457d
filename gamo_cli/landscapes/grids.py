"""A problem's cost at every point of its grid, or of a coarser one to draw."""

import math
import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamo_cli.jobs.pieces import Piece
from gamo_cli.jobs.results import Champion, Finished, Paused, PieceResult
from gamo_cli.problems import Problem
from gamo_cli.problems.base import Evaluate
from gamo_cli.support.arrays import Array
from gamo_cli.support.hashing import digest

_MOST_PIECES = 64
_FEWEST_IN_A_PIECE = 64
_POINTS_AT_ONCE = 2**14


@dataclass(frozen=True, eq=False)
class Lattice:
    problem: Problem
    shape: tuple[int, ...]  # how many levels of each variable are taken, evenly spread

    @cached_property
    def fingerprint(self) -> str:
        """Alignment moves the code and not the points, so it is left out."""
        problem = {key: value for key, value in self.problem.fingerprint(strict=True).items() if key != "alignment"}
        return digest(["lattice", problem, self.shape])

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def strides(self) -> Array:
        """(variables, 1). A point's index is the sum of its places times these."""
        return self.size // np.cumprod(self.shape)[:, None]

    def points(self, indices: Array) -> Array:
        shape, counts = np.array(self.shape)[:, None], np.array(self.problem.level_counts)[:, None]
        return self.problem.points(indices // self.strides % shape * (counts - 1) // np.maximum(shape - 1, 1))

    def pieces(self) -> list["LatticePiece"]:
        count = min(
            _MOST_PIECES, math.ceil(self.size / (_POINTS_AT_ONCE if self.problem.tabulate else _FEWEST_IN_A_PIECE))
        )
        return [
            LatticePiece(n, self, range(n * self.size // count, (n + 1) * self.size // count)) for n in range(count)
        ]


@dataclass(frozen=True)
class LatticePiece(Piece):
    lattice: Lattice
    indices: range

    @property
    def problem(self) -> Problem:
        return self.lattice.problem

    @property
    def fingerprint(self) -> str:
        return self.lattice.fingerprint

    @property
    def points(self) -> int:
        return len(self.indices) - (self.paused.steps_done if self.paused else 0)

    @property
    def points_at_once(self) -> int:
        return min(self.problem.batch_limit() or _POINTS_AT_ONCE, len(self.indices))

    def estimated_seconds(self) -> float:
        return self.points / self.points_at_once * self.problem.seconds_for(self.points_at_once)

    def compute_with(self, evaluate: Evaluate, seconds: float = math.inf) -> PieceResult:
        deadline, rng = time.monotonic() + seconds, np.random.default_rng(0)
        costs = [self.paused.state["costs"]] if self.paused else []
        for start in range(self.indices.stop - self.points, self.indices.stop, self.points_at_once):
            stop = min(start + self.points_at_once, self.indices.stop)
            costs.append(self.problem.sign * evaluate(self.lattice.points(np.arange(start, stop)), rng))
            if time.monotonic() > deadline:
                break
        every = np.concatenate(costs).astype(float)
        best = self.lattice.points(self.indices.start + np.array([every.argmin()]))[:, 0]
        champion = Champion(best, float(every.min()))
        if len(every) < len(self.indices):
            return Paused({"costs": every}, len(every), champion)
        return Finished({"costs": every}, champion)

"""A problem's cost at every point of its grid, or of a coarser one to draw."""

import math
import time
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.pieces import Piece
from gamo_cli.jobs.results import Champion, Finished, Paused, PieceResult
from gamo_cli.problems import Problem
from gamo_cli.problems.base import Evaluate
from gamo_cli.support.arrays import Array
from gamo_cli.support.hashing import digest

POINTS_AT_ONCE = 2**14  # in one call of a problem that sets no limit

_MOST_PIECES = 64
_FEWEST_IN_A_PIECE = 64  # of the points of a function that may be slow


@dataclass(frozen=True, eq=False)
class Lattice:
    """Evenly spread levels of each of a problem's variables. Its points are numbered with the last variable fastest."""

    problem: Problem
    shape: tuple[int, ...]  # how many levels of each variable are taken

    @cached_property
    def fingerprint(self) -> str:
        """A digest of what its costs depend on. Alignment moves the code and not the points, so it is left out."""
        problem = {key: value for key, value in self.problem.fingerprint(strict=True).items() if key != "alignment"}
        return digest(["lattice", problem, self.shape])

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def strides(self) -> Array:
        """The step in a point's index for one place along each variable, (variables, 1)."""
        return self.size // np.cumprod(self.shape)[:, None]

    def points(self, indices: Array) -> Array:
        """Return the points with these indices, (variables, n)."""
        place_counts = np.array(self.shape)[:, None]
        last_places = np.maximum(place_counts - 1, 1)
        last_levels = np.array(self.problem.level_counts)[:, None] - 1
        places = indices // self.strides % place_counts
        return self.problem.points(places * last_levels // last_places)

    def pieces(self) -> list["LatticePiece"]:
        """Return the pieces that evaluate its points between them, in order."""
        points_in_a_piece = POINTS_AT_ONCE if self.problem.tabulate else _FEWEST_IN_A_PIECE
        count = min(_MOST_PIECES, math.ceil(self.size / points_in_a_piece))
        cuts = [number * self.size // count for number in range(count + 1)]
        return [LatticePiece(number, self, range(cuts[number], cuts[number + 1])) for number in range(count)]

    def load_costs(self, checkpoints: Checkpoints) -> Array:
        """Return the cost at each of its points, once its pieces have been computed."""
        return np.concatenate([checkpoints.load(piece).arrays["costs"] for piece in self.pieces()])


class Backdrop(NamedTuple):
    """A problem of one or two free variables, as it is drawn behind its optima."""

    lattice: Lattice
    costs: Array  # at each of the lattice's points


@dataclass(frozen=True)
class LatticePiece(Piece):
    """Evaluates a slice of a lattice. Its one array is `costs`, and its steps are points."""

    starts_at_random = False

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
        return len(self._indices_left)

    @property
    def _indices_left(self) -> range:
        if self.paused:
            return self.indices[self.paused.steps_done :]
        return self.indices

    @property
    def points_at_once(self) -> int:
        return min(self.problem.batch_limit() or POINTS_AT_ONCE, len(self.indices))

    def estimated_seconds(self) -> float:
        batches = self.points / self.points_at_once
        return batches * self.problem.seconds_for(self.points_at_once)

    def compute_with(self, evaluate: Evaluate, seconds: float = math.inf) -> PieceResult:
        deadline = time.monotonic() + seconds
        rng = np.random.default_rng(0)
        batch_size = self.points_at_once
        batches = [self.paused.state["costs"]] if self.paused else []
        for start in self._indices_left[::batch_size]:
            stop = min(start + batch_size, self.indices.stop)
            points = self.lattice.points(np.arange(start, stop))
            batches.append(self.problem.sign * evaluate(points, rng))
            if time.monotonic() > deadline:
                break

        costs = np.concatenate(batches).astype(float)
        best_index = self.indices.start + costs.argmin()
        champion = Champion(self.lattice.points(np.array([best_index]))[:, 0], float(costs.min()))
        if len(costs) < len(self.indices):
            return Paused({"costs": costs}, len(costs), champion)
        return Finished({"costs": costs}, champion)

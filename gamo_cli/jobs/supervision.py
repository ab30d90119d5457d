"""The one interface through which a job knows the user's function.

A built-in problem can be trusted, and is quick. The user's function may hang, fail, change between two starts of a job,
or take minutes for a point. So its problem is `Supervised`, and objective/ implements a `Supervisor` for it.
"""

import contextlib
from collections.abc import Callable, Iterable, Sequence

from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.pieces import Piece
from gamo_cli.jobs.results import PieceResult
from gamo_cli.jobs.workload import Copies, Workload, Workloads
from gamo_cli.support.notices import Notice
from gamo_cli.workers.dispatch import Workers

Keep = Callable[[Piece, PieceResult], object]  # it saves a piece's result


class PlanAgainError(Exception):
    """A supervisor has changed its mind about a function, so the work in flight is dropped, and planned again."""


class Supervisor:
    """The points at which a job lets its problems step in, in the order in which it does.

    This class does nothing at any of them, which suits the built-in problems. One supervisor gets all of a job's
    pieces, since its functions share the workers and the messages.
    """

    def supervising(
        self, pieces: list[Piece], checkpoints: Checkpoints, workers: Workers
    ) -> contextlib.AbstractContextManager[None]:
        """Return a context for the whole job, which may watch it and add to its errors."""
        return contextlib.nullcontext()

    def with_sample_plans(self, pieces: list[Piece]) -> list[Piece]:
        """Return the pieces, of which some may be set to keep a sample of their evaluations."""
        return pieces

    def with_evaluators(self, pieces: list[Piece], checkpoints: Checkpoints) -> list[Piece]:
        """Return the pieces, of which some may be set to get their values otherwise than from their problems."""
        return pieces

    def slow_workload(self, pieces: Sequence[Piece], copies: Copies) -> Workload:
        """Return those of the pieces that `compute_slow` is to compute."""
        return Workload([], seconds=0, width=0)

    def allows_workers(self, loads: Workloads, workers: Workers) -> bool:
        """Return whether the work may leave this process."""
        return True

    def explain_idle_workers(self, whole: Workload) -> None:
        """Tell the user, if it would help, why there are fewer pieces than workers."""

    def compute_slow(self, slow: Workload, checkpoints: Checkpoints, workers: Workers, keep: Keep, title: str) -> None:
        """Compute the slow pieces, and `keep` each result. It may raise a PlanAgainError."""

    def before_saving(self, piece: Piece, result: PieceResult, checkpoints: Checkpoints) -> None:
        """Save what a later job needs, to tell whether this result still holds. It may raise a PlanAgainError."""

    def results_stand(self, pieces: list[Piece], checkpoints: Checkpoints) -> bool:
        """Check the finished work. Return False if some pieces have lost their checkpoints, and must be redone."""
        return True

    def failure_notices(self, pieces: list[Piece], checkpoints: Checkpoints) -> list[Notice]:
        """Return the warnings for each function that failed in these finished pieces, with counts over them all."""
        return []


class Supervised:
    """A base for a problem whose jobs need a supervisor."""

    def supervisor(self) -> Supervisor:
        raise NotImplementedError


def supervisor_of(pieces: Iterable[Piece]) -> Supervisor:
    """Return the supervisor that these pieces' problems need."""
    for piece in pieces:
        if isinstance(piece.problem, Supervised):
            return piece.problem.supervisor()
    return Supervisor()

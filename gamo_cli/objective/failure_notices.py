"""Telling of the evaluations that `on_error: infeasible` let pass."""

import math

from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.pieces import Piece
from gamo_cli.problems.failures import Failures
from gamo_cli.support.notices import Level, Notice, Topic
from gamo_cli.support.words import counted

_STANDARD_ERRORS_PAST_A_HALF = 2  # a few random starts may fail by chance


def notices_of_failures(name: str, pieces: list[Piece], checkpoints: Checkpoints) -> list[Notice]:
    """Return a warning that counts a function's failures in these pieces, and another if most points failed."""
    failures = _failures_in(pieces, checkpoints)
    if not failures.count:
        return []
    counts = {"evaluations": failures.count}
    text = (
        f"{counted(failures.count, 'evaluation')} of '{name}' failed, and counted as infeasible. "
        f"The first:\n  {failures.first}"
    )
    notices = [Notice(Level.WARNING, Topic.FAILED_CALLS, text, name, counts)]
    where = _where_most_failed(failures)
    if where:
        text = (
            f"'{name}' FAILED AT MOST POINTS: {where}. on_error: infeasible counted those as infeasible, so the "
            "results describe only the rest. If the cause is a mistake in the function, they are wrong. "
            f"The first failure:\n  {failures.first}"
        )
        notices.append(Notice(Level.WARNING, Topic.MOSTLY_FAILED, text, name, counts))
    return notices


def _failures_in(pieces: list[Piece], checkpoints: Checkpoints) -> Failures:
    failures = Failures()
    for piece in pieces:
        of_piece = checkpoints.load(piece).failures
        if not piece.starts_at_random:
            of_piece.count_at_start = 0
            of_piece.evaluations_at_start = 0
        failures.add(of_piece)
    return failures


def _where_most_failed(failures: Failures) -> str | None:
    """Return the words for it, if most evaluations failed, or most of the random starting points."""
    if failures.count > failures.evaluations / 2:
        return f"in {failures.count:,} of {failures.evaluations:,} evaluations"
    starts = failures.evaluations_at_start
    if failures.count_at_start > (starts + _STANDARD_ERRORS_PAST_A_HALF * math.sqrt(starts)) / 2:
        return f"at {failures.count_at_start:,} of the {starts:,} points where the searches began"
    return None

"""Telling of the evaluations that `on_error: infeasible` let pass."""

import math

from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.pieces import Piece
from gamo_cli.problems.failures import Failures
from gamo_cli.support.notices import Level, Notice, Topic
from gamo_cli.support.words import counted

_STANDARD_ERRORS_PAST_A_HALF = 2  # a few random starts may fail by chance


def failures_in(pieces: list[Piece], checkpoints: Checkpoints) -> Failures:
    """Return the counts over these finished pieces."""
    failures = Failures()
    for piece in pieces:
        of_piece = checkpoints.load(piece).failures
        if not piece.starts_at_random:
            of_piece.count_at_start = 0
            of_piece.evaluations_at_start = 0
        failures.add(of_piece)
    return failures


def notice_of_failures(name: str, failures: Failures) -> Notice | None:
    """Return the warning that counts a function's failures, if it had any."""
    if not failures.count:
        return None
    text = (
        f"{counted(failures.count, 'evaluation')} of '{name}' failed, and counted as infeasible. "
        f"The first:\n  {failures.first}"
    )
    return Notice(Level.WARNING, Topic.FAILED_CALLS, text, name, {"evaluations": failures.count})


def notice_of_mostly_failing(name: str, failures: Failures) -> Notice | None:
    """Return a warning if a function failed in most of its evaluations, or at most of the random starting points."""
    starts = failures.evaluations_at_start
    if failures.count > failures.evaluations / 2:
        where = f"in {failures.count:,} of {failures.evaluations:,} evaluations"
    elif failures.count_at_start > (starts + _STANDARD_ERRORS_PAST_A_HALF * math.sqrt(starts)) / 2:
        where = f"at {failures.count_at_start:,} of the {starts:,} points where the searches began"
    else:
        return None
    text = (
        f"'{name}' FAILED AT MOST POINTS: {where}. on_error: infeasible counted those as infeasible, so the results "
        "describe only the rest. If the cause is a mistake in the function, they are wrong. "
        f"The first failure:\n  {failures.first}"
    )
    return Notice(Level.WARNING, Topic.FAILED_CALLS, text, name, {"evaluations": failures.count})

"""Which pieces take the slow route, and how long they will take."""

import math
from collections import defaultdict
from collections.abc import Sequence

from gamo_cli.jobs.pieces import Piece
from gamo_cli.jobs.workload import Copies, Workload
from gamo_cli.objective.problem import UserFunction

SLOW_SECONDS = 2e-4  # for a point. Looking it up, sending it and logging it take far less
_SECONDS_WORTH_SENDING = 0.002
_SECONDS_TO_LOOK_UP = 0.002  # a generation, even if every value is known
_SLOW_POINTS_IN_A_LOOK_UP = 10
_MOST_POINTS_COUNTED = 2**64  # a grid may have more than a float can hold


def is_slow(piece: Piece) -> bool:
    """Return whether a piece takes this route. That follows measured time, so it must change no value."""
    if not _has_slow_function(piece) or piece.is_kept_whole:
        return False
    trial = function_of(piece).trial
    # A quick function's fixed time for a call makes it look slow in a tiny batch, which takes longer to look up.
    is_quick = trial.seconds_for(piece.points_at_once) < _SLOW_POINTS_IN_A_LOOK_UP * SLOW_SECONDS
    return trial.divisible and not (trial.way.in_batches and is_quick)


def needs_journal(piece: Piece) -> bool:
    """Return whether a piece calls a slow function on its own worker."""
    return piece.is_kept_whole and _has_slow_function(piece)


def _has_slow_function(piece: Piece) -> bool:
    problem = piece.problem
    if not isinstance(problem, UserFunction):
        return False
    return problem.seconds_for(piece.points_at_once) / piece.points_at_once >= SLOW_SECONDS


def is_cached(function: UserFunction) -> bool:
    """Return whether a point's value is used again whenever a search comes to that point."""
    return not function.noisy and function.cache and function.trial.divisible


def function_of(slow_piece: Piece) -> UserFunction:
    function = slow_piece.problem
    assert isinstance(function, UserFunction)
    return function


def slow_workload(pieces: Sequence[Piece], copies: Copies) -> Workload:
    """Return the workload of those pieces that are slow."""
    slow_pieces = [piece for piece in pieces if is_slow(piece)]
    seconds_asked: dict[str, float] = defaultdict(float)  # by trial key
    seconds_for_whole_grid: dict[str, float] = {}  # the same, for cached functions, which never take longer
    generations = 0.0
    tasks = 0.0
    for piece in slow_pieces:
        function = function_of(piece)
        seconds_asked[function.trial_key] += copies(piece) * piece.estimated_seconds()
        if is_cached(function):
            points = min(function.point_count, _MOST_POINTS_COUNTED)
            seconds_for_whole_grid[function.trial_key] = points * function.seconds_for(1)
        generations += copies(piece) * piece.points / piece.points_at_once
        tasks += copies(piece) * _tasks_in_a_generation(piece)
    seconds = sum(min(asked, seconds_for_whole_grid.get(key, math.inf)) for key, asked in seconds_asked.items())
    seconds += generations * _SECONDS_TO_LOOK_UP
    return Workload(slow_pieces, seconds, math.ceil(tasks), is_upper_bound=bool(seconds_for_whole_grid))


def _tasks_in_a_generation(piece: Piece) -> float:
    points = piece.points_at_once
    return min(points, piece.problem.seconds_for(points) / _SECONDS_WORTH_SENDING)

"""How long pieces will take, roughly."""

from collections.abc import Sequence

from gamo_cli.jobs.pieces import Piece
from gamo_cli.jobs.supervision import supervisor_of
from gamo_cli.jobs.workload import Copies, Workload, Workloads
from gamo_cli.support.words import counted, plural

_SECONDS_IN = {"day": 86_400, "hour": 3600, "minute": 60}


def workloads(pieces: Sequence[Piece], copies: Copies = lambda piece: 1) -> Workloads:
    """Sort pieces by their routes, and guess the time of each. A piece may stand for several `copies`."""
    slow = supervisor_of(pieces).slow_workload(pieces, copies)
    slow_ids = set(map(id, slow.pieces))
    whole_pieces = [piece for piece in pieces if id(piece) not in slow_ids]
    seconds = sum(copies(piece) * piece.estimated_seconds() for piece in whole_pieces)
    whole = Workload(whole_pieces, seconds, width=sum(map(copies, whole_pieces)))
    return Workloads(whole, slow)


def time_estimate(loads: Sequence[Workload], workers: int) -> str:
    """Return words such as "about 3 minutes on 2 workers"."""
    seconds = sum(load.seconds_on(workers) for load in loads)
    widest = max(load.width for load in loads)
    workers_used = max(min(workers, widest), 1)
    about = "up to about" if any(load.is_upper_bound for load in loads) else "about"
    return f"{about} {_duration(seconds)} on {workers_used} {plural(workers_used, 'worker')}"


def _duration(seconds: float) -> str:
    """Return a time in the largest unit of which it has at least two."""
    for unit, length in _SECONDS_IN.items():
        if seconds >= 2 * length:
            return counted(round(seconds / length), unit)
    return counted(max(round(seconds), 1), "second")

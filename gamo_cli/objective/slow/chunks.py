"""A search's request for values, the chunks that it is cut into, and what a worker does with one."""

import hashlib
import math
import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from gamo_cli.jobs.pieces import Piece
from gamo_cli.objective.calling.caller import Caller, Noise, Objective
from gamo_cli.objective.problem import UserFunction
from gamo_cli.objective.slow.planning import function_of, is_cached
from gamo_cli.objective.slow.value_log import KnownValues
from gamo_cli.problems.failures import Failures
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError
from gamo_cli.support.hashing import digest

_CHUNK_SECONDS = 0.25  # short enough to lose
_MOST_TIMES_A_CHUNK = 4  # a worker hands back the rest of a chunk that takes so much longer
_LEAST_TIMES_A_CALL = 10  # a vectorised function also pays for each call, which must stay a small part of a chunk
_LEAST_ROW_SECONDS = 1e-9
_KEY_BYTES = 16


@dataclass
class ValueRequest:
    """One generation's points, for whose values a search waits."""

    function: UserFunction
    points: Array  # (n, variables)
    seeds: Array | None  # (n,), of each point's noise
    keys: list[bytes]  # in the log. Points that are the same have one key, if the function is cached
    known: KnownValues = field(default_factory=KnownValues)
    missing: int = 0  # how many keys have no value yet
    progress_of_a_value: float = 0  # the evaluations that each missing value stands for
    answered: threading.Event = field(default_factory=threading.Event)

    def values(self, failures: Failures, numbers: list[Array] | None) -> Array:
        """Return what an `EvaluateInFull` does, once all is known, and count the evaluations in `failures`."""
        known = self.known
        values = np.array([known.values[key] for key in self.keys], dtype=float)
        if numbers is not None:
            numbers += known.numbers_at(self.keys)
        if known.excuses:
            first_excuse = next(known.excuses[key] for key in self.keys if key in known.excuses)
            self.function.count_failures(values, self.points, first_excuse, failures)
        else:
            failures.add_batch(len(values))
        return values


@dataclass(frozen=True)
class PointChunk:
    """Some of a request's points, which go to a worker together."""

    request: ValueRequest
    rows: list[int]

    @property
    def points(self) -> Array:
        return self.request.points[self.rows]

    @property
    def seeds(self) -> Array | None:
        return None if self.request.seeds is None else self.request.seeds[self.rows]

    @property
    def seconds_worth_waiting(self) -> float:
        return 1 + _MOST_TIMES_A_CHUNK * self.request.function.seconds_for(len(self.rows))


@dataclass
class ChunkResult:
    """What a worker found for the first points of a chunk: as many as it had time for."""

    values: list[float] = field(default_factory=list)  # NaN where the function failed
    excuses: dict[int, str] = field(default_factory=dict)  # for each NaN, by its index, what went wrong
    numbers: list[Array] = field(default_factory=list)  # behind each value, if the function has constraints
    error: InputError | None = None  # it arose at the next point, and ends the job

    def by_keys(self, keys: list[bytes]) -> KnownValues:
        """Return what was found, given the key of each of the chunk's points."""
        return KnownValues(
            values=dict(zip(keys, self.values, strict=False)),
            excuses={keys[index]: excuse for index, excuse in self.excuses.items()},
            numbers=dict(zip(keys[: len(self.values)], self.numbers, strict=False)),
        )


def keys_of(piece: Piece, batch_number: int, points: Array) -> list[bytes]:
    """Return the key in the log of each evaluation in a batch. The batches of a piece must have different numbers."""
    function = function_of(piece)
    way = function.way_of_calling
    if is_cached(function):
        # This spelling is in the logs of stopped jobs, so it does not follow the names of Way's fields.
        spelling = "Way(in_batches={!r}, alone={!r}, integers={!r}, flags={!r})".format(*way)
        return _hashed(f"{function.history_name} {spelling}", (point.tobytes() for point in points))
    # No two evaluations are the same, so each is known by its place in the search.
    place = digest([piece.fingerprint, way, piece.number, batch_number])
    return _hashed(place, (b"%d " % row + point.tobytes() for row, point in enumerate(points)))


def _hashed(prefix: str, contents: Iterable[bytes]) -> list[bytes]:
    start = prefix.encode()
    return [hashlib.blake2b(start + content, digest_size=_KEY_BYTES).digest() for content in contents]


def cut_into_chunks(request: ValueRequest, rows: list[int], workers: int) -> list[PointChunk]:
    """Cut some rows of a request into short chunks of even size, and as many for each worker."""
    trial = request.function.trial
    seconds = max(_CHUNK_SECONDS, _LEAST_TIMES_A_CALL * trial.call_seconds)
    most_rows = math.ceil(seconds / max(trial.row_seconds, _LEAST_ROW_SECONDS))
    chunks_for_each_worker = math.ceil(len(rows) / (workers * most_rows))
    count = min(workers * chunks_for_each_worker, len(rows))
    return [
        PointChunk(request, rows[index * len(rows) // count : (index + 1) * len(rows) // count])
        for index in range(count)
    ]


def most_seconds_for_a_chunk() -> float:
    return _MOST_TIMES_A_CHUNK * _CHUNK_SECONDS


def evaluate_chunk(objective: Objective, seconds: float, points: Array, seeds: Array | None) -> ChunkResult:
    """Load the function, and evaluate points for so many seconds at most."""
    result = ChunkResult()
    try:
        with objective.loaded() as caller:
            result = evaluate_points(caller, points, seeds, time.monotonic() + seconds)
            if result.error:
                raise result.error  # through `loaded`, which puts the user's own paths in it
    except InputError as error:
        result.error = error
    return result


def evaluate_points(caller: Caller, points: Array, noise: Noise, deadline: float) -> ChunkResult:
    """Evaluate points until the deadline. An error is returned, so that the values before it are not lost."""
    result = ChunkResult()
    try:
        values, faults, numbers = caller.outcomes_with_numbers(points, noise, deadline)
        if caller.objective.constrained:
            result.numbers = list(numbers)
        for index, value in enumerate(values.tolist()):
            if math.isnan(value):
                result.excuses[index] = caller.excuse(faults.get(index))
            result.values.append(value)
    except InputError as error:
        result.error = error
    return result

"""Running pieces whose function is slow: the searches stay here, and only new points go to the workers.

Each search runs in a thread, and waits there for the values that it asks for. The calling thread does all else.
A search is a pure function of its seed and those values, so after a kill it replays from the log of values.
"""

import contextlib
import hashlib
import itertools
import math
import queue
import random
import threading
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from gamo_cli.experiments.pieces import Piece, Result
from gamo_cli.experiments.value_log import ValueLog
from gamo_cli.problems.user.problem import UserFunction
from gamo_cli.support.arrays import Array
from gamo_cli.support.hashing import digest
from gamo_cli.workers.backend import HERE, Backend
from gamo_cli.workers.parcels import Parcel, call_kept, pack

_SLOW_SECONDS = 2e-4  # for a point. Looking it up, sending it and logging it take far less
_CHUNK_SECONDS = 0.25
_MOST_SEARCHES = 256
_SPOT_CHECKS = 8


def is_slow(piece: Piece) -> bool:
    """Whether it goes this way. That follows measured time, so it is allowed only where it changes no value."""
    problem = piece.problem
    if not isinstance(problem, UserFunction) or not problem.trial.divisible:
        return False
    return problem.seconds_for(piece.points_at_once) / piece.points_at_once >= _SLOW_SECONDS


def is_cached(problem: UserFunction) -> bool:
    return not problem.noisy and problem.cache


@dataclass
class _Request:
    """A generation's points, (n, variables), for which a search waits."""

    problem: UserFunction
    points: Array
    seeds: Array | None
    keys: list[bytes]
    values: dict[bytes, float] = field(default_factory=dict)
    missing: int = 0
    step: float = 0  # the evaluations that each missing value stands for
    answered: threading.Event = field(default_factory=threading.Event)


@dataclass(frozen=True)
class _Chunk:
    request: _Request
    rows: list[int]


class _AbandonedError(Exception):
    """Ends a search's thread when the job has failed."""


class SlowSearches:
    def __init__(
        self,
        log: ValueLog,
        backend: Backend,
        on_result: Callable[[Piece, Result], object],
        advance: Callable[[float], object],
    ) -> None:
        self._log, self._backend, self._on_result, self._advance = log, backend, on_result, advance
        self._inbox: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()  # what other threads ask of this one
        self._unsent: deque[_Chunk] = deque()
        self._in_flight: set[Any] = set()
        self._wanted_by: dict[bytes, list[_Request]] = {}
        self._parcels: dict[str, Parcel] = {}
        self._searches = self._thinking = self._computed = 0  # of the searches, those not waiting are thinking
        self._is_over = False
        self.spot_checks: list[tuple[UserFunction, Array, float]] = []  # a random few of the values computed

    def run(self, pieces: list[Piece]) -> None:
        waiting = deque(pieces)
        try:
            while waiting or self._searches:
                has_room = len(self._in_flight) < self._backend.room()
                if has_room and self._unsent:
                    self._send(self._unsent.popleft())
                    continue
                if has_room and waiting and not self._thinking and self._searches < _MOST_SEARCHES:
                    self._searches, self._thinking = self._searches + 1, 1
                    threading.Thread(target=self._search, args=(waiting.popleft(),), daemon=True).start()
                with contextlib.suppress(queue.Empty):
                    self._inbox.get(timeout=0.5)()
                self._log.save_soon()
        finally:
            self._is_over = True

    def _search(self, piece: Piece) -> None:
        problem, calls = piece.problem, itertools.count()
        assert isinstance(problem, UserFunction)

        def evaluate(columns: Array, rng: np.random.Generator) -> Array:
            points = np.ascontiguousarray(columns.T)
            seeds = problem.noise_for(len(points), rng)
            assert not isinstance(seeds, np.random.Generator)
            if is_cached(problem):
                keys = _keys(problem.cache_name, (point.tobytes() for point in points))
            else:  # each evaluation is its own, and is known by its place in the search
                place = digest([piece.fingerprint, piece.number, next(calls)])
                keys = _keys(place, (b"%d " % row + point.tobytes() for row, point in enumerate(points)))
            request = _Request(problem, points, seeds, keys)
            self._inbox.put(partial(self._take, request))
            while not request.answered.wait(0.5):
                if self._is_over:
                    raise _AbandonedError
            return np.array([request.values[key] for key in keys], dtype=float)

        try:
            self._inbox.put(partial(self._finish, piece, piece.compute_with(evaluate)))
        except BaseException as error:
            self._inbox.put(partial(_raise, error))

    def _finish(self, piece: Piece, result: Result) -> None:
        self._searches, self._thinking = self._searches - 1, self._thinking - 1
        self._on_result(piece, result)

    def _take(self, request: _Request) -> None:
        self._thinking -= 1
        row_of = {key: row for row, key in enumerate(request.keys)}
        request.values = self._log.look_up(list(row_of))
        missing = [key for key in row_of if key not in request.values]
        request.missing, request.step = len(missing), len(request.keys) / max(len(missing), 1)
        if not missing:
            self._advance(request.step)
            self._answer(request)
        rows = [row_of[key] for key in missing if key not in self._wanted_by]
        for key in missing:
            self._wanted_by.setdefault(key, []).append(request)
        self._unsent.extend(_Chunk(request, part) for part in self._cut(rows, request.problem))

    def _answer(self, request: _Request) -> None:
        self._thinking += 1
        request.answered.set()

    def _cut(self, rows: list[int], problem: UserFunction) -> Iterator[list[int]]:
        """Evenly among the workers, in chunks short enough to lose. A vectorised function also pays for each call."""
        trial, workers = problem.trial, max(self._backend.count_workers(), 1)
        most = math.ceil(max(_CHUNK_SECONDS, 10 * trial.call_seconds) / max(trial.row_seconds, 1e-9))
        count = min(workers * math.ceil(len(rows) / (workers * most)), len(rows))
        return (rows[index * len(rows) // count : (index + 1) * len(rows) // count] for index in range(count))

    def _send(self, chunk: _Chunk, with_function: bool = False) -> None:
        request, name = chunk.request, chunk.request.problem.cache_name
        arguments = request.points[chunk.rows], None if request.seeds is None else request.seeds[chunk.rows]
        evaluate = partial(request.problem.objective.values_within, 4 * _CHUNK_SECONDS)
        if self._backend is HERE:
            future = HERE.submit(evaluate, *arguments)
        else:
            if name not in self._parcels:
                self._parcels[name] = pack(evaluate)
            parcel = self._parcels[name]
            future = self._backend.submit(call_kept, parcel.name, parcel if with_function else None, *arguments)
        self._in_flight.add(future)
        future.add_done_callback(lambda _: self._inbox.put(partial(self._receive, chunk, future)))

    def _receive(self, chunk: _Chunk, future: Any) -> None:
        self._in_flight.remove(future)
        values = future.result()
        if values is None:
            self._send(chunk, with_function=True)
            return
        if len(values) < len(chunk.rows):
            self._unsent.extendleft(_Chunk(chunk.request, [row]) for row in chunk.rows[len(values) :])
        found = [(chunk.request.keys[row], value) for row, value in zip(chunk.rows, values.tolist(), strict=False)]
        self._log.add(found)
        self._sample(chunk.request.problem, chunk.request.points[chunk.rows[0]].copy(), found[0][1])
        for key, value in found:
            for request in self._wanted_by.pop(key):
                request.values[key] = value
                request.missing -= 1
                self._advance(request.step)
                if request.missing == 0:
                    self._answer(request)

    def _sample(self, problem: UserFunction, point: Array, value: float) -> None:
        """Reservoir sampling."""
        self._computed += 1
        slot = len(self.spot_checks) if self._computed <= _SPOT_CHECKS else _sampler.randrange(self._computed)
        if slot < _SPOT_CHECKS:
            self.spot_checks[slot : slot + 1] = [(problem, point, value)]


_sampler = random.Random(0)


def _keys(prefix: str, contents: Iterator[bytes]) -> list[bytes]:
    start = prefix.encode()
    return [hashlib.blake2b(start + content, digest_size=16).digest() for content in contents]


def _raise(error: BaseException) -> None:
    raise error

"""Running pieces whose function is slow: the searches stay here, and only new points go to the workers.

Each search runs in a thread, and waits there for the values that it asks for. The calling thread does all else.
A search is a pure function of its seed and those values, so after a kill it replays from the log of values.
"""

import contextlib
import dataclasses
import hashlib
import itertools
import math
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.pieces import Piece
from gamo_cli.jobs.results import PieceResult
from gamo_cli.objective.checks.probes import first_points
from gamo_cli.objective.memory.history import Sample
from gamo_cli.objective.problem import UserFunction
from gamo_cli.objective.slow import planning
from gamo_cli.objective.slow.value_log import Outcome, ValueLog, open_log
from gamo_cli.problems.failures import Failures
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import GamoError
from gamo_cli.support.hashing import digest
from gamo_cli.support.notices import Topic, say
from gamo_cli.workers.backend import HERE, Backend, WorkerDiedError
from gamo_cli.workers.pickling import PickledFunction, call_kept, pack

_SLOW_SECONDS: float | None = None  # overrides planning.SLOW_SECONDS
_CHUNK_SECONDS = 0.25
_MOST_SEARCHES = 256
_SECONDS_BETWEEN_SAVES = 0.5  # saving waits for the disk
_SECONDS_TO_A_SECOND_TIMING = 2.0


def is_slow(piece: Piece) -> bool:
    """Whether it goes this way. That follows measured time, so it is allowed only where it changes no value."""
    problem = piece.problem
    if not isinstance(problem, UserFunction) or not problem.trial.divisible:
        return False
    least = planning.SLOW_SECONDS if _SLOW_SECONDS is None else _SLOW_SECONDS
    return problem.seconds_for(piece.points_at_once) / piece.points_at_once >= least


def is_cached(problem: UserFunction) -> bool:
    return not problem.noisy and problem.cache


@dataclass
class _Request:
    """A generation's points, (n, variables), for which a search waits."""

    problem: UserFunction
    points: Array
    seeds: Array | None
    keys: list[bytes]
    values: dict[bytes, Outcome] = field(default_factory=dict)
    missing: int = 0
    step: float = 0  # the evaluations that each missing value stands for
    answered: threading.Event = field(default_factory=threading.Event)


@dataclass(frozen=True)
class _Chunk:
    request: _Request
    rows: list[int]


class NotSlowError(Exception):
    """The function has proved to be quick after all, and its trial now says so."""


class _AbandonedError(Exception):
    """Ends a search's thread when the job has failed."""


class SlowSearches:
    def __init__(
        self,
        checkpoints: Checkpoints,
        backend: Backend,
        on_result: Callable[[Piece, PieceResult], object],
        advance: Callable[[float], object],
    ) -> None:
        self._checkpoints, self._backend, self._on_result, self._advance = checkpoints, backend, on_result, advance
        self._inbox: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()  # what other threads ask of this one
        self._unsent: deque[_Chunk] = deque()
        self._in_flight: dict[Any, _Chunk] = {}
        self._logs: dict[str, tuple[UserFunction, ValueLog]] = {}  # by the function's name
        self._wanted_by: dict[bytes, list[_Request]] = {}
        self._pickled: dict[tuple[str, bool], PickledFunction] = {}
        self._searches = self._thinking = self._computed = 0  # of the searches, those not waiting are thinking
        self._is_over = False
        self._saved = self._timed = time.monotonic()

    def run(self, pieces: list[Piece]) -> None:
        with contextlib.ExitStack() as stack:
            for problem in (piece.problem for piece in pieces):
                assert isinstance(problem, UserFunction)
                if problem.saved_name not in self._logs:
                    log = stack.enter_context(open_log(self._checkpoints.value_log(problem)))
                    self._logs[problem.saved_name] = problem, log
            if saved := sum(log.count() for _, log in self._logs.values()):
                say(Topic.RESUMING, f"Carrying on: {saved:,} values are already known.", values=saved)
            try:
                self._serve(deque(pieces))
            except GamoError:
                self._gather_the_rest()
                raise
            finally:
                self._is_over = True
                self._save()

    def _serve(self, waiting: deque[Piece]) -> None:
        first = waiting[0]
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
            if time.monotonic() - self._saved > _SECONDS_BETWEEN_SAVES:
                self._save()
                self._time_again(first)

    def _save(self) -> None:
        for problem, log in self._logs.values():
            if log.has_news:
                problem.note_modules()
                self._checkpoints.save_history(problem)  # first, since the values are checked by it
                log.save()
        self._saved = time.monotonic()

    def _time_again(self, piece: Piece) -> None:
        """A busy machine may have made it look slow. If values come far faster than expected, it is timed anew."""
        problem, seconds = piece.problem, time.monotonic() - self._timed
        assert isinstance(problem, UserFunction)
        if seconds > _SECONDS_TO_A_SECOND_TIMING:
            if self._computed * problem.trial.row_seconds > 4 * seconds * self._backend.count_workers():
                with problem.objective.loaded() as call:
                    problem.trial.time(call, first_points(problem))
                if not is_slow(piece):
                    raise NotSlowError
            self._timed, self._computed = time.monotonic(), 0

    def _gather_the_rest(self) -> None:
        """After an error: the calls that other workers are making are worth waiting for, if not for ever."""
        for future, chunk in self._in_flight.items():
            with contextlib.suppress(Exception):
                seconds = 1 + 4 * chunk.request.problem.seconds_for(len(chunk.rows))
                self._log_outcomes(chunk, future.result(seconds)[0])

    def _search(self, piece: Piece) -> None:
        problem, calls, failures = piece.problem, itertools.count(), Failures()
        assert isinstance(problem, UserFunction)

        def evaluate(columns: Array, rng: np.random.Generator) -> Array:
            points = np.ascontiguousarray(columns.T)
            seeds = problem.noise_for(len(points), rng)
            assert not isinstance(seeds, np.random.Generator)
            if is_cached(problem):
                keys = _keys(f"{problem.cache_name} {problem.trial.way}", (point.tobytes() for point in points))
            else:  # each evaluation is its own, and is known by its place in the search
                place = digest([piece.fingerprint, problem.trial.way, piece.number, next(calls)])
                keys = _keys(place, (b"%d " % row + point.tobytes() for row, point in enumerate(points)))
            request = _Request(problem, points, seeds, keys)
            self._inbox.put(partial(self._take, request))
            while not request.answered.wait(0.5):
                if self._is_over:
                    raise _AbandonedError
            outcomes = [request.values[key] for key in keys]
            values = np.array([np.nan if isinstance(own, str) else own for own in outcomes], dtype=float)
            if first := next((own for own in outcomes if isinstance(own, str)), None):
                problem.count_failures(values, points, first, failures)
            return values

        try:
            result = dataclasses.replace(piece.compute_with(evaluate), failures=failures)
            self._inbox.put(partial(self._finish, piece, result))
        except BaseException as error:
            self._inbox.put(partial(_raise, error))

    def _finish(self, piece: Piece, result: PieceResult) -> None:
        self._searches, self._thinking = self._searches - 1, self._thinking - 1
        self._on_result(piece, result)

    def _take(self, request: _Request) -> None:
        self._thinking -= 1
        row_of = {key: row for row, key in enumerate(request.keys)}
        request.values = self._log_of(request).look_up(list(row_of), request.problem.survives_failures)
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
        request, problem = chunk.request, chunk.request.problem
        name = problem.trial_key, problem.survives_failures
        arguments = request.points[chunk.rows], None if request.seeds is None else request.seeds[chunk.rows]
        evaluate = partial(problem.objective.outcomes_within, 4 * _CHUNK_SECONDS)
        if self._backend is HERE:
            future = HERE.submit(evaluate, *arguments)
        else:
            if name not in self._pickled:
                self._pickled[name] = pack(evaluate)
            pickled = self._pickled[name]
            future = self._backend.submit(call_kept, pickled.name, pickled if with_function else None, *arguments)
        self._in_flight[future] = chunk
        future.add_done_callback(lambda _: self._inbox.put(partial(self._receive, chunk, future)))

    def _receive(self, chunk: _Chunk, future: Any) -> None:
        del self._in_flight[future]
        try:
            answer = future.result()
        except WorkerDiedError as error:  # on a cluster, where its calls cannot be seen
            shown = [
                chunk.request.problem.objective.arguments.shown(point) for point in chunk.request.points[chunk.rows]
            ]
            raise WorkerDiedError("\n  ".join([f"{error}\nThe task had these points:", *shown])) from error
        if answer is None:
            self._send(chunk, with_function=True)
            return
        outcomes, fault = answer
        found = self._log_outcomes(chunk, outcomes)
        if fault:
            raise fault
        self._unsent.extendleft(_Chunk(chunk.request, [row]) for row in chunk.rows[len(found) :])
        for key, outcome in found:
            for request in self._wanted_by.pop(key):
                request.values[key] = outcome
                request.missing -= 1
                self._advance(request.step)
                if request.missing == 0:
                    self._answer(request)

    def _log_of(self, request: _Request) -> ValueLog:
        return self._logs[request.problem.saved_name][1]

    def _log_outcomes(self, chunk: _Chunk, outcomes: list[Outcome]) -> list[tuple[bytes, Outcome]]:
        request, pairs = chunk.request, list(zip(chunk.rows, outcomes, strict=False))
        if values := [(request.problem.sign * own, row) for row, own in pairs if not isinstance(own, str)]:
            cost, row = min(values)
            seed = None if request.seeds is None else int(request.seeds[row])
            request.problem.remember(Sample(request.points[row].tolist(), request.problem.sign * cost, seed), True)
        found = [(request.keys[row], outcome) for row, outcome in pairs]
        self._log_of(request).add(found)
        self._computed += len(found)
        return found


def _keys(prefix: str, contents: Iterator[bytes]) -> list[bytes]:
    start = prefix.encode()
    return [hashlib.blake2b(start + content, digest_size=16).digest() for content in contents]


def _raise(error: BaseException) -> None:
    raise error

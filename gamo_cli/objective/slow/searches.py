"""Running pieces whose function is slow.

Each search runs in a thread, and waits there for the values that it asks for. The calling thread does all else: it
looks values up, sends the rest to the workers in chunks, and logs what comes back. Other threads reach it only by
putting a task in its inbox, so nothing needs a lock.

A search is a pure function of its seed and those values, so after a kill it replays from the log of values.
"""

import contextlib
import itertools
import math
import queue
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.pieces import Piece
from gamo_cli.jobs.results import PieceResult
from gamo_cli.jobs.sampling import EvaluationSample
from gamo_cli.jobs.supervision import Keep, PlanAgainError
from gamo_cli.objective.audit import is_due_early
from gamo_cli.objective.checks.probes import first_points
from gamo_cli.objective.memory.evidence import Sample
from gamo_cli.objective.memory.files import save_history, value_log_path
from gamo_cli.objective.problem import UserFunction
from gamo_cli.objective.slow.chunks import (
    ChunkResult,
    PointChunk,
    ValueRequest,
    cut_into_chunks,
    evaluate_chunk,
    keys_of,
    most_seconds_for_a_chunk,
)
from gamo_cli.objective.slow.planning import function_of, is_slow
from gamo_cli.objective.slow.value_log import KnownValues, ValueLog, open_log
from gamo_cli.problems.failures import Failures
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import GamoError
from gamo_cli.support.notices import Topic, say
from gamo_cli.workers.backend import HERE, Backend, WorkerDiedError
from gamo_cli.workers.pickling import PickledFunction, call_kept, pack

_MOST_SEARCHES = 256
_SECONDS_BETWEEN_LOOKS = 0.5  # at anything else, while a thread waits
_SECONDS_BETWEEN_SAVES = 0.5  # saving waits for the disk
_SECONDS_TO_A_SECOND_TIMING = 2.0
_TIMES_FASTER_THAN_EXPECTED = 4


class NotSlowError(PlanAgainError):
    """The function has proved to be quick after all, and its trial says so."""


class _AbandonedError(Exception):
    """Ends a search's thread when the job has failed."""


@dataclass(frozen=True)
class _OpenLog:
    function: UserFunction
    log: ValueLog


class SlowSearches:
    """Runs slow pieces to their ends. `keep` gets each result, and `advance` each count of evaluations done.

    These pieces never pause, so `audit_early` gets a piece's sample as soon as it has made its early picks.
    """

    def __init__(
        self,
        checkpoints: Checkpoints,
        backend: Backend,
        keep: Keep,
        advance: Callable[[float], object],
        audit_early: Callable[[Piece, EvaluationSample], object],
    ) -> None:
        self._checkpoints = checkpoints
        self._backend = backend
        self._keep = keep
        self._advance = advance
        self._audit_early = audit_early
        self._inbox: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()  # what other threads ask of this one
        self._logs: dict[str, _OpenLog] = {}  # by the function's saved name
        self._pickled: dict[str, PickledFunction] = {}  # by trial key
        self._unsent: deque[PointChunk] = deque()
        self._in_flight: dict[Any, PointChunk] = {}  # by future
        self._waiting_for: dict[bytes, list[ValueRequest]] = {}  # for each key that is unsent or in flight
        self._searches = 0  # that have begun and not ended
        self._busy_searches = 0  # those of them that are not waiting for values
        self._is_over = False
        self._last_save = time.monotonic()
        self._last_timing = time.monotonic()
        self._values_since_timing = 0

    def run(self, pieces: list[Piece]) -> None:
        with contextlib.ExitStack() as stack:
            for function in map(function_of, pieces):
                if function.saved_name not in self._logs:
                    log = stack.enter_context(open_log(value_log_path(self._checkpoints, function.saved_name)))
                    self._logs[function.saved_name] = _OpenLog(function, log)
            known = sum(opened.log.count() for opened in self._logs.values())
            if known:
                say(Topic.RESUMING, f"Carrying on: {known:,} values are already known.", values=known)
            try:
                self._serve(pieces)
            except GamoError:
                self._log_chunks_in_flight()
                raise
            finally:
                self._is_over = True
                self._save()

    def _serve(self, pieces: list[Piece]) -> None:
        """Send chunks, start searches and work through the inbox, until every search has ended."""
        unstarted = deque(pieces)
        while unstarted or self._searches:
            has_room = len(self._in_flight) < self._backend.room()
            if has_room and self._unsent:
                self._send(self._unsent.popleft())
                continue
            # Another search is needed only if workers have room, and no search is about to ask for more.
            if has_room and unstarted and not self._busy_searches and self._searches < _MOST_SEARCHES:
                self._start_search(unstarted.popleft())
            with contextlib.suppress(queue.Empty):
                task = self._inbox.get(timeout=_SECONDS_BETWEEN_LOOKS)
                task()
            if time.monotonic() - self._last_save > _SECONDS_BETWEEN_SAVES:
                self._save()
                self._check_still_slow(pieces[0])

    # The searches

    def _start_search(self, piece: Piece) -> None:
        self._searches += 1
        self._busy_searches += 1
        threading.Thread(target=self._search, args=(piece,), daemon=True).start()

    def _search(self, piece: Piece) -> None:
        """Compute a piece, in a thread of its own."""
        function = function_of(piece)
        generations = itertools.count()
        failures = Failures()
        sample = EvaluationSample()

        def evaluate(columns: Array, rng: np.random.Generator, numbers: list[Array] | None = None) -> Array:
            if is_due_early(function, piece, sample):
                self._inbox.put(partial(self._audit_early, piece, sample.copy()))
            points = np.ascontiguousarray(columns.T)
            seeds = function.noise_for(len(points), rng)
            assert not isinstance(seeds, np.random.Generator)  # a batch that shares one is not divisible
            request = ValueRequest(function, points, seeds, keys_of(piece, next(generations), points))
            self._wait_for_values(request)
            return request.values(failures, numbers)

        try:
            result = piece.compute_with(sample.recording(evaluate, piece.sample_plan))
            result = replace(result, failures=failures, sample=sample)
            self._inbox.put(partial(self._end_search, piece, result))
        except BaseException as error:
            self._inbox.put(partial(_raise, error))

    def _wait_for_values(self, request: ValueRequest) -> None:
        """Hand a request to the calling thread, from a search's, and wait until all its values are known."""
        self._inbox.put(partial(self._take_request, request))
        while not request.answered.wait(_SECONDS_BETWEEN_LOOKS):
            if self._is_over:
                raise _AbandonedError

    def _end_search(self, piece: Piece, result: PieceResult) -> None:
        self._searches -= 1
        self._busy_searches -= 1
        self._keep(piece, result)

    # Their requests

    def _take_request(self, request: ValueRequest) -> None:
        """Look a request's points up, and queue those that are new and that no other search has asked for."""
        self._busy_searches -= 1
        row_of = {key: row for row, key in enumerate(request.keys)}
        request.known = self._log_of(request).look_up(list(row_of), request.function.survives_failures)
        missing = [key for key in row_of if key not in request.known.values]
        if not missing:
            self._advance(len(request.keys))
            self._answer(request)
            return
        request.missing = len(missing)
        request.progress_of_a_value = len(request.keys) / len(missing)
        new_rows = [row_of[key] for key in missing if key not in self._waiting_for]
        for key in missing:
            self._waiting_for.setdefault(key, []).append(request)
        self._unsent.extend(cut_into_chunks(request, new_rows, max(self._backend.count_workers(), 1)))

    def _hand_out(self, new: KnownValues) -> None:
        """Give new values to the requests that wait for them, and answer those that then lack none."""
        for key in new.values:
            for request in self._waiting_for.pop(key):
                request.known.copy_from(new, key)
                request.missing -= 1
                self._advance(request.progress_of_a_value)
                if request.missing == 0:
                    self._answer(request)

    def _answer(self, request: ValueRequest) -> None:
        self._busy_searches += 1
        request.answered.set()

    # The workers

    def _send(self, chunk: PointChunk, with_function: bool = False) -> None:
        """Submit a chunk. A worker keeps the function, which may carry much data, so at first only its name is sent."""
        function = chunk.request.function
        evaluate = partial(evaluate_chunk, function.objective, most_seconds_for_a_chunk())
        if self._backend is HERE:
            future = HERE.submit(evaluate, chunk.points, chunk.seeds)
        else:
            key = function.trial_key
            if key not in self._pickled:
                self._pickled[key] = pack(evaluate)
            pickled = self._pickled[key]
            sent = pickled if with_function else None
            future = self._backend.submit(call_kept, pickled.name, sent, chunk.points, chunk.seeds)
        self._in_flight[future] = chunk
        future.add_done_callback(lambda _: self._inbox.put(partial(self._receive, future)))

    def _receive(self, future: Any) -> None:
        chunk = self._in_flight.pop(future)
        try:
            result: ChunkResult | None = future.result()
        except WorkerDiedError as error:  # on a cluster, where its calls cannot be seen
            points = map(chunk.request.function.arguments.shown, chunk.points)
            raise WorkerDiedError("\n  ".join([f"{error}\nThe task had these points:", *points])) from error
        if result is None:  # the worker lacks the function
            self._send(chunk, with_function=True)
            return
        new = self._log_result(chunk, result)
        if result.error:
            raise result.error
        # Points that the worker had no time for are slower than expected, so they go again one by one.
        self._unsent.extendleft(PointChunk(chunk.request, [row]) for row in chunk.rows[len(result.values) :])
        self._hand_out(new)

    def _log_chunks_in_flight(self) -> None:
        """After an error, wait a while for the calls that other workers are making, so that they are not lost."""
        for future, chunk in self._in_flight.items():
            with contextlib.suppress(Exception):
                self._log_result(chunk, future.result(chunk.seconds_worth_waiting))

    def _check_still_slow(self, piece: Piece) -> None:
        """Time the function anew if values come far faster than expected: a busy machine may have made it look slow."""
        seconds = time.monotonic() - self._last_timing
        if seconds <= _SECONDS_TO_A_SECOND_TIMING:
            return
        function = function_of(piece)
        expected_seconds = self._values_since_timing * function.trial.row_seconds
        if expected_seconds > _TIMES_FASTER_THAN_EXPECTED * seconds * self._backend.count_workers():
            with function.objective.loaded() as caller:
                function.trial.measure_times(caller, first_points(function))
            if not is_slow(piece):
                raise NotSlowError
        self._last_timing = time.monotonic()
        self._values_since_timing = 0

    # The logs

    def _log_of(self, request: ValueRequest) -> ValueLog:
        return self._logs[request.function.saved_name].log

    def _log_result(self, chunk: PointChunk, result: ChunkResult) -> KnownValues:
        """Add a chunk's values to the log, and return them by their keys."""
        _remember_best(chunk, result)
        new = result.by_keys([chunk.request.keys[row] for row in chunk.rows])
        self._log_of(chunk.request).add(new)
        self._values_since_timing += len(result.values)
        return new

    def _save(self) -> None:
        for opened in self._logs.values():
            if opened.log.has_unsaved_values:
                function = opened.function
                function.record_modules()
                save_history(self._checkpoints, function.history_name, function.history)  # first: it checks the values
                opened.log.save()
        self._last_save = time.monotonic()


def _remember_best(chunk: PointChunk, result: ChunkResult) -> None:
    """Offer a chunk's best value as evidence of the function."""
    request = chunk.request
    sign = request.function.sign
    evaluated = zip(chunk.rows, result.values, strict=False)
    costs_and_rows = [(sign * value, row) for row, value in evaluated if not math.isnan(value)]
    if not costs_and_rows:
        return
    cost, row = min(costs_and_rows)
    seed = None if request.seeds is None else int(request.seeds[row])
    request.function.remember(Sample(request.points[row].tolist(), sign * cost, seed), is_repeatable=True)


def _raise(error: BaseException) -> None:
    raise error

"""All that a job does for the user's functions, beyond computing its pieces."""

import contextlib
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.pieces import Piece
from gamo_cli.jobs.results import PieceResult
from gamo_cli.jobs.sampling import EvaluationSample
from gamo_cli.jobs.supervision import Keep, PlanAgainError, Supervisor
from gamo_cli.jobs.workload import Copies, Workload, Workloads
from gamo_cli.objective import audit, rechecks
from gamo_cli.objective.calling.faults import FaultError, FunctionError
from gamo_cli.objective.failure_notices import notices_of_failures
from gamo_cli.objective.memory.changes import change_in_values
from gamo_cli.objective.memory.files import save_history
from gamo_cli.objective.problem import UserFunction
from gamo_cli.objective.slow import planning
from gamo_cli.objective.slow.searches import NotSlowError, SlowSearches
from gamo_cli.objective.slow.whole_runs import journaled_evaluator
from gamo_cli.objective.watching import watching
from gamo_cli.support.notices import Notice, Topic, note, tell
from gamo_cli.user_code.sources import CallableSource
from gamo_cli.workers.backend import HERE, Backend
from gamo_cli.workers.dispatch import Workers
from gamo_cli.workers.pickling import CannotSendError, call_packed, pack
from gamo_cli.workers.progress import progress_bar

_SECONDS_WORTH_ADVICE_ON_IDLE_WORKERS = 60


class FunctionSupervisor(Supervisor):
    """Looks after the user's functions in a job. It passes over any pieces of built-in problems."""

    def with_sample_plans(self, pieces: list[Piece]) -> list[Piece]:
        planned: dict[int, Piece] = {}
        for function in _functions_of(pieces):
            its_pieces = _pieces_of(function, pieces)
            planned |= dict(zip(map(id, its_pieces), audit.with_sample_plans(function, its_pieces), strict=True))
        return [planned.get(id(piece), piece) for piece in pieces]

    def with_evaluators(self, pieces: list[Piece], checkpoints: Checkpoints) -> list[Piece]:
        evaluator = partial(journaled_evaluator, checkpoints.supervisor_folder)
        return [
            replace(piece, custom_evaluator=evaluator) if planning.needs_journal(piece) else piece for piece in pieces
        ]

    def slow_workload(self, pieces: Sequence[Piece], copies: Copies) -> Workload:
        return planning.slow_workload(pieces, copies)

    @contextlib.contextmanager
    def supervising(self, pieces: list[Piece], checkpoints: Checkpoints, workers: Workers) -> Iterator[None]:
        functions = _functions_of(pieces)
        checkpoints.claim(pieces, [function.history_name for function in functions])
        _save_histories(functions, checkpoints)
        try:
            with watching(functions):
                yield
        except FunctionError as error:
            raise _with_advice_on_workers(error, functions, workers) from None

    def allows_workers(self, loads: Workloads, workers: Workers) -> bool:
        if workers.scheduler is not None:
            return True
        were_asked_for = workers.jobs is not None
        if not _runs_on_workers(loads.whole, workers, must_be_sent=were_asked_for):
            return False
        return _runs_on_workers(loads.slow, workers, must_be_sent=False)

    def explain_idle_workers(self, whole: Workload) -> None:
        if whole.seconds <= _SECONDS_WORTH_ADVICE_ON_IDLE_WORKERS:
            return
        for function in _functions_of(piece for piece in whole.pieces if not piece.is_kept_whole):
            if not function.trial.divisible:
                name = function.function.name
                text = (
                    f"the values of '{name}' depend on how a batch is cut, by noise or rounding, so its "
                    "batches stay whole and some workers are idle. Written for one point, it would use them all."
                )
                note(Topic.WORKERS, text, name)

    def compute_slow(self, slow: Workload, checkpoints: Checkpoints, workers: Workers, keep: Keep, title: str) -> None:
        backend = workers.backend_for(slow.seconds, slow.width)
        points = sum(piece.points for piece in slow.pieces)
        try:
            with progress_bar(points, title, workers.progress) as advance:
                audit_early = partial(_audit_if_due, checkpoints=checkpoints)
                SlowSearches(checkpoints, backend, keep, advance, audit_early).run(slow.pieces)
        except NotSlowError:
            _save_histories(_functions_of(slow.pieces), checkpoints)  # with the new timing
            raise

    def before_saving(self, piece: Piece, result: PieceResult, checkpoints: Checkpoints) -> None:
        function = piece.problem
        if not isinstance(function, UserFunction):
            return
        _audit_if_due(piece, result.sample, checkpoints)
        if result.champion.cost < math.inf:
            function.remember(rechecks.champion_of(function, result), is_repeatable=not function.noisy)
        _save_histories([function], checkpoints)

    def results_stand(self, pieces: list[Piece], checkpoints: Checkpoints) -> bool:
        for function in _functions_of(pieces):
            its_pieces = _pieces_of(function, pieces)
            if not rechecks.results_stand(function, its_pieces, checkpoints):
                _save_histories([function], checkpoints)  # with the new way
                return False
            for notice in self.failure_notices(its_pieces, checkpoints):
                tell(notice)
        return True

    def failure_notices(self, pieces: list[Piece], checkpoints: Checkpoints) -> list[Notice]:
        notices = []
        for function in _functions_of(pieces):
            if function.survives_failures:
                notices += notices_of_failures(function.function.name, _pieces_of(function, pieces), checkpoints)
        return notices


def _functions_of(pieces: Iterable[Piece]) -> list[UserFunction]:
    """Return one problem for each trial among these pieces."""
    by_trial = {piece.problem.trial_key: piece.problem for piece in pieces if isinstance(piece.problem, UserFunction)}
    return list(by_trial.values())


def _pieces_of(function: UserFunction, pieces: Iterable[Piece]) -> list[Piece]:
    """Return the pieces whose problems share this one's trial."""
    key = function.trial_key
    return [piece for piece in pieces if isinstance(piece.problem, UserFunction) and piece.problem.trial_key == key]


def _save_histories(functions: list[UserFunction], checkpoints: Checkpoints) -> None:
    for function in functions:
        save_history(checkpoints, function.history_name, function.history)


def _audit_if_due(piece: Piece, sample: EvaluationSample, checkpoints: Checkpoints) -> None:
    """Audit a piece's early picks once it has made them. Raise a PlanAgainError if its batches have misled."""
    function = piece.problem
    assert isinstance(function, UserFunction)
    if not audit.is_due_early(function, piece, sample):
        return
    correction = audit.audit_early(function, piece, sample)
    if correction:
        rechecks.adopt(correction, function)
        _save_histories([function], checkpoints)
        raise PlanAgainError


def _runs_on_workers(load: Workload, workers: Workers, must_be_sent: bool) -> bool:
    """Return whether each callable from the Python API works on a worker too, and tell the user if not.

    A callable may lean on what the calling process has set up, which a fresh worker lacks.
    """
    for function in _functions_of(load.pieces):
        if not isinstance(function.function, CallableSource):
            continue
        backend = workers.backend_for(load.seconds, load.width)
        if backend is HERE:
            return True
        name = function.function.name
        try:
            is_the_same = _is_the_same_on(backend, function)
        except CannotSendError:
            if must_be_sent:
                raise
            note(Topic.WORKERS, f"'{name}' cannot be sent to a worker, so it runs in this process alone.", name)
            return False
        if not is_the_same:
            text = f"'{name}' does not give the same values in a fresh process, so it runs in this process alone."
            note(Topic.WORKERS, text, name)
            return False
    return True


def _is_the_same_on(backend: Backend, function: UserFunction) -> bool:
    look_for_a_change = pack(partial(change_in_values, function.evidence, function.objective))
    future = backend.submit(call_packed, look_for_a_change)
    return future.exception() is None and future.result() is None


def _with_advice_on_workers(error: FunctionError, functions: list[UserFunction], workers: Workers) -> FunctionError:
    """Return the error, with advice added if the function failed on a worker but works here."""
    function = next((function for function in functions if function.function.name == error.function_name), None)
    if function is None or error.point is None or function.noisy:
        return error
    had_workers = workers.close_early()
    if not had_workers:
        return error
    try:
        with function.objective.loaded() as caller:
            caller.value_at(error.point)
    except FaultError:
        return error
    return FunctionError(
        f"{error}\nIt works at that input here, alone. Workers may share files that it writes, or lack files that "
        "it reads. Give each call its own, or run with --jobs 1."
    )

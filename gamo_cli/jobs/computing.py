"""Computing the pieces that a job still lacks, by the route that suits each, and checking the function afterwards."""

import contextlib
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.pieces import Piece
from gamo_cli.jobs.planning import Workload, time_estimate, workloads
from gamo_cli.jobs.results import Paused, PieceResult
from gamo_cli.objective.calling.caller import FunctionError
from gamo_cli.objective.checks.meaning import ADVICE_ON_OVERFLOW
from gamo_cli.objective.checks.probes import first_points
from gamo_cli.objective.memory.history import Sample
from gamo_cli.objective.problem import UserFunction
from gamo_cli.objective.rechecks import WrongValuesError, advice_on_workers, champion, recheck, runners_up
from gamo_cli.objective.slow.searches import NotSlowError, SlowSearches
from gamo_cli.objective.watching import watching
from gamo_cli.problems.failures import Failures
from gamo_cli.support.notices import Level, Notice, Topic, note, say, tell, warn
from gamo_cli.support.words import counted
from gamo_cli.user_code.sources import CallableSource
from gamo_cli.workers.backend import HERE
from gamo_cli.workers.dispatch import Workers
from gamo_cli.workers.pickling import CannotSendError, call_packed, pack
from gamo_cli.workers.progress import progress_bar

SECONDS_WORTH_A_NOTE = 600


def compute_pieces(pieces: list[Piece], checkpoints: Checkpoints, workers: Workers, title: str) -> None:
    """Leaves a checkpoint for each."""
    functions = _functions(pieces)
    try:
        with watching(functions):
            while True:
                checkpoints.claim(pieces, functions)
                with contextlib.suppress(NotSlowError):
                    _compute_missing(checkpoints.missing(pieces), checkpoints, workers, title)
                    if all(_holds(function, pieces, checkpoints) for function in functions):
                        return
    except FunctionError as error:
        raise advice_on_workers(error, functions, workers) from None


def _compute_missing(missing: list[Piece], checkpoints: Checkpoints, workers: Workers, title: str) -> None:
    def keep(piece: Piece, result: PieceResult) -> Piece | None:
        if isinstance(problem := piece.problem, UserFunction):
            if result.champion.cost < float("inf"):
                problem.remember(champion(problem, result), is_repeatable=not problem.noisy)
            checkpoints.save_history(problem)
        checkpoints.save(piece, result)
        return replace(piece, paused=result) if isinstance(result, Paused) else None

    for function in _functions(missing):
        checkpoints.save_history(function)
    whole, slow = loads = workloads(missing)
    if not all(_can_travel(load, workers, must=load is whole and workers.jobs is not None) for load in loads):
        workers = Workers(jobs=1, progress=workers.progress)
    _announce(loads, workers)
    resumed = [checkpoints.resumed(piece) for piece in whole.pieces]
    if paused := sum(bool(piece.paused) for piece in resumed):
        say(
            Topic.RESUMING,
            f"Carrying on: {paused:,} block{'s are' if paused > 1 else ' is'} partly done.",
            blocks=paused,
        )
    workers.compute(resumed, keep, title)
    if slow.pieces:
        backend, total = workers.backend_for(slow.seconds, slow.width), sum(piece.points for piece in slow.pieces)
        with progress_bar(total, title, workers.progress) as advance:
            SlowSearches(checkpoints, backend, keep, advance).run(slow.pieces)


def _holds(function: UserFunction, pieces: list[Piece], checkpoints: Checkpoints) -> bool:
    """Whether its results stand. If not, it is now called in another way, and its pieces are missing again."""
    own = [piece for piece in pieces if getattr(piece.problem, "trial_key", None) == function.trial_key]
    best: dict[str, Sample] = {}
    others = []
    for piece in own:
        result = checkpoints.load(piece)
        found = champion(function, result)
        best[piece.fingerprint] = min(
            best.get(piece.fingerprint, found), found, key=lambda own: function.sign * own.value
        )
        others += runners_up(function, result) if piece.number == 0 else []
    try:
        correction = recheck(function, list(best.values()), others)
    except WrongValuesError:
        checkpoints.drop(function, own)  # or the next run would carry on from the wrong values
        raise
    if correction:
        note(
            Topic.CALLING,
            f"the work is done again, since '{function.function.name}' {correction.reason}",
            function.function.name,
        )
        with function.objective.loaded() as call:
            function.trial.correct(correction, call, first_points(function))
        function.evidence.forget_samples()
        return False
    if wrapped := [own.value for own in best.values() if 2**61 <= -function.sign * own.value < 2**63]:
        warn(
            Topic.OVERFLOW,
            f"a best value of '{function.function.name}' is {wrapped[0]:.4g}. That is near the limit of 64-bit "
            f"integers, so it may come of an overflow.\n{ADVICE_ON_OVERFLOW}",
            function.function.name,
        )
    for notice in failure_notices(own, checkpoints):
        tell(notice)
    return True


def failure_notices(pieces: list[Piece], checkpoints: Checkpoints) -> list[Notice]:
    """Return a warning for each function that failed in these finished pieces, with the count over them all."""
    notices = []
    for function in _functions(pieces):
        if not function.survives_failures:
            continue
        failures = Failures()
        for piece in pieces:
            if getattr(piece.problem, "trial_key", None) == function.trial_key:
                of_piece = checkpoints.load(piece).failures
                failures.add(of_piece.count, of_piece.first)
        if failures.count:
            name = function.function.name
            text = (
                f"{counted(failures.count, 'evaluation')} of '{name}' failed, and counted as infeasible. "
                f"The first:\n  {failures.first}"
            )
            notices.append(Notice(Level.WARNING, Topic.FAILED_CALLS, text, name, {"evaluations": failures.count}))
    return notices


def _functions(pieces: Iterable[Piece]) -> list[UserFunction]:
    problems = (piece.problem for piece in pieces)
    return list({problem.trial_key: problem for problem in problems if isinstance(problem, UserFunction)}.values())


def _can_travel(load: Workload, workers: Workers, must: bool) -> bool:
    """A callable may lean on what the calling process has set up, which a fresh worker lacks."""
    for problem in _functions(load.pieces):
        if not isinstance(problem.function, CallableSource) or workers.scheduler is not None:
            continue
        backend = workers.backend_for(load.seconds, load.width)
        if backend is HERE:
            return True
        try:
            check = pack(partial(problem.evidence.change, problem.objective))
        except CannotSendError:
            if must:
                raise
            reason = "cannot be sent to a worker"
        else:
            future = backend.submit(call_packed, check)
            if future.exception() is None and future.result() is None:
                continue
            reason = "does not give the same values in a fresh process"
        note(
            Topic.WORKERS,
            f"'{problem.function.name}' {reason}, so it runs in this process alone.",
            problem.function.name,
        )
        return False
    return True


def _announce(loads: tuple[Workload, Workload], workers: Workers) -> None:
    count = workers.processes
    if workers.scheduler is not None and any(load.pieces for load in loads):
        count = workers.backend_for(0, 1).count_workers()
    seconds = sum(load.seconds_on(count) for load in loads)
    if seconds > SECONDS_WORTH_A_NOTE:
        note(
            Topic.DURATION,
            f"this will take {time_estimate(loads, count)}. If it is stopped, the same command carries on.",
        )
    whole = loads[0]
    for problem in _functions(whole.pieces) if whole.width < count and whole.seconds > 60 else ():
        if not problem.trial.divisible:
            note(
                Topic.WORKERS,
                f"the values of '{problem.function.name}' depend on how a batch is cut, by noise or rounding, so its "
                "batches stay whole and some workers are idle. Written for one point, it would use them all.",
                problem.function.name,
            )

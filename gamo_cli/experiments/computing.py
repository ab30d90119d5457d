"""Computing the pieces that a job still lacks, by the route that suits each, and checking the function afterwards."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from gamo_cli.experiments.checkpoints import Checkpoints
from gamo_cli.experiments.pieces import Piece, Result, is_paused
from gamo_cli.experiments.planning import Workload, time_estimate, workloads
from gamo_cli.experiments.rechecks import Claim, advice_on_workers, champions, recheck
from gamo_cli.experiments.slow_functions import SlowSearches
from gamo_cli.experiments.value_log import open_log
from gamo_cli.problems.user.objective import FunctionError
from gamo_cli.problems.user.problem import UserFunction
from gamo_cli.problems.user.sources import CallableSource
from gamo_cli.problems.user.trial import still_holds
from gamo_cli.support.errors import GamoError
from gamo_cli.support.notices import note
from gamo_cli.workers.backend import HERE
from gamo_cli.workers.dispatch import Workers
from gamo_cli.workers.parcels import CannotSendError, call_packed, pack
from gamo_cli.workers.progress import progress_bar

_SECONDS_WORTH_A_NOTE = 600


def compute_pieces(pieces: list[Piece], checkpoints: Checkpoints, workers: Workers, title: str) -> None:
    """Leaves a checkpoint for each."""
    missing = checkpoints.missing(pieces)
    functions = _functions(pieces)
    checkpoints.save_trials(functions)
    whole, slow = loads = workloads(missing)
    if not all(_can_travel(load, workers, must=load is whole and workers.jobs is not None) for load in loads):
        workers = Workers(jobs=1, progress=workers.progress)
    _announce(loads, workers)
    _compute_whole(whole, checkpoints, workers, title)
    spot_checks = _compute_slow(slow, checkpoints.value_log(functions), checkpoints, workers, title)
    try:
        recheck(champions(pieces, checkpoints), spot_checks)
    except GamoError:
        checkpoints.clear()  # or the next run would carry on from the wrong values
        raise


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
            check = pack(partial(still_holds, problem.trial, problem.objective, problem.trial_points()))
        except CannotSendError:
            if must:
                raise
            reason = "cannot be sent to a worker"
        else:
            future = backend.submit(call_packed, check)
            if future.exception() is None and future.result():
                continue
            reason = "does not give the same values in a fresh process"
        note(f"'{problem.function.name}' {reason}, so it runs in this process alone.")
        return False
    return True


def _announce(loads: tuple[Workload, Workload], workers: Workers) -> None:
    count = workers.processes
    if workers.scheduler is not None and any(load.pieces for load in loads):
        count = workers.backend_for(0, 1).count_workers()
    seconds = sum(load.seconds_on(count) for load in loads)
    if seconds > _SECONDS_WORTH_A_NOTE:
        note(f"this will take {time_estimate(loads, count)}. If it is stopped, the same command carries on.")
    whole = loads[0]
    for problem in _functions(whole.pieces) if whole.width < count and whole.seconds > 60 else ():
        if not problem.trial.divisible:
            note(
                f"the values of '{problem.function.name}' depend on how a batch is cut, by noise or rounding, so its "
                "batches stay whole and some workers are idle. Written for one point, it would use them all."
            )


def _compute_whole(load: Workload, checkpoints: Checkpoints, workers: Workers, title: str) -> None:
    def keep(piece: Piece, result: Result) -> Piece | None:
        checkpoints.save(piece, result)
        return replace(piece, paused=result) if is_paused(result) else None

    try:
        workers.compute([checkpoints.resumed(piece) for piece in load.pieces], keep, title)
    except FunctionError as error:
        raise advice_on_workers(error, _functions(load.pieces), workers) from None


def _compute_slow(
    load: Workload, log_path: Path, checkpoints: Checkpoints, workers: Workers, title: str
) -> list[Claim]:
    if not load.pieces:
        return []
    backend, total = workers.backend_for(load.seconds, load.width), sum(piece.points for piece in load.pieces)
    with open_log(log_path) as log, progress_bar(total, title, workers.progress) as advance:
        searches = SlowSearches(log, backend, checkpoints.save, advance)
        try:
            searches.run(load.pieces)
        except FunctionError as error:
            raise advice_on_workers(error, _functions(load.pieces), workers) from None
    return searches.spot_checks

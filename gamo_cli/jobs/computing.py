"""Computing the pieces that a job still lacks, by the route that suits each."""

from dataclasses import replace

from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.pieces import Piece
from gamo_cli.jobs.planning import time_estimate, workloads
from gamo_cli.jobs.results import Paused, PieceResult
from gamo_cli.jobs.supervision import PlanAgainError, Supervisor, supervisor_of
from gamo_cli.jobs.workload import Workloads
from gamo_cli.support.errors import InputError
from gamo_cli.support.notices import Notice, Topic, note, say
from gamo_cli.user_code.sources import MayNeedItsProcessError
from gamo_cli.workers.dispatch import Workers
from gamo_cli.workers.pickling import CannotSendError

SECONDS_WORTH_A_NOTE = 600


def compute_pieces(pieces: list[Piece], checkpoints: Checkpoints, workers: Workers, title: str) -> None:
    """Leave a checkpoint for each piece, computing those that have none. `title` names the progress bar."""
    supervisor = supervisor_of(pieces)
    with supervisor.supervising(pieces, checkpoints, workers):
        while True:  # more than once only if a function must be called otherwise, or elsewhere
            checkpoints.claim(pieces)
            missing = checkpoints.missing(supervisor.with_sample_plans(pieces))
            try:
                _compute(supervisor.with_evaluators(missing, checkpoints), supervisor, checkpoints, workers, title)
            except PlanAgainError:
                continue
            except (MayNeedItsProcessError, CannotSendError) as error:
                if not _fall_back_on_this_process(error, missing, workers):
                    raise
                continue
            if supervisor.results_stand(pieces, checkpoints):
                return


def failure_notices(pieces: list[Piece], checkpoints: Checkpoints) -> list[Notice]:
    """Return the warnings for each function that failed in these finished pieces, with counts over them all."""
    return supervisor_of(pieces).failure_notices(pieces, checkpoints)


def _compute(
    pieces: list[Piece], supervisor: Supervisor, checkpoints: Checkpoints, workers: Workers, title: str
) -> None:
    """Compute and save the pieces."""

    def keep(piece: Piece, result: PieceResult) -> Piece | None:
        """Save a result, and return what is left of its piece."""
        supervisor.before_saving(piece, result, checkpoints)
        checkpoints.save(piece, result)
        if isinstance(result, Paused):
            return replace(piece, paused=result)
        return None

    loads = workloads(pieces)
    if not supervisor.allows_workers(loads, workers):
        workers = Workers(jobs=1, progress=workers.progress)
    worker_count = _count_workers(loads, workers)
    _tell_if_long(loads, worker_count)
    if loads.whole.width < worker_count:
        supervisor.explain_idle_workers(loads.whole)
    workers.compute(_resume(loads.whole.pieces, checkpoints), keep, title)
    if loads.slow.pieces:
        supervisor.compute_slow(loads.slow, checkpoints, workers, keep, title)


def _fall_back_on_this_process(error: InputError, pieces: list[Piece], workers: Workers) -> bool:
    """Give up a pool on which an outside optimiser from the Python API does not work. Return whether that was done.

    It may lean on what the calling process has set up, which a fresh worker lacks.
    """
    were_asked_for = workers.scheduler is not None or (isinstance(error, CannotSendError) and workers.jobs is not None)
    if were_asked_for or not any(piece.is_kept_whole for piece in pieces) or not workers.close_early():
        return False
    workers.jobs = 1
    reason = "cannot be sent to a worker" if isinstance(error, CannotSendError) else "failed on a worker"
    note(
        Topic.WORKERS,
        f"a function {reason}, so the work goes on in this process alone. Put it in a file to use every core.",
    )
    return True


def _count_workers(loads: Workloads, workers: Workers) -> int:
    """Return how many workers there are. A cluster is joined to ask, but only if there is work for it."""
    if workers.scheduler is not None and any(load.pieces for load in loads):
        return workers.backend_for(0, 1).count_workers()
    return workers.processes


def _tell_if_long(loads: Workloads, worker_count: int) -> None:
    if sum(load.seconds_on(worker_count) for load in loads) > SECONDS_WORTH_A_NOTE:
        estimate = time_estimate(loads, worker_count)
        note(Topic.DURATION, f"this will take {estimate}. If it is stopped, the same command carries on.")


def _resume(pieces: list[Piece], checkpoints: Checkpoints) -> list[Piece]:
    """Return the pieces, each from where it was last paused, and tell the user of any that were."""
    resumed = [checkpoints.resumed(piece) for piece in pieces]
    paused = sum(piece.paused is not None for piece in resumed)
    if paused:
        blocks_are = "block is" if paused == 1 else "blocks are"
        say(Topic.RESUMING, f"Carrying on: {paused:,} {blocks_are} partly done.", blocks=paused)
    return resumed

"""Evaluating a few points again, alone, to catch a function whose values depend on more than the point."""

import contextlib
import math
import time
from collections.abc import Iterator

from gamo_cli.experiments.checkpoints import Checkpoints
from gamo_cli.experiments.pieces import Piece
from gamo_cli.problems.user.objective import FaultError, FunctionError
from gamo_cli.problems.user.problem import UserFunction
from gamo_cli.problems.user.trial import value_alone
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError
from gamo_cli.workers.dispatch import Workers

Claim = tuple[UserFunction, Array, float]  # a point, and the value that it had in the run

_SECONDS_FOR_SPOT_CHECKS = 5.0


def champions(pieces: list[Piece], checkpoints: Checkpoints) -> list[Claim]:
    """The best point of each cell that has a user's function."""
    best: dict[str, tuple[float, Claim]] = {}
    for piece in pieces:
        if isinstance(problem := piece.problem, UserFunction):
            result = checkpoints.load(piece)
            cost = float(result["champion_cost"])
            if piece.fingerprint not in best or cost < best[piece.fingerprint][0]:
                best[piece.fingerprint] = cost, (problem, result["champion_x"], problem.sign * cost)
    return [claim for _, claim in best.values()]


def recheck(claims: list[Claim], if_time_allows: list[Claim]) -> None:
    checked = set()
    for problem, point, value in (claim for part in (claims, _for_a_while(if_time_allows)) for claim in part):
        key = problem.cache_name, point.tobytes(), value
        if problem.noisy or key in checked or math.isinf(value):  # a rejected genome is no point
            continue
        checked.add(key)
        with problem.objective.loaded() as call:
            try:
                again = value_alone(call, point)
            except FaultError as fault:
                raise call.explain(fault) from None
        if not problem.trial.agree(value, again):
            raise InputError(
                f"'{problem.function.name}' gave {value:.10g} at {problem.objective.arguments.shown(point)} "
                f"during the run, and gives {again:.10g} there now. The results would be wrong, so none are written.\n"
                "The likely causes:\n"
                "  Workers share files that the function writes. Give each call its own, or run with --jobs 1.\n"
                "  It keeps state between calls, which --jobs 1 does not cure.\n"
                + "  A row's value depends on the other rows of its batch.\n" * problem.vectorized
                + "  It is noisy. Give it an argument named rng, and draw its noise from that."
            )


def _for_a_while(claims: list[Claim]) -> Iterator[Claim]:
    deadline = time.monotonic() + _SECONDS_FOR_SPOT_CHECKS
    return (claim for claim in claims if time.monotonic() < deadline)


def advice_on_workers(error: FunctionError, problems: list[UserFunction], workers: Workers) -> FunctionError:
    """Adds to the error if the function failed on a worker, and works here."""
    problem = next((problem for problem in problems if problem.function.name == error.name), None)
    if problem is None or problem.noisy or not workers.close_early():
        return error
    with contextlib.suppress(FaultError), problem.objective.loaded() as call:
        call.attempt(error.points)
        return FunctionError(
            f"{error}\nIt works at that input here, alone. Workers may share files that it writes, or lack files that "
            "it reads. Give each call its own, or run with --jobs 1."
        )
    return error

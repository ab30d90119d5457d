"""Evaluating the best points again after the work, to catch a function that was called in a way that misled."""

import contextlib
import math

import numpy as np

from gamo_cli.jobs.results import Finished, PieceResult
from gamo_cli.objective.calling.caller import Caller, FunctionError
from gamo_cli.objective.calling.returns import FaultError
from gamo_cli.objective.checks.effort import while_quick
from gamo_cli.objective.checks.meaning import Correction
from gamo_cli.objective.memory.history import Sample, value_with_retries
from gamo_cli.objective.problem import UserFunction
from gamo_cli.support.errors import InputError
from gamo_cli.support.interrupts import CARRY_ON
from gamo_cli.workers.dispatch import Workers

_SECONDS_FOR_MORE_POINTS = 5.0
_MORE_POINTS = 8
_RUNS_OF_A_BLOCK = 16
_SECONDS_OF_A_QUICK_CALL = 1e-4


class WrongValuesError(InputError):
    pass


def champion(problem: UserFunction, result: PieceResult) -> Sample:
    return Sample(result.champion.point.tolist(), problem.sign * result.champion.cost)


def runners_up(problem: UserFunction, result: Finished) -> list[Sample]:
    """The best points of some of a block's runs, if it costs next to nothing to check them."""
    if "run_best_x" not in result.arrays or problem.seconds_for(1) > _SECONDS_OF_A_QUICK_CALL:
        return []
    points, costs = (result.arrays[name][:_RUNS_OF_A_BLOCK].tolist() for name in ("run_best_x", "run_best_cost"))
    return [Sample(point, problem.sign * cost) for point, cost in zip(points, costs, strict=True)]


def recheck(problem: UserFunction, best: list[Sample], others: list[Sample]) -> Correction | None:
    """Returns the way that it should have been called, if it was not. All but the best are checked as time allows."""
    best, saved = (
        list({repr(own): own for own in samples if math.isfinite(own.value)}.values())
        for samples in (best, [*best, *problem.evidence.others[:_MORE_POINTS]])
    )
    with problem.objective.loaded() as call:
        examiner = problem.trial.examiner(call)
        for index, sample in enumerate(while_quick([*saved, *others], _SECONDS_FOR_MORE_POINTS, len(best))):
            point, value = np.array(sample.point), None if problem.noisy else sample.value
            if (key := repr([sample, call.way])) in problem.rechecked:
                continue
            if math.isfinite(sample.value) and (correction := examiner.correction_at(point, value)):
                return correction
            if value is not None and index < len(saved):
                _check_again(problem, call, sample)
                problem.rechecked.add(key)
    return None


def _check_again(problem: UserFunction, call: Caller, sample: Sample) -> None:
    point, value = np.array(sample.point), sample.value
    try:
        again = value_with_retries(call, sample)
    except FaultError as fault:
        raise call.explain(fault, f"It gave {value:.10g} there during the run. {CARRY_ON}") from None
    if not problem.trial.agree(value, again):
        raise WrongValuesError(
            f"'{problem.function.name}' gave {value:.10g} at {problem.objective.arguments.shown(point)} "
            f"during the run, and gives {again:.10g} there now. The results would be wrong, so none are written.\n"
            "The likely causes:\n"
            "  Workers share files that the function writes. Give each call its own, or run with --jobs 1.\n"
            "  It keeps state between calls, which --jobs 1 does not cure.\n"
            + "  A row's value depends on the other rows of its batch.\n" * call.way.in_batches
            + "  It is noisy. Give it an argument named rng, and draw its noise from that."
        )


def advice_on_workers(error: FunctionError, problems: list[UserFunction], workers: Workers) -> FunctionError:
    """Adds to the error if the function failed on a worker, and works here."""
    problem = next((problem for problem in problems if problem.function.name == error.name), None)
    if problem is None or problem.noisy or not workers.close_early():
        return error
    with contextlib.suppress(FaultError), problem.objective.loaded() as call:
        call.alone(error.point)
        return FunctionError(
            f"{error}\nIt works at that input here, alone. Workers may share files that it writes, or lack files that "
            "it reads. Give each call its own, or run with --jobs 1."
        )
    return error

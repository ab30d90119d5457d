"""Evaluating the best points again after the work, to catch a function that was called in a way that misled.

A search finds the points at which such a way flatters the function, where a trial at fixed points may not.
"""

import math

import numpy as np

from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.pieces import Piece
from gamo_cli.jobs.results import PieceResult
from gamo_cli.objective.agreement import ANOTHER_BATCH, ANOTHER_PROCESS, agree
from gamo_cli.objective.audit import FinalAudit
from gamo_cli.objective.calling.caller import Caller
from gamo_cli.objective.calling.faults import FaultError
from gamo_cli.objective.checks.effort import while_quick
from gamo_cli.objective.checks.examiner import Examiner
from gamo_cli.objective.checks.lists import JoinsSequences, find_joined_sequences
from gamo_cli.objective.checks.overflow import ADVICE_ON_OVERFLOW
from gamo_cli.objective.checks.point_checks import correction_at
from gamo_cli.objective.checks.probes import first_points
from gamo_cli.objective.close_looks import look_at_last_call
from gamo_cli.objective.findings import Correction
from gamo_cli.objective.memory.changes import value_with_retries
from gamo_cli.objective.memory.evidence import Sample
from gamo_cli.objective.problem import UserFunction
from gamo_cli.problems.violations import value_text
from gamo_cli.support.errors import InputError
from gamo_cli.support.interrupts import CARRY_ON
from gamo_cli.support.notices import Topic, note, warn

_SECONDS_FOR_MORE_POINTS = 5.0
_MOST_REMEMBERED_SAMPLES = 8
_NEAR_INT64_LIMIT = 2**61
_INT64_LIMIT = 2**63


class WrongValuesError(InputError):
    """The function does not give again what it gave during the work."""


def champion_of(function: UserFunction, result: PieceResult) -> Sample:
    return Sample(result.champion.point.tolist(), function.sign * result.champion.cost)


def results_stand(function: UserFunction, pieces: list[Piece], checkpoints: Checkpoints) -> bool:
    """Audit and recheck a function's finished pieces. Return False if it must be called otherwise, as it then is."""
    champions: dict[str, Sample] = {}  # by the pieces' fingerprint, so one for each cell
    audit = FinalAudit(function)
    for piece in pieces:
        result = checkpoints.load(piece)
        best_so_far = champions.get(piece.fingerprint)
        if best_so_far is None or result.champion.cost < function.sign * best_so_far.value:
            champions[piece.fingerprint] = champion_of(function, result)
        audit.add(piece, result)
    try:
        correction = audit.check() or recheck(function, list(champions.values()))
    except WrongValuesError:
        checkpoints.drop(pieces, function.history_name)  # or the next run would carry on from the wrong values
        raise
    if correction:
        adopt(correction, function)
        return False
    _warn_if_near_overflow(function, list(champions.values()))
    _warn_if_joining_sequences(function, list(champions.values()))
    return True


def recheck(function: UserFunction, champions: list[Sample]) -> Correction | None:
    """Return the way that the function should have been called, if it was not. Raise an error if a value has changed.

    Every champion is checked. Then, as time allows, so are some remembered samples.
    """
    champions = _distinct_and_finite(champions)
    candidates = _distinct_and_finite([*champions, *function.evidence.others[:_MOST_REMEMBERED_SAMPLES]])
    samples = while_quick(candidates, _SECONDS_FOR_MORE_POINTS, at_least=len(champions))
    with function.objective.loaded() as caller:
        examiner = Examiner(caller, function.trial)
        for index, sample in enumerate(samples):
            key = repr([sample, caller.way])
            if key in function.rechecked:
                continue
            known_value = None if function.noisy else sample.value
            correction = correction_at(examiner, np.array(sample.point), known_value)
            if correction:
                return correction
            if not function.noisy:
                _check_value_again(function, caller, sample)
                function.rechecked.add(key)
                if index < len(champions) and not examiner.may_be_written_for_one_point:
                    function.evidence.close_looks[tuple(sample.point)] = look_at_last_call(caller)
    return None


def _distinct_and_finite(samples: list[Sample]) -> list[Sample]:
    by_text = {repr(sample): sample for sample in samples if math.isfinite(sample.value)}  # a list cannot be hashed
    return list(by_text.values())


def _check_value_again(function: UserFunction, caller: Caller, sample: Sample) -> None:
    """Check that the function gives a sample's value once more."""
    try:
        value = value_with_retries(caller, sample)
    except FaultError as fault:
        raise caller.explain(fault, f"It gave {value_text(sample.value)} there during the run. {CARRY_ON}") from None
    allowance = ANOTHER_BATCH if caller.way.in_batches else ANOTHER_PROCESS
    if agree(sample.value, value, allowance, function.trial.spread):
        return
    point = caller.arguments.shown(np.array(sample.point))
    lines = [
        f"'{function.function.name}' gave {value_text(sample.value)} at {point} "
        f"during the run, and gives {value_text(value)} there now. The results would be wrong, so none are written.",
        "The likely causes:",
        "  Workers share files that the function writes. Give each call its own, or run with --jobs 1.",
        "  It keeps state between calls, which --jobs 1 does not cure.",
    ]
    if caller.way.in_batches:
        lines.append("  A row's value depends on the other rows of its batch.")
    lines.append("  It is noisy. Give it an argument named rng, and draw its noise from that.")
    raise WrongValuesError("\n".join(lines))


def adopt(correction: Correction, function: UserFunction) -> None:
    """Call the function in the corrected way from here on. Checkpoints are named after the way, so none is found."""
    name = function.function.name
    note(Topic.CALLING, f"the work is done again, since '{name}' {correction.describe(function.arguments)}", name)
    with function.objective.loaded() as caller:
        function.trial.correct(correction, caller, first_points(function))
    function.evidence.forget_samples()


def _warn_if_joining_sequences(function: UserFunction, champions: list[Sample]) -> None:
    """Warn if the function joins its arrays at the best point. A trial's points may all have met an early penalty."""
    feasible = _distinct_and_finite(champions)
    if not feasible or function.as_lists is not None or function.trial.suspects(JoinsSequences):
        return
    best = min(feasible, key=lambda champion: function.sign * champion.value)
    key = repr([best.point, JoinsSequences])
    if key in function.rechecked:
        return
    function.rechecked.add(key)
    with function.objective.loaded() as caller:
        suspicion = find_joined_sequences(Examiner(caller, function.trial), np.array(best.point))
        if suspicion:
            function.warn_of(suspicion, caller)


def _warn_if_near_overflow(function: UserFunction, champions: list[Sample]) -> None:
    """Warn of a best value that is so good that it looks like an integer that has wrapped around."""
    name = function.function.name
    for champion in champions:
        if _NEAR_INT64_LIMIT <= -function.sign * champion.value < _INT64_LIMIT:
            text = (
                f"a best value of '{name}' is {champion.value:.4g}. That is near the limit of 64-bit "
                f"integers, so it may come of an overflow.\n{ADVICE_ON_OVERFLOW}"
            )
            warn(Topic.OVERFLOW, text, name)
            return

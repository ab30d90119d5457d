"""Choosing what to tell the user when their function works in no way that gamo tried."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gamo_cli.objective.calling.caller import Caller, fixed_noise
from gamo_cli.objective.calling.faults import FaultError, FaultKind
from gamo_cli.objective.checks.probes import Probes
from gamo_cli.objective.checks.trial import find_a_working_point, timed_call
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError


@dataclass(frozen=True)
class FailedWay:
    """A way of calling the function that was tried, and how it failed."""

    caller: Caller
    fault: FaultError

    @property
    def line_reached(self) -> float:
        """How far into the function the call got, as a line number. It is infinite if the call returned."""
        if self.fault.__cause__ is None:
            return math.inf
        return self.caller.lines.line_number_reached(self.fault.__cause__)


class _Likelihood(NamedTuple):
    """The signs that a function was written for a way. They compare as a tuple, so the strongest comes first."""

    has_worked: bool
    line_reached: float
    has_plain_values: bool


def blame(failed: list[FailedWay], probes: Probes) -> InputError:
    """Return the error of the way that the function was most likely written for."""
    if any(way.caller.way.takes_lists for way in failed):
        failed = [way for way in failed if not way.fault.lacks_a_list_method] or failed
    first_point = probes.first[0]
    likeliest = max(failed, key=lambda way: _likelihood(way, first_point))
    likelihood = _likelihood(likeliest, first_point)
    if not likelihood.has_worked and likeliest.fault.__cause__ is not None:
        advice = _advice_on_signature(likeliest)
        if advice:
            return explain_failure(likeliest, advice)
        if not likelihood.has_plain_values:
            for rival in failed[:2]:
                _mention_if_as_likely(rival, likeliest)
    return explain_failure(likeliest, works_elsewhere=_works_elsewhere(likeliest, probes))


def _works_elsewhere(failed: FailedWay, probes: Probes) -> bool:
    """Return whether the function has a value at some point. It is not called if the answer would change no advice."""
    if not failed.caller.could_let_pass(failed.fault):
        return False
    if _passed(failed.fault, probes.first[0]):
        return True
    candidates = np.vstack([probes.first[::-1], probes.random, probes.special])
    point = find_a_working_point(failed.caller, candidates)
    if point is None or not failed.caller.way.in_batches:
        return point is not None
    copies = np.resize(point, probes.first.shape)  # code for one point may pass over a single row by accident
    return not np.isnan(timed_call(failed.caller, copies).values).any()


def _passed(fault: FaultError, first_point: Array) -> bool:
    return fault.x.ndim == 1 and not np.array_equal(fault.x, first_point)


def _likelihood(failed: FailedWay, first_point: Array) -> _Likelihood:
    caller = failed.caller
    fault = failed.fault
    return _Likelihood(
        has_worked=fault.is_bad_value or _passed(fault, first_point),
        line_reached=failed.line_reached,
        has_plain_values=not caller.way.in_batches and not caller.in_array and bool(caller.arguments.variables),
    )


def _mention_if_as_likely(rival: FailedWay, likeliest: FailedWay) -> None:
    """Add a rival's fault to the advice, if it is another kind of exception at the same line."""
    fault = likeliest.fault
    if rival.line_reached == likeliest.line_reached and not _have_like_causes(rival.fault, fault):
        given = "a batch of rows" if rival.caller.way.in_batches else "one point"
        fault.advice = f"Given {given}, it {rival.fault.what}\n{fault.advice or rival.fault.advice}".rstrip()


def _have_like_causes(first: FaultError, second: FaultError) -> bool:
    return type(first.__cause__) is type(second.__cause__)


def _advice_on_signature(failed: FailedWay) -> str | None:
    """Return advice if the function seems to take its one argument for a dict, a tuple, or another library's trial."""
    arguments = failed.caller.arguments
    name = failed.caller.objective.source.name
    cause = failed.fault.__cause__
    if failed.caller.way.takes_lists:
        return None
    if failed.caller.in_array and isinstance(cause, AttributeError | LookupError | TypeError):
        return (
            "No argument is named after a variable, so it gets their values together, as one numpy array. "
            f"To get each by its name, write: {arguments.signature_to_write(name)}"
        )
    if not arguments.variables and isinstance(cause, AttributeError | IndexError):
        return (
            "It gets a numpy array of reals. To get each variable by its name, name them in the config, as "
            f"variables: {{depth: {{integer: [1, 10]}}, ...}}, and write: def {name}(depth, ...):"
        )
    return None


def explain_failure(failed: FailedWay, advice: str = "", *, works_elsewhere: bool = False) -> InputError:
    """Return the error that the user sees for one way. `advice` takes the place of its fault's."""
    caller = failed.caller
    fault = failed.fault
    if fault.kind is FaultKind.ROWS_DEPEND:  # no one call or line is at fault
        shown_input = caller.arguments.shown(fault.first_point)
        return InputError(f"{caller.heading()} {fault.what}\nInput: {shown_input}\n{advice or fault.advice}")
    if fault.__cause__ and fault.x.ndim == 2:
        fault.x = _narrowest_input(caller, fault)
    return caller.explain(fault, advice, works_elsewhere=works_elsewhere)


def _narrowest_input(caller: Caller, fault: FaultError) -> Array:
    """Return a row of the batch that raises the same kind of exception alone, or else the whole batch."""
    _, faults_of_rows = caller.outcomes(fault.x, fixed_noise())
    for fault_of_row in faults_of_rows.values():
        if _have_like_causes(fault_of_row, fault):
            return fault_of_row.x
    return fault.x

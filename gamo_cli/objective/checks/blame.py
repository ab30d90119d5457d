"""Choosing what to tell the user when their function works in no way that gamo tried."""

import numpy as np

from gamo_cli.objective.calling.caller import Caller
from gamo_cli.objective.calling.returns import FaultError
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError

Attempt = tuple[Caller, FaultError]


class RowsDependError(FaultError):
    def __init__(self, point: Array, together: float, apart: float) -> None:
        super().__init__(
            f"gives a row a value that depends on the other rows: {together:.10g} in one batch, and {apart:.10g} "
            "in another",
            point[None],
            "Look for a sum, mean, max or norm that lacks axis=1.",
        )


def blame(attempts: list[Attempt], first_point: Array) -> InputError:
    """The way that it was written for is likely the one in which it gets furthest. Plain values win a tie."""

    def merit(attempt: Attempt) -> tuple[bool, float, bool]:
        call, fault = attempt
        has_worked = fault.is_bad_value or (fault.x.ndim == 1 and not np.array_equal(fault.x, first_point))
        is_plain = not call.way.in_batches and not call.in_array and bool(call.objective.arguments.variables)
        return has_worked, call.progress_before(fault), is_plain

    call, fault = max(attempts, key=merit)
    has_worked, progress, is_plain = merit((call, fault))
    if has_worked or fault.__cause__ is None:
        return explained(call, fault)
    if advice := _on_signature(call, fault):
        return explained(call, fault, advice)
    for other, own in attempts[:2]:
        is_unclear = other.progress_before(own) == progress and type(own.__cause__) is not type(fault.__cause__)
        if is_unclear and not is_plain:
            way = "a batch of rows" if other.way.in_batches else "one point"
            fault.advice = f"Given {way}, it {own}\n{fault.advice or own.advice}".rstrip()
    return explained(call, fault)


def _on_signature(call: Caller, fault: FaultError) -> str:
    """For a function that takes its one argument for a dict, a tuple, or the trial object of another library."""
    arguments, name = call.objective.arguments, call.objective.source.name
    if call.in_array and isinstance(fault.__cause__, AttributeError | LookupError | TypeError):
        return (
            "No argument is named after a variable, so it gets their values together, as one numpy array. "
            f"To get each by its name, write: {arguments.signature_to_write(name)}"
        )
    if not arguments.variables and isinstance(fault.__cause__, AttributeError | IndexError):
        return (
            "It gets a numpy array of reals. To get each variable by its name, name them in the config, as "
            f"variables: {{depth: {{integer: [1, 10]}}, ...}}, and write: def {name}(depth, ...):"
        )
    return ""


def explained(call: Caller, fault: FaultError, advice: str = "") -> InputError:
    if isinstance(fault, RowsDependError):
        return InputError(
            f"{call.name_at()} {fault}\nInput: {call.objective.arguments.shown(fault.x[0])}\n{advice or fault.advice}"
        )
    if fault.__cause__ and fault.x.ndim == 2:  # one row may show it
        narrowed = call.outcomes(fault.x, np.random.default_rng(0))[1].values()
        fault.x = next((own.x for own in narrowed if type(own.__cause__) is type(fault.__cause__)), fault.x)
    return call.explain(fault, advice)

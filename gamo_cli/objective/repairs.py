"""Reading back a point that the function has changed, as one that repairs its argument does."""

import math
from typing import Any

import numpy as np

from gamo_cli.objective.args_field import as_plain_data
from gamo_cli.objective.calling.arguments import Arguments, CallArguments
from gamo_cli.objective.calling.caller import Caller
from gamo_cli.problems.variables import Variable

Repair = list[Any] | None  # a value for each place in the point, or None if the function left it as it was


def can_change_its_point(caller: Caller) -> bool:
    """Return whether the function gets any array or list for one point. It cannot change a plain number."""
    if caller.way.takes_one_number:
        return False
    if caller.way.takes_rows or caller.gets_sequences:
        return True
    variables = caller.arguments.variables.values()
    return any(isinstance(choice, list) for variable in variables for choice in variable.choice or ())


def repair_in_last_call(caller: Caller) -> Repair:
    """Return the first point of the last call as the function left it.

    A function that has made a list longer or shorter has used it as scratch, and has left no point.
    """
    x, left_arguments = caller.seen.last_call
    is_batch = x.ndim == 2
    given = _by_variable(caller, caller.bind(x), is_batch)
    left = _by_variable(caller, left_arguments, is_batch)
    if left == given or list(map(len, left)) != list(map(len, given)):
        return None
    return _as_written(caller.arguments, left)


def _by_variable(caller: Caller, call_arguments: CallArguments, is_batch: bool) -> list[list[Any]]:
    """Return the values that a call's arguments hold for each variable. Variables with no names count as one."""
    positional, named = call_arguments

    def values_in(argument: Any) -> list[Any]:
        if not isinstance(argument, np.ndarray):
            return argument if isinstance(argument, list) else [argument]
        return (argument[:1] if is_batch else argument).ravel().tolist()

    together = values_in(positional[0]) if positional else []
    if not caller.arguments.variables:
        return [together]
    values = []
    for name, variable in caller.arguments.variables.items():
        if name in caller.in_array:
            count = len(together) if name == caller.in_array[-1] else variable.count or 1
            values.append(together[:count])
            together = together[count:]
        elif variable.count or is_batch:
            values.append(values_in(named[name]))
        else:
            values.append([named[name]])
    return values


def _as_written(arguments: Arguments, values_by_variable: list[list[Any]]) -> list[Any]:
    if not arguments.variables:
        return [_plain(value) for value in values_by_variable[0]]
    point = []
    for variable, values in zip(arguments.variables.values(), values_by_variable, strict=True):
        point += [_in_its_kind(_plain(value), variable) for value in values]
    return point


def _plain(value: Any) -> Any:
    """Return a value as JSON can hold it."""
    plain = as_plain_data(value)
    if isinstance(plain, float) and not math.isfinite(plain):
        return None
    return plain


def _in_its_kind(value: Any, variable: Variable) -> Any:
    """Return a value as its variable would have it: 3 for an integer's 3.0, and False for a flag's 0."""
    if variable.choice:
        return next((choice for choice in variable.choice if choice == value), value)
    if variable.integer and isinstance(value, float) and value.is_integer():
        return int(value)
    return value

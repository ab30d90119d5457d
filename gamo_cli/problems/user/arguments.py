"""Turning points into the arguments that a user's function asks for."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from inspect import Parameter
from typing import Any

import numpy as np

from gamo_cli.problems.variables import Variable, shown_value
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, suggest

_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_BY_NAME = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)

# From one point, (variables,), or a batch, (n, variables), to the positional and the keyword arguments.
Bind = Callable[[Array], tuple[tuple[Array, ...], Mapping[str, Any]]]


class ArgumentError(InputError):
    """The function and the config disagree. `key` leads to the name at fault, as ("args", "demand")."""

    key: tuple[str, ...] = ()


@dataclass(frozen=True)
class Arguments:
    variables: Mapping[str, Variable]  # empty if they have no names
    constants: Mapping[str, Any]

    def shown(self, point: Array) -> str:
        if not self.variables:
            return str(point.tolist())
        pairs = zip(self.variables.items(), point.tolist(), strict=True)
        return ", ".join(f"{name} = {shown_value(variable.value(x))}" for (name, variable), x in pairs)

    def binder(self, signature: inspect.Signature | None, function: str) -> Bind:
        """`function` names it in messages. The function gets arrays of its own, which it may change."""
        parameters = list(signature.parameters.values()) if signature else [Parameter("x", Parameter.POSITIONAL_ONLY)]
        columns = self._columns(parameters)
        by_name = [
            (index, name, variable)
            for index, (name, variable) in enumerate(self.variables.items())
            if name not in (columns or ())
        ]
        if signature:
            self._check(parameters, columns is not None, [name for _, name, _ in by_name], function)
        if not self.variables:
            return lambda x: ((x.copy(),), self.constants)
        in_array = [(index, own) for index, (name, own) in enumerate(self.variables.items()) if name in (columns or ())]

        def bind(x: Array) -> tuple[tuple[Array, ...], Mapping[str, Any]]:
            if x.ndim == 1:
                named = {name: variable.value(x.item(index)) for index, name, variable in by_name}
            else:
                named = {name: variable.values(x[:, index]) for index, name, variable in by_name}
            array = [np.stack([own.values(x[..., index]) for index, own in in_array], axis=-1)] if in_array else []
            return tuple(array), {**named, **self.constants}

        return bind

    def _columns(self, parameters: list[Parameter]) -> set[str] | None:
        """The variables that make up the first argument; None if it takes no such array."""
        if not self.variables:
            return set()
        names = {parameter.name for parameter in parameters}
        first = parameters[0] if parameters else None
        if first is None or first.name in (*self.variables, *self.constants, "rng"):
            return None
        takes_any_name = any(parameter.kind is Parameter.VAR_KEYWORD for parameter in parameters)
        is_spare = first.kind in _POSITIONAL if takes_any_name else first.kind is not Parameter.KEYWORD_ONLY
        if not is_spare or any(name in names and not variable.choice for name, variable in self.variables.items()):
            return None
        return {name for name, variable in self.variables.items() if variable.is_numeric and name not in names} or None

    def _check(self, parameters: list[Parameter], takes_array: bool, variables: list[str], function: str) -> None:
        if takes_array:
            if not parameters or parameters[0].kind not in (*_POSITIONAL, Parameter.VAR_POSITIONAL):
                raise ArgumentError(f"{function} has no argument for the points")
            parameters = parameters[1:]
        given = dict.fromkeys(variables, "variables") | dict.fromkeys(self.constants, "args")
        free = [each.name for each in parameters if each.kind in _BY_NAME and each.name not in (*given, "rng")]
        taken = {each.name for each in parameters if each.kind in _BY_NAME}
        for name, section in given.items():
            if name not in taken and not any(each.kind is Parameter.VAR_KEYWORD for each in parameters):
                advice = suggest(name, free) if free else "Add it to the function's arguments."
                error = ArgumentError(f"{function} takes no argument '{name}'. {advice}")
                error.key = section, name
                raise error
        for each in parameters:
            is_required = each.default is Parameter.empty and each.kind in (*_POSITIONAL, *_BY_NAME)
            if is_required and each.name not in (*given, "rng"):
                raise ArgumentError(
                    f"{function} needs a value for '{each.name}'. Give it a constant, as args: {{{each.name}: 1}}, "
                    f"or name the variables, as variables: {{{each.name}: {{real: [0, 1]}}, ...}}."
                )

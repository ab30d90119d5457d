"""Turning points into the arguments that a user's function asks for."""

import difflib
import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from inspect import Parameter
from typing import Any

import numpy as np

from gamo_cli.objective.calling.ways import Way
from gamo_cli.problems.variables import Variable, places_of, shown_value
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, first_few, suggest

_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_BY_NAME = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
_MOST_SHOWN = 40

# From one point, (variables,), or a batch, (n, variables), to the positional and the keyword arguments.
Bind = Callable[[Array], tuple[tuple[Any, ...], Mapping[str, Any]]]


class ArgumentError(InputError):
    """The function and the config disagree. `key` leads to the name at fault, as ("args", "demand")."""

    def __init__(self, message: str, *key: str) -> None:
        super().__init__(message)
        self.key = key


@dataclass(frozen=True)
class Arguments:
    variables: Mapping[str, Variable]  # empty if they have no names
    constants: Mapping[str, Any]

    def shown(self, point: Array) -> str:
        if not self.variables:
            return str(point.tolist())
        parts = []
        for name, places in list(places_of(self.variables).items())[:_MOST_SHOWN]:
            own = [self.variables[name].value(point.item(place)) for place in places]
            parts.append(f"{name} = {shown_value(own if self.variables[name].count else own[0])}")
        return ", ".join(parts + ["..."] * (len(self.variables) > _MOST_SHOWN))

    def signature_to_write(self, function: str) -> str:
        return f"def {function}({first_few([*self.variables, *self.constants], _MOST_SHOWN)}):"

    def binder(self, in_array: list[str], way: Way) -> Bind:
        """The function gets arrays of its own, which it may change."""
        is_number = way.alone == "number" and not way.in_batches
        if not self.variables:
            return (lambda x: ((x.item(),), self.constants)) if is_number else (lambda x: ((x.copy(),), self.constants))
        places, together = places_of(self.variables), set(in_array)
        parts = [(name, own, slice(places[name].start, places[name].stop)) for name, own in self.variables.items()]
        columns, by_name = ([part for part in parts if (part[0] in together) is side] for side in (True, False))

        def argument(x: Array, variable: Variable, where: slice) -> Any:
            if variable.count or x.ndim == 2:
                return way.holding(variable.values(x[..., where if variable.count else where.start]))
            return way.holding_one(variable.value(x.item(where.start)))

        def bind(x: Array) -> tuple[tuple[Any, ...], Mapping[str, Any]]:
            named = {name: argument(x, own, where) for name, own, where in by_name} | dict(self.constants)
            if not columns:
                return (), named
            array = np.concatenate([own.values(x[..., where]) for _, own, where in columns], axis=-1)
            return (way.holding_one(array.item()) if is_number else way.holding(array),), named

        return bind

    def in_array(self, signature: inspect.Signature | None, function: str, heading: str) -> list[str]:
        """The named variables that go together as the first argument. Refuses a function that they do not fit."""
        parameters = list(signature.parameters.values()) if signature else [Parameter("x", Parameter.POSITIONAL_ONLY)]
        columns = self._columns(parameters)
        if signature is None:
            return columns
        if columns or not self.variables:
            if not parameters or parameters[0].kind not in (*_POSITIONAL, Parameter.VAR_POSITIONAL):
                raise ArgumentError(f"{heading} has no argument for the points")
            parameters = parameters[1:]
        self._check(parameters, set(columns), function, heading)
        return columns

    def guesses(self, signature: inspect.Signature | None, columns: list[str]) -> list[str]:
        """A column may have been meant for a parameter that is left at its default."""
        parameters = list(signature.parameters.values()) if signature and columns else []
        unset = self._without_value(parameters[1:])
        if not unset:
            return []
        together = first_few(columns, _MOST_SHOWN)
        return [f"gets {together} together as {parameters[0].name}, and no value for {', '.join(unset)}."]

    def _without_value(self, parameters: list[Parameter]) -> list[str]:
        given = {*self.variables, *self.constants, "rng"}
        return [each.name for each in parameters if each.kind in _BY_NAME and each.name not in given]

    def _columns(self, parameters: list[Parameter]) -> list[str]:
        names = {parameter.name for parameter in parameters}
        first = parameters[0] if parameters else None
        if first is None or first.name in (*self.variables, *self.constants, "rng"):
            return []
        takes_any_name = any(parameter.kind is Parameter.VAR_KEYWORD for parameter in parameters)
        is_spare = first.kind in _POSITIONAL if takes_any_name else first.kind is not Parameter.KEYWORD_ONLY
        if not is_spare or any(name in names and not variable.choice for name, variable in self.variables.items()):
            return []
        left = {name: variable for name, variable in self.variables.items() if name not in names}
        is_one_array = all(own.is_flag for own in left.values()) or [bool(own.count) for own in left.values()] == [True]
        return [name for name, variable in left.items() if variable.is_numeric or is_one_array]

    def _check(self, parameters: list[Parameter], columns: set[str], function: str, heading: str) -> None:
        given = dict.fromkeys(self.variables, "variables") | dict.fromkeys(self.constants, "args")
        taken = {each.name for each in parameters if each.kind in _BY_NAME}
        free = self._without_value(parameters)
        takes_any_name = any(each.kind is Parameter.VAR_KEYWORD for each in parameters)
        for name, section in given.items():
            if name in taken:
                continue
            if name not in columns and not takes_any_name:
                near = f"{suggest(name, free)} " if free else ""
                advice = f"gamo passes variables and args by name: {self.signature_to_write(function)}"
                raise ArgumentError(f"{heading} takes no argument '{name}'. {near}{advice}", section, name)
            if meant := _misspelling_of(name, free):
                raise ArgumentError(
                    f"{heading} takes no argument '{name}', and gets no value for '{meant}'. Did you mean '{meant}'? "
                    f"If not, rename one of them, or give {meant} its value under args.",
                    section,
                    name,
                )
        for each in parameters:
            is_required = each.default is Parameter.empty and each.kind in (*_POSITIONAL, *_BY_NAME)
            if is_required and each.name not in (*given, "rng"):
                raise ArgumentError(
                    f"{heading} needs a value for '{each.name}'. Give it a constant, as args: {{{each.name}: 1}}, "
                    f"or name the variables, as variables: {{{each.name}: {{real: [0, 1]}}, ...}}."
                )


def _misspelling_of(name: str, parameters: list[str]) -> str | None:
    """Names that differ only in a number, as x0 and x1 do, are meant to differ. So are a and A."""

    def is_near(parameter: str) -> bool:
        first, second = (re.sub(r"[\W_]", "", own).casefold() for own in (name, parameter))
        is_numbered = re.sub(r"\d", "", first) == re.sub(r"\d", "", second)
        is_shuffled = len(first) > 3 and first[0] == second[:1] and sorted(first) == sorted(second)
        is_alike = is_shuffled or difflib.SequenceMatcher(None, first, second).ratio() >= 0.8
        return len(name) > 1 and (first == second or (is_alike and not is_numbered))

    return next(filter(is_near, parameters), None)

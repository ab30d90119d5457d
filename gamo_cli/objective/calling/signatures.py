"""Matching the config's variables and args to the parameters of the user's function.

Each is passed by its name if it can be. If the function names no variable, they go together as one array, its first
argument. A parameter named rng gets a random generator. If the signature tells nothing, one is assumed for it.
"""

import difflib
import enum
import re
from collections.abc import Callable, Iterable
from inspect import Parameter, Signature
from typing import Any

from gamo_cli.objective.calling.arguments import Arguments
from gamo_cli.support.errors import InputError, suggest
from gamo_cli.user_code.locations import declared_signature

RNG = "rng"

_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_BY_NAME = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
_NAMED = (Parameter.POSITIONAL_ONLY, *_BY_NAME)
_LEAST_LIKENESS = 0.8  # of a name and its misspelling, as difflib measures it
_SHORTEST_SHUFFLE = 4  # shorter names may well have the same letters by chance


class UnmatchedNameError(InputError):
    """The config gives a name that the function does not take. Its `section` is "variables" or "args"."""

    def __init__(self, message: str, section: str = "", name: str = "") -> None:
        super().__init__(message)
        self.section = section
        self.name = name


class Passing(str, enum.Enum):
    """How named variables go to a function whose signature does not say. Each value is what a note calls it."""

    BY_NAME = "by their names"
    TOGETHER = "together, as one argument"
    IN_ORDER = "as separate arguments, in the config's order"


def signature_of(function: Callable[..., Any]) -> Signature | None:
    """Return the function's signature. A compiled function may have none."""
    signature = declared_signature(function)
    input_count = getattr(function, "nin", None)
    if signature is None or not isinstance(input_count, int):
        return signature
    # A ufunc takes its inputs by position, though numba's show the signature of the function that they were made from.
    parameters = list(signature.parameters.values())
    inputs = [parameter.replace(kind=Parameter.POSITIONAL_ONLY) for parameter in parameters[:input_count]]
    return signature.replace(parameters=[*inputs, *parameters[input_count:]])


def possible_passings(signature: Signature | None, arguments: Arguments) -> list[Passing]:
    """Return how the function may take the named variables, likeliest first. It is empty if the signature says."""
    if not arguments.variables:
        return []
    in_order = [Passing.IN_ORDER] if all(name.isidentifier() for name in arguments.variables) else []
    if signature is None:
        return [Passing.TOGETHER, Passing.BY_NAME, *in_order]
    kinds = [parameter.kind for parameter in signature.parameters.values()]
    if kinds == [Parameter.VAR_POSITIONAL]:
        return [Passing.TOGETHER, *in_order]
    if kinds == [Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD]:
        return [Passing.BY_NAME, Passing.TOGETHER]  # it wraps a function with names, whose order may be another
    return []


def assumed_signature(passing: Passing, arguments: Arguments) -> Signature:
    """Return a signature under which the variables are passed so, and all else by name."""
    names = {Passing.BY_NAME: [], Passing.TOGETHER: ["_array"], Passing.IN_ORDER: list(arguments.variables)}[passing]
    by_position = [Parameter(name, Parameter.POSITIONAL_ONLY) for name in names]
    return Signature([*by_position, Parameter("_others", Parameter.VAR_KEYWORD)])


def passed_by_position(parameters: Iterable[Parameter], arguments: Arguments) -> list[Parameter]:
    """Return the positional-only parameters, up to the last that the config gives a value."""
    given = _names_given(arguments)
    by_position = [parameter for parameter in parameters if parameter.kind is Parameter.POSITIONAL_ONLY]
    while by_position and by_position[-1].name not in given:
        by_position.pop()
    return by_position


def taking_all_by_name(function: Callable[..., Any], signature: Signature, arguments: Arguments) -> Callable[..., Any]:
    """Return the function, or if some of the config's names are positional-only, one that puts them in their places."""
    parameters = passed_by_position(signature.parameters.values(), arguments)
    if not parameters:
        return function

    def call(*positional: Any, **named: Any) -> Any:
        in_places = [named.pop(parameter.name, parameter.default) for parameter in parameters[len(positional) :]]
        return function(*positional, *in_places, **named)

    return call


def match_signature(arguments: Arguments, signature: Signature, function_name: str, heading: str) -> list[str]:
    """Return the named variables that go together as the first argument. Refuse a function that the config misfits.

    `heading` is how a message names the function.
    """
    parameters = list(signature.parameters.values())
    in_array = _names_in_array(arguments, parameters)
    if in_array or not arguments.variables:
        if not parameters or parameters[0].kind not in (*_POSITIONAL, Parameter.VAR_POSITIONAL):
            raise InputError(f"{heading} has no argument for the points")
        parameters = parameters[1:]
    _check_names_are_taken(arguments, parameters, set(in_array), function_name, heading)
    _check_parameters_are_given(arguments, parameters, heading)
    return in_array


def names_without_value(arguments: Arguments, parameters: list[Parameter]) -> list[str]:
    """Return the names of the parameters that could be passed by name, but that the config gives nothing."""
    given = _names_given(arguments)
    return [parameter.name for parameter in parameters if parameter.kind in _BY_NAME and parameter.name not in given]


def _names_given(arguments: Arguments) -> set[str]:
    return {*arguments.variables, *arguments.constants, RNG}


def _takes_any_name(parameters: list[Parameter]) -> bool:
    return any(parameter.kind is Parameter.VAR_KEYWORD for parameter in parameters)


def _names_in_array(arguments: Arguments, parameters: list[Parameter]) -> list[str]:
    if not _has_spare_first_parameter(arguments, parameters):
        return []
    parameter_names = {parameter.name for parameter in parameters}
    # A choice may be taken by name beside the array. Any other variable that is shows that all are meant to be.
    if any(name in parameter_names and not variable.choice for name, variable in arguments.variables.items()):
        return []
    unnamed = {name: variable for name, variable in arguments.variables.items() if name not in parameter_names}
    are_all_flags = all(variable.is_flag for variable in unnamed.values())
    is_one_counted_variable = len(unnamed) == 1 and all(variable.count for variable in unnamed.values())
    if are_all_flags or is_one_counted_variable:
        return list(unnamed)
    return [name for name, variable in unnamed.items() if variable.is_numeric]


def _has_spare_first_parameter(arguments: Arguments, parameters: list[Parameter]) -> bool:
    """Return whether the first parameter could take an array, and is named after nothing in the config."""
    if not parameters or parameters[0].name in _names_given(arguments):
        return False
    if _takes_any_name(parameters):
        return parameters[0].kind in _POSITIONAL
    return parameters[0].kind is not Parameter.KEYWORD_ONLY


def _check_names_are_taken(
    arguments: Arguments, parameters: list[Parameter], in_array: set[str], function_name: str, heading: str
) -> None:
    """Check that the function takes each variable and constant, and that none looks like a misspelt parameter."""
    section_of = dict.fromkeys(arguments.variables, "variables") | dict.fromkeys(arguments.constants, "args")
    taken = {parameter.name for parameter in parameters if parameter.kind in _NAMED}
    without_value = names_without_value(arguments, parameters)
    takes_any_name = _takes_any_name(parameters)
    for name, section in section_of.items():
        if name in taken:
            continue
        if name not in in_array and not takes_any_name:
            guess = f"{suggest(name, without_value)} " if without_value else ""
            advice = f"gamo passes variables and args by name: {arguments.signature_to_write(function_name)}"
            raise UnmatchedNameError(f"{heading} takes no argument '{name}'. {guess}{advice}", section, name)
        for meant in without_value:
            if _is_misspelling(name, meant):
                message = (
                    f"{heading} takes no argument '{name}', and gets no value for '{meant}'. Did you mean '{meant}'? "
                    f"If not, rename one of them, or give {meant} its value under args."
                )
                raise UnmatchedNameError(message, section, name)


def _check_parameters_are_given(arguments: Arguments, parameters: list[Parameter], heading: str) -> None:
    """Check that each parameter with no default gets a value."""
    given = _names_given(arguments)
    for parameter in parameters:
        name = parameter.name
        is_required = parameter.default is Parameter.empty and parameter.kind in _NAMED
        if is_required and name not in given:
            raise InputError(
                f"{heading} needs a value for '{name}'. Give it a constant, as args: {{{name}: 1}}, "
                f"or name the variables, as variables: {{{name}: {{real: [0, 1]}}, ...}}."
            )


def _is_misspelling(name: str, parameter_name: str) -> bool:
    """Return whether a name in the config was likely meant as this parameter's."""
    if len(name) <= 1:  # a and A are meant to differ
        return False
    typed = _letters_and_digits(name)
    meant = _letters_and_digits(parameter_name)
    if typed == meant:
        return True
    if re.sub(r"\d", "", typed) == re.sub(r"\d", "", meant):  # and so are x0 and x1
        return False
    is_shuffled = len(typed) >= _SHORTEST_SHUFFLE and typed[0] == meant[:1] and sorted(typed) == sorted(meant)
    return is_shuffled or difflib.SequenceMatcher(None, typed, meant).ratio() >= _LEAST_LIKENESS


def _letters_and_digits(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()

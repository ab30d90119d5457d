"""From the parameters of an optimiser's function to keys of the config."""

import dataclasses
import functools
import inspect
from collections.abc import Iterable
from inspect import Parameter
from typing import Any

from gamo_cli.algorithms.ask_tell.fields import Field, checked_field, meaning_of, meaning_of_default
from gamo_cli.algorithms.ask_tell.instances import REQUIRED
from gamo_cli.support.errors import InputError
from gamo_cli.user_code.locations import declared_signature, line_of
from gamo_cli.user_code.sources import Function

_ARGUMENTS = ("cost", "space", "rng")
_RESERVED = ("name", "label", "class", "function", "on_levels")
_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_BY_NAME = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)


def without_partials(function: Function) -> Function:
    """Return the function that a `functools.partial` calls. Any other callable is returned as it is."""
    while isinstance(function, functools.partial):
        function = function.func
    return function


def fields_of_function(function: Function, name: str, written_keys: Iterable[str]) -> dict[str, Field]:
    """Return the fields of an optimiser by key. One that takes `**options` has a field for every written key."""
    if isinstance(function, type):
        raise InputError(
            f"{name} is a class. Expected a function that takes (cost, space, rng). For an AskTell class, write "
            "`class` in place of `function`."
        )
    signature = declared_signature(function)
    if signature is None:
        return {}
    try:
        _check_arguments(signature)
        fields = _declared_fields(function, signature)
    except InputError as error:
        raise InputError(f"{line_of(function)}: {name} {error}") from None
    if any(parameter.kind is Parameter.VAR_KEYWORD for parameter in signature.parameters.values()):
        for key in map(str.lower, written_keys):
            if key not in (*fields, *_RESERVED):
                fields[key] = checked_field(key, meaning_of_default(REQUIRED), REQUIRED)
    return fields


def _check_arguments(signature: inspect.Signature) -> None:
    """Check that the first three parameters can be meant for `cost`, `space` and `rng`, whatever they are called."""
    parameters = list(signature.parameters.values())
    for parameter, argument in zip(parameters, _ARGUMENTS, strict=False):
        if parameter.kind is Parameter.VAR_POSITIONAL:
            return
        is_another = parameter.name in _ARGUMENTS or parameter.default is not Parameter.empty
        if parameter.kind not in _POSITIONAL or (parameter.name != argument and is_another):
            raise _wrong_arguments(signature)
    if len(parameters) < len(_ARGUMENTS):
        raise _wrong_arguments(signature)


def _wrong_arguments(signature: inspect.Signature) -> InputError:
    return InputError(
        f"takes ({', '.join(signature.parameters)}). Expected an optimiser to take (cost, space, rng) in that order, "
        "and then any settings."
    )


def _declared_fields(function: Function, signature: inspect.Signature) -> dict[str, Field]:
    arguments = signature.bind_partial(*_ARGUMENTS).arguments
    fields: dict[str, Field] = {}
    for parameter in signature.parameters.values():
        if parameter.name in arguments or parameter.kind not in _BY_NAME:
            continue
        field = _field_of(parameter, function)
        key = parameter.name.lower()
        if field is None:
            continue
        if key in _RESERVED:
            raise InputError(
                f"has a parameter '{parameter.name}', and that name is reserved, as are {', '.join(_RESERVED)}"
            )
        if key in fields:
            raise InputError(f"has two parameters named '{key}', since keys take any letter case")
        fields[key] = field
    return fields


def _field_of(parameter: Parameter, function: Function) -> Field | None:
    """Return the field for a parameter, or None for one that no config could set, which keeps its default."""
    default = REQUIRED if parameter.default is Parameter.empty else parameter.default
    annotation = _annotation_of(parameter, function)
    is_annotated = annotation not in (Parameter.empty, Any)
    meaning = meaning_of(annotation) if is_annotated else meaning_of_default(default)
    if meaning.kind is None or parameter.name.startswith("_"):
        if default is REQUIRED:
            raise InputError(f"has a parameter '{parameter.name}' that no config could set. Give it a default.")
        return None
    field = checked_field(parameter.name, meaning, default)
    if parameter.name in getattr(function, "keywords", {}):  # a partial has fixed it, so it is not for tuning
        return dataclasses.replace(field, searched=None)
    return field


def _annotation_of(parameter: Parameter, function: Function) -> Any:
    """Return a parameter's annotation, evaluated if it is a string. Those of the others need not be valid."""
    if not isinstance(parameter.annotation, str):
        return parameter.annotation
    plain = inspect.unwrap(without_partials(function))
    if not inspect.isroutine(plain):
        plain = type(plain).__call__
    try:
        return eval(parameter.annotation, getattr(plain, "__globals__", {}))
    except Exception as error:
        raise InputError(f"has a faulty annotation for '{parameter.name}': {error}") from None

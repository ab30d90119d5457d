"""Making an instance of an AskTell class, which may be a dataclass, without calling its `__init__`."""

import copy
import dataclasses
import inspect
from collections.abc import Mapping
from pathlib import Path
from types import MemberDescriptorType
from typing import Any

from gamo_cli.algorithms.ask_tell.base import AskTell, Space
from gamo_cli.support.errors import InputError
from gamo_cli.user_code.locations import file_of, line_of, user_line

REQUIRED = ...  # the default of a field that has none, as in pydantic


def new_instance(algorithm_class: type[AskTell], settings: Mapping[str, Any], space: Space) -> AskTell:
    """Return an instance with these settings, by attribute. A dataclass is then completed as its `__init__` would."""
    algorithm = object.__new__(algorithm_class)
    values = {**copy.deepcopy(settings), "space": space}  # a copy, since the instance may change a list
    try:
        if dataclasses.is_dataclass(algorithm):
            _fill_dataclass(algorithm, values)
        else:
            vars(algorithm).update(values)
    except Exception as error:
        line = user_line(error, Path(file_of(algorithm_class)).parent) or line_of(algorithm_class)
        raise InputError(
            f"{line}: {algorithm_class.__name__} raised {type(error).__name__} as it was made: {error}"
        ) from error
    return algorithm


def _fill_dataclass(algorithm: Any, given: dict[str, Any]) -> None:
    """Set the given values and the other fields' defaults, and call any `__post_init__` with its `InitVar`s."""
    algorithm_class = type(algorithm)
    field_names = [field.name for field in dataclasses.fields(algorithm)]
    parameters = inspect.signature(algorithm_class.__init__).parameters
    init_only = [name for name in algorithm.__dataclass_fields__ if name in parameters and name not in field_names]

    values = dict(given)
    for name in [*field_names, *init_only]:
        if name not in values:
            values[name] = default_of(algorithm_class, name)
    arguments = [values.pop(name) for name in init_only]
    for name, value in values.items():
        if value is not REQUIRED and not isinstance(value, property):
            object.__setattr__(algorithm, name, value)  # which a frozen class allows, and which fills a slot
    if hasattr(algorithm, "__post_init__"):
        algorithm.__post_init__(*arguments)


def default_of(algorithm_class: type, attribute: str) -> Any:
    """Return the default that the class or its nearest base declares, or REQUIRED. A `default_factory` is called."""
    for base in algorithm_class.__mro__:
        declared = vars(base).get(attribute, REQUIRED)
        # A dataclass leaves no class attribute for a field with a factory, and a slot hides the default.
        is_hidden = isinstance(declared, MemberDescriptorType)
        is_absent = declared is REQUIRED and attribute in inspect.get_annotations(base)
        if is_hidden or is_absent:
            declared = vars(base).get("__dataclass_fields__", {}).get(attribute, REQUIRED)
        if isinstance(declared, dataclasses.Field):
            declared = _default_in(declared)
        if declared is not REQUIRED:
            return declared
    return REQUIRED


def _default_in(field: dataclasses.Field[Any]) -> Any:
    if field.default_factory is not dataclasses.MISSING:
        return field.default_factory()
    if field.default is not dataclasses.MISSING:
        return field.default
    return REQUIRED


def attributes_of(instance: object) -> dict[str, Any]:
    """Return what an instance holds, by name, with the fields that a dataclass keeps in slots."""
    attributes = dict(vars(instance))
    if dataclasses.is_dataclass(instance):
        for field in dataclasses.fields(instance):
            if hasattr(instance, field.name):
                attributes[field.name] = getattr(instance, field.name)
    return attributes

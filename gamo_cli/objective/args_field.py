"""The constants that a function gets as `args`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gamo_cli.reading.fields import Kind
from gamo_cli.reading.places import Place, placed_copy
from gamo_cli.reading.values import check_spelling, typed
from gamo_cli.reading.yaml_writer import yaml_line
from gamo_cli.support.errors import InputError, brief

_PLACEHOLDER_PREFIX = "<a Python"  # in a saved config, as in "<a Python ndarray>"
_PLAIN_TYPES = (str, int, float, bool)


class Constants(Kind):
    """A config value that maps names to constants of any type."""

    scalar = False

    def read(self, value: Any) -> dict[str, Any]:
        if not isinstance(value, Mapping) or not all(isinstance(name, str) for name in value):
            message = f"expected names with values, such as {{demand: 300}}, got {brief(value)}"
            if _is_meant_as_a_sweep(value):
                message += f"\n{advice_on_sweeping(typed(value)[:2])}"
            raise InputError(message)
        constants = placed_copy(value)
        for name, constant in value.items():
            if isinstance(constant, str) and constant.startswith(_PLACEHOLDER_PREFIX):
                raise InputError(f"'{name}' was given to the Python API, and YAML cannot hold it")
            constants[name] = typed(constant)
        return constants

    def read_at(self, value: Any, place: Place) -> dict[str, Any]:
        constants = self.read(value)
        for name in constants:
            check_spelling(value[name], constants[name], place.inside(None, "args").inside(value, name))
        return constants

    def json_schema(self) -> dict[str, Any]:
        return {"type": "object"}


def _is_meant_as_a_sweep(value: object) -> bool:
    """Return whether a value is a list of mappings that have the same names."""
    if not isinstance(value, list) or len(value) < 2 or not all(isinstance(member, Mapping) for member in value):
        return False
    return value[0].keys() == value[1].keys()


def advice_on_sweeping(examples: Sequence[Mapping[str, Any]]) -> str:
    """Return how to try several values of a constant, given the args of each problem to show."""
    lines = ["args are never swept. To try each value in turn, give a list of problems:", "  problem:"]
    for args in examples:
        lines.append(f"  - {{function: ..., variables: ..., args: {yaml_line(as_plain_data(dict(args)))}}}")
    return "\n".join(lines)


def as_plain_data(value: Any) -> Any:
    """Return the value as YAML can hold it, with a placeholder for any other object.

    Such an object is then known only by its type, and through the function's values.
    """
    if isinstance(value, dict) and all(map(_is_plain, value)):
        return {key: as_plain_data(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [as_plain_data(member) for member in value]
    if isinstance(value, np.generic):
        value = value.item()
    if _is_plain(value):
        return value
    return f"{_PLACEHOLDER_PREFIX} {type(value).__name__}>"


def _is_plain(value: object) -> bool:
    return value is None or type(value) in _PLAIN_TYPES

"""The constants that a function gets as `args`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gamo_cli.reading.fields import Kind
from gamo_cli.reading.places import Place, placed_copy
from gamo_cli.reading.values import check_spelling, typed
from gamo_cli.support.errors import InputError, brief

_PLACEHOLDER_PREFIX = "<a Python"  # in a saved config, as in "<a Python ndarray>"
_PLAIN_TYPES = (str, int, float, bool)


class Constants(Kind):
    """A config value that maps names to constants of any type."""

    scalar = False

    def read(self, value: Any) -> dict[str, Any]:
        if not isinstance(value, Mapping) or not all(isinstance(name, str) for name in value):
            raise InputError(f"expected names with values, such as {{demand: 300}}, got {brief(value)}")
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

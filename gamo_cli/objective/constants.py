"""The constants that a function gets as `args`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gamo_cli.reading.fields import Kind
from gamo_cli.reading.places import Place, placed_copy
from gamo_cli.reading.values import check_spelling, typed
from gamo_cli.support.errors import InputError, brief

_OBJECT = "<a Python"
_PLAIN = (str, int, float, bool)


class Constants(Kind):
    scalar = False

    def read(self, value: Any) -> dict[str, Any]:
        if not isinstance(value, Mapping) or not all(isinstance(name, str) for name in value):
            raise InputError(f"expected names with values, such as {{demand: 300}}, got {brief(value)}")
        constants = placed_copy(value)
        for name, constant in value.items():
            if isinstance(constant, str) and constant.startswith(_OBJECT):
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
    """An object that YAML cannot hold is known by its type, and through the function's values."""
    if isinstance(value, dict) and all(key is None or type(key) in _PLAIN for key in value):
        return {key: as_plain_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(as_plain_data, value))
    value = value.item() if isinstance(value, np.generic) else value
    return value if value is None or type(value) in _PLAIN else f"{_OBJECT} {type(value).__name__}>"

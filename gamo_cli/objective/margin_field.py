"""The `margin` of a problem with noisy constraints."""

from typing import Any

from gamo_cli.reading.fields import Kind, Real, is_list
from gamo_cli.support.errors import InputError

_AMOUNT = Real(0)


class Margins(Kind):
    """A config value that is one number for all the constraints, or a list with one for each. It is never swept."""

    scalar = False

    def read(self, value: Any) -> float | list[float]:
        if not is_list(value):
            return _AMOUNT.read(value)
        if not len(value):
            raise InputError("expected a number, or a list with one for each constraint, got an empty list")
        return [_AMOUNT.read(member) for member in value]

    def json_schema(self) -> dict[str, Any]:
        amount = _AMOUNT.json_schema()
        return {"anyOf": [amount, {"type": "array", "items": amount, "minItems": 1}]}

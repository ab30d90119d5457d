"""Named variables: whole numbers, reals and choices, each with its own count of levels."""

import json
import math
import sys
from collections.abc import Mapping
from fractions import Fraction
from typing import Annotated, Any

import numpy as np
from pydantic import model_validator
from pydantic_core import CoreSchema, core_schema

from gamo_cli.problems.grid import Grid, pair_schema
from gamo_cli.reading.definitions import Parameters, validate
from gamo_cli.reading.fields import Bits, Flag, Kind, Real, Whole, is_list
from gamo_cli.reading.places import Place, PlacedDict
from gamo_cli.reading.values import typed_choices
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, ParameterError, brief

_FORMS = "{integer: [1, 20]}, {real: [0, 1]} or {choice: [a, b]}"
_LOWEST_EXPONENT = sys.float_info.min_10_exp - 1
_POWERS_OF_TEN = np.array([float(f"1e{n}") for n in range(_LOWEST_EXPONENT, sys.float_info.max_10_exp + 1)])
_MOST_CHOICES_SHOWN = 8


class Range(Kind):
    scalar = False

    def __init__(self, whole: bool) -> None:
        self.whole = whole

    def read(self, value: Any) -> list[Any]:
        if not is_list(value) or len(value) != 2:
            raise InputError(f"expected [low, high], got {brief(value)}")
        low, high = ends = [Real().read(end) for end in value]
        if low > high:
            raise InputError(f"expected the low bound first, got [{low:g}, {high:g}]")
        if self.whole and not all(end.is_integer() and abs(end) <= limits.INTEGER for end in ends):
            raise InputError(f"expected whole numbers within ±{limits.INTEGER:g}, got [{low:.16g}, {high:.16g}]")
        return [int(low), int(high)] if self.whole else ends

    def json_schema(self) -> dict[str, Any]:
        return pair_schema()


class Choices(Kind):
    scalar = False

    def read(self, value: Any) -> list[Any]:
        if not is_list(value) or not 0 < len(value) <= limits.CHOICES:
            raise InputError(f"expected a list of 1 to {limits.CHOICES:,} choices, got {brief(value)}")
        choices = typed_choices([choice.item() if isinstance(choice, np.generic) else choice for choice in value])
        seen = set()
        for choice in choices:
            if not (isinstance(choice, str | int | None) or (isinstance(choice, float) and math.isfinite(choice))):
                raise InputError(
                    f"expected each choice to be text, a finite number, true, false or null: {brief(choice)}"
                )
            if (key := (choice, isinstance(choice, bool))) in seen:
                raise InputError(f"the choice {brief(choice)} is given twice")
            seen.add(key)
        return choices

    def json_schema(self) -> dict[str, Any]:
        choice = {"type": ["string", "number", "boolean", "null"]}
        return {"type": "array", "items": choice, "minItems": 1, "maxItems": limits.CHOICES}


class Variable(Parameters):
    """One of integer, real and choice. A point is the variable's value, or for a choice its place in the list."""

    integer: Annotated[list[int], Range(whole=True)] | None = None
    real: Annotated[list[float], Range(whole=False)] | None = None
    choice: Annotated[list[Any], Choices()] | None = None
    step: Annotated[float, Real(0)] | None = None
    bits: Bits | None = None
    log: Flag | None = None

    @model_validator(mode="after")
    def _check(self) -> "Variable":
        kinds = [kind for kind in ("integer", "real", "choice") if getattr(self, kind) is not None]
        if len(kinds) != 1:
            raise InputError(f"expected one of {_FORMS}")
        allowed = {"integer": ["step"], "real": ["step", "bits", "log"], "choice": []}[kinds[0]]
        for key in ("step", "bits", "log"):
            if getattr(self, key) is not None and key not in allowed:
                raise ParameterError(key, f"'{kinds[0]}' takes no {key}: its levels follow from its values")
        if self.step is not None and (self.bits or self.log):
            raise ParameterError("step", f"give either step or {'bits' if self.bits else 'log'}, not both")
        if self.log and not self.ends[0] >= sys.float_info.min:
            raise ParameterError("log", f"a log scale needs both bounds above 0, and the low one is {self.ends[0]:g}")
        self._check_step()
        if self.level_count(1) > limits.LEVELS:
            raise InputError(f"that is {self.level_count(1):,} levels, and the limit is {limits.LEVELS:,}")
        return self

    def _check_step(self) -> None:
        if self.step == 0 or (self.integer and self.step and not self.step.is_integer()):
            raise ParameterError("step", f"expected a {'whole ' * bool(self.integer)}number above 0, got {self.step:g}")
        if self.step and abs(self._steps() - round(self._steps())) > 1e-12 * self._steps():  # 1/3 has no last digit
            low, high = self.ends
            below = low + math.floor(self._steps()) * self.step
            raise ParameterError(
                "step",
                f"steps of {self.step:g} from {low:.12g} miss {high:.12g}. "
                f"They reach {below:.12g} and {below + self.step:.12g}.",
            )

    @property
    def ends(self) -> list[Any]:
        return self.integer or self.real or [0, len(self.choice or ()) - 1]

    def _steps(self) -> Fraction:
        low, high, step = (Fraction(repr(number)) for number in (*self.ends, self.step or 1))
        return (high - low) / step

    def level_count(self, default_bits: int) -> int:
        if self.real and not self.step and self.real[0] < self.real[1]:
            return 2 ** (self.bits or default_bits)
        return round(self._steps()) + 1

    def points(self, levels: Array, level_count: int) -> Array:
        low, high = self.ends
        if not self.real or level_count == 1:
            return low + levels * (self.step or 1.0)
        if not self.log:
            return Grid(np.array([self.real]), level_count - 1, in_lowest_terms=bool(self.step)).points(levels[None])[0]
        exponents = Grid(np.array([[math.log10(low), math.log10(high)]]), level_count - 1).points(levels[None])[0]
        # Whole powers of ten come from a table, and the ends as typed, so that rounding spoils neither.
        whole = np.floor(exponents)
        points = _POWERS_OF_TEN.take(whole.astype(np.intp) - _LOWEST_EXPONENT) * 10 ** (exponents - whole)
        return np.where(levels == 0, low, np.where(levels == level_count - 1, high, points.clip(low, high)))

    @property
    def is_numeric(self) -> bool:
        return all(type(choice) in (int, float) for choice in self.choice or ())

    def value(self, point: float) -> Any:
        """As a plain Python value."""
        return self.choice[int(point)] if self.choice else int(point) if self.integer else point

    def values(self, points: Array) -> Array:
        """A new array. Choices of mixed kinds are objects, since numpy would make text of them all."""
        if not self.choice:
            return points.astype(np.int64 if self.integer else float)
        is_one_kind = self.is_numeric or len(set(map(type, self.choice))) == 1
        return np.array(self.choice, dtype=None if is_one_kind else object).take(points.astype(np.intp))

    def described(self) -> str:
        if self.choice:
            shown = [shown_value(choice) for choice in self.choice[:_MOST_CHOICES_SHOWN]]
            return "one of " + ", ".join(shown + ["..."] * (len(self.choice) > len(shown)))
        low, high = map(shown_value, self.ends)
        if low == high:
            return f"fixed at {low}"
        scale = f" in steps of {self.step:g}" if self.step else ", log scale" * bool(self.log)
        return f"{'integer' if self.integer else 'real'} {low} to {high}{scale}"

    def as_config(self) -> dict[str, Any]:
        return {key: value for key, value in self if value is not None}


def shown_value(value: Any) -> str:
    return value if isinstance(value, str) else f"{value + 0:.10g}" if isinstance(value, float) else json.dumps(value)


class CountOrNamed(Kind):
    """A problem's `variables`."""

    _count = Whole(1, limits.VARIABLES)

    def read(self, value: Any, place: Place | None = None) -> int | PlacedDict:
        if isinstance(value, Mapping):
            return _read_named(value, (place or Place()).inside(None, "variables"))
        return self._count.read(value)

    def json_schema(self) -> dict[str, Any]:
        named = {"type": "object", "additionalProperties": Variable.model_json_schema(), "minProperties": 1}
        return {"anyOf": [*self._count.json_schema()["anyOf"], named]}

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(lambda value, info: self.read(value, info.context))


def _read_named(entries: Mapping[Any, Any], place: Place) -> PlacedDict:
    """Each Variable by its name."""
    if not 0 < len(entries) <= limits.VARIABLES:
        raise InputError(f"expected 1 to {limits.VARIABLES:,} variables, got {len(entries):,}")
    variables = PlacedDict()
    for name, entry in entries.items():
        where = place.inside(entries, str(name))
        if not (isinstance(name, str) and name.isprintable() and 0 < len(name) <= limits.LABEL_LENGTH):
            raise where.error(f"expected a name of one line, up to {limits.LABEL_LENGTH} characters")
        if not isinstance(entry, dict):
            raise where.error(f"expected {_FORMS}, got {brief(entry)}. A constant goes under args.")
        variables[str(name)], variables.origins[name] = validate(Variable, entry, where), where.origin
    return variables

"""Named variables: whole numbers, reals and choices, each with its own count of levels."""

import copy
import itertools
import json
import math
import re
import sys
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import model_validator

from gamo_cli.problems.grid import Grid, pair_schema
from gamo_cli.reading.definitions import Parameters, validate
from gamo_cli.reading.fields import Bits, Flag, Kind, Real, Variables, Whole, is_list
from gamo_cli.reading.places import Place, PlacedDict
from gamo_cli.reading.values import check_spelling, typed_choices
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, ParameterError, brief

_FORMS = "{integer: [1, 20]}, {real: [0, 1]} or {choice: [a, b]}"
_LOWEST_EXPONENT = sys.float_info.min_10_exp - 1
_POWERS_OF_TEN = np.array([float(f"1e{n}") for n in range(_LOWEST_EXPONENT, sys.float_info.max_10_exp + 1)])
_MOST_CHOICES_SHOWN = 8


class Endpoints(Kind):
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
        choices = [_plain(choice) for choice in typed_choices(list(value))]
        seen = set()
        for choice in choices:
            if (key := (repr(choice) if is_list(choice) else choice, isinstance(choice, bool))) in seen:
                raise InputError(f"the choice {brief(choice)} is given twice")
            seen.add(key)
        return choices

    def read_at(self, value: Any, place: Place) -> list[Any]:
        if hasattr(value, "origins") and is_list(value):  # first, since the pieces of two tuples may be the same
            check_spelling(value, typed_choices(value), place)
        return self.read(value)

    def json_schema(self) -> dict[str, Any]:
        choice = {"type": ["string", "number", "boolean", "null", "array"]}
        return {"type": "array", "items": choice, "minItems": 1, "maxItems": limits.CHOICES}


def _plain(choice: Any) -> Any:
    choice = choice.tolist() if isinstance(choice, np.generic | np.ndarray) else choice
    if isinstance(choice, list | tuple):
        return (tuple if isinstance(choice, tuple) else list)(map(_plain, choice))
    if not isinstance(choice, str | int | float | None) or choice != choice:
        raise InputError(f"expected each choice to be text, a number, true, false, null or a list: {brief(choice)}")
    return choice


class Variable(Parameters):
    """One of integer, real and choice. A point is the variable's value, or for a choice its place in the list."""

    integer: Annotated[list[int], Endpoints(whole=True)] | None = None
    real: Annotated[list[float], Endpoints(whole=False)] | None = None
    choice: Annotated[list[Any], Choices()] | None = None
    step: Annotated[float, Real(0)] | None = None
    bits: Bits | None = None
    log: Flag | None = None
    count: Variables | None = None  # so many alike, which the function gets as one array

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

    def grid(self, level_count: int) -> Grid:
        """Of a real, or on a log scale of its exponent."""
        low, high = map(math.log10, self.ends) if self.log else self.ends
        return _grid(low, high, level_count - 1, bool(self.step))

    def points(self, levels: Array, level_count: int) -> Array:
        """Both are (count, n)."""
        low, high = self.ends
        if not self.real or level_count == 1:
            return low + levels * (self.step or 1.0)
        if not self.log:
            return self.grid(level_count).points(levels)
        exponents = self.grid(level_count).points(levels)
        # Whole powers of ten come from a table, and the ends as typed, so that rounding spoils neither.
        whole = np.floor(exponents)
        # float_power gives Python's own digits, as an exported file does. With AVX-512, ** gives others.
        points = _POWERS_OF_TEN.take(whole.astype(np.intp) - _LOWEST_EXPONENT) * np.float_power(10, exponents - whole)
        return np.where(levels == 0, low, np.where(levels == level_count - 1, high, points.clip(low, high)))

    @cached_property
    def _choice_types(self) -> set[type]:
        return set(map(type, self.choice or ()))

    @property
    def is_numeric(self) -> bool:
        return self._choice_types <= {int, float}

    @property
    def is_flag(self) -> bool:
        return self._choice_types == {bool}

    @property
    def is_whole(self) -> bool:
        return bool(self.integer) or self._choice_types == {int}

    def value(self, point: float) -> Any:
        """As a plain Python value. A list is a copy, which the function may change."""
        if not self.choice:
            return int(point) if self.integer else point
        return copy.deepcopy(self.choice[int(point)]) if list in self._choice_types else self.choice[int(point)]

    def values(self, points: Array) -> Array:
        """A new array. Choices of mixed kinds are objects, since numpy would make text of them all."""
        if not self.choice:
            return points.astype(np.int64 if self.integer else float)
        if self.is_numeric or self._choice_types in ({str}, {bool}):
            return np.array(self.choice).take(points.astype(np.intp))
        return np.fromiter(copy.deepcopy(self.choice), dtype=object).take(points.astype(np.intp))

    def described(self) -> str:
        if self.choice:
            shown = [
                repr(own) if isinstance(own, str) else shown_value(own) for own in self.choice[:_MOST_CHOICES_SHOWN]
            ]
            return "one of " + ", ".join(shown + ["..."] * (len(self.choice) > len(shown)))
        low, high = map(shown_value, self.ends)
        if low == high:
            return f"fixed at {low}"
        scale = f" in steps of {self.step:g}" if self.step else ", log scale" * bool(self.log)
        return f"{'integer' if self.integer else 'real'} {low} to {high}{scale}"

    def as_config(self) -> dict[str, Any]:
        return {key: value for key, value in self if value is not None}


@lru_cache(maxsize=limits.VARIABLES)
def _grid(low: float, high: float, steps: int, in_lowest_terms: bool) -> Grid:
    """Making one takes longer than finding a generation's points on it."""
    return Grid(np.array([[low, high]]), steps, in_lowest_terms=in_lowest_terms)


def shown_value(value: Any) -> str:
    if isinstance(value, float):
        return f"{value + 0:.10g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def array_name(name: str) -> str:
    """queens for queens[3]. Any other name stays."""
    return re.sub(r"\[\d+\]$", "", name)


def places_of(variables: Mapping[str, Variable]) -> dict[str, range]:
    """Where each variable stands in a point. One with a count takes so many places."""
    ends = itertools.accumulate((own.count or 1 for own in variables.values()), initial=0)
    return {name: range(*pair) for name, pair in zip(variables, itertools.pairwise(ends), strict=True)}


class CountOrNamed(Kind):
    """A problem's `variables`."""

    _count = Whole(1, limits.VARIABLES)

    def read(self, value: Any) -> int:
        return self._count.read(value)

    def read_at(self, value: Any, place: Place) -> int | PlacedDict:
        return _read_named(value, place.inside(None, "variables")) if isinstance(value, Mapping) else self.read(value)

    def json_schema(self) -> dict[str, Any]:
        named = {"type": "object", "additionalProperties": Variable.model_json_schema(), "minProperties": 1}
        return {"anyOf": [*self._count.json_schema()["anyOf"], named]}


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
    if (total := sum(own.count or 1 for own in variables.values())) > limits.VARIABLES:
        raise InputError(f"with their counts that is {total:,} variables, and the limit is {limits.VARIABLES:,}")
    return variables

"""Named variables: whole numbers, reals and choices, each with its own count of levels."""

import copy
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
from gamo_cli.reading.places import Place, PlacedDict, is_placed
from gamo_cli.reading.values import check_spelling, typed_choices
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, ParameterError, brief

_FORMS = "{integer: [1, 20]}, {real: [0, 1]} or {choice: [a, b]}"
_LOWEST_EXPONENT = sys.float_info.min_10_exp - 1
_POWERS_OF_TEN = np.array([float(f"1e{n}") for n in range(_LOWEST_EXPONENT, sys.float_info.max_10_exp + 1)])
_MOST_CHOICES_SHOWN = 8
_STEP_ROUNDING = 1e-12  # a step such as 1/3 has no last digit, so the count of steps may be this far from whole

# The keys that space a variable's levels, and those of them that each kind of variable takes.
_SPACING_KEYS = ("step", "bits", "log")
_SPACING_KEYS_BY_KIND = {"integer": ("step",), "real": _SPACING_KEYS, "choice": ()}


class Endpoints(Kind):
    """The [low, high] of an integer or a real. They may be equal, which fixes the variable."""

    scalar = False

    def __init__(self, whole: bool) -> None:
        self.whole = whole

    def read(self, value: Any) -> list[Any]:
        if not is_list(value) or len(value) != 2:
            raise InputError(f"expected [low, high], got {brief(value)}")
        low, high = (Real().read(end) for end in value)
        if low > high:
            raise InputError(f"expected the low bound first, got [{low:g}, {high:g}]")
        if not self.whole:
            return [low, high]
        if not all(end.is_integer() and abs(end) <= limits.INTEGER for end in (low, high)):
            raise InputError(f"expected whole numbers within ±{limits.INTEGER:g}, got [{low:.16g}, {high:.16g}]")
        return [int(low), int(high)]

    def json_schema(self) -> dict[str, Any]:
        return pair_schema()


class Choices(Kind):
    """The list that a choice is made from."""

    scalar = False

    def read(self, value: Any) -> list[Any]:
        if not is_list(value) or not 0 < len(value) <= limits.CHOICES:
            raise InputError(f"expected a list of 1 to {limits.CHOICES:,} choices, got {brief(value)}")
        choices = [_plain_choice(choice) for choice in typed_choices(list(value))]
        _check_distinct(choices)
        return choices

    def read_at(self, value: Any, place: Place) -> list[Any]:
        # Spelling comes first: a tuple such as (1, 2) is read as two pieces, and those of two tuples may be the same.
        if is_placed(value) and is_list(value):
            check_spelling(value, typed_choices(value), place)
        return self.read(value)

    def json_schema(self) -> dict[str, Any]:
        choice = {"type": ["string", "number", "boolean", "null", "array"]}
        return {"type": "array", "items": choice, "minItems": 1, "maxItems": limits.CHOICES}


def _plain_choice(choice: Any) -> Any:
    """Return the choice in Python's types and not numpy's, and check that a config could hold it."""
    if isinstance(choice, np.generic | np.ndarray):
        choice = choice.tolist()
    if isinstance(choice, tuple):
        return tuple(map(_plain_choice, choice))
    if isinstance(choice, list):
        return list(map(_plain_choice, choice))
    is_nan = isinstance(choice, float) and math.isnan(choice)
    if is_nan or not isinstance(choice, str | int | float | None):
        raise InputError(f"expected each choice to be text, a number, true, false, null or a list: {brief(choice)}")
    return choice


def _check_distinct(choices: list[Any]) -> None:
    seen = set()
    for choice in choices:
        hashable = repr(choice) if is_list(choice) else choice
        key = (hashable, isinstance(choice, bool))  # True equals 1, and yet is another choice
        if key in seen:
            raise InputError(f"the choice {brief(choice)} is given twice")
        seen.add(key)


# The config's schema shows this class's docstring.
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
        self._check_keys()
        if self.log and self.ends[0] < sys.float_info.min:
            raise ParameterError("log", f"a log scale needs both bounds above 0, and the low one is {self.ends[0]:g}")
        self._check_step()
        level_count = self.level_count(default_bits=1)
        if level_count > limits.LEVELS:
            raise InputError(f"that is {level_count:,} levels, and the limit is {limits.LEVELS:,}")
        return self

    def _check_keys(self) -> None:
        """Check that it is of just one kind, and has only keys that go with that kind and with each other."""
        given_keys = self.as_config().keys()
        kinds = [kind for kind in _SPACING_KEYS_BY_KIND if kind in given_keys]
        if len(kinds) != 1:
            raise InputError(f"expected one of {_FORMS}")
        [kind] = kinds
        for key in _SPACING_KEYS:
            if key in given_keys and key not in _SPACING_KEYS_BY_KIND[kind]:
                raise ParameterError(key, f"'{kind}' takes no {key}: its levels follow from its values")
        if self.step is not None and (self.bits or self.log):
            rival_key = "bits" if self.bits else "log"
            raise ParameterError("step", f"give either step or {rival_key}, not both")

    def _check_step(self) -> None:
        """Check that any step suits the kind, and leads from the low end exactly to the high one."""
        if self.step is None:
            return
        if self.step == 0 or (self.integer and not self.step.is_integer()):
            expected = "whole number" if self.integer else "number"
            raise ParameterError("step", f"expected a {expected} above 0, got {self.step:g}")
        step_count = self._step_count()
        if abs(step_count - round(step_count)) > _STEP_ROUNDING * step_count:
            low, high = self.ends
            below = low + math.floor(step_count) * self.step
            raise ParameterError(
                "step",
                f"steps of {self.step:g} from {low:.12g} miss {high:.12g}. "
                f"They reach {below:.12g} and {below + self.step:.12g}.",
            )

    @property
    def ends(self) -> list[Any]:
        """Its lowest and its highest point."""
        if self.choice:
            return [0, len(self.choice) - 1]
        ends = self.integer or self.real
        assert ends is not None  # it is of one of the three kinds
        return ends

    def _step_count(self) -> Fraction:
        """Return how many steps lie between its ends, with each number read as the decimal that was typed."""
        low, high = (Fraction(repr(end)) for end in self.ends)
        step = Fraction(repr(self.step or 1))
        return (high - low) / step

    def level_count(self, default_bits: int) -> int:
        """Return its count of levels. `default_bits` serves a real that gives neither bits nor a step."""
        low, high = self.ends
        if self.real and not self.step and low < high:
            return 2 ** (self.bits or default_bits)
        return round(self._step_count()) + 1

    def grid(self, level_count: int) -> Grid:
        """Return the grid of a real, or on a log scale that of its exponent."""
        low, high = self.ends
        if self.log:
            low = math.log10(low)
            high = math.log10(high)
        return _cached_grid(low, high, level_count - 1, bool(self.step))

    def points(self, levels: Array, level_count: int) -> Array:
        """Return the points at these levels. Both are (count, n)."""
        low, high = self.ends
        if not self.real or level_count == 1:
            return low + levels * (self.step or 1.0)
        if not self.log:
            return self.grid(level_count).points(levels)
        exponents = self.grid(level_count).points(levels)
        # Whole powers of ten come from a table, and the ends as typed, so that rounding spoils neither.
        whole_exponents = np.floor(exponents)
        whole_powers = _POWERS_OF_TEN.take(whole_exponents.astype(np.intp) - _LOWEST_EXPONENT)
        # float_power gives the digits that Python does, as in an exported file. With AVX-512, ** gives others.
        points = whole_powers * np.float_power(10, exponents - whole_exponents)
        points = np.where(levels == level_count - 1, high, points.clip(low, high))
        return np.where(levels == 0, low, points)

    @cached_property
    def _choice_types(self) -> set[type]:
        """The types of its choices. An integer or a real has none."""
        return set(map(type, self.choice or ()))

    @property
    def is_numeric(self) -> bool:
        """Whether each of its values is a number."""
        return self._choice_types <= {int, float}

    @property
    def is_flag(self) -> bool:
        """Whether each of its values is true or false."""
        return self._choice_types == {bool}

    @property
    def is_whole(self) -> bool:
        """Whether each of its values is an int."""
        return bool(self.integer) or self._choice_types == {int}

    def value(self, point: float) -> Any:
        """Return the plain Python value at a point. A list is a copy, which the function may change."""
        if not self.choice:
            return int(point) if self.integer else point
        chosen = self.choice[int(point)]
        if list in self._choice_types:
            return copy.deepcopy(chosen)
        return chosen

    def values(self, points: Array) -> Array:
        """Return a new array of the values at these points."""
        if not self.choice:
            return points.astype(np.int64 if self.integer else float)
        if self.is_numeric or self._choice_types in ({str}, {bool}):
            choices = np.array(self.choice)
        else:  # numpy would make text of choices of mixed kinds, so they stay objects
            choices = np.fromiter(copy.deepcopy(self.choice), dtype=object)
        return choices.take(points.astype(np.intp))

    def described(self) -> str:
        """Return its values in words, such as "integer 1 to 20"."""
        if self.choice:
            return f"one of {_listed_choices(self.choice)}"
        low, high = map(shown_value, self.ends)
        if low == high:
            return f"fixed at {low}"
        kind = "integer" if self.integer else "real"
        if self.step:
            return f"{kind} {low} to {high} in steps of {self.step:g}"
        if self.log:
            return f"{kind} {low} to {high}, log scale"
        return f"{kind} {low} to {high}"

    def as_config(self) -> dict[str, Any]:
        """Return the keys that it was given."""
        return {key: value for key, value in self if value is not None}


@lru_cache(maxsize=limits.VARIABLES)
def _cached_grid(low: float, high: float, steps: int, in_lowest_terms: bool) -> Grid:
    """Return the grid of one variable. Making one takes longer than finding a generation's points on it."""
    return Grid(np.array([[low, high]]), steps, in_lowest_terms=in_lowest_terms)


def _listed_choices(choices: list[Any]) -> str:
    """Return the first few choices, with quotes around those that are text."""
    shown = [
        repr(choice) if isinstance(choice, str) else shown_value(choice) for choice in choices[:_MOST_CHOICES_SHOWN]
    ]
    if len(choices) > len(shown):
        shown.append("...")
    return ", ".join(shown)


def shown_value(value: Any) -> str:
    """Return a variable's value as it is shown to the user."""
    if isinstance(value, float):
        return f"{value + 0:.10g}"  # adding 0 turns -0.0 into 0.0
    if isinstance(value, str):
        return value
    return json.dumps(value, ensure_ascii=False)


def array_name(name: str) -> str:
    """Return a name without its index: queens for queens[3]. A name with no index stays as it is."""
    return re.sub(r"\[\d+\]$", "", name)


def places_of(variables: Mapping[str, Variable]) -> dict[str, range]:
    """Return where each variable stands in a point. One with a count takes so many places."""
    places = {}
    start = 0
    for name, variable in variables.items():
        stop = start + (variable.count or 1)
        places[name] = range(start, stop)
        start = stop
    return places


class CountOrNamed(Kind):
    """A problem's key `variables`: a count, or a mapping from names to variables."""

    _count = Whole(1, limits.VARIABLES)

    def read(self, value: Any) -> int:
        return self._count.read(value)

    def read_at(self, value: Any, place: Place) -> int | PlacedDict:
        if isinstance(value, Mapping):
            return _read_named(value, place.inside(None, "variables"))
        return self.read(value)

    def json_schema(self) -> dict[str, Any]:
        named = {"type": "object", "additionalProperties": Variable.model_json_schema(), "minProperties": 1}
        return {"anyOf": [*self._count.json_schema()["anyOf"], named]}


def _read_named(entries: Mapping[Any, Any], place: Place) -> PlacedDict:
    """Return each entry as a Variable, by its name."""
    if not 0 < len(entries) <= limits.VARIABLES:
        raise InputError(f"expected 1 to {limits.VARIABLES:,} variables, got {len(entries):,}")
    variables = PlacedDict()
    for name, entry in entries.items():
        where = place.inside(entries, str(name))
        if not (isinstance(name, str) and name.isprintable() and 0 < len(name) <= limits.LABEL_LENGTH):
            raise where.error(f"expected a name of one line, up to {limits.LABEL_LENGTH} characters")
        if not isinstance(entry, dict):
            raise where.error(f"expected {_FORMS}, got {brief(entry)}. A constant goes under args.")
        variables[str(name)] = validate(Variable, entry, where)
        variables.origins[name] = where.origin
    total = sum(variable.count or 1 for variable in variables.values())
    if total > limits.VARIABLES:
        raise InputError(f"with their counts that is {total:,} variables, and the limit is {limits.VARIABLES:,}")
    return variables

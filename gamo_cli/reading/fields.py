"""Kinds of parameter, for use in `Annotated`. Each reads a typed value and describes itself."""

import re
import sys
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any

import numpy as np
from pydantic_core import CoreSchema, core_schema

from gamo_cli.reading.numbers import read_number
from gamo_cli.reading.places import Place
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError, brief, suggest

# An editor's YAML parser leaves 1e5, 1/5 and quoted numbers as strings.
_TYPED_NUMBER = {"type": "string", "pattern": r"^\s*[-+]?[0-9.][-+0-9.,_eE/% ]*$"}
_PER_BIT = re.compile(r"(?P<flips>.+)/ *L", re.IGNORECASE)  # 2/L
_SWITCH_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_SWITCH_DIGITS = {"1": True, "0": False}
_NOT_IN_A_NAME = frozenset("./\\[{")  # these mark a path, a list or a mapping


class UnexpectedValueError(InputError):
    """A value is not of its parameter's kind."""

    def __init__(self, expected: str, got: str) -> None:
        super().__init__(expected, got)
        self.expected = expected  # "a number from 0 to 1"
        self.got = got  # the value, as a message quotes it

    def __str__(self) -> str:
        return f"expected {self.expected}, got {self.got}"


class Kind:
    """What a parameter may be. As a mark in `Annotated`, it is the field's validator and its JSON Schema."""

    scalar = True  # a list in its place is a sweep

    def read(self, value: Any) -> Any:
        """Return the parameter's value, from text or from a Python value. Raise InputError if it is not one."""
        raise NotImplementedError

    def read_at(self, value: Any, place: Place) -> Any:
        """Read a value that stands at this place. A kind overrides this if its errors name the places of its parts."""
        return self.read(value)

    def accepts(self, value: Any) -> bool:
        """Say whether it can read a value."""
        try:
            self.read(value)
        except InputError:
            return False
        return True

    def json_schema(self) -> dict[str, Any]:
        """Return what it accepts, for editors."""
        raise NotImplementedError

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(
            lambda value, info: self.read_at(value, info.context or Place())
        )

    def __get_pydantic_json_schema__(self, schema: object, handler: object) -> dict[str, Any]:
        return self.json_schema()


@dataclass(frozen=True)
class Whole(Kind):
    """A whole number from `low` to `high`, both included."""

    low: int
    high: int

    def read(self, value: Any) -> int:
        number = read_number(value, whole=True)
        if number is None or number.denominator != 1 or not self.low <= number <= self.high:
            raise UnexpectedValueError(f"a whole number from {self.low:,} to {self.high:,}", brief(value))
        return int(number)

    def json_schema(self) -> dict[str, Any]:
        return {"anyOf": [{"type": "integer", "minimum": self.low, "maximum": self.high}, _TYPED_NUMBER]}


@dataclass(frozen=True)
class Real(Kind):
    """A finite number from `low` to `high`, both included."""

    low: float = -sys.float_info.max
    high: float = sys.float_info.max

    def read(self, value: Any) -> float:
        number = read_number(value)
        if number is None or not self.low <= number <= self.high:
            raise UnexpectedValueError(self._expected(), brief(value))
        return float(number)

    def _expected(self) -> str:
        if self.high < sys.float_info.max:
            return f"a number from {self.low:g} to {self.high:g}"
        if self.low > -sys.float_info.max:
            return f"a number of at least {self.low:g}"
        return "a number"

    def json_schema(self) -> dict[str, Any]:
        return {"anyOf": [{"type": "number", "minimum": self.low, "maximum": self.high}, _TYPED_NUMBER]}


class Choice(Kind):
    """One of some names, in any letter case. Each keyword argument is another name for one of them."""

    def __init__(self, *names: str, **aliases: str) -> None:
        self.names = names
        self.aliases = aliases

    def read(self, value: Any) -> str:
        name = plain_name(value)
        name = self.aliases.get(name, name)
        if name not in self.names:
            raise InputError(f"unknown value {brief(value)}. {suggest(name, self.names)}")
        return name

    def json_schema(self) -> dict[str, Any]:
        return {"enum": [*self.names, *self.aliases]}


@dataclass(frozen=True)
class WordOr(Kind):
    """A value of another kind, or one word, such as auto."""

    word: str
    kind: Kind

    def read(self, value: Any) -> Any:
        if plain_name(value) == self.word:
            return self.word
        try:
            return self.kind.read(value)
        except UnexpectedValueError as error:
            raise UnexpectedValueError(f"{error.expected}, or {self.word}", error.got) from None

    def json_schema(self) -> dict[str, Any]:
        return {"anyOf": [*self.kind.json_schema()["anyOf"], {"const": self.word}]}


class PerBit(str):
    """A chance such as "2/L", where L is the genome's length in bits."""

    __slots__ = ()


def chance(value: float | str, bits: int) -> float:
    """Return a chance as a number, for a genome of this length. It may be one already, or be a `PerBit`."""
    if not isinstance(value, str):
        return value
    flips = Fraction(value.removesuffix("/L"))
    return min(float(flips / int(bits)), 1.0)


@dataclass(frozen=True)
class OrPerBit(Kind):
    """A value of another kind, or a `PerBit`."""

    kind: Kind

    def read(self, value: Any) -> Any:
        per_bit = _PER_BIT.fullmatch(value.strip()) if isinstance(value, str) else None
        if per_bit is None:
            return self.kind.read(value)
        flips = Real(0).read(per_bit["flips"])
        return PerBit(f"{flips:.12g}/L")

    def json_schema(self) -> dict[str, Any]:
        return {"anyOf": [*self.kind.json_schema()["anyOf"], {"type": "string", "pattern": "^[0-9.]+ */ *L$"}]}


class Switch(Kind):
    """True or false, also as yes or no, on or off, and 1 or 0."""

    def read(self, value: Any) -> bool:
        state = _SWITCH_DIGITS.get(str(value), read_switch(value))
        if state is None:
            raise UnexpectedValueError("true or false", brief(value))
        return state

    def json_schema(self) -> dict[str, Any]:
        return {"type": "boolean"}


@dataclass(frozen=True)
class Text(Kind):
    """One line of text, without the spaces around it."""

    longest: int = 4096
    scalar = False

    def read(self, value: Any) -> str:
        text = "" if value is None or isinstance(value, dict | list) else str(value).strip()
        has_control_character = any(character < " " for character in text)
        if not 0 < len(text) <= self.longest or has_control_character:
            raise UnexpectedValueError(f"one line of text, up to {self.longest} characters", brief(value))
        return text

    def json_schema(self) -> dict[str, Any]:
        return {"type": ["string", "number"], "minLength": 1, "maxLength": self.longest}


# The annotations of the parameters that many definitions have.
Bits = Annotated[int, Whole(1, limits.BITS)]
Variables = Annotated[int, Whole(1, limits.VARIABLES)]
Seed = Annotated[int, Whole(0, limits.SEED)]
Rate = Annotated[float, Real(0, 1)]
MutationRate = Annotated[Any, OrPerBit(Real(0, 1))]
Flag = Annotated[bool, Switch()]
Label = Annotated[str, Text(limits.LABEL_LENGTH)]


def read_argument(name: str, kind: Kind, value: Any) -> Any:
    """Read an argument of a public function, or a flag, which an error calls `name`. None stays None."""
    if value is None:
        return None
    try:
        return kind.read(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def is_list(value: object) -> bool:
    """Say whether a value is a list, or what Python users give for one: a tuple, a range or an array."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, list | tuple | range)


def split_names(text: str) -> list[str]:
    """Return the names in "sb, brg". A path, a list or a mapping stays whole."""
    if "," not in text or _NOT_IN_A_NAME.intersection(text):
        return [text]
    return [name.strip() for name in text.split(",") if name.strip()]


def plain_name(value: object) -> str:
    """Return a name as gamo spells it: "random-gray" for "Random_Gray"."""
    return str(value).strip().casefold().replace("_", "-").replace(" ", "-")


def read_switch(value: object) -> bool | None:
    """Return what a word such as yes or off means, or None if the value is no such word."""
    return _SWITCH_WORDS.get(plain_name(value))

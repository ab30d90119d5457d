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


class Kind:
    scalar = True  # a list in its place is a sweep

    def read(self, value: Any) -> Any:
        raise NotImplementedError

    def read_at(self, value: Any, place: Place) -> Any:
        """For a kind that has more to say of where its parts stand."""
        return self.read(value)

    def accepts(self, value: Any) -> bool:
        try:
            self.read(value)
        except InputError:
            return False
        return True

    def json_schema(self) -> dict[str, Any]:
        raise NotImplementedError

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(
            lambda value, info: self.read_at(value, info.context or Place())
        )

    def __get_pydantic_json_schema__(self, schema: object, handler: object) -> dict[str, Any]:
        return self.json_schema()


@dataclass(frozen=True)
class Whole(Kind):
    low: int
    high: int

    def read(self, value: Any) -> int:
        number = read_number(value, whole=True)
        if number is None or number.denominator != 1 or not self.low <= number <= self.high:
            raise InputError(f"expected a whole number from {self.low:,} to {self.high:,}, got {brief(value)}")
        return int(number)

    def json_schema(self) -> dict[str, Any]:
        return {"anyOf": [{"type": "integer", "minimum": self.low, "maximum": self.high}, _TYPED_NUMBER]}


@dataclass(frozen=True)
class Real(Kind):
    low: float = -sys.float_info.max
    high: float = sys.float_info.max

    def read(self, value: Any) -> float:
        number = read_number(value)
        if number is None or not self.low <= number <= self.high:
            span = ""
            if self.high < sys.float_info.max:
                span = f" from {self.low:g} to {self.high:g}"
            elif self.low > -sys.float_info.max:
                span = f" of at least {self.low:g}"
            raise InputError(f"expected a number{span}, got {brief(value)}")
        return float(number)

    def json_schema(self) -> dict[str, Any]:
        return {"anyOf": [{"type": "number", "minimum": self.low, "maximum": self.high}, _TYPED_NUMBER]}


class Choice(Kind):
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
        try:
            return self.word if plain_name(value) == self.word else self.kind.read(value)
        except InputError as error:
            raise InputError(str(error).replace(", got ", f", or {self.word}, got ", 1)) from None

    def json_schema(self) -> dict[str, Any]:
        return {"anyOf": [*self.kind.json_schema()["anyOf"], {"const": self.word}]}


class PerBit(str):
    """A chance such as "2/L", where L is the genome's length in bits."""

    __slots__ = ()


def chance(value: float | str, bits: int) -> float:
    return min(float(Fraction(value.removesuffix("/L")) / int(bits)), 1.0) if isinstance(value, str) else value


@dataclass(frozen=True)
class OrPerBit(Kind):
    kind: Kind

    def read(self, value: Any) -> Any:
        if isinstance(value, str) and (written := re.fullmatch(r"(.+)/ *L", value.strip(), re.IGNORECASE)):
            return PerBit(f"{Real(0).read(written[1]):.12g}/L")
        return self.kind.read(value)

    def json_schema(self) -> dict[str, Any]:
        return {"anyOf": [*self.kind.json_schema()["anyOf"], {"type": "string", "pattern": "^[0-9.]+ */ *L$"}]}


class Switch(Kind):
    def read(self, value: Any) -> bool:
        state = {"1": True, "0": False}.get(str(value), read_switch(value))
        if state is None:
            raise InputError(f"expected true or false, got {brief(value)}")
        return state

    def json_schema(self) -> dict[str, Any]:
        return {"type": "boolean"}


@dataclass(frozen=True)
class Text(Kind):
    longest: int = 4096
    scalar = False

    def read(self, value: Any) -> str:
        text = "" if value is None or isinstance(value, dict | list) else str(value).strip()
        if not 0 < len(text) <= self.longest or any(character < " " for character in text):
            raise InputError(f"expected one line of text, up to {self.longest} characters, got {brief(value)}")
        return text

    def json_schema(self) -> dict[str, Any]:
        return {"type": ["string", "number"], "minLength": 1, "maxLength": self.longest}


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim > 0)


def split_names(text: str) -> list[str]:
    """The names in "sb, brg". A path, a list or a mapping stays whole."""
    is_names = "," in text and not set(text) & set("./\\[{")
    return [name.strip() for name in text.split(",") if name.strip()] if is_names else [text]


def plain_name(value: object) -> str:
    return str(value).strip().casefold().replace("_", "-").replace(" ", "-")


def read_switch(value: object) -> bool | None:
    words = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
    return words.get(plain_name(value))


Bits = Annotated[int, Whole(1, limits.BITS)]
Variables = Annotated[int, Whole(1, limits.VARIABLES)]
Seed = Annotated[int, Whole(0, limits.SEED)]
Rate = Annotated[float, Real(0, 1)]
MutationRate = Annotated[Any, OrPerBit(Real(0, 1))]
Flag = Annotated[bool, Switch()]
Label = Annotated[str, Text(limits.LABEL_LENGTH)]


def read_argument(name: str, kind: Kind, value: Any) -> Any:
    """Of a public function, or a flag. None stays None."""
    try:
        return None if value is None else kind.read(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None

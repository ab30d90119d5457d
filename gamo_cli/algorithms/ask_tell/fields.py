"""From the annotations of an AskTell class to keys of the config."""

import dataclasses
import types
import typing
from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args, get_origin

from gamo_cli.algorithms.ask_tell.base import AskTell
from gamo_cli.algorithms.ranges import Range
from gamo_cli.reading.fields import Kind, OrPerBit, Real, Switch, Text, Whole, is_list, plain_name
from gamo_cli.reading.values import typed
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError, brief, suggest
from gamo_cli.user_code.advice import line_of

REQUIRED = ...
_RESERVED = ("name", "label", "space", "start", "ask", "tell")


@dataclass(frozen=True)
class Field:
    attribute: str  # its key is this in lower case
    kind: Kind
    default: Any
    searched: Range | tuple[Any, ...] | None  # by gamo tune


class _Word(Text):
    scalar = True


@dataclass(frozen=True)
class _OneOf(Kind):
    values: tuple[Any, ...]

    def read(self, value: Any) -> Any:
        for is_same in (lambda own: own == typed(value), lambda own: plain_name(own) == plain_name(value)):
            for own in filter(is_same, self.values):
                return own
        raise InputError(f"unknown value {brief(value)}. {suggest(str(value), map(str, self.values))}")


@dataclass(frozen=True)
class _OrNone(Kind):
    kind: Kind

    def __post_init__(self) -> None:
        object.__setattr__(self, "scalar", self.kind.scalar)

    def read(self, value: Any) -> Any:
        return None if value is None else self.kind.read(value)


@dataclass(frozen=True)
class _Items(Kind):
    container: type
    scalar = False

    def read(self, value: Any) -> Any:
        if not is_list(value):
            raise InputError(f"expected a list such as [1, 2], got {brief(value)}")
        items = (self.read(own) if is_list(own) else getattr(own, "item", lambda x=own: x)() for own in typed(value))
        return self.container(items)


_KINDS: dict[Any, Kind] = {
    int: Whole(-limits.INTEGER, limits.INTEGER),
    float: OrPerBit(Real()),
    bool: Switch(),
    str: _Word(),
    list: _Items(list),
    tuple: _Items(tuple),
}


def fields_of(algorithm: Any) -> dict[str, Field]:
    """By key. It refuses what is no AskTell class, or could not run."""
    if not (isinstance(algorithm, type) and issubclass(algorithm, AskTell)):
        raise InputError(f"expected a subclass of gamo_cli.AskTell, as the class itself, got {brief(algorithm)}")
    try:
        _check_methods(algorithm)
        fields: dict[str, Field] = {}
        for name, annotation in typing.get_type_hints(algorithm, include_extras=True).items():
            field = _field(algorithm, name, annotation)
            if field and fields.setdefault(name.lower(), field) is not field:
                raise InputError(f"has two fields named '{name.lower()}', since keys take any letter case")
        return fields
    except InputError as error:
        raise InputError(f"{line_of(algorithm)}: {algorithm.__name__} {error}") from None
    except (NameError, TypeError, SyntaxError) as error:
        raise InputError(f"{line_of(algorithm)}: an annotation of {algorithm.__name__} is faulty: {error}") from None


def _check_methods(algorithm: type[AskTell]) -> None:
    for method, arguments in (("ask", "state, rng"), ("tell", "state, children, costs, rng")):
        if getattr(algorithm, method) is getattr(AskTell, method):
            raise InputError(f"has no method {method}(self, {arguments})")
    has_init = algorithm.__init__ is not object.__init__ and not dataclasses.is_dataclass(algorithm)
    if has_init or hasattr(algorithm, "__post_init__"):
        raise InputError(
            "has a constructor, which gamo would not call. Write each setting as a field, such as "
            "`offspring: int = 4`, and do any other set-up in start(self, state, rng)."
        )


def _field(algorithm: type[AskTell], name: str, annotation: Any) -> Field | None:
    """None for an attribute that no config could set, such as an array or a property."""
    default = getattr(algorithm, name, REQUIRED)
    kind, searched = _understood(annotation)
    if kind is None or name.startswith("_") or name == "on_levels" or isinstance(default, property):
        return None
    if name.lower() in _RESERVED:
        raise InputError(f"has a field '{name}', and that name is reserved, as are {', '.join(_RESERVED)}")
    kind = Whole(1, limits.POPULATION) if name == "population" else kind
    kind = _OrNone(kind) if default is None else kind
    try:
        if isinstance(searched, Range):
            searched = Range(kind.read(searched.low), kind.read(searched.high), searched.log)
        return Field(name, kind, default if default is REQUIRED else kind.read(default), searched)
    except InputError as error:
        raise InputError(f"has a default or a range that does not suit its field '{name}': {error}") from None


def _understood(annotation: Any) -> tuple[Kind | None, Range | tuple[Any, ...] | None]:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        kind, searched = _understood(parts[0])
        return kind, next((part for part in parts if isinstance(part, Range)), searched)
    if origin is Literal:
        return _OneOf(parts), parts
    if origin in (typing.Union, types.UnionType):
        others = [part for part in parts if part is not type(None)]
        kind, searched = _understood(float if float in others else others[0])
        return (_OrNone(kind) if kind and len(others) < len(parts) else kind), searched
    return _KINDS.get(origin or annotation), None

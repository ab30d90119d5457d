"""From the annotations of an AskTell class to keys of the config. An outside optimiser's parameters go the same way."""

import dataclasses
import inspect
import types
import typing
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

import numpy as np

from gamo_cli.algorithms.ask_tell.base import AskTell
from gamo_cli.algorithms.ask_tell.instances import REQUIRED, default_of
from gamo_cli.algorithms.ranges import Range
from gamo_cli.reading.fields import Kind, OrPerBit, Real, Switch, Text, Whole, is_list, plain_name
from gamo_cli.reading.values import typed
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError, brief, suggest
from gamo_cli.user_code.locations import line_of

_RESERVED = ("name", "label", "space", "start", "ask", "tell")
_NEEDED_METHODS = {"ask": "self, state, rng", "tell": "self, state, children, costs, rng"}


@dataclass(frozen=True)
class Field:
    """An attribute of an AskTell class, or a parameter of an outside optimiser, that a config may set."""

    attribute: str  # its key is this in lower case
    kind: Kind  # which reads its value
    default: Any
    searched: Range | tuple[Any, ...] | None  # by gamo tune


def searched_in(fields: dict[str, Field]) -> dict[str, Any]:
    """Return what `gamo tune` may try for each key: a Range, or a tuple of values."""
    return {key: field.searched for key, field in fields.items() if field.searched}


def fields_of(algorithm_class: Any) -> dict[str, Field]:
    """Return the class's fields by key. Refuse what is no AskTell class, or could not run."""
    check_is_subclass(algorithm_class)
    name = algorithm_class.__name__
    try:
        _check_methods(algorithm_class)
        return _annotated_fields(algorithm_class)
    except InputError as error:
        raise InputError(f"{line_of(algorithm_class)}: {name} {error}") from None
    except (NameError, TypeError, SyntaxError) as error:
        raise InputError(f"{line_of(algorithm_class)}: an annotation of {name} is faulty: {error}") from None


def check_is_subclass(given: object) -> None:
    """Check that what was given as an algorithm is a subclass of AskTell."""
    if isinstance(given, type) and issubclass(given, AskTell):
        return
    message = f"expected a subclass of gamo_cli.AskTell, as the class itself, got {brief(given)}"
    if inspect.isfunction(given):
        message += f". For an optimiser that is a function, write {{function: file.py:{given.__name__}}}."
    raise InputError(message)


def _check_methods(algorithm_class: type[AskTell]) -> None:
    """Check that the class has `ask` and `tell`, and no constructor but a dataclass's."""
    for method, arguments in _NEEDED_METHODS.items():
        if getattr(algorithm_class, method) is getattr(AskTell, method):
            raise InputError(f"has no method {method}({arguments})")
    has_constructor = algorithm_class.__init__ is not object.__init__ or hasattr(algorithm_class, "__post_init__")
    if has_constructor and not dataclasses.is_dataclass(algorithm_class):
        raise InputError(
            "has a constructor, which gamo would not call. Write each setting as a field, such as "
            "`offspring: int = 4`, and do any other set-up in start(self, state, rng)."
        )


def _annotated_fields(algorithm_class: type[AskTell]) -> dict[str, Field]:
    fields: dict[str, Field] = {}
    for attribute, annotation in _annotations_of(algorithm_class).items():
        if _is_worked_out(algorithm_class, attribute):
            continue
        field = _field(attribute, annotation, _checked_default(algorithm_class, attribute))
        if field is None:
            continue
        key = attribute.lower()
        if key in fields:
            raise InputError(f"has two fields named '{key}', since keys take any letter case")
        fields[key] = field
    return fields


def _annotations_of(algorithm_class: type[AskTell]) -> dict[str, Any]:
    """Return the annotations of a class and its bases, with those that are strings evaluated."""
    try:
        return typing.get_type_hints(algorithm_class, include_extras=True)
    except TypeError:  # Python 3.10 refuses a string that gives an InitVar or KW_ONLY
        annotations: dict[str, Any] = {}
        for base in reversed(algorithm_class.__mro__):
            annotations |= inspect.get_annotations(base, eval_str=True)
        return annotations


def _is_worked_out(algorithm_class: type[AskTell], attribute: str) -> bool:
    """Return whether it is a dataclass's field with `init=False`, to which the class itself may give a value."""
    field = getattr(algorithm_class, "__dataclass_fields__", {}).get(attribute)
    if field is None or field.init:
        return False
    return field.default is dataclasses.MISSING or hasattr(algorithm_class, "__post_init__")


def _checked_default(algorithm_class: type[AskTell], attribute: str) -> Any:
    try:
        return default_of(algorithm_class, attribute)
    except Exception as error:
        raise InputError(
            f"has a default_factory for '{attribute}' that raised {type(error).__name__}: {error}"
        ) from error


def _field(attribute: str, annotation: Any, default: Any) -> Field | None:
    """Return the field for an attribute, or None for one that no config could set, such as an array or a property."""
    kind, searched = meaning_of(annotation)
    if kind is None or attribute.startswith("_") or attribute == "on_levels" or isinstance(default, property):
        return None
    if attribute.lower() in _RESERVED:
        raise InputError(f"has a field '{attribute}', and that name is reserved, as are {', '.join(_RESERVED)}")
    if attribute == "population":
        kind = Whole(1, limits.POPULATION)
    return checked_field(attribute, AnnotationMeaning(kind, searched), default)


def checked_field(attribute: str, meaning: "AnnotationMeaning", default: Any) -> Field:
    """Return a field whose default and range have been read as a config's values would be."""
    kind, searched = meaning
    assert kind is not None
    if default is None:
        kind = _OrNone(kind)
    try:
        if isinstance(searched, Range):
            searched = Range(kind.read(searched.low), kind.read(searched.high), searched.log)
        if default is not REQUIRED:
            default = kind.read(default)
    except InputError as error:
        raise InputError(f"has a default or a range that does not suit its field '{attribute}': {error}") from None
    return Field(attribute, kind, default, searched)


class AnnotationMeaning(NamedTuple):
    kind: Kind | None  # None for a type that a config cannot give
    searched: Range | tuple[Any, ...] | None = None


def meaning_of(annotation: Any) -> AnnotationMeaning:
    """Return how a value with this annotation is read, and what gamo tune may try for it."""
    if isinstance(annotation, dataclasses.InitVar):
        return meaning_of(annotation.type)
    origin = get_origin(annotation)
    arguments = get_args(annotation)
    if origin is Annotated:
        meaning = meaning_of(arguments[0])
        ranges = [argument for argument in arguments if isinstance(argument, Range)]
        return AnnotationMeaning(meaning.kind, ranges[0]) if ranges else meaning
    if origin is Literal:
        return AnnotationMeaning(_OneOf(arguments), arguments)
    if origin in (typing.Union, types.UnionType):
        options = [argument for argument in arguments if argument is not types.NoneType]
        meaning = meaning_of(float if float in options else options[0])
        if meaning.kind is not None and types.NoneType in arguments:
            return AnnotationMeaning(_OrNone(meaning.kind), meaning.searched)
        return meaning
    return AnnotationMeaning(_KIND_OF_TYPE.get(origin or annotation))


def meaning_of_default(default: Any) -> AnnotationMeaning:
    """Return how a value with no annotation is read. A default of 1 does not show that 0.5 is wrong."""
    if isinstance(default, bool | list | tuple) and _is_plain(default):
        return AnnotationMeaning(_KIND_OF_TYPE.get(type(default)))
    if default is REQUIRED or _is_plain(default):
        return AnnotationMeaning(_AsWritten())
    return AnnotationMeaning(None)


def _is_plain(value: Any) -> bool:
    """Return whether a config could hold it."""
    if isinstance(value, list | tuple):
        return all(map(_is_plain, value))
    return value is None or isinstance(value, int | float | str | np.integer | np.floating)


class _AsWritten(Kind):
    """One number, word or switch, of the type that it is written as. "2/L" is a chance, as it is for a float."""

    def read(self, value: Any) -> Any:
        value = typed(value)
        if isinstance(value, np.generic):
            return value.item()
        if not _is_plain(value):
            raise InputError(f"expected a number, a word, true or false, got {brief(value)}")
        if isinstance(value, str) and "/" in value and _KIND_OF_TYPE[float].accepts(value):
            return _KIND_OF_TYPE[float].read(value)
        return value


class _Word(Text):
    """Text that may be swept."""

    scalar = True


@dataclass(frozen=True)
class _OneOf(Kind):
    """One of the values of a Literal. An exact match wins over one that differs in case or punctuation."""

    values: tuple[Any, ...]

    def read(self, value: Any) -> Any:
        for allowed in self.values:
            if allowed == typed(value):
                return allowed
        for allowed in self.values:
            if plain_name(allowed) == plain_name(value):
                return allowed
        raise InputError(f"unknown value {brief(value)}. {suggest(str(value), map(str, self.values))}")


@dataclass(frozen=True)
class _OrNone(Kind):
    """A value of another kind, or None."""

    kind: Kind

    def __post_init__(self) -> None:
        object.__setattr__(self, "scalar", self.kind.scalar)

    def read(self, value: Any) -> Any:
        return None if value is None else self.kind.read(value)

    def json_schema(self) -> dict[str, Any]:
        return {"anyOf": [self.kind.json_schema(), {"type": "null"}]}


@dataclass(frozen=True)
class _Items(Kind):
    """A list or a tuple of plain values, or of more such lists. It is never swept."""

    container: type
    scalar = False

    def read(self, value: Any) -> Any:
        if not is_list(value):
            raise InputError(f"expected a list such as [1, 2], got {brief(value)}")
        return self.container(self._read_element(element) for element in typed(value))

    def _read_element(self, element: Any) -> Any:
        if is_list(element):
            return self.read(element)
        if hasattr(element, "item"):  # a numpy number
            return element.item()
        return element


_KIND_OF_TYPE: dict[Any, Kind] = {
    int: Whole(-limits.INTEGER, limits.INTEGER),
    float: OrPerBit(Real()),
    bool: Switch(),
    str: _Word(),
    list: _Items(list),
    tuple: _Items(tuple),
}

"""The base of every algorithm, problem and representation, and the registry that finds them by name."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from gamo_cli.reading.fields import Kind, Label, Text, is_list, plain_name
from gamo_cli.reading.places import Place, PlacedError, placed_copy
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError, ParameterError, brief, suggest
from gamo_cli.support.notices import Notice


class Parameters(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @classmethod
    def kind_of(cls, key: str) -> Kind | None:
        field = cls.model_fields.get(key)
        if field is None:
            return None
        optional = [mark for option in get_args(field.annotation) for mark in get_args(option)]
        return next((mark for mark in [*field.metadata, *optional] if isinstance(mark, Kind)), None)

    @classmethod
    def is_scalar(cls, key: str) -> bool:
        kind = cls.kind_of(key)
        return kind is not None and kind.scalar

    @classmethod
    def kinds_in(cls, entry: Mapping[str, Any], place: Place) -> dict[str, Kind | None]:
        """The keys that this entry may have."""
        return {key: cls.kind_of(key) for key in cls.model_fields}

    def settle(self, key: str, value: object) -> None:
        """While validating: fill in a parameter whose default depends on the others."""
        kind = self.kind_of(key)
        assert kind is not None
        try:
            self.__dict__[key] = kind.read(value)
        except InputError as error:
            raise ParameterError(key, str(error)) from None


class Definition(Parameters):
    """A config entry. Its fields are its parameters, and its docstring's first line is what users see."""

    name: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    keyed: ClassVar[bool] = False  # chosen by a key, as in {file: ...}, and not by `name`
    later_keys: ClassVar[tuple[str, ...]] = ()  # added since results were first stored, so not written at their default

    label: Label | None = None

    @classmethod
    def summary(cls) -> str:
        return (cls.__doc__ or "").splitlines()[0]

    @classmethod
    def check_sweep(cls, entry: dict[str, Any], place: Place) -> None:
        """Warn of, or refuse, a list in the entry as written that may not be meant as a sweep."""

    @property
    def title(self) -> str:
        """Its name in tables and figures."""
        return self.label or self.default_title()

    def default_title(self) -> str:
        return self.name

    def notes(self) -> Iterator[Notice]:
        """The choices that gamo made for the user."""
        yield from ()

    def caveats(self, generations: int) -> Iterator[Notice]:
        """Warnings about what is valid, but may not be what was meant, in a run of this length."""
        yield from ()

    def parameters(self) -> dict[str, Any]:
        values = {key: getattr(self, key) for key in type(self).model_fields if key != "label"}
        return {key: value for key, value in values.items() if value is not None}

    def identity(self) -> dict[str, Any]:
        """What seeds its runs. Defaults are left out, so that a new parameter changes no old result."""
        fields = type(self).model_fields
        chosen = {key: value for key, value in self.parameters().items() if value != fields[key].default}
        return {"name": self.name, **chosen}

    def fingerprint(self, strict: bool = False) -> dict[str, Any]:
        """Everything its results depend on. A manifest stores it, to tell one experiment from another.

        A checkpoint needs it `strict`, with what a Python callable carries too. That changes for harmless reasons.
        """
        return {**self.identity(), **{k: v for k, v in self._stored_parameters().items() if self.is_scalar(k)}}

    def _stored_parameters(self) -> dict[str, Any]:
        defaults = {key: type(self).model_fields[key].default for key in self.later_keys}
        return {key: value for key, value in self.parameters().items() if key not in defaults or value != defaults[key]}

    def as_config(self, folder: Path) -> dict[str, Any]:
        """The entry that recreates it, in a config file kept in `folder`."""
        name = {} if self.keyed else {"name": self.name}
        return {**name, **self._stored_parameters(), **({"label": self.label} if self.label else {})}


P = TypeVar("P", bound=Parameters)
D = TypeVar("D", bound=Definition)


def validate(model: type[P], entry: dict[str, Any], place: Place) -> P:
    """Build `model` from an entry, or say in one message what is wrong and where."""
    kinds = model.kinds_in(entry, place)
    for key in entry:
        if key not in kinds:
            raise place.inside(entry, key).error(f"unknown key. {suggest(str(key), kinds)}")
        if (kind := kinds[key]) and kind.scalar and is_list(entry[key]):
            raise place.inside(entry, key).error("expected one value, not a list: this cannot be swept")
    try:
        return model.model_validate(placed_copy(entry), context=place)
    except ValidationError as failure:
        first = failure.errors()[0]
        cause = first.get("ctx", {}).get("error")
        if isinstance(cause, PlacedError):
            raise cause from None
        at_fault = first["loc"][0] if first["loc"] else getattr(cause, "key", None)
        where = place if at_fault is None else place.inside(entry, at_fault)
        message = "this key is required" if first["type"] == "missing" else str(cause or first["msg"])
        raise where.error(message) from None


def _settle_commas(text: str, kind: Kind, place: Place) -> str | list[str]:
    """A comma may be a decimal mark (0,995), group digits (1,000), or make a sweep (7,15)."""
    parts = [part.strip() for part in text.split(",")]
    if any(re.match(r"0\d", part) or not kind.accepts(part) for part in parts):
        return text
    if kind.accepts(text):
        raise place.error(f"'{text}' could mean {kind.read(text)} or [{', '.join(parts)}]. Write the one you mean.")
    return parts


class Registry(Generic[D]):
    shorthand_schemas: tuple[dict[str, Any], ...] = ()  # what `shorthand` takes besides a name

    def __init__(self, noun: str) -> None:
        self.noun = noun
        self.kinds: dict[str, type[D]] = {}

    def register(self, *kinds: type[D]) -> None:
        self.kinds.update({kind.name: kind for kind in kinds})

    def __iter__(self) -> Iterator[type[D]]:
        return iter(self.kinds.values())

    def named(self) -> dict[str, type[D]]:
        return {name: kind for kind in self if not kind.keyed for name in (kind.name, *kind.aliases)}

    def shorthand(self, entry: object) -> object:
        """The mapping that a bare value stands for."""
        return {"name": entry} if isinstance(entry, str) else entry

    def parse(self, entry: object, place: Place) -> D:
        kind, parameters = self._split(entry, place)
        return validate(kind, parameters, place)

    def sweep(self, entry: object, place: Place) -> list[D]:
        """A definition for each combination of the entry's list-valued scalar parameters."""
        kind, parameters = self._split(entry, place)
        kind.check_sweep(parameters, place)
        scalars = {key: own for key, own in kind.kinds_in(parameters, place).items() if own and own.scalar}
        for key, value in parameters.items():
            if key in scalars and isinstance(value, str) and "," in value and not isinstance(scalars[key], Text):
                parameters[key] = _settle_commas(value, scalars[key], place.inside(parameters, key))
        swept = {key: value for key, value in parameters.items() if key in scalars and is_list(value)}
        for key, values in swept.items():
            if len(values) == 0:
                raise place.inside(parameters, key).error("expected at least one value in the list")
        count = math.prod(len(values) for values in swept.values())
        if count > limits.CELLS:
            raise place.error(f"this sweep makes {count:,} cells, and the limit is {limits.CELLS:,}")
        definitions = []
        for values in itertools.product(*swept.values()):
            parameters.update(zip(swept, values, strict=True))
            definitions.append(validate(kind, parameters, place))
        return definitions

    def _split(self, entry: object, place: Place) -> tuple[type[D], dict[str, Any]]:
        entry = self.shorthand(entry)
        if not isinstance(entry, dict):
            raise place.error(f"expected a name or a mapping such as {{name: ...}}, got {brief(entry)}")
        parameters = placed_copy(entry)
        keyed = [kind.name for kind in self if kind.keyed]
        for key in keyed:
            if key in parameters:
                return self.kinds[key], parameters
        if "name" not in parameters:
            known = {key for kind in self for key in kind.model_fields}
            stray = next((key for key in parameters if key not in known), None)
            if stray is not None:
                raise place.inside(entry, stray).error(f"unknown key. {suggest(str(stray), ['name', *keyed])}")
            raise place.error(f"expected a key that says which {self.noun}: {' or '.join(['name', *keyed])}")
        written = parameters.pop("name")
        kind = self.named().get(plain_name(written))
        if kind is None:
            advice = suggest(plain_name(written), self.named())
            raise place.inside(entry, "name").error(f"unknown {self.noun} {brief(written)}. {advice}")
        return kind, parameters

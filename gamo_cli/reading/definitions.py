"""The base of every algorithm, problem and representation, and the registry that finds them by name."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from gamo_cli.reading.fields import Kind, Label, is_list, plain_name
from gamo_cli.reading.places import Place, PlacedError, placed_copy
from gamo_cli.reading.sweeps import swept_entries
from gamo_cli.support.errors import InputError, ParameterError, brief, suggest
from gamo_cli.support.notices import Notice


class Parameters(BaseModel):
    """A mapping in a config. Each field is a key, and is read by the `Kind` in its annotation."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @classmethod
    def kind_of(cls, key: str) -> Kind | None:
        """Return the kind of a key, or None if it has none or there is no such key."""
        field = cls.model_fields.get(key)
        if field is None:
            return None
        marks = list(field.metadata)
        for option in get_args(field.annotation):  # in `Seed | None` the kind is inside one of the options
            marks.extend(get_args(option))
        return next((mark for mark in marks if isinstance(mark, Kind)), None)

    @classmethod
    def is_scalar(cls, key: str) -> bool:
        """Say whether a key takes one value, so that a list in its place is a sweep."""
        kind = cls.kind_of(key)
        return kind is not None and kind.scalar

    @classmethod
    def kinds_in(cls, entry: Mapping[str, Any], place: Place) -> dict[str, Kind | None]:
        """Return the keys that this entry may have, each with its kind."""
        return {key: cls.kind_of(key) for key in cls.model_fields}

    def settle(self, key: str, value: object) -> None:
        """Fill in a parameter whose default depends on the others. Only a validator may, as the model is frozen."""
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
        """Return the line that describes it to users."""
        return (cls.__doc__ or "").splitlines()[0]

    @classmethod
    def check_sweep(cls, entry: dict[str, Any], place: Place) -> None:
        """Warn of, or refuse, a list in the entry as written that may not be meant as a sweep."""

    @property
    def title(self) -> str:
        """Its name in tables and figures."""
        return self.label or self.default_title()

    def default_title(self) -> str:
        """Return its title if it has no label."""
        return self.name

    def notes(self) -> Iterator[Notice]:
        """Yield the choices that gamo made for the user."""
        yield from ()

    def caveats(self, generations: int) -> Iterator[Notice]:
        """Yield warnings about what is valid, but may not be what was meant, in a run of this length."""
        yield from ()

    def parameters(self) -> dict[str, Any]:
        """Return each parameter that has a value, without the label."""
        values = {key: getattr(self, key) for key in type(self).model_fields if key != "label"}
        return {key: value for key, value in values.items() if value is not None}

    def identity(self) -> dict[str, Any]:
        """Return what seeds its runs. Defaults are left out, so that a new parameter changes no old result."""
        fields = type(self).model_fields
        chosen = {key: value for key, value in self.parameters().items() if value != fields[key].default}
        return {"name": self.name, **chosen}

    def fingerprint(self, strict: bool = False) -> dict[str, Any]:
        """Return everything that its results depend on. A manifest stores it, to tell one experiment from another.

        A checkpoint needs it `strict`, with what a Python callable carries too. That changes for harmless reasons.
        """
        identity = self.identity()
        scalars = {key: value for key, value in self._stored_parameters().items() if self.is_scalar(key)}
        return identity | scalars

    def as_config(self, folder: Path) -> dict[str, Any]:
        """Return the entry that recreates it, in a config file kept in `folder`."""
        entry = self._stored_parameters()
        if not self.keyed:
            entry = {"name": self.name, **entry}
        if self.label:
            entry["label"] = self.label
        return entry

    def _stored_parameters(self) -> dict[str, Any]:
        """Return its parameters, without those of `later_keys` that are at their default."""
        defaults = {key: type(self).model_fields[key].default for key in self.later_keys}
        return {key: value for key, value in self.parameters().items() if key not in defaults or value != defaults[key]}


P = TypeVar("P", bound=Parameters)
D = TypeVar("D", bound=Definition)


def validate(model: type[P], entry: dict[str, Any], place: Place) -> P:
    """Build `model` from an entry, or say in one message what is wrong and where."""
    kinds = model.kinds_in(entry, place)
    for key, value in entry.items():
        if key not in kinds:
            raise place.inside(entry, key).error(f"unknown key. {suggest(str(key), kinds)}")
        kind = kinds[key]
        if kind is not None and kind.scalar and is_list(value):
            raise place.inside(entry, key).error("expected one value, not a list: this cannot be swept")
    try:
        return model.model_validate(placed_copy(entry), context=place)
    except ValidationError as failure:
        raise _first_error(failure, entry, place) from None


def _first_error(failure: ValidationError, entry: dict[str, Any], place: Place) -> PlacedError:
    """Return the first fault that pydantic found, as an error at the key that is at fault."""
    fault = failure.errors()[0]
    cause = fault.get("ctx", {}).get("error")  # what a validator raised, if one did
    if isinstance(cause, PlacedError):
        return cause

    if fault["loc"]:
        place = place.inside(entry, fault["loc"][0])
    elif isinstance(cause, ParameterError):  # from a validator of the whole model
        place = place.inside(entry, cause.key)

    if fault["type"] == "missing":
        return place.error("this key is required")
    return place.error(str(cause or fault["msg"]))


class Registry(Generic[D]):
    """The kinds of one section of a config, such as its algorithms. It turns an entry into a definition."""

    shorthand_schemas: tuple[dict[str, Any], ...] = ()  # what `shorthand` takes besides a name

    def __init__(self, noun: str) -> None:
        self.noun = noun  # what messages call one of its kinds
        self.kinds: dict[str, type[D]] = {}

    def register(self, *kinds: type[D]) -> None:
        """Add kinds. Users see them listed in this order."""
        self.kinds.update({kind.name: kind for kind in kinds})

    def __iter__(self) -> Iterator[type[D]]:
        return iter(self.kinds.values())

    def named(self) -> dict[str, type[D]]:
        """Return the kinds that are chosen by `name`, under their names and their aliases."""
        kinds_by_name = {}
        for kind in self:
            if not kind.keyed:
                for name in (kind.name, *kind.aliases):
                    kinds_by_name[name] = kind
        return kinds_by_name

    def shorthand(self, entry: object) -> object:
        """Return the mapping that a bare value stands for. Any other entry stays as it is."""
        return {"name": entry} if isinstance(entry, str) else entry

    def parse(self, entry: object, place: Place) -> D:
        """Return the definition of an entry, which may not be a sweep."""
        kind, parameters = self._kind_and_parameters(entry, place)
        return validate(kind, parameters, place)

    def sweep(self, entry: object, place: Place) -> Iterator[D]:
        """Yield a definition for each combination of the entry's list-valued scalar parameters."""
        kind, parameters = self._kind_and_parameters(entry, place)
        kind.check_sweep(parameters, place)
        for combination in swept_entries(parameters, kind.kinds_in(parameters, place), place):
            yield validate(kind, combination, place)

    def _kind_and_parameters(self, entry: object, place: Place) -> tuple[type[D], dict[str, Any]]:
        """Return the kind that an entry chooses, and a copy of its keys without `name`."""
        entry = self.shorthand(entry)
        if not isinstance(entry, dict):
            raise place.error(f"expected a name or a mapping such as {{name: ...}}, got {brief(entry)}")
        parameters = placed_copy(entry)
        for kind in self:
            if kind.keyed and kind.name in parameters:
                return kind, parameters
        if "name" not in parameters:
            raise self._no_kind_error(parameters, place)
        name = parameters.pop("name")
        return self._kind_named(name, place.inside(entry, "name")), parameters

    def _kind_named(self, written: object, place: Place) -> type[D]:
        kinds = self.named()
        name = plain_name(written)
        if name not in kinds:
            raise place.error(f"unknown {self.noun} {brief(written)}. {suggest(name, kinds)}")
        return kinds[name]

    def _no_kind_error(self, entry: dict[str, Any], place: Place) -> PlacedError:
        """Return the error for an entry that chooses no kind. A key that no kind has may be a misspelt choice."""
        choosing_keys = ["name", *(kind.name for kind in self if kind.keyed)]
        for key in entry:
            if not any(key in kind.model_fields for kind in self):
                return place.inside(entry, key).error(f"unknown key. {suggest(str(key), choosing_keys)}")
        return place.error(f"expected a key that says which {self.noun}: {' or '.join(choosing_keys)}")

"""What the entries that name the user's code share: its settings are keys of the config."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import PrivateAttr, ValidationInfo, model_validator

from gamo_cli.algorithms.ask_tell.fields import Field
from gamo_cli.algorithms.ask_tell.instances import REQUIRED
from gamo_cli.engine.algorithm import Algorithm
from gamo_cli.reading.fields import Kind
from gamo_cli.reading.places import Place, PlacedError
from gamo_cli.support.errors import InputError, ParameterError
from gamo_cli.user_code.sources import SourceField

E = TypeVar("E", bound="UsersEntry")


class UsersEntry(Algorithm):
    """An algorithm that is chosen by a key, which names a class or a function of the user's.

    A subclass gives `source` that key as its alias, and defines `read_fields`.
    """

    keyed = True

    source: SourceField
    # The values of the user's fields are kept apart, so that a field may have the name of any of this class's methods.
    _fields: dict[str, Field] = PrivateAttr()  # by key
    _values: dict[str, Any] = PrivateAttr()
    _given_keys: list[str] = PrivateAttr()

    model_config = Algorithm.model_config | {"extra": "allow"}

    @classmethod
    def read_fields(cls, entry: Mapping[str, Any], place: Place) -> dict[str, Field]:
        """Return the fields, by key, of the code that an entry names."""
        raise NotImplementedError

    @classmethod
    def fixed_keys(cls) -> list[str]:
        """Return the keys that any entry of this kind may have, whatever code it names."""
        return [cls.name, *(key for key in cls.model_fields if key != "source")]

    @classmethod
    def _fields_in(cls, entry: Mapping[str, Any], place: Place) -> dict[str, Field]:
        """Return `read_fields`, with any error placed at the key that names the code."""
        place = place.inside(entry, cls.name)
        try:
            return cls.read_fields(entry, place)
        except PlacedError:
            raise
        except InputError as error:
            raise place.error(str(error)) from None

    @classmethod
    def kinds_in(cls, entry: Mapping[str, Any], place: Place) -> dict[str, Kind | None]:
        kinds = {key: cls.kind_of(key) for key in cls.fixed_keys()}
        fields = cls._fields_in(entry, place)
        for key, field in fields.items():
            kinds[key] = field.kind
        for key in entry:  # a field's key may be written in any letter case
            if str(key).lower() in fields:
                kinds[key] = fields[key.lower()].kind
        return kinds

    @model_validator(mode="wrap")
    @classmethod
    def _read_values(cls, entry: dict[str, Any], validate: Any, info: ValidationInfo) -> "UsersEntry":
        """Let pydantic read the fixed keys, and read the others by the fields of the user's code."""
        algorithm = validate({key: entry[key] for key in cls.fixed_keys() if key in entry})
        fields = cls._fields_in(entry, info.context or Place())
        algorithm._fields = fields
        algorithm._values = {key: field.default for key, field in fields.items()}
        algorithm._given_keys = []
        return algorithm.with_values({key.lower(): value for key, value in entry.items() if key.lower() in fields})

    def with_values(self: E, values: dict[str, Any]) -> E:
        changed = self.model_copy()
        changed._values = dict(self._values)
        changed._given_keys = [key for key in self._fields if key in self._given_keys or key in values]
        for key, field in self._fields.items():
            if key in values:
                try:
                    changed._values[key] = field.kind.read(values[key])
                except InputError as error:
                    raise ParameterError(key, str(error)) from None
            elif changed._values[key] is REQUIRED:
                message = "this key is required"
                if field.searched:
                    message += ". For gamo tune to search its range, give the field a default"
                raise ParameterError(key, message)
        return changed

    def given_keys(self) -> list[str]:
        return self._given_keys

    def default_title(self) -> str:
        return self.source.name

    def parameters(self) -> dict[str, Any]:
        return dict(self._values)

    def changed_values(self) -> dict[str, Any]:
        """Return the values of the fields that are not at their defaults."""
        return {key: value for key, value in self._values.items() if value != self._fields[key].default}

    def identity(self) -> dict[str, Any]:
        return {self.name: self.default_title(), **self.changed_values()}

    def fingerprint(self, strict: bool = False) -> dict[str, Any]:
        return {self.name: self.default_title(), "its code": self.source.fingerprint(strict), **self.parameters()}

    def as_config(self, folder: Path) -> dict[str, Any]:
        entry = {self.name: self.source.reference(folder), **self.parameters()}
        if self.label:
            entry["label"] = self.label
        return entry

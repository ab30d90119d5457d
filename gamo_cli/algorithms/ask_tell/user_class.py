"""The entry of the config that names an AskTell class of the user's."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pydantic
from pydantic import PrivateAttr, ValidationInfo, model_validator

from gamo_cli.algorithms.ask_tell.definition import AskTellAlgorithm
from gamo_cli.algorithms.ask_tell.fields import Field, check_is_subclass, fields_of
from gamo_cli.algorithms.ask_tell.instances import REQUIRED
from gamo_cli.reading.fields import Kind
from gamo_cli.reading.places import Place, PlacedError
from gamo_cli.support.errors import InputError, ParameterError
from gamo_cli.user_code.sources import SourceField, read_source


class OwnAlgorithm(AskTellAlgorithm):
    """Your own AskTell class, as my_ea.py:MyAlgorithm, with its fields as keys. gamo runs that file."""

    name = "class"
    keyed = True

    source: SourceField = pydantic.Field(alias="class")
    # The values of the user's fields are kept apart, so that a field may have the name of any of this class's methods.
    _values: dict[str, Any] = PrivateAttr()
    _given_keys: list[str] = PrivateAttr()

    model_config = AskTellAlgorithm.model_config | {"extra": "allow"}

    @classmethod
    def kinds_in(cls, entry: Mapping[str, Any], place: Place) -> dict[str, Kind | None]:
        kinds: dict[str, Kind | None] = {"class": None, "label": cls.kind_of("label")}
        fields = _fields_in(entry["class"], place.inside(entry, "class"))
        for key, field in fields.items():
            kinds[key] = field.kind
        for key in entry:  # a field's key may be written in any letter case
            if str(key).lower() in fields:
                kinds[key] = fields[key.lower()].kind
        return kinds

    @model_validator(mode="wrap")
    @classmethod
    def _read_fields(cls, entry: dict[str, Any], validate: Any, info: ValidationInfo) -> "OwnAlgorithm":
        """Let pydantic read `class` and `label`, and read the other keys by the fields of that class."""
        algorithm = validate({key: entry[key] for key in ("class", "label") if key in entry})
        fields = _fields_in(entry["class"], info.context or Place())
        algorithm._fields = fields
        algorithm._values = {key: field.default for key, field in fields.items()}
        algorithm._given_keys = []
        return algorithm.with_values({key.lower(): value for key, value in entry.items() if key.lower() in fields})

    def with_values(self, values: dict[str, Any]) -> "OwnAlgorithm":
        changed = self.model_copy()
        changed._values = dict(self._values)
        changed._given_keys = [key for key in self._fields if key in self._given_keys or key in values]
        changed._trials = {}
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

    def idle_keys(self) -> set[str]:
        # A class that starts from one genome need not know that it has a population.
        if self._values.get("population") == 1 and "population" not in self._given_keys:
            return {"population"}
        return set()

    def given_keys(self) -> list[str]:
        return self._given_keys

    def algorithm_class(self) -> Any:
        return self.source.load()

    def default_title(self) -> str:
        return self.source.name

    def parameters(self) -> dict[str, Any]:
        return dict(self._values)

    def identity(self) -> dict[str, Any]:
        chosen = {key: value for key, value in self._values.items() if value != self._fields[key].default}
        return {"class": self.source.name, **chosen}

    def fingerprint(self, strict: bool = False) -> dict[str, Any]:
        fingerprint = {"class": self.source.name, "its code": self.source.fingerprint(strict), **self._values}
        if strict:
            fingerprint["in a trial"] = self.trial.outcome
            if self.trial.shares_draws:
                fingerprint["called for one run at a time"] = True
        return fingerprint

    def as_config(self, folder: Path) -> dict[str, Any]:
        entry = {"class": self.source.reference(folder), **self._values}
        if self.label:
            entry["label"] = self.label
        return entry


def _fields_in(written: Any, place: Place) -> dict[str, Field]:
    """Return the fields of the class that a config gives, as text or as itself. Each class is read only once."""

    def read_fields() -> dict[str, Field]:
        with read_source(written, place).loaded() as algorithm_class:
            return fields_of(algorithm_class)

    try:
        if not isinstance(written, str | type):
            check_is_subclass(written)  # which refuses it
        return place.once(("fields", written), read_fields)
    except PlacedError:
        raise
    except InputError as error:
        raise place.error(str(error)) from None

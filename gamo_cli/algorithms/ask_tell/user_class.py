"""The entry of the config that names an AskTell class of the user's."""

from collections.abc import Mapping
from typing import Any

import pydantic

from gamo_cli.algorithms.ask_tell.definition import AskTellAlgorithm
from gamo_cli.algorithms.ask_tell.fields import Field, check_is_subclass, fields_of
from gamo_cli.algorithms.users_entry import UsersEntry
from gamo_cli.reading.places import Place
from gamo_cli.user_code.sources import SourceField, read_source


class OwnAlgorithm(UsersEntry, AskTellAlgorithm):
    """Your own AskTell class, as my_ea.py:MyAlgorithm, with its fields as keys. gamo runs that file."""

    name = "class"

    source: SourceField = pydantic.Field(alias="class")

    model_config = UsersEntry.model_config

    @classmethod
    def read_fields(cls, entry: Mapping[str, Any], place: Place) -> dict[str, Field]:
        written = entry["class"]

        def read_once() -> dict[str, Field]:
            with read_source(written, place).loaded() as algorithm_class:
                return fields_of(algorithm_class)

        if not isinstance(written, str | type):
            check_is_subclass(written)  # which refuses it
        return place.once(("fields", written), read_once)

    def with_values(self, values: dict[str, Any]) -> "OwnAlgorithm":
        changed = super().with_values(values)
        changed._trials = {}
        return changed

    def idle_keys(self) -> set[str]:
        # A class that starts from one genome need not know that it has a population.
        if self._values.get("population") == 1 and "population" not in self._given_keys:
            return {"population"}
        return set()

    def algorithm_class(self) -> Any:
        return self.source.load()

    def fingerprint(self, strict: bool = False) -> dict[str, Any]:
        fingerprint = super().fingerprint(strict)
        if strict:
            fingerprint["in a trial"] = self.trial.outcome
            if self.trial.shares_draws:
                fingerprint["called for one run at a time"] = True
        return fingerprint

"""Changing a config's values from outside it, as --set KEY=VALUE does."""

from dataclasses import dataclass
from typing import Any

from gamo_cli.experiments.yaml_reader import read_yaml
from gamo_cli.support.errors import InputError
from gamo_cli.support.fields import is_list
from gamo_cli.support.places import PlacedDict, PlacedList, placed_copy

_ALTERNATIVES = {"generations": "evaluations", "evaluations": "generations"}


@dataclass(frozen=True)
class Override:
    key: str  # dotted: problem.target
    value: Any
    origin: str

    @classmethod
    def parse(cls, assignment: str, origin: str) -> "Override":
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{origin}: expected KEY=VALUE, such as problem.target=15")
        return cls(key.strip(), read_yaml(text, lambda line: origin), origin)

    def apply(self, config: dict[str, Any]) -> PlacedDict:
        changed: PlacedDict = self._set(config, self.key.lower().replace("-", "_").split("."))
        changed.pop(_ALTERNATIVES.get(self.key, ""), None)
        return changed

    def _set(self, entry: Any, path: list[str]) -> Any:
        """A copy with the value set. In a list, a number picks one entry and a key reaches every entry."""
        if not path:
            return self.value
        key, rest = path[0], path[1:]
        if is_list(entry):
            if key.isdecimal() and int(key) >= len(entry):
                raise InputError(f"{self.origin}: there is no entry {key} in a list of {len(entry)}, counted from 0")
            items = PlacedList()
            items.origins.update(getattr(entry, "origins", {}))
            for index, item in enumerate(entry):
                if not key.isdecimal():
                    item = self._set(item, path)
                elif index == int(key):
                    item, items.origins[index] = self._set(item, rest), self.origin
                items.append(item)
            return items
        mapping = placed_copy(entry if isinstance(entry, dict) else {} if entry is None else {"name": entry})
        if not rest or key not in mapping:
            mapping.origins[key] = self.origin
        mapping[key] = self._set(mapping.get(key), rest)
        return mapping

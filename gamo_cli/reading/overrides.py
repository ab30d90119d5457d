"""Changing a config's values from outside it, as --set KEY=VALUE does."""

from collections.abc import Iterable, Mapping
from typing import Any

from gamo_cli.reading.fields import is_list
from gamo_cli.reading.places import PlacedDict, PlacedList, placed_copy
from gamo_cli.reading.values import Unquoted
from gamo_cli.reading.yaml_reader import config_key, read_yaml
from gamo_cli.support.errors import InputError, brief

_ALTERNATIVES = {"generations": "evaluations", "evaluations": "generations"}


def read_assignments(assignments: Iterable[tuple[str, str]]) -> PlacedDict:
    """Overrides from each KEY=VALUE and the flag that it came from. Values are YAML."""
    overrides = PlacedDict()
    for assignment, origin in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals or not key:
            raise InputError(f"{origin}: expected KEY=VALUE, such as problem.target=15")
        overrides.pop(key, None)  # the last one is applied last
        overrides[key], overrides.origins[key] = _read_value(text, origin, _path(key)), origin
    return overrides


def _read_value(text: str, origin: str, path: tuple[str, ...]) -> Any:
    return read_yaml(text, lambda line: origin, path)


def _path(dotted: str) -> tuple[str, ...]:
    path: tuple[str, ...] = ()
    for key in dotted.split("."):
        path = (*path, config_key(Unquoted(key), path))
    return path


def apply_overrides(config: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of the config. Keys are dotted, as in problem.target."""
    if not isinstance(overrides, Mapping):
        raise InputError(f"overrides: expected a dict such as {{'problem.target': 15}}, got {brief(overrides)}")
    for key, value in overrides.items():
        origin = getattr(overrides, "origins", {}).get(key, "overrides")
        path = list(_path(key))
        config = _set(config, path, value, origin)
        config.pop(_ALTERNATIVES.get(path[0], ""), None)
    return config


def _set(entry: Any, path: list[str], value: Any, origin: str) -> Any:
    """A copy with the value set. In a list, a number picks one entry and a key reaches every entry."""
    if not path:
        return value
    key, rest = path[0], path[1:]
    if is_list(entry):
        key = str(key)
        if key.isdecimal() and int(key) >= len(entry):
            raise InputError(f"{origin}: there is no entry {key} in a list of {len(entry)}, counted from 0")
        items = PlacedList()
        items.origins.update(getattr(entry, "origins", {}))
        for index, item in enumerate(entry):
            if not key.isdecimal():
                item = _set(item, path, value, origin)
            elif index == int(key):
                item, items.origins[index] = _set(item, rest, value, origin), origin
            items.append(item)
        return items
    mapping = placed_copy(entry if isinstance(entry, dict) else {} if entry is None else {"name": entry})
    if not rest or key not in mapping:
        mapping.origins[key] = origin
    mapping[key] = _set(mapping.get(key), rest, value, origin)
    return mapping

"""Changing a config's values from outside it, as --set KEY=VALUE does."""

from collections.abc import Iterable, Mapping
from typing import Any

from gamo_cli.reading.fields import is_list
from gamo_cli.reading.keys import config_key
from gamo_cli.reading.places import PlacedDict, PlacedList, origins_of, placed_copy
from gamo_cli.reading.values import Unquoted
from gamo_cli.reading.yaml_reader import read_yaml
from gamo_cli.support.errors import InputError, brief

# A config may have only one of these keys, so to set one is to drop the other.
_DISPLACED_KEY = {"generations": "evaluations", "evaluations": "generations"}


def read_assignments(assignments: Iterable[tuple[str, str]]) -> PlacedDict:
    """Return overrides by dotted key, from each KEY=VALUE and the flag that it came from. Values are YAML."""
    overrides = PlacedDict()
    for assignment, origin in assignments:
        written_key, equals, text = assignment.partition("=")
        key = written_key.strip()
        if not equals or not key:
            raise InputError(f"{origin}: expected KEY=VALUE, such as problem.target=15")
        overrides.pop(key, None)  # the last one is applied last
        overrides[key] = _read_value(text.strip(), origin, _path_of(key))
        overrides.origins[key] = origin
    return overrides


def apply_overrides(config: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Return the config with these values set, and leave the original as it is. Keys are dotted: problem.target."""
    if not isinstance(overrides, Mapping):
        raise InputError(f"overrides: expected a dict such as {{'problem.target': 15}}, got {brief(overrides)}")
    for key, value in overrides.items():
        origin = origins_of(overrides).get(key, "overrides")
        path = _path_of(key)
        config = _with_value(config, path, value, origin)
        if path[0] in _DISPLACED_KEY:
            config.pop(_DISPLACED_KEY[path[0]], None)
    return config


def _read_value(text: str, origin: str, path: tuple[str, ...]) -> Any:
    return read_yaml(text, lambda line: origin, path)


def _path_of(dotted_key: str) -> tuple[str, ...]:
    """Return ("problem", "target") for "Problem.target"."""
    path: tuple[str, ...] = ()
    for written in dotted_key.split("."):
        path = (*path, config_key(Unquoted(written), path))
    return path


def _with_value(entry: Any, path: tuple[str, ...], value: Any, origin: str) -> Any:
    """Return a copy of an entry, with the value set at this path within it."""
    if not path:
        return value
    if is_list(entry):
        return _list_with_value(entry, path, value, origin)

    mapping = _as_mapping(entry)
    key = path[0]
    if len(path) == 1 or key not in mapping:
        mapping.origins[key] = origin
    mapping[key] = _with_value(mapping.get(key), path[1:], value, origin)
    return mapping


def _list_with_value(entries: Any, path: tuple[str, ...], value: Any, origin: str) -> PlacedList:
    """Return a copy of a list with the value set. A number picks one entry, and a key reaches every entry."""
    copy = PlacedList()
    copy.origins.update(origins_of(entries))
    key = str(path[0])
    if not key.isdecimal():
        copy.extend(_with_value(entry, path, value, origin) for entry in entries)
        return copy

    index = int(key)
    if index >= len(entries):
        raise InputError(f"{origin}: there is no entry {key} in a list of {len(entries)}, counted from 0")
    copy.extend(entries)
    copy[index] = _with_value(copy[index], path[1:], value, origin)
    copy.origins[index] = origin
    return copy


def _as_mapping(entry: Any) -> PlacedDict:
    """Return a copy of an entry as a mapping. A bare value, such as `sa`, is its name."""
    if entry is None:
        return PlacedDict()
    if isinstance(entry, dict):
        return placed_copy(entry)
    return placed_copy({"name": entry})

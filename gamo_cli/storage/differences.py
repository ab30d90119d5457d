"""Saying what differs between the fingerprints of two experiments."""

from typing import Any

from gamo_cli.support.errors import brief, first_few
from gamo_cli.support.sequences import without_repeats

_MOST_VALUES_SHOWN = 8


def differences(old: Any, new: Any, keys: tuple[str, ...] = ()) -> list[str]:
    """Return a line for each value that differs. `keys` lead from the top of the fingerprint to these two values."""
    if old == new:
        return []
    lines = []
    if _are_of_one_kind(old, new):
        for key in old | new:
            lines += differences(old.get(key), new.get(key), (*keys, key))
        return lines
    if _are_matching_sections(old, new):
        for old_entry, new_entry in zip(old, new, strict=True):
            lines += differences(old_entry, new_entry, keys)
        return without_repeats(lines)  # the entries of a sweep all differ in the same way
    place = ".".join(keys)
    if place and old is None and isinstance(new, dict):
        return [f"{place}: added"]
    if place and new is None and isinstance(old, dict):
        return [f"{place}: removed"]
    return [f"{place or 'experiment'}: was {_outline(old)}, now {_outline(new)}"]


def _are_of_one_kind(old: Any, new: Any) -> bool:
    return isinstance(old, dict) and isinstance(new, dict) and old.get("name") == new.get("name")


def _are_matching_sections(old: Any, new: Any) -> bool:
    return isinstance(old, list) and isinstance(new, list) and len(old) == len(new) and isinstance(old[0], dict)


def _outline(value: Any) -> str:
    """Return a value in short, with each entry given by its label."""
    if isinstance(value, list):
        return f"[{first_few([_outline(element) for element in value], _MOST_VALUES_SHOWN)}]"
    if isinstance(value, dict):
        return str(value.get("label", "{...}"))
    return brief(value)

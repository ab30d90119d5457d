"""Sweeps: an entry with a list in place of one value stands for an entry for each combination."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from gamo_cli.reading.fields import Kind, Text, is_list
from gamo_cli.reading.places import Place, PlacedDict, placed_copy
from gamo_cli.support import limits

_LEADING_ZERO = re.compile(r"0\d")  # after the comma of 1,000 or 0,05, where no list would have one


def swept_entries(entry: Mapping[str, Any], kinds: Mapping[str, Kind | None], place: Place) -> Iterator[PlacedDict]:
    """Yield a copy of the entry for each combination of its swept values. The last key changes fastest.

    `kinds` has the kind of each key that the entry may have. Only a scalar one is swept.
    """
    swept = _swept_values(entry, kinds, place)
    for key, values in swept.items():
        if len(values) == 0:
            raise place.inside(entry, key).error("expected at least one value in the list")
    count = math.prod(len(values) for values in swept.values())
    if count > limits.CELLS:
        raise place.error(f"this sweep makes {count:,} cells, and the limit is {limits.CELLS:,}")

    for combination in itertools.product(*swept.values()):
        copy = placed_copy(entry)
        copy.update(zip(swept, combination, strict=True))
        yield copy


def _swept_values(entry: Mapping[str, Any], kinds: Mapping[str, Kind | None], place: Place) -> dict[str, Any]:
    """Return the list of values of each key that is swept."""
    swept = {}
    for key, value in entry.items():
        kind = kinds.get(key)
        if kind is None or not kind.scalar:
            continue
        if isinstance(value, str) and "," in value and not isinstance(kind, Text):
            value = _list_if_meant(value, kind, place.inside(entry, key))
        if is_list(value):
            swept[key] = value
    return swept


def _list_if_meant(text: str, kind: Kind, place: Place) -> str | list[str]:
    """Split text at its commas if they make a sweep (7,15), and not a decimal mark (0,995) or a group (1,000)."""
    parts = [part.strip() for part in text.split(",")]
    if any(_LEADING_ZERO.match(part) or not kind.accepts(part) for part in parts):
        return text
    if kind.accepts(text):
        raise place.error(f"'{text}' could mean {kind.read(text)} or [{', '.join(parts)}]. Write the one you mean.")
    return parts

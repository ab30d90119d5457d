"""Building a document from the YAML parser's events, so that limits are checked before anything large is built."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import yaml

from gamo_cli.reading.keys import config_key, is_in_users_data
from gamo_cli.reading.places import PlacedDict, PlacedError, PlacedList
from gamo_cli.reading.values import Unquoted
from gamo_cli.support import limits

Origin = Callable[[int], str]  # names a line, as "experiment.yaml, line 3"
_Event = Any  # one of PyYAML's, whose attributes have no types

_NULLS = ("", "~", "null", "Null", "NULL")
_MERGE_KEY = "<<"


@dataclass(frozen=True)
class _Anchored:
    """A value that an alias may repeat, with what each repeat counts towards the limits."""

    value: Any
    size: int  # the values in it, itself included
    height: int  # the levels below it


@dataclass(frozen=True)
class _KeyAndValue:
    """One pair of a mapping."""

    event: _Event  # the key's
    key: Any
    value: Any
    is_merge: bool  # <<: *defaults
    lone_text: str  # the key as written, if it has no quotes and nothing follows it; else ""


class YamlBuilder:
    """Builds one document. Its methods take the `depth` of a value, from 1, and the `path` of keys that leads to it."""

    def __init__(self, events: Iterator[_Event], origin: Origin) -> None:
        self._events = events
        self._origin = origin
        self._anchors: dict[str, _Anchored] = {}
        self._size = 0  # the values so far, with each alias expanded
        self._deepest = 0  # the greatest depth so far within the value that is being built

    def document(self, path: tuple[str, ...]) -> Any:
        """Return the one document that is not empty, or None."""
        document = None
        for event in self._events:
            if not isinstance(event, yaml.NodeEvent):
                continue
            value = self._value(event, 1, path)
            if value is None:
                continue
            if document is not None:
                raise self._error(event, "a second document starts here, and a config is one")
            document = value
        return document

    def _value(self, event: _Event, depth: int, path: tuple[str, ...]) -> Any:
        """Return the value that starts with this event, and remember it if it has an anchor."""
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, depth)

        size_before = self._size
        deepest_before = self._deepest
        self._deepest = 0
        self._count(event, 1, depth)
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = _scalar(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(depth, path)
        else:
            value = self._mapping(depth, path)
        if event.anchor:
            self._anchors[event.anchor] = _Anchored(value, self._size - size_before, self._deepest - depth)
        self._deepest = max(self._deepest, deepest_before)
        return value

    def _alias(self, event: _Event, depth: int) -> Any:
        if event.anchor not in self._anchors:
            raise self._error(event, f"the alias *{event.anchor} is not defined before this point")
        anchored = self._anchors[event.anchor]
        self._count(event, anchored.size, depth + anchored.height)
        return anchored.value

    def _sequence(self, depth: int, path: tuple[str, ...]) -> PlacedList:
        sequence = PlacedList()
        for event in self._events_until(yaml.SequenceEndEvent):
            sequence.origins[len(sequence)] = self._where(event)
            sequence.append(self._value(event, depth + 1, path))
        return sequence

    def _mapping(self, depth: int, path: tuple[str, ...]) -> PlacedDict:
        mapping = PlacedDict()
        line_by_key: dict[Any, int] = {}
        parents = []
        previous_key: Any = ""
        for event in self._events_until(yaml.MappingEndEvent):
            pair = self._pair(event, depth + 1, path)
            # In {cooling: 0,995} the comma ends the value, and leaves its decimals behind as a key.
            if pair.lone_text.isdecimal() and isinstance(mapping.get(previous_key), str):
                mapping[previous_key] = Unquoted(f"{mapping[previous_key]},{pair.lone_text}")
                continue
            self._check_key(pair, line_by_key)
            line_by_key[pair.key] = _line_of(event)
            previous_key = pair.key
            if pair.is_merge:
                parents = self._mappings_to_merge(pair)
            else:
                mapping[pair.key] = pair.value
                mapping.origins[pair.key] = self._where(event)
        for parent in parents:
            _inherit(mapping, parent)
        return mapping

    def _pair(self, key_event: _Event, depth: int, path: tuple[str, ...]) -> _KeyAndValue:
        """Return the key that starts with this event, and its value."""
        written = self._value(key_event, depth, path)
        if isinstance(written, str):
            key = config_key(written, path)
        elif written is None and is_in_users_data(path):
            key = None
        else:
            raise self._error(key_event, "expected a plain name as the key")
        unquoted_key = written if isinstance(written, Unquoted) else ""
        is_merge = unquoted_key == _MERGE_KEY

        value_event = next(self._events)
        value = self._value(value_event, depth, path if is_merge else (*path, key))
        is_left_out = value is None and getattr(value_event, "value", None) == ""  # and not written as null
        return _KeyAndValue(key_event, key, value, is_merge, lone_text=unquoted_key if is_left_out else "")

    def _check_key(self, pair: _KeyAndValue, line_by_key: dict[Any, int]) -> None:
        """Check that a key is new to its mapping, and has not swallowed its value, as in {bits:5}."""
        if pair.key in line_by_key:
            lines = f"line {line_by_key[pair.key]} and line {_line_of(pair.event)}"
            raise self._error(pair.event, f"{pair.key}: given twice, on {lines}")
        if ":" in pair.lone_text:
            raise self._error(pair.event, f"'{pair.lone_text}' needs a space after its colon")

    def _mappings_to_merge(self, pair: _KeyAndValue) -> list[PlacedDict]:
        parents = pair.value if isinstance(pair.value, list) else [pair.value]
        if not all(isinstance(parent, PlacedDict) for parent in parents):
            raise self._error(pair.event, "expected a mapping to merge")
        return parents

    def _events_until(self, end: type) -> Iterator[_Event]:
        """Yield the first event of each value in a list or a mapping. The caller must use up the rest of that value."""
        for event in self._events:
            if isinstance(event, end):
                return
            yield event

    def _count(self, event: _Event, size: int, depth: int) -> None:
        """Count `size` more values that reach down to `depth`, and check both against the limits."""
        self._size += size
        self._deepest = max(self._deepest, depth)
        if self._size > limits.CONFIG_VALUES:
            raise self._error(
                event, f"with aliases expanded, this is past the limit of {limits.CONFIG_VALUES:,} values"
            )
        if depth > limits.CONFIG_DEPTH:
            raise self._error(event, f"nested deeper than the limit of {limits.CONFIG_DEPTH} levels")

    def _where(self, event: _Event) -> str:
        return self._origin(_line_of(event))

    def _error(self, event: _Event, message: str) -> PlacedError:
        return PlacedError(f"{self._where(event)}: {message}")


def _scalar(event: _Event) -> str | None:
    if event.style:  # in quotes, or a block of text
        return event.value
    if event.value in _NULLS:
        return None
    return Unquoted(event.value)


def _inherit(mapping: PlacedDict, parent: PlacedDict) -> None:
    """Give a mapping those of a parent's keys that it lacks."""
    for key, value in parent.items():
        if key not in mapping:
            mapping[key] = value
            mapping.origins[key] = parent.origins[key]


def _line_of(event: _Event) -> int:
    return event.start_mark.line + 1

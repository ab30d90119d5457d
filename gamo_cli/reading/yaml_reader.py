"""Reading YAML with every scalar left as the text that was typed, and the line it was on.

YAML 1.1 would read 015 as 13, `no` as false and 1e5 as text. Each parameter reads its own value instead.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any

import yaml

from gamo_cli.reading.places import PlacedDict, PlacedError, PlacedList
from gamo_cli.reading.values import Unquoted, typed
from gamo_cli.support import limits

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
# A whole value in curly quotes, or else one in straight quotes, within which curly ones are text.
_QUOTED = re.compile(
    r"""(?<=[\s\[{,])(?:[“„]([^“”"\n]*)[”“]|‘([^‘’'\n]*)’"""
    r"""|(?<!\w\s)(?:"(?:[^"\\\n]|\\.)*"|'(?:[^'\n]|'')*'))(?=\s*(?:[,\]}#]|$))""",
    re.MULTILINE,
)

_NO_KEY = object()

Origin = Callable[[int], str]  # names a line


def config_key(written: str | None, path: tuple[str, ...]) -> Any:
    """A key in the mapping at this path. gamo's own take any letter case, and the user's names stay as typed.

    Inside one of `args`, a key is the user's data, and is typed as a value is.
    """
    owner = next((key for key in path if key in ("args", "variables")), None)
    if owner == "args" and path.index(owner) < len(path) - 1:
        return written if isinstance(key := typed(written), str) else key  # text remembers whether it had quotes
    if written is None:
        return _NO_KEY
    if owner == "args" or (owner == "variables" and path.index(owner) == len(path) - 1):
        return written.strip()
    return written.strip().lower().replace("-", "_").replace(" ", "_")


def read_yaml(text: str, origin: Origin, path: tuple[str, ...] = ()) -> Any:
    """`path` is the keys that lead to this text, if it is part of a config."""
    text = _QUOTED.sub(_straightened, text)
    text = re.sub("[\x7f-\x9f\u2028\u2029]", " ", text)  # not allowed, or line breaks, even in a comment
    if "\t" not in text:
        return _parse(text, origin, path)
    # YAML forbids tabs as indentation. They are fine if every width that parses gives the same meaning.
    readings, failures = [], []
    for width in (2, 4, 8):
        try:
            readings.append(_parse(text.expandtabs(width), origin, path))
        except PlacedError as error:
            failures.append(error)
    line = text.count("\n", 0, text.index("\t")) + 1
    if not readings:
        raise PlacedError(f"{failures[0]}\nLine {line} has a tab: if it is the cause, indent with spaces.")
    if any(_squeezed(reading) != _squeezed(readings[0]) for reading in readings):
        raise PlacedError(f"{origin(line)}: tabs and spaces are mixed, so the nesting is unclear. Use spaces.")
    return readings[0]


def _straightened(quoted: re.Match[str]) -> str:
    return "'" + quoted[quoted.lastindex].replace("'", "''") + "'" if quoted.lastindex else quoted[0]


def _squeezed(reading: Any) -> str:
    return " ".join(repr(reading).split())


def _parse(text: str, origin: Origin, path: tuple[str, ...]) -> Any:
    try:
        return _Builder(yaml.parse(text, Loader=_LOADER), origin).document(path)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        context = f" ({error.context}, from line {error.context_mark.line + 1})" if error.context_mark else ""
        raise PlacedError(f"{origin(line)}: not valid YAML: {error.problem}{context}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
        raise PlacedError(f"{origin(line)}: not valid YAML: {str(error).splitlines()[0]}") from None


class _Builder:
    """Works on the parser's events, so that limits are checked before anything large is built."""

    def __init__(self, events: Iterator[Any], origin: Origin) -> None:
        self._events = events
        self._origin = origin
        self._anchors: dict[str, tuple[Any, int, int]] = {}  # value, size and depth
        self._size = 0
        self._deepest = 0

    def document(self, path: tuple[str, ...]) -> Any:
        found = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                value = self._value(event, 1, path)
                if found is not None and value is not None:
                    raise self._error(event, "a second document starts here, and a config is one")
                found = found if value is None else value
        return found

    def _where(self, event: Any) -> str:
        return self._origin(event.start_mark.line + 1)

    def _error(self, event: Any, message: str) -> PlacedError:
        return PlacedError(f"{self._where(event)}: {message}")

    def _count(self, event: Any, size: int, depth: int) -> None:
        self._size += size
        self._deepest = max(self._deepest, depth)
        if self._size > limits.CONFIG_VALUES:
            raise self._error(
                event, f"with aliases expanded, this is past the limit of {limits.CONFIG_VALUES:,} values"
            )
        if depth > limits.CONFIG_DEPTH:
            raise self._error(event, f"nested deeper than the limit of {limits.CONFIG_DEPTH} levels")

    def _value(self, event: Any, depth: int, path: tuple[str, ...]) -> Any:
        value: Any
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"the alias *{event.anchor} is not defined before this point")
            value, size, height = self._anchors[event.anchor]
            self._count(event, size, depth + height)
            return value
        size_before, deepest_before, self._deepest = self._size, self._deepest, 0
        self._count(event, 1, depth)
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style else None if event.value in _NULLS else Unquoted(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(depth, path)
        else:
            value = self._mapping(depth, path)
        if event.anchor:
            self._anchors[event.anchor] = value, self._size - size_before, self._deepest - depth
        self._deepest = max(self._deepest, deepest_before)
        return value

    def _sequence(self, depth: int, path: tuple[str, ...]) -> PlacedList:
        items = PlacedList()
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            items.origins[len(items)] = self._where(event)
            items.append(self._value(event, depth + 1, path))
        return items

    def _mapping(self, depth: int, path: tuple[str, ...]) -> PlacedDict:
        mapping = PlacedDict()
        lines: dict[Any, int] = {}
        inherited = []
        key: Any = ""
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            written = self._value(event, depth + 1, path)
            last_key, key = key, config_key(written, path) if isinstance(written, str | None) else _NO_KEY
            if key is _NO_KEY:
                raise self._error(event, "expected a plain name as the key")
            is_merge = isinstance(written, Unquoted) and written == "<<"
            value = self._value(after := next(self._events), depth + 1, path if is_merge else (*path, key))
            is_alone = isinstance(written, Unquoted) and value is None and getattr(after, "value", None) == ""
            # In {cooling: 0,995} the comma ends the value, and leaves its decimals behind as a key.
            if is_alone and written.isdecimal() and isinstance(mapping.get(last_key), str):
                key = last_key
                mapping[key] = Unquoted(f"{mapping[key]},{written}")
                continue
            if key in lines:
                raise self._error(
                    event, f"{key}: given twice, on line {lines[key]} and line {event.start_mark.line + 1}"
                )
            if is_alone and ":" in written:
                raise self._error(event, f"'{written}' needs a space after its colon")
            lines[key] = event.start_mark.line + 1
            if is_merge:
                inherited = value if isinstance(value, list) else [value]
                if not all(isinstance(parent, PlacedDict) for parent in inherited):
                    raise self._error(event, "expected a mapping to merge")
            else:
                mapping[key], mapping.origins[key] = value, self._where(event)
        for parent in inherited:
            for key in [key for key in parent if key not in mapping]:
                mapping[key], mapping.origins[key] = parent[key], parent.origins[key]
        return mapping

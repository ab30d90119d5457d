"""Where in a config a value came from, so that an error can say."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from gamo_cli.support.errors import InputError

T = TypeVar("T")


class PlacedError(InputError):
    """An input error whose message already names the place."""


class PlacedDict(dict[str, Any]):
    """A mapping that remembers the origin of each key."""

    def __init__(self) -> None:
        super().__init__()
        self.origins: dict[str | int, str] = {}


class PlacedList(list[Any]):
    """A list that remembers the origin of each item."""

    def __init__(self) -> None:
        super().__init__()
        self.origins: dict[str | int, str] = {}


@dataclass(frozen=True)
class Place:
    origin: str = ""  # "experiment.yaml, line 3", or a flag
    key: str = ""  # "problem.target"
    folder: Path = Path()  # what paths are relative to
    found: dict[object, Any] = field(default_factory=dict, compare=False)  # shared by all places in one config

    def once(self, key: object, find: Callable[[], T]) -> T:
        """For what is costly to find, and the same for every entry of a sweep."""
        if key not in self.found:
            self.found[key] = find()
        return self.found[key]

    def inside(self, container: object, key: str | int) -> "Place":
        origin = getattr(container, "origins", {}).get(key, self.origin)
        if isinstance(key, int):
            return replace(self, origin=origin)
        return replace(self, origin=origin, key=f"{self.key}.{key}" if self.key else key)

    def error(self, message: str) -> PlacedError:
        return PlacedError(": ".join(part for part in (self.origin, self.key, message) if part))


def placed_copy(mapping: Mapping[str, Any]) -> PlacedDict:
    copy = PlacedDict()
    copy.update(mapping)
    copy.origins.update(getattr(mapping, "origins", {}))
    return copy

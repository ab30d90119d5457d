"""Where in a config a value came from, so that an error can say."""

from collections.abc import Callable, Hashable, Mapping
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


class ConfigMemo:
    """What has been computed while one config is read, such as the tables in its files. All its places share one."""

    def __init__(self) -> None:
        self._results: dict[Hashable, Any] = {}

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Return the result that is kept under this key, and compute it first if there is none."""
        if key not in self._results:
            self._results[key] = compute()
        return self._results[key]


@dataclass(frozen=True)
class Place:
    """Where a value stands in a config. Validators get it as pydantic's context."""

    origin: str = ""  # "experiment.yaml, line 3", or a flag
    key: str = ""  # "problem.target"
    folder: Path = Path()  # what paths are relative to
    memo: ConfigMemo = field(default_factory=ConfigMemo, compare=False, repr=False)

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Return `compute()`, which is called only the first time that any place in this config asks with this key.

        It is for what is costly, or tells the user something, and is the same for every entry of a sweep.
        """
        return self.memo.once(key, compute)

    def inside(self, container: object, key: str | int) -> "Place":
        """Return the place of `container[key]`, where the container stands at this place."""
        origin = origins_of(container).get(key, self.origin)
        if isinstance(key, int):  # an item of a list is known by its line alone
            return replace(self, origin=origin)
        return replace(self, origin=origin, key=f"{self.key}.{key}" if self.key else key)

    def prefixed(self, message: str) -> str:
        """Return a message after this place's origin and key, as far as it has them."""
        return ": ".join(part for part in (self.origin, self.key, message) if part)

    def error(self, message: str) -> PlacedError:
        """Return an error that names this place, for the caller to raise."""
        return PlacedError(self.prefixed(message))


def is_placed(value: object) -> bool:
    """Say whether a value is a list or a mapping that remembers its origins, as those from YAML do."""
    return hasattr(value, "origins")


def origins_of(container: object) -> Mapping[str | int, str]:
    """Return the origin of each key or index. A container that was given in Python has none."""
    return getattr(container, "origins", {})


def placed_copy(mapping: Mapping[str, Any]) -> PlacedDict:
    """Return a shallow copy that keeps any origins."""
    copy = PlacedDict()
    copy.update(mapping)
    copy.origins.update(origins_of(mapping))
    return copy

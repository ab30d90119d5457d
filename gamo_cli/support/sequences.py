"""What several rooms do with plain sequences."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

T = TypeVar("T", bound=Hashable)
Member = TypeVar("Member")


def without_repeats(values: Iterable[T]) -> list[T]:
    """Return each value once, in the order in which they first come."""
    return list(dict.fromkeys(values))


def gathered(members: Iterable[Member], key: Callable[[Member], Hashable]) -> list[list[Member]]:
    """Return a list of the members for each value of `key`, all in the order in which they came."""
    by_key: dict[Hashable, list[Member]] = {}
    for member in members:
        by_key.setdefault(key(member), []).append(member)
    return list(by_key.values())

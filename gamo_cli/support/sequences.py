"""What several rooms do with plain sequences."""

from collections.abc import Hashable, Iterable
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def without_repeats(values: Iterable[T]) -> list[T]:
    """Return each value once, in the order in which they first come."""
    return list(dict.fromkeys(values))

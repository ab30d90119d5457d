"""A statement of the paper's, and how it fares."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

HOLDS = "holds"
IN_PART = "holds in part"
FAILS = "does not hold"
UNDECIDED = "undecided"  # too few runs to tell


@dataclass(frozen=True)
class Claim:
    claim: str
    published: str
    computed: str
    verdict: str
    rule: str


def holds_if(condition: object, in_part_if: object = False) -> str:
    return HOLDS if condition else IN_PART if in_part_if else FAILS


def by_signs(signs: Iterable[int]) -> str:
    """Each sign is 1 for a real difference in the claimed direction, -1 for one against it, and 0 for neither."""
    return {1: HOLDS, 0: UNDECIDED, -1: FAILS}[min(signs)]


def listed(values: Mapping[Any, Any], form: str = "") -> str:
    return ", ".join(f"{key} {value:{form}}" for key, value in values.items())

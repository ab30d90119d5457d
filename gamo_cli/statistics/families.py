"""Families: tables that are drawn from swept seeds are ranked and tuned as one, since which does best is luck."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from gamo_cli.statistics.groups import Keys, series_name
from gamo_cli.support.sequences import gathered


class FamilyMember(Protocol):
    """A representation, as the key columns of a table know it. A Series is one."""

    @property
    def representation(self) -> str:
        """Its label."""

    @property
    def keys(self) -> Keys:
        """Its swept parameters."""


M = TypeVar("M", bound=FamilyMember)


@dataclass(frozen=True)
class Family(Generic[M]):
    """Representations that differ only in their seed. One that has no seed is a family by itself."""

    members: list[M]
    name: str  # in a ranking, such as "random (8 draws)", "random (seed 3)" or "brg"
    short_name: str  # in tuning.csv and in a tuning's manifest, such as "random". No two families share one


def families_of(members: Iterable[M]) -> list[Family[M]]:
    """Sort the representations of one experiment into families, in the order of their first members."""
    member_lists = gathered(members, lambda member: (_name_without_seed(member), member.keys.get("seed") is None))
    namesakes = Counter(_name_without_seed(family[0]) for family in member_lists)

    families = []
    for family in member_lists:
        first = family[0]
        short_name = _name_without_seed(first)
        if len(family) == 1:
            name = series_name(first.representation, first.keys)
        else:
            name = f"{short_name} ({len(family)} draws)"
        if namesakes[short_name] > 1:  # the same code was also given with no seed
            short_name = name
        families.append(Family(family, name, short_name))
    return families


def _name_without_seed(member: FamilyMember) -> str:
    return series_name(member.representation, member.keys | {"seed": None})

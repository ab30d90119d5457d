"""The range of a parameter that `gamo tune` searches."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Range:
    """As in `offspring: Annotated[int, Range(1, 64, log=True)] = 4`. An end of a rate may be written "2/L"."""

    low: float | str
    high: float | str
    log: bool = False


class NearOne(Range):
    """A range whose log scale is that of 1 less the value, as suits a factor such as 0.999."""


Searched = dict[str, Range | tuple[Any, ...]]  # by key: a range, or the values to choose from


def mutation_rates(genome_bits: int) -> Range:
    """Return the range of a mutation rate: from a quarter of a flip in each genome, up to 8."""
    most_flips = min(8, genome_bits / 2)  # past one half, a mutant is nearer the opposite of its parent
    return Range("0.25/L", f"{most_flips:g}/L", log=True)

"""Choosing codes across the whole range of point locality. Uniformly random ones bunch at its mean."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gamo_cli.locality_metrics import bounds
from gamo_cli.locality_metrics.locality import point_locality
from gamo_cli.representations import PAPER_REPRESENTATIONS, named_table
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError

# A family is a way to come by a code. All but these two have the name of a representation.
_WALK = "walk"
_ENUMERATED = "all"

UNIFORM = "random"  # the family of uniformly random codes

# Families take turns in this order. A draw that repeats an earlier code is dropped.
_ROTA = (
    "harper-min", "harper-max", _WALK, "random-gray", _WALK, UNIFORM, _WALK, _WALK, "shifted-gray", _WALK,
    _WALK, "random-gray", _WALK, _WALK, UNIFORM, _WALK, _WALK, "random-gray", _WALK, _WALK,
)  # fmt: skip
_SWAPS_FOR_AN_ENTRY = 8  # how many a walk may try, for each entry of its table
_NEAR_ENOUGH = 0.01  # of the range between the bounds


@dataclass(frozen=True)
class Specimen:
    """A code in a survey."""

    family: str
    table: Array  # the phenotype of each genotype


def every_code(bits: int) -> list[Specimen]:
    """Return all codes of this width. Each of the paper's has its name as its family."""
    names: dict[tuple[int, ...], str] = {}
    for name in PAPER_REPRESENTATIONS:
        names.setdefault(tuple(named_table(name, bits).tolist()), name)  # with few bits, two may be one code
    tables = itertools.permutations(range(2**bits))
    return [Specimen(names.get(table, _ENUMERATED), np.array(table)) for table in tables]


def sample_codes(bits: int, count: int, seed: int) -> list[Specimen]:
    """Return `count` distinct codes, the paper's four first."""
    possible = math.factorial(2**bits)
    if count > possible // 2:
        raise InputError(f"there are only {possible:,} codes of {bits} bits. Take them all with --all.")
    candidates = _candidates(bits, np.random.default_rng(seed))
    specimens_by_table: dict[bytes, Specimen] = {}
    while len(specimens_by_table) < count:
        specimen = next(candidates)
        specimens_by_table.setdefault(specimen.table.tobytes(), specimen)
    return list(specimens_by_table.values())


def _candidates(bits: int, rng: np.random.Generator) -> Iterator[Specimen]:
    """Yield the paper's codes, and then drawn ones without end."""
    for name in PAPER_REPRESENTATIONS:
        yield Specimen(name, named_table(name, bits))
    for family in itertools.cycle(_ROTA):
        yield Specimen(family, _draw_table(family, bits, rng))


def _draw_table(family: str, bits: int, rng: np.random.Generator) -> Array:
    if family == _WALK:
        return _walk(bits, rng)
    number = int(rng.integers(2**62))
    if family == "shifted-gray":
        return named_table(family, bits, shift=number)
    return named_table(family, bits, seed=number)


def _walk(bits: int, rng: np.random.Generator) -> Array:
    """Draw a point locality uniformly between the bounds, and return a table that has come near it by swaps."""
    least = bounds.least_point_locality(bits)
    greatest = bounds.greatest_point_locality(bits)
    goal = rng.uniform(least, greatest)
    # Random swaps drift towards the mean, so the walk starts from the extreme on the goal's side of it.
    start = "harper-min" if goal < bounds.expected_point_locality(bits) else "harper-max"
    table = _draw_table(start, bits, rng)
    gap = abs(point_locality(table) - goal)
    for _ in range(_SWAPS_FOR_AN_ENTRY * len(table)):
        if gap <= _NEAR_ENOUGH * (greatest - least):
            break
        pair = rng.choice(len(table), 2, replace=False)
        swapped = table.copy()
        swapped[pair] = table[pair[::-1]]
        swapped_gap = abs(point_locality(swapped) - goal)
        if swapped_gap < gap:
            table = swapped
            gap = swapped_gap
    return table

"""Choosing codes across the whole range of point locality. Uniformly random ones bunch at its mean."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from gamo_cli.locality_metrics import bounds
from gamo_cli.locality_metrics.locality import point_locality
from gamo_cli.representations import PAPER_REPRESENTATIONS, named_table
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError

WALK, UNIFORM = "walk", "random"
# Families take turns in this order. A draw that repeats an earlier code is dropped.
_ROTA = (
    *("harper-min", "harper-max", WALK, "random-gray", WALK, UNIFORM, WALK, WALK, "shifted-gray", WALK),
    *(WALK, "random-gray", WALK, WALK, UNIFORM, WALK, WALK, "random-gray", WALK, WALK),
)
_SWAPS_FOR_AN_ENTRY = 8
_NEAR_ENOUGH = 0.01  # of the range between the bounds

SAMPLING_NOTE = (
    "A walk picks a point locality uniformly between the bounds, starts from one of Harper's extreme codes, and swaps "
    "random pairs of entries, keeping each swap that brings it nearer. The correlations depend on this mix."
)


@dataclass(frozen=True)
class Specimen:
    family: str
    table: Array


def every_code(bits: int) -> list[Specimen]:
    names = {tuple(named_table(name, bits).tolist()): name for name in reversed(PAPER_REPRESENTATIONS)}
    return [Specimen(names.get(table, "all"), np.array(table)) for table in itertools.permutations(range(2**bits))]


def sample_codes(bits: int, count: int, seed: int) -> list[Specimen]:
    """Distinct codes, the paper's four first."""
    if count > math.factorial(2**bits) // 2:
        raise InputError(f"there are only {math.factorial(2**bits):,} codes of {bits} bits. Take them all with --all.")
    rng = np.random.default_rng(seed)
    named = (Specimen(name, named_table(name, bits)) for name in PAPER_REPRESENTATIONS)
    drawn = (Specimen(family, _draw(family, bits, rng)) for family in itertools.cycle(_ROTA))
    found: dict[bytes, Specimen] = {}
    for specimen in itertools.chain(named, drawn):
        found.setdefault(specimen.table.tobytes(), specimen)
        if len(found) == count:
            break
    return list(found.values())


def _draw(family: str, bits: int, rng: np.random.Generator) -> Array:
    if family == WALK:
        return _walk(bits, rng)
    parameter = "shift" if family == "shifted-gray" else "seed"
    return named_table(family, bits, **{parameter: int(rng.integers(2**62))})


def _walk(bits: int, rng: np.random.Generator) -> Array:
    low, high = bounds.least_point_locality(bits), bounds.greatest_point_locality(bits)
    goal = rng.uniform(low, high)
    table = _draw("harper-min" if goal < bounds.expected_point_locality(bits) else "harper-max", bits, rng)
    gap = abs(point_locality(table) - goal)
    for _ in range(_SWAPS_FOR_AN_ENTRY * len(table)):
        if gap <= _NEAR_ENOUGH * (high - low):
            break
        pair, swapped = rng.choice(len(table), 2, replace=False), table.copy()
        swapped[pair] = table[pair[::-1]]
        if (new_gap := abs(point_locality(swapped) - goal)) < gap:
            table, gap = swapped, new_gap
    return table

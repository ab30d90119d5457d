"""The paper's theorems, which are about all codes. Each is tried on every small code, and on samples of larger ones.

In the formulas, l is the number of bits.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from gamo_cli.locality_metrics import bounds
from gamo_cli.locality_metrics.locality import rothlauf_dm
from gamo_cli.paper.claims import Claim, holds_if
from gamo_cli.paper.evidence import STANDARD_ERRORS
from gamo_cli.support.arrays import Array

ROUNDING = 1e-9  # values that differ by less are equal

_EXHAUSTIVE_BITS = 3
_SAMPLED_BITS = 8
_SAMPLES = 200
_SCOPE = f"all codes of 1 to {_EXHAUSTIVE_BITS} bits, and {_SAMPLES} random ones at each width to {_SAMPLED_BITS}"
_TIGHT_BOUND_RULE = f"None is past the bound among {_SCOPE}. Some {_EXHAUSTIVE_BITS}-bit code meets it."


def theory_claims() -> list[Claim]:
    """Return the claims on the theorems, in the order of the report."""
    by_width = {bits: localities_by_definition(_tables_to_try(bits)) for bits in range(1, _SAMPLED_BITS + 1)}
    return [
        _point_locality_has_a_lower_bound(by_width),
        _point_locality_has_an_upper_bound(by_width),
        _expected_point_locality(by_width),
        _general_locality_has_a_lower_bound(by_width),
        _point_locality_follows_from_rothlaufs_metric(by_width),
    ]


@dataclass(frozen=True)
class Localities:
    """Some codes of one width, and the two localities of each."""

    tables: Array  # (codes, genotypes)
    point: Array  # (codes,)
    general: Array  # (codes,)


def localities_by_definition(tables: Array) -> Localities:
    """Measure each table by summing over all pairs of genotypes, since gamo's quick formula assumes a theorem."""
    first, second = np.triu_indices(tables.shape[1], 1)
    flips = np.bitwise_count(first ^ second).astype(np.int16)
    narrow_tables = tables.astype(np.int16)  # there are millions of pairs
    distances = np.abs(narrow_tables[:, first] - narrow_tables[:, second])
    point = distances[:, flips == 1].mean(axis=1)
    general = np.abs(distances - flips).mean(axis=1)
    return Localities(tables, point, general)


def _tables_to_try(bits: int) -> Array:
    """Return every code of this width if they are few, and otherwise a random sample, as (codes, genotypes)."""
    if bits <= _EXHAUSTIVE_BITS:
        return np.array(list(itertools.permutations(range(2**bits))))
    identities = np.tile(np.arange(2**bits), (_SAMPLES, 1))
    return np.random.default_rng(bits).permuted(identities, axis=1)


def _over_all(small: Localities) -> str:
    return f"over all {len(small.tables):,} {_EXHAUSTIVE_BITS}-bit codes"


def _is_tight(overshoots: dict[int, float]) -> bool:
    """Return whether a bound is never passed and is met, given how far the extreme code of each width goes past it."""
    return max(overshoots.values()) < ROUNDING and overshoots[_EXHAUSTIVE_BITS] > -ROUNDING


def _point_locality_has_a_lower_bound(by_width: dict[int, Localities]) -> Claim:
    small = by_width[_EXHAUSTIVE_BITS]
    overshoots = {bits: bounds.least_point_locality(bits) - codes.point.min() for bits, codes in by_width.items()}
    return Claim(
        statement="Point locality is at least (2^l - 1) / l, and the bound is tight",
        published=f"{bounds.least_point_locality(_EXHAUSTIVE_BITS):.4g} at {_EXHAUSTIVE_BITS} bits",
        computed=f"{small.point.min():.4g} {_over_all(small)}",
        verdict=holds_if(_is_tight(overshoots)),
        rule=_TIGHT_BOUND_RULE,
    )


def _point_locality_has_an_upper_bound(by_width: dict[int, Localities]) -> Claim:
    small = by_width[_EXHAUSTIVE_BITS]
    overshoots = {bits: codes.point.max() - bounds.greatest_point_locality(bits) for bits, codes in by_width.items()}
    return Claim(
        statement="Point locality is at most 2^(l - 1), and the bound is tight",
        published=f"{bounds.greatest_point_locality(_EXHAUSTIVE_BITS):.4g} at {_EXHAUSTIVE_BITS} bits",
        computed=f"{small.point.max():.4g} {_over_all(small)}",
        verdict=holds_if(_is_tight(overshoots)),
        rule=_TIGHT_BOUND_RULE,
    )


def _expected_point_locality(by_width: dict[int, Localities]) -> Claim:
    small = by_width[_EXHAUSTIVE_BITS]
    exact_gaps = []
    sampled_gaps = []  # in standard errors
    for bits, codes in by_width.items():
        gap = abs(codes.point.mean() - bounds.expected_point_locality(bits))
        if bits <= _EXHAUSTIVE_BITS:
            exact_gaps.append(gap)
        else:
            sampled_gaps.append(gap / codes.point.std(ddof=1) * _SAMPLES**0.5)
    return Claim(
        statement="A random code's expected point locality is (2^l + 1) / 3",
        published=f"{bounds.expected_point_locality(_EXHAUSTIVE_BITS):.4g} at {_EXHAUSTIVE_BITS} bits",
        computed=(
            f"{small.point.mean():.4g} {_over_all(small)}; "
            f"the samples are within {max(sampled_gaps):.1f} standard errors"
        ),
        verdict=holds_if(max(exact_gaps) < ROUNDING and max(sampled_gaps) <= STANDARD_ERRORS),
        rule=f"Exact where every code is taken, else within {STANDARD_ERRORS} standard errors, over {_SCOPE}.",
    )


def _general_locality_has_a_lower_bound(by_width: dict[int, Localities]) -> Claim:
    small = by_width[_EXHAUSTIVE_BITS]
    overshoots = [bounds.least_general_locality(bits) - codes.general.min() for bits, codes in by_width.items()]
    return Claim(
        statement="General locality is at least the paper's closed form",
        published=f"{bounds.least_general_locality(_EXHAUSTIVE_BITS):.4f} at {_EXHAUSTIVE_BITS} bits",
        computed=f"least {small.general.min():.4f} {_over_all(small)}",
        verdict=holds_if(max(overshoots) < ROUNDING),
        rule=f"Summed over all pairs, none is below the bound among {_SCOPE}.",
    )


def _point_locality_follows_from_rothlaufs_metric(by_width: dict[int, Localities]) -> Claim:
    differences = []
    for bits, codes in by_width.items():
        for table, point_locality in zip(codes.tables[:_SAMPLES], codes.point[:_SAMPLES], strict=True):
            by_formula = rothlauf_dm(table) / (bits * 2 ** (bits - 1)) + 1
            differences.append(abs(by_formula - point_locality))
    return Claim(
        statement="Point locality is d_m / (l 2^(l - 1)) + 1",
        published="equal",
        computed=f"the largest difference is {max(differences):.1g}",
        verdict=holds_if(max(differences) < ROUNDING),
        rule=f"Equal but for rounding, on up to {_SAMPLES} codes at each width to {_SAMPLED_BITS}.",
    )

"""The theorems, and the paper's statements about particular codes."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from gamo_cli.locality_metrics import bounds
from gamo_cli.locality_metrics.locality import general_locality, point_locality, reverse_distances, rothlauf_dm
from gamo_cli.locality_metrics.optima import local_optima
from gamo_cli.paper.claims import Claim, holds_if, listed
from gamo_cli.paper.evidence import ERRORS
from gamo_cli.paper.published import PUBLISHED
from gamo_cli.representations import PAPER_REPRESENTATIONS, named_table
from gamo_cli.representations.codes import invert
from gamo_cli.support.arrays import Array

_EXHAUSTIVE_BITS = 3
_SAMPLED_BITS = 8
_SAMPLES = 200
_WIDTHS = range(1, 13)
_ROUNDING = 1e-9
_SCOPE = f"all codes of 1 to {_EXHAUSTIVE_BITS} bits, and {_SAMPLES} random ones at each width to {_SAMPLED_BITS}"


def _localities_by_definition(tables: Array) -> tuple[Array, Array]:
    """Point and general locality of each row, summed over all pairs: gamo's quick formula assumes a theorem."""
    first, second = np.triu_indices(tables.shape[1], 1)
    hamming = np.bitwise_count(first ^ second).astype(np.int16)
    narrow = tables.astype(np.int16)
    distances = np.abs(narrow[:, first] - narrow[:, second])
    return distances[:, hamming == 1].mean(axis=1), np.abs(distances - hamming).mean(axis=1)


def _codes(bits: int) -> Array:
    if bits <= _EXHAUSTIVE_BITS:
        return np.array(list(itertools.permutations(range(2**bits))))
    return np.random.default_rng(bits).permuted(np.tile(np.arange(2**bits), (_SAMPLES, 1)), axis=1)


def theory_claims() -> Iterator[Claim]:
    yield from _bounds()
    yield from _constructions()
    yield from _general_locality()
    yield from _particular_codes()


def _bounds() -> Iterator[Claim]:
    point, general = {}, {}
    for bits in range(1, _SAMPLED_BITS + 1):
        point[bits], general[bits] = _localities_by_definition(_codes(bits))
    small = point[_EXHAUSTIVE_BITS]
    every = f"over all {len(small):,} {_EXHAUSTIVE_BITS}-bit codes"
    for word, formula, bound, sign in (
        ("least", "(2^l - 1) / l", bounds.least_point_locality, -1),
        ("most", "2^(l - 1)", bounds.greatest_point_locality, 1),
    ):
        excess = {bits: (sign * (values - bound(bits))).max() for bits, values in point.items()}
        yield Claim(
            f"Point locality is at {word} {formula}, and the bound is tight",
            f"{bound(_EXHAUSTIVE_BITS):.4g} at {_EXHAUSTIVE_BITS} bits",
            f"{sign * (sign * small).max():.4g} {every}",
            holds_if(max(excess.values()) < _ROUNDING and excess[_EXHAUSTIVE_BITS] > -_ROUNDING),
            f"None is past the bound among {_SCOPE}. Some {_EXHAUSTIVE_BITS}-bit code meets it.",
        )
    gaps = {bits: abs(values.mean() - bounds.expected_point_locality(bits)) for bits, values in point.items()}
    errors = max(gaps[bits] / point[bits].std(ddof=1) * _SAMPLES**0.5 for bits in gaps if bits > _EXHAUSTIVE_BITS)
    yield Claim(
        "A random code's expected point locality is (2^l + 1) / 3",
        f"{bounds.expected_point_locality(_EXHAUSTIVE_BITS):.4g} at {_EXHAUSTIVE_BITS} bits",
        f"{small.mean():.4g} {every}; the samples are within {errors:.1f} standard errors",
        holds_if(errors <= ERRORS and all(gaps[bits] < _ROUNDING for bits in range(1, _EXHAUSTIVE_BITS + 1))),
        f"Exact where every code is taken, else within {ERRORS} standard errors, over {_SCOPE}.",
    )
    yield Claim(
        "General locality is at least the paper's closed form",
        f"{bounds.least_general_locality(_EXHAUSTIVE_BITS):.4f} at {_EXHAUSTIVE_BITS} bits",
        f"least {general[_EXHAUSTIVE_BITS].min():.4f} {every}",
        holds_if(all(g.min() > bounds.least_general_locality(bits) - _ROUNDING for bits, g in general.items())),
        f"Summed over all pairs, none is below the bound among {_SCOPE}.",
    )
    mismatch = max(
        abs(rothlauf_dm(table) / (bits * 2 ** (bits - 1)) + 1 - value)
        for bits, values in point.items()
        for table, value in zip(_codes(bits)[:_SAMPLES], values, strict=False)
    )
    yield Claim(
        "Point locality is d_m / (l 2^(l - 1)) + 1",
        "equal",
        f"the largest difference is {mismatch:.1g}",
        holds_if(mismatch < _ROUNDING),
        f"Equal but for rounding, on up to {_SAMPLES} codes at each width to {_SAMPLED_BITS}.",
    )


def _constructions() -> Iterator[Claim]:
    seeds: list[dict[str, Any]] = [{"seed": seed} for seed in range(5)]
    for claim, name, variants, bound in (
        ("SB has the least possible point locality", "sb", [{}], bounds.least_point_locality),
        ("BRG has the least possible point locality", "brg", [{}], bounds.least_point_locality),
        ("Harper's minimising algorithm reaches the lower bound", "harper-min", seeds, bounds.least_point_locality),
        ("Harper's maximising algorithm reaches the upper bound", "harper-max", seeds, bounds.greatest_point_locality),
    ):
        met = [
            abs(point_locality(named_table(name, bits, **variant)) - bound(bits)) < _ROUNDING
            for bits in _WIDTHS
            for variant in variants
        ]
        rule = f"Every table meets the bound, at 1 to {_WIDTHS[-1]} bits."
        yield Claim(claim, "at every width", f"{sum(met)} of {len(met)} tables", holds_if(all(met)), rule)
    tables = {bits: named_table("ngg", bits) for bits in _WIDTHS[2:]}
    found = [
        reverse_distances(table).max() == 1 and point_locality(table) > bounds.least_point_locality(bits) + _ROUNDING
        for bits, table in tables.items()
    ]
    yield Claim(
        "Some Gray code has suboptimal point locality",
        "from 3 bits on",
        f"at {sum(found)} of {len(found)} widths",
        holds_if(all(found)),
        f"NGG is a Gray code above the lower bound, at 3 to {_WIDTHS[-1]} bits.",
    )


def _general_locality() -> Iterator[Claim]:
    values, excess = {}, {}
    for bits in (5, 8, 11):
        tables = np.array([named_table(name, bits) for name in PAPER_REPRESENTATIONS])
        values[bits] = dict(zip(PAPER_REPRESENTATIONS, _localities_by_definition(tables)[1], strict=True))
        excess[f"{bits} bits"] = max(values[bits].values()) / bounds.least_general_locality(bits) - 1
    converges = all(later < earlier / 10 for earlier, later in itertools.pairwise(excess.values()))
    yield Claim(
        "Every code's general locality tends to that closed form",
        "the ratio tends to 1",
        f"the four codes exceed it by at most: {listed(excess, '.4%')}",
        holds_if(converges),
        "The largest relative excess falls at least tenfold with each three further bits.",
    )
    yield Claim(
        "The four representations share one general locality",
        "equal",
        f"at 5 bits: {listed(values[5], '.2f')}. They meet only in the limit",
        holds_if(np.ptp(list(values[5].values())) < _ROUNDING, in_part_if=converges),
        "Equal at 5 bits. In part, if they only converge.",
    )
    published = PUBLISHED["general_locality_11_bits"]
    computed = {name: general_locality(named_table(name, 11)) for name in published}
    rounded = [round(value, 3) for value in computed.values()]
    yield Claim(
        "The general locality of SB and BRG at 11 bits",
        listed(published),
        listed(computed, ".4f") + ". The two values are swapped" * (rounded[::-1] == list(published.values())),
        holds_if(rounded == list(published.values())),
        "Equal to the three decimals given.",
    )


def _particular_codes() -> Iterator[Claim]:
    published = PUBLISHED["point_locality_5_bits"]
    computed = {name: point_locality(named_table(name, 5)) for name in published}
    verdict = holds_if(all(round(computed[name], 2) == value for name, value in published.items()))
    yield Claim("Point locality at 5 bits", listed(published), listed(computed, "g"), verdict, "Equal to two decimals.")

    example = named_table("ngg", 3)
    yield Claim(
        "The point locality of the 3-bit Gray example",
        str(PUBLISHED["example_point_locality"]),
        f"{point_locality(example):.4g}. Its list {invert(example).tolist()} runs from phenotype to genotype; "
        f"read the other way, as the paper's definition has it, it gives {point_locality(invert(example)):.4g}",
        holds_if(round(point_locality(example), 3) == PUBLISHED["example_point_locality"]),
        "Equal to the three decimals given.",
    )
    for name, counts in PUBLISHED["local_maxima"].items():
        for target, count in counts.items():
            strict, with_ties = (len(local_optima(named_table(name, 5), target, ties=ties)) for ties in (False, True))
            yield Claim(
                f"The local maxima of {name.upper()} at a = {target}",
                str(count),
                str(strict) if strict == with_ties else f"{strict}, or {with_ties} if a tie with a neighbour counts",
                holds_if(strict == count, in_part_if=with_ties == count),
                "Equal to the count of strict maxima. In part, if it takes ties to reach it.",
            )

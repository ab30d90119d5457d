"""The paper's statements about particular codes. They need no experiment."""

import itertools
from collections.abc import Callable

import numpy as np

from gamo_cli.locality_metrics import bounds
from gamo_cli.locality_metrics.locality import general_locality, point_locality, reverse_distances
from gamo_cli.locality_metrics.optima import local_optima
from gamo_cli.paper.claims import Claim, holds_if, named_values
from gamo_cli.paper.published import PUBLISHED
from gamo_cli.paper.theory_claims import ROUNDING, localities_by_definition
from gamo_cli.representations import PAPER_REPRESENTATIONS, named_table
from gamo_cli.representations.codes import invert
from gamo_cli.support.arrays import Array

_MOST_BITS = 12
_HARPER_SEEDS = 5
_WIDTHS_TOWARDS_THE_LIMIT = (5, 8, 11)

_GeneralLocalities = dict[int, dict[str, float]]  # of the paper's four codes, by width and then by name


def code_claims() -> list[Claim]:
    """Return the claims on particular codes, in the order of the report."""
    general = {bits: _general_localities(bits) for bits in _WIDTHS_TOWARDS_THE_LIMIT}
    claims = [
        _has_the_least_point_locality("sb"),
        _has_the_least_point_locality("brg"),
        _harper_reaches_the_lower_bound(),
        _harper_reaches_the_upper_bound(),
        _some_gray_code_is_suboptimal(),
        _general_locality_tends_to_its_bound(general),
        _the_four_codes_share_one_general_locality(general),
        _general_locality_at_11_bits(),
        _point_locality_at_5_bits(),
        _point_locality_of_the_gray_example(),
    ]
    for name, counts in PUBLISHED.local_maxima.items():
        claims += [_local_maxima(name, target, count) for target, count in counts.items()]
    return claims


def _has_the_least_point_locality(name: str) -> Claim:
    return _meets_a_bound(
        f"{name.upper()} has the least possible point locality",
        lambda bits: [named_table(name, bits)],
        bounds.least_point_locality,
    )


def _harper_reaches_the_lower_bound() -> Claim:
    return _meets_a_bound(
        "Harper's minimising algorithm reaches the lower bound",
        lambda bits: [named_table("harper-min", bits, seed=seed) for seed in range(_HARPER_SEEDS)],
        bounds.least_point_locality,
    )


def _harper_reaches_the_upper_bound() -> Claim:
    return _meets_a_bound(
        "Harper's maximising algorithm reaches the upper bound",
        lambda bits: [named_table("harper-max", bits, seed=seed) for seed in range(_HARPER_SEEDS)],
        bounds.greatest_point_locality,
    )


def _meets_a_bound(statement: str, tables_at: Callable[[int], list[Array]], bound_at: Callable[[int], float]) -> Claim:
    """Return the claim that at every width, some tables have exactly the point locality of a bound."""
    meets = []
    for bits in range(1, _MOST_BITS + 1):
        meets += [abs(point_locality(table) - bound_at(bits)) < ROUNDING for table in tables_at(bits)]
    return Claim(
        statement=statement,
        published="at every width",
        computed=f"{sum(meets)} of {len(meets)} tables",
        verdict=holds_if(all(meets)),
        rule=f"Every table meets the bound, at 1 to {_MOST_BITS} bits.",
    )


def _some_gray_code_is_suboptimal() -> Claim:
    is_an_example = []
    for bits in range(3, _MOST_BITS + 1):
        table = named_table("ngg", bits)
        is_gray = reverse_distances(table).max() == 1
        is_suboptimal = point_locality(table) > bounds.least_point_locality(bits) + ROUNDING
        is_an_example.append(is_gray and is_suboptimal)
    return Claim(
        statement="Some Gray code has suboptimal point locality",
        published="from 3 bits on",
        computed=f"at {sum(is_an_example)} of {len(is_an_example)} widths",
        verdict=holds_if(all(is_an_example)),
        rule=f"NGG is a Gray code above the lower bound, at 3 to {_MOST_BITS} bits.",
    )


def _general_localities(bits: int) -> dict[str, float]:
    """Return the general locality of each of the paper's codes, by its definition."""
    tables = np.array([named_table(name, bits) for name in PAPER_REPRESENTATIONS])
    return dict(zip(PAPER_REPRESENTATIONS, localities_by_definition(tables).general, strict=True))


def _excesses(general: _GeneralLocalities) -> dict[int, float]:
    """Return, by width, the largest share by which a code's general locality exceeds the closed form."""
    return {bits: max(values.values()) / bounds.least_general_locality(bits) - 1 for bits, values in general.items()}


def _converges(general: _GeneralLocalities) -> bool:
    """Return whether the excess falls at least tenfold from each width to the next."""
    return all(later < earlier / 10 for earlier, later in itertools.pairwise(_excesses(general).values()))


def _general_locality_tends_to_its_bound(general: _GeneralLocalities) -> Claim:
    excesses = {f"{bits} bits": excess for bits, excess in _excesses(general).items()}
    return Claim(
        statement="Every code's general locality tends to that closed form",
        published="the ratio tends to 1",
        computed=f"the four codes exceed it by at most: {named_values(excesses, '.4%')}",
        verdict=holds_if(_converges(general)),
        rule="The largest relative excess falls at least tenfold with each three further bits.",
    )


def _the_four_codes_share_one_general_locality(general: _GeneralLocalities) -> Claim:
    at_5_bits = general[5]
    are_equal = np.ptp(list(at_5_bits.values())) < ROUNDING
    return Claim(
        statement="The four representations share one general locality",
        published="equal",
        computed=f"at 5 bits: {named_values(at_5_bits, '.2f')}. They meet only in the limit",
        verdict=holds_if(are_equal, in_part_if=_converges(general)),
        rule="Equal at 5 bits. In part, if they only converge.",
    )


def _general_locality_at_11_bits() -> Claim:
    published = PUBLISHED.general_locality_11_bits
    measured = {name: general_locality(named_table(name, 11)) for name in published}
    rounded = [round(value, 3) for value in measured.values()]
    computed = named_values(measured, ".4f")
    if rounded[::-1] == list(published.values()):
        computed += ". The two values are swapped"
    return Claim(
        statement="The general locality of SB and BRG at 11 bits",
        published=named_values(published),
        computed=computed,
        verdict=holds_if(rounded == list(published.values())),
        rule="Equal to the three decimals given.",
    )


def _point_locality_at_5_bits() -> Claim:
    published = PUBLISHED.point_locality_5_bits
    measured = {name: point_locality(named_table(name, 5)) for name in published}
    return Claim(
        statement="Point locality at 5 bits",
        published=named_values(published),
        computed=named_values(measured, "g"),
        verdict=holds_if(all(round(measured[name], 2) == published[name] for name in published)),
        rule="Equal to two decimals.",
    )


def _point_locality_of_the_gray_example() -> Claim:
    table = named_table("ngg", 3)
    papers_list = invert(table)
    return Claim(
        statement="The point locality of the 3-bit Gray example",
        published=str(PUBLISHED.example_point_locality),
        computed=(
            f"{point_locality(table):.4g}. Its list {papers_list.tolist()} runs from phenotype to genotype; "
            f"read the other way, as the paper's definition has it, it gives {point_locality(papers_list):.4g}"
        ),
        verdict=holds_if(round(point_locality(table), 3) == PUBLISHED.example_point_locality),
        rule="Equal to the three decimals given.",
    )


def _local_maxima(name: str, target: int, published: int) -> Claim:
    table = named_table(name, 5)
    strict = len(local_optima(table, target, ties=False))
    with_ties = len(local_optima(table, target, ties=True))
    computed = str(strict)
    if with_ties != strict:
        computed += f", or {with_ties} if a tie with a neighbour counts"
    return Claim(
        statement=f"The local maxima of {name.upper()} at a = {target}",
        published=str(published),
        computed=computed,
        verdict=holds_if(strict == published, in_part_if=with_ties == published),
        rule="Equal to the count of strict maxima. In part, if it takes ties to reach it.",
    )

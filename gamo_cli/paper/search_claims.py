"""The paper's statements about where SA and ES end, and how long they take. Its "a" is onemax's target."""

import itertools
import math
from dataclasses import dataclass

from gamo_cli.paper.claims import Claim, all_of, holds_if, holds_if_above, named_values
from gamo_cli.paper.evidence import STANDARD_ERRORS, Evidence, exact_twin
from gamo_cli.paper.published import PUBLISHED
from gamo_cli.representations import PAPER_REPRESENTATIONS

_CERTAIN = 0.9995  # rounds to 100.0%
_SHARE_ROUNDING = 0.0005  # the paper gives a percentage to one decimal
_SUBPROBLEMS = 10  # in Rothlauf's concatenated problem
_SHARE_RULE = f"Within {STANDARD_ERRORS} of the paper's standard errors of the exact share."


def search_claims(evidence: Evidence) -> list[Claim]:
    """Return the claims on SA and ES, in the order of the report."""
    return [
        _sa_sb_and_brg_converge_at_31(evidence),
        _sa_gray_codes_converge(evidence),
        _sa_sb_converges_at_29(evidence),
        _sa_sb_share_at_15(evidence),
        _sa_ubl_and_sb_each_win_once(evidence),
        _sa_concatenated_problems_agree(evidence),
        _es_sb_share_at_15(evidence),
        _es_beats_sa_under_sb_at_15(evidence),
        _es_sb_beats_gray_codes_at_31(evidence),
        _es_ngg_is_slower_than_brg(evidence),
        _es_count_ones_ignores_the_code(evidence),
    ]


def _matches_share(exact: float, published: float, runs: int) -> bool:
    """Return whether so many runs could have given the published share, if the exact one is true."""
    standard_error = math.sqrt(exact * (1 - exact) / runs)
    return abs(exact - published) <= STANDARD_ERRORS * standard_error + _SHARE_ROUNDING


# Simulated annealing


def _simulated_sa_share(evidence: Evidence, target: int, representation: str) -> float:
    """Return the share of SA's simulated runs that end at the optimum."""
    return evidence.cell(f"sa_a{target}", representation=representation)["at_optimum"]


def _exact_sa_share(evidence: Evidence, target: int, representation: str) -> float:
    """Return the probability that SA ends at the optimum."""
    return evidence.cell(exact_twin(f"sa_a{target}"), representation=representation)["at_optimum"]


def _sa_sb_and_brg_converge_at_31(evidence: Evidence) -> Claim:
    statement = "Under SA, SB and BRG both always converge at a = 31"
    return _sa_always_converges(evidence, statement, targets=[31], representations=["sb", "brg"])


def _sa_gray_codes_converge(evidence: Evidence) -> Claim:
    statement = "Under SA, both Gray codes always converge"
    return _sa_always_converges(evidence, statement, targets=[31, 15], representations=["brg", "ngg"])


def _sa_sb_converges_at_29(evidence: Evidence) -> Claim:
    statement = "Under SA, SB always converges at a = 29"
    return _sa_always_converges(evidence, statement, targets=[29], representations=["sb"])


def _sa_always_converges(evidence: Evidence, statement: str, targets: list[int], representations: list[str]) -> Claim:
    """Return the claim that SA always ends at the optimum, for each of these targets under each representation."""
    cells = list(itertools.product(targets, representations))
    exact = min(_exact_sa_share(evidence, target, name) for target, name in cells)
    simulated = min(_simulated_sa_share(evidence, target, name) for target, name in cells)
    return Claim(
        statement=statement,
        published="100%",
        computed=f"at least {exact:.4%} exactly, and {simulated:.3%} of simulated runs",
        verdict=holds_if(exact >= _CERTAIN),
        rule="The exact share at the optimum at the end rounds to 100.0%.",
    )


def _sa_sb_share_at_15(evidence: Evidence) -> Claim:
    exact = _exact_sa_share(evidence, 15, "sb")
    simulated = _simulated_sa_share(evidence, 15, "sb")
    return Claim(
        statement="Under SA, SB ends at the optimum in about 60% of runs at a = 15",
        published=f"{PUBLISHED.sa_sb_a15_share:.1%}",
        computed=f"{exact:.2%} exactly, {simulated:.2%} simulated",
        verdict=holds_if(_matches_share(exact, PUBLISHED.sa_sb_a15_share, PUBLISHED.sa_runs)),
        rule=_SHARE_RULE,
    )


def _sa_ubl_and_sb_each_win_once(evidence: Evidence) -> Claim:
    at_15 = {name: _exact_sa_share(evidence, 15, name) for name in ("sb", "ubl")}
    at_31 = {name: _exact_sa_share(evidence, 31, name) for name in ("sb", "ubl")}
    return Claim(
        statement="Under SA, UBL beats SB at a = 15 and loses to it at a = 31",
        published="each wins once",
        computed=f"a = 15: {named_values(at_15, '.1%')}; a = 31: {named_values(at_31, '.1%')}",
        verdict=holds_if(at_15["ubl"] > at_15["sb"] and at_31["ubl"] < at_31["sb"]),
        rule="The exact final shares are in that order.",
    )


def _sa_concatenated_problems_agree(evidence: Evidence) -> Claim:
    shares = {
        (name, target): evidence.estimate("sa_concatenated", "solved_share", target=target, representation=name)
        for target, name in itertools.product((31, 15), ("sb", "brg"))
    }
    solved = {f"{name} at {target}": _SUBPROBLEMS * share.mean for (name, target), share in shares.items()}
    level_at_31 = holds_if(not shares["brg", 31].differs_from(shares["sb", 31]))
    ahead_at_15 = holds_if_above(shares["brg", 15], shares["sb", 15])
    return Claim(
        statement="Rothlauf's ten concatenated problems show the same pattern",
        published="SB and BRG level at a = 31, BRG ahead at a = 15",
        computed=f"subproblems solved: {named_values(solved, '.2f')}",
        verdict=all_of([level_at_31, ahead_at_15]),
        rule=f"Within {STANDARD_ERRORS} standard errors at a = 31, and ahead by more than that at a = 15.",
    )


# The (1+1) evolution strategy


def _es_sb_share_at_15(evidence: Evidence) -> Claim:
    generations = PUBLISHED.es_sb_a15_generations
    published = PUBLISHED.es_sb_a15_share
    shares = evidence.curve("es_long_exact")["at_optimum"].to_numpy()
    halfway = generations // 2
    return Claim(
        statement=f"Under ES, SB reaches a = 15 in {published:.1%} of runs in {generations:,} generations",
        published=f"{published:.1%}",
        computed=f"{shares[-1]:.1%}; after {halfway:,} generations it is {shares[halfway]:.1%}",
        verdict=holds_if(_matches_share(shares[-1], published, PUBLISHED.es_runs)),
        rule=_SHARE_RULE,
    )


def _es_beats_sa_under_sb_at_15(evidence: Evidence) -> Claim:
    es_share = evidence.curve("es_long_exact")["at_optimum"].iloc[-1]
    sa_share = _exact_sa_share(evidence, 15, "sb")
    expected = evidence.cell("es_long_exact")["expected_evals"]
    return Claim(
        statement="At a = 15 SB does better under ES than under SA, and always arrives in the end",
        published="ES ahead",
        computed=(
            f"ES {es_share:.1%}, SA {sa_share:.1%}; with no budget ES needs {expected:,.1f} evaluations on average"
        ),
        verdict=holds_if(es_share > sa_share and math.isfinite(expected)),
        rule="The exact final share is higher, and the expected time is finite.",
    )


@dataclass(frozen=True)
class _SpeedOrder:
    """That ES reaches a target sooner under one representation than under another."""

    target: int
    faster: str
    slower: str


def _es_sb_beats_gray_codes_at_31(evidence: Evidence) -> Claim:
    orders = [_SpeedOrder(31, faster="sb", slower="brg"), _SpeedOrder(31, faster="sb", slower="ngg")]
    return _es_keeps_orders(evidence, "Under ES, SB beats both Gray codes at a = 31", orders)


def _es_ngg_is_slower_than_brg(evidence: Evidence) -> Claim:
    orders = [_SpeedOrder(31, faster="brg", slower="ngg"), _SpeedOrder(15, faster="brg", slower="ngg")]
    return _es_keeps_orders(evidence, "Under ES, NGG is slower than BRG at both targets", orders)


def _es_keeps_orders(evidence: Evidence, statement: str, orders: list[_SpeedOrder]) -> Claim:
    """Return the claim that ES's exact expected times are in all these orders."""
    findings = []
    is_kept = []
    for order in orders:
        times = {
            name: evidence.cell(exact_twin("es_table"), target=order.target, representation=name)["expected_evals"]
            for name in (order.faster, order.slower)
        }
        findings.append(f"a = {order.target}: {named_values(times, '.2f')}")
        is_kept.append(times[order.faster] < times[order.slower])
    return Claim(
        statement=statement,
        published="in that order",
        computed="; ".join(findings),
        verdict=holds_if(all(is_kept)),
        rule="The exact expected evaluations are in that order.",
    )


def _es_count_ones_ignores_the_code(evidence: Evidence) -> Claim:
    widths = evidence.cells("es_count_ones")["bits"].unique()
    times = {}  # by width, and then by representation
    differs = []
    for bits in widths:
        times[bits] = {
            name: evidence.estimate("es_count_ones", "evals_to_optimum", bits=bits, representation=name)
            for name in PAPER_REPRESENTATIONS
        }
        differs += [first.differs_from(second) for first, second in itertools.combinations(times[bits].values(), 2)]
    widest = widths[-1]
    means = {name: time.mean for name, time in times[widest].items()}
    return Claim(
        statement="Count-ones under ES takes the same time under every representation",
        published="the same",
        computed=f"at {widest} bits: {named_values(means, '.1f')}",
        verdict=holds_if(not any(differs)),
        rule=f"No two differ by {STANDARD_ERRORS} standard errors, at {', '.join(map(str, widths))} bits.",
    )

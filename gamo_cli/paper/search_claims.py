"""The paper's statements about SA and ES."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from scipy.special import bdtr, bdtrc

from gamo_cli.paper.claims import Claim, by_signs, holds_if, listed
from gamo_cli.paper.evidence import ERRORS, Evidence
from gamo_cli.paper.published import PUBLISHED
from gamo_cli.representations import PAPER_REPRESENTATIONS
from gamo_cli.support.arrays import Array

CONVERGENCE_TARGETS = {"sb": 26, "ubl": 16}  # the pair that the paper's figure compares
_CERTAIN = 0.9995  # rounds to 100.0%
_LEAD = 0.1  # in fitness, of a range of 31
_FALSE_ALARM = 1e-3


def search_claims(evidence: Evidence) -> Iterator[Claim]:
    yield from _annealing(evidence)
    yield from _strategy(evidence)
    yield from _convergence(evidence)
    yield _chains_agree(evidence)


def _matches_share(exact: float, published: float, runs: int) -> bool:
    return abs(exact - published) <= ERRORS * math.sqrt(exact * (1 - exact) / runs) + 0.0005


def _annealing(evidence: Evidence) -> Iterator[Claim]:
    def share(target: int, name: str, method: str = "_exact") -> float:
        return evidence.cell(f"sa_a{target}{method}", representation=name)["at_optimum"]

    for claim, cells in (
        ("Under SA, SB and BRG both always converge at a = 31", [(31, "sb"), (31, "brg")]),
        ("Under SA, both Gray codes always converge", list(itertools.product((31, 15), ("brg", "ngg")))),
        ("Under SA, SB always converges at a = 29", [(29, "sb")]),
    ):
        exact, simulated = (min(share(*cell, method) for cell in cells) for method in ("_exact", ""))
        computed = f"at least {exact:.4%} exactly, and {simulated:.3%} of simulated runs"
        rule = "The exact share at the optimum at the end rounds to 100.0%."
        yield Claim(claim, "100%", computed, holds_if(exact >= _CERTAIN), rule)
    yield Claim(
        "Under SA, SB ends at the optimum in about 60% of runs at a = 15",
        f"{PUBLISHED['sa_sb_a15_share']:.1%}",
        f"{share(15, 'sb'):.2%} exactly, {share(15, 'sb', ''):.2%} simulated",
        holds_if(_matches_share(share(15, "sb"), PUBLISHED["sa_sb_a15_share"], PUBLISHED["sa_runs"])),
        f"Within {ERRORS} of the paper's standard errors of the exact share.",
    )
    yield Claim(
        "Under SA, UBL beats SB at a = 15 and loses to it at a = 31",
        "each wins once",
        "; ".join(f"a = {a}: {listed({name: share(a, name) for name in ('sb', 'ubl')}, '.1%')}" for a in (15, 31)),
        holds_if(share(15, "ubl") > share(15, "sb") and share(31, "ubl") < share(31, "sb")),
        "The exact final shares are in that order.",
    )
    solved = {
        (a, name): evidence.estimate("sa_concatenated", "solved_share", target=a, representation=name)
        for a, name in itertools.product((31, 15), ("sb", "brg"))
    }
    is_level = solved[31, "brg"].sign_against(solved[31, "sb"]) == 0
    yield Claim(
        "Rothlauf's ten concatenated problems show the same pattern",
        "SB and BRG level at a = 31, BRG ahead at a = 15",
        "subproblems solved: " + ", ".join(f"{name} at {a} {10 * s.mean:.2f}" for (a, name), s in solved.items()),
        by_signs([1 if is_level else -1, solved[15, "brg"].sign_against(solved[15, "sb"])]),
        f"Within {ERRORS} standard errors at a = 31, and ahead by more than that at a = 15.",
    )


def _strategy(evidence: Evidence) -> Iterator[Claim]:
    generations, published = PUBLISHED["es_sb_a15_generations"], PUBLISHED["es_sb_a15_share"]
    shares = evidence.curve("es_long_exact")["at_optimum"].to_numpy()
    yield Claim(
        f"Under ES, SB reaches a = 15 in {published:.1%} of runs in {generations:,} generations",
        f"{published:.1%}",
        f"{shares[-1]:.1%}; after {generations // 2:,} generations it is {shares[generations // 2]:.1%}",
        holds_if(_matches_share(shares[-1], published, PUBLISHED["es_runs"])),
        f"Within {ERRORS} of the paper's standard errors of the exact share.",
    )
    annealed = evidence.cell("sa_a15_exact", representation="sb")["at_optimum"]
    expected = evidence.cell("es_long_exact")["expected_evals"]
    yield Claim(
        "At a = 15 SB does better under ES than under SA, and always arrives in the end",
        "ES ahead",
        f"ES {shares[-1]:.1%}, SA {annealed:.1%}; with no budget ES needs {expected:,.1f} evaluations on average",
        holds_if(shares[-1] > annealed and math.isfinite(expected)),
        "The exact final share is higher, and the expected time is finite.",
    )
    for claim, orders in (
        ("Under ES, SB beats both Gray codes at a = 31", [(31, "sb", "brg"), (31, "sb", "ngg")]),
        ("Under ES, NGG is slower than BRG at both targets", [(31, "brg", "ngg"), (15, "brg", "ngg")]),
    ):
        times = evidence.cells("es_table_exact").set_index(["target", "representation"])["expected_evals"]
        yield Claim(
            claim,
            "in that order",
            "; ".join(f"a = {a}: {listed({name: times[a, name] for name in pair}, '.2f')}" for a, *pair in orders),
            holds_if(all(times[a, faster] < times[a, slower] for a, faster, slower in orders)),
            "The exact expected evaluations are in that order.",
        )
    widths = evidence.cells("es_count_ones")["bits"].unique()
    counted = {
        bits: {
            name: evidence.estimate("es_count_ones", "evals_to_optimum", bits=bits, representation=name)
            for name in PAPER_REPRESENTATIONS
        }
        for bits in widths
    }
    signs = [a.sign_against(b) for row in counted.values() for a, b in itertools.combinations(row.values(), 2)]
    yield Claim(
        "Count-ones under ES takes the same time under every representation",
        "the same",
        f"at {widths[-1]} bits: {listed({name: time.mean for name, time in counted[widths[-1]].items()}, '.1f')}",
        holds_if(not any(signs)),
        f"No two differ by {ERRORS} standard errors, at {', '.join(map(str, widths))} bits.",
    )


def _last_lead(lead: Array) -> int:
    """The last generation of the first stretch in which the lead is positive."""
    return int(np.argmax(np.append(lead[1:], 0) <= 1e-12))


def _convergence(evidence: Evidence) -> Iterator[Claim]:
    def plotted(algorithm: str, name: str) -> Array:
        keys = {"representation": name, "target": CONVERGENCE_TARGETS[name]}
        return evidence.curve(f"convergence_{algorithm}_exact", **keys)["fitness"].to_numpy()

    def lead_over_all_targets(algorithm: str) -> Array:
        means = evidence.curve("all_targets", algorithm=algorithm).groupby(["representation", "generation"])["fitness"]
        return means.mean()["ubl"].to_numpy() - means.mean()["sb"].to_numpy()

    span = PUBLISHED["sa_ubl_lead_generations"]
    sb, ubl, fair = plotted("sa", "sb"), plotted("sa", "ubl"), lead_over_all_targets("sa")
    checked = [span // 8, span // 4, span]
    yield Claim(
        "Under SA, weak locality puts UBL ahead of SB early on",
        f"for about {span} generations",
        f"the plotted UBL curve leads to generation {_last_lead(ubl - sb)}, but the two targets differ, so the curves "
        f"start at {ubl[0]:.2f} and {sb[0]:.2f} before any search. Averaged over all targets, UBL's lead is "
        + ", ".join(f"{fair[generation]:+.3f} at generation {generation}" for generation in checked),
        holds_if(fair[checked[:2]].min() > _LEAD),
        f"Averaged over all targets, UBL leads by more than {_LEAD} at generations {checked[0]} and {checked[1]}.",
    )
    yield Claim(
        "Under SA, SB at a = 26 ends a little ahead of UBL at a = 16",
        "a small advantage",
        f"sb {sb[-1]:.3f}, ubl {ubl[-1]:.3f}",
        holds_if(0 < sb[-1] - ubl[-1] < 1),
        "The exact final fitness is higher, by less than 1.",
    )
    sb, ubl, fair = plotted("es", "sb"), plotted("es", "ubl"), lead_over_all_targets("es")
    passed = _last_lead(fair)
    yield Claim(
        "Under ES, UBL starts stronger and is soon passed by SB",
        "a short lead",
        f"averaged over all targets it leads by up to {fair.max():.2f}, for {passed} generations",
        holds_if(fair[: passed + 1].max() > _LEAD and passed < len(fair) // 10),
        f"Averaged over all targets, it leads by more than {_LEAD} and is passed in the first tenth of the run.",
    )
    yield Claim(
        "Under ES, SB at a = 26 and UBL at a = 16 end level",
        "the same",
        f"sb {sb[-1]:.3f}, ubl {ubl[-1]:.3f}",
        holds_if(abs(sb[-1] - ubl[-1]) <= _LEAD),
        f"The exact final fitness differs by at most {_LEAD}.",
    )


def _chains_agree(evidence: Evidence) -> Claim:
    tails, gaps = [], []
    for name in (name for name in evidence.results if f"{name}_exact" in evidence.results):
        runs = int(evidence.cells(name)["runs"].iloc[0])
        simulated, exact = (evidence.curve(key)["at_optimum"].to_numpy() for key in (name, f"{name}_exact"))
        hits = np.rint(simulated * runs).astype(int)
        tails.append(np.minimum(bdtr(hits, runs, exact), bdtrc(hits - 1, runs, exact)))
        gaps.append(np.abs(simulated - exact).max())
    points = np.concatenate(tails)
    return Claim(
        "Markov chains predict the SA and ES experiments",
        "they agree",
        f"over {len(points):,} points of the curves, the share at the optimum is never more than {max(gaps):.2%} off",
        holds_if(2 * points.min() * len(points) > _FALSE_ALARM),
        f"No point fails an exact binomial test, at a Bonferroni-corrected level of {_FALSE_ALARM}.",
    )

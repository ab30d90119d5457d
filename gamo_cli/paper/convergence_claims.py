"""The paper's statements about the course of SA and ES: who leads when, and whether Markov chains predict it."""

import numpy as np
from scipy.special import bdtr, bdtrc

from gamo_cli.paper.claims import Claim, holds_if
from gamo_cli.paper.evidence import EXAMPLES_WITH_CHAINS, Evidence, exact_twin
from gamo_cli.paper.published import PUBLISHED
from gamo_cli.support.arrays import Array

CONVERGENCE_TARGETS = {"sb": 26, "ubl": 16}  # the pair that the paper's figure compares

_CLEAR_LEAD = 0.1  # in fitness, of a range of 31
_NO_LEAD = 1e-12  # but for rounding
_FALSE_ALARM = 1e-3


def convergence_claims(evidence: Evidence) -> list[Claim]:
    """Return the claims on convergence, in the order of the report."""
    return [
        _sa_ubl_leads_early(evidence),
        _sa_sb_ends_a_little_ahead(evidence),
        _es_ubl_leads_and_is_soon_passed(evidence),
        _es_sb_and_ubl_end_level(evidence),
        _chains_predict_the_experiments(evidence),
    ]


def _plotted_fitness(evidence: Evidence, algorithm: str, representation: str) -> Array:
    """Return the exact fitness by generation, at the target that the paper plots for this representation."""
    experiment = exact_twin(f"convergence_{algorithm}")
    rows = evidence.curve(experiment, representation=representation, target=CONVERGENCE_TARGETS[representation])
    return rows["fitness"].to_numpy()


def _ubl_lead_over_all_targets(evidence: Evidence, algorithm: str) -> Array:
    """Return how far UBL's fitness is above SB's by generation, when each is averaged over all targets."""
    rows = evidence.curve("all_targets", algorithm=algorithm)
    means = rows.groupby(["representation", "generation"])["fitness"].mean()
    return means["ubl"].to_numpy() - means["sb"].to_numpy()


def _end_of_first_lead(lead: Array) -> int:
    """Return the last generation of the stretch, from generation 1 on, in which the lead is positive."""
    for generation in range(1, len(lead)):
        if lead[generation] <= _NO_LEAD:
            return generation - 1
    return len(lead) - 1


def _sa_ubl_leads_early(evidence: Evidence) -> Claim:
    span = PUBLISHED.sa_ubl_lead_generations
    sb = _plotted_fitness(evidence, "sa", "sb")
    ubl = _plotted_fitness(evidence, "sa", "ubl")
    fair_lead = _ubl_lead_over_all_targets(evidence, "sa")
    earlier = span // 8
    later = span // 4
    leads = [f"{fair_lead[generation]:+.3f} at generation {generation}" for generation in (earlier, later, span)]
    return Claim(
        statement="Under SA, weak locality puts UBL ahead of SB early on",
        published=f"for about {span} generations",
        computed=(
            f"the plotted UBL curve leads to generation {_end_of_first_lead(ubl - sb)}, but the two targets differ, "
            f"so the curves start at {ubl[0]:.2f} and {sb[0]:.2f} before any search. "
            f"Averaged over all targets, UBL's lead is {', '.join(leads)}"
        ),
        verdict=holds_if(fair_lead[earlier] > _CLEAR_LEAD and fair_lead[later] > _CLEAR_LEAD),
        rule=f"Averaged over all targets, UBL leads by more than {_CLEAR_LEAD} at generations {earlier} and {later}.",
    )


def _sa_sb_ends_a_little_ahead(evidence: Evidence) -> Claim:
    sb = _plotted_fitness(evidence, "sa", "sb")[-1]
    ubl = _plotted_fitness(evidence, "sa", "ubl")[-1]
    return Claim(
        statement="Under SA, SB at a = 26 ends a little ahead of UBL at a = 16",
        published="a small advantage",
        computed=f"sb {sb:.3f}, ubl {ubl:.3f}",
        verdict=holds_if(0 < sb - ubl < 1),
        rule="The exact final fitness is higher, by less than 1.",
    )


def _es_ubl_leads_and_is_soon_passed(evidence: Evidence) -> Claim:
    lead = _ubl_lead_over_all_targets(evidence, "es")
    last_ahead = _end_of_first_lead(lead)
    leads_clearly = lead[: last_ahead + 1].max() > _CLEAR_LEAD
    is_soon_passed = last_ahead < len(lead) // 10
    return Claim(
        statement="Under ES, UBL starts stronger and is soon passed by SB",
        published="a short lead",
        computed=f"averaged over all targets it leads by up to {lead.max():.2f}, for {last_ahead} generations",
        verdict=holds_if(leads_clearly and is_soon_passed),
        rule=(
            f"Averaged over all targets, it leads by more than {_CLEAR_LEAD} "
            "and is passed in the first tenth of the run."
        ),
    )


def _es_sb_and_ubl_end_level(evidence: Evidence) -> Claim:
    sb = _plotted_fitness(evidence, "es", "sb")[-1]
    ubl = _plotted_fitness(evidence, "es", "ubl")[-1]
    return Claim(
        statement="Under ES, SB at a = 26 and UBL at a = 16 end level",
        published="the same",
        computed=f"sb {sb:.3f}, ubl {ubl:.3f}",
        verdict=holds_if(abs(sb - ubl) <= _CLEAR_LEAD),
        rule=f"The exact final fitness differs by at most {_CLEAR_LEAD}.",
    )


def _chains_predict_the_experiments(evidence: Evidence) -> Claim:
    p_values_by_experiment = []
    gaps = []
    for experiment in EXAMPLES_WITH_CHAINS:
        runs = int(evidence.cells(experiment)["runs"].iloc[0])
        simulated = evidence.curve(experiment)["at_optimum"].to_numpy()
        exact = evidence.curve(exact_twin(experiment))["at_optimum"].to_numpy()
        p_values_by_experiment.append(_binomial_p_values(simulated, exact, runs))
        gaps.append(np.abs(simulated - exact).max())
    p_values = np.concatenate(p_values_by_experiment)
    return Claim(
        statement="Markov chains predict the SA and ES experiments",
        published="they agree",
        computed=(
            f"over {len(p_values):,} points of the curves, "
            f"the share at the optimum is never more than {max(gaps):.2%} off"
        ),
        verdict=holds_if(p_values.min() * len(p_values) > _FALSE_ALARM),
        rule=f"No point fails an exact binomial test, at a Bonferroni-corrected level of {_FALSE_ALARM}.",
    )


def _binomial_p_values(shares: Array, probabilities: Array, runs: int) -> Array:
    """Return a two-sided p-value for each share of the runs, as twice its smaller tail."""
    hits = np.rint(shares * runs).astype(int)
    at_most = bdtr(hits, runs, probabilities)
    at_least = bdtrc(hits - 1, runs, probabilities)
    return 2 * np.minimum(at_most, at_least)

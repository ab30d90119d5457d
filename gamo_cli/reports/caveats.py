"""The caveats on a verdict: all that a reader should know before acting on its claim.

Each is a function that takes the verdict's `Grounds`, and returns a `Caveat`, or None if it does not apply. To add one,
write such a function and add it to `CAVEATS`, at the end of this file. Decide from the records and never from a name,
since the user may give anything any label. For example:

    def _few_runs(grounds: Grounds) -> Caveat | None:
        if not any(ranking.summary_row["runs"] < 10 for ranking in grounds.problem_rankings):
            return None
        return Caveat(CaveatKind.LIMIT, "That is from fewer than 10 runs.")
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from gamo_cli.reports.findings import against_random_search, leaders_pairs, mean_text
from gamo_cli.reports.plain_text import listed
from gamo_cli.statistics.comparison import Ranking
from gamo_cli.statistics.kinds import problem_kind
from gamo_cli.statistics.metrics import do_best_values_tie
from gamo_cli.statistics.noise import RETESTED, Noisiness, is_recorded_as_noisy, is_retested
from gamo_cli.statistics.pairs import Finding, Pair, Significance
from gamo_cli.statistics.treatments import HITTING_TIME, UNKNOWN_STEP, Treatment
from gamo_cli.support.sequences import without_repeats

TUNING_ADVICE = "Other settings may change the order: gamo tune compares the representations with each at its best."

_TINY_SHARE = 1e-4  # of what the search gained from its random start


class CaveatKind(Enum):
    """How a caveat bears on its verdict, which decides where it is said."""

    VETO = auto()  # no choice is any good. It is a doubt, and is as prominent as the claim
    DOUBT = auto()  # the leader may be the wrong choice. It follows the claim, and keeps that from saying "Use"
    DETAIL = auto()  # it qualifies the win, and follows the claim
    LIMIT = auto()  # it narrows the evidence, and follows the sentence on what the claim holds for


@dataclass(frozen=True)
class Caveat:
    """One or two whole sentences that weaken or limit a verdict."""

    kind: CaveatKind
    text: str

    @property
    def is_doubt(self) -> bool:
        return self.kind in (CaveatKind.VETO, CaveatKind.DOUBT)


class Occasion(Enum):
    """What a verdict is given on."""

    RANKING = auto()  # one ranking of a comparison
    OVERALL = auto()  # a comparison's mean ranks over all its problems
    TUNING = auto()  # the representations, each at its best settings


@dataclass(frozen=True)
class Grounds:
    """What a verdict rests on, and so all that a caveat can look at.

    The results are in `ranking`: its `treatments` have their means, and its `pairs` the tests. A ranking's
    `summary_row["runs"]` counts the runs of one cell. A treatment's `mean.runs` counts them over all the tables of a
    family. Both are NaN under the exact method.
    """

    occasion: Occasion
    ranking: Ranking | None  # the head-to-head tests, which the verdict over all problems does not have
    leader: Treatment
    leader_has_won: bool  # whether it beats any rival
    representations: list[Treatment]  # of all that were ranked, for their bare names and their counts of draws
    problem_rankings: list[Ranking]  # one on each problem that the verdict speaks of
    alignment_candidates: list[Ranking]  # searched for the same ranking under random alignment
    left_out: list[str] = field(default_factory=list)  # the setups that were run, but could not be ranked
    is_only_verdict: bool = False  # of its comparison


def caveats_on(grounds: Grounds) -> list[Caveat]:
    """Return the caveats that apply, in the order of `CAVEATS`."""
    candidates = (find_caveat(grounds) for find_caveat in CAVEATS)
    return [caveat for caveat in candidates if caveat is not None]


def _lucky_values(grounds: Grounds) -> Caveat | None:
    """Say that the runs were judged by values that noise may have flattered."""
    return caveat_on_luck(grounds.problem_rankings)


def caveat_on_luck(rankings: list[Ranking]) -> Caveat | None:
    """Return the caveat on a verdict over these rankings, if any of them may rest on lucky values."""
    lucky = [ranking for ranking in rankings if ranking.may_rest_on_luck]
    if not lucky:
        return None
    noisy = [ranking for ranking in lucky if ranking.noisiness is Noisiness.PRESENT]
    if not noisy:
        return Caveat(
            CaveatKind.DETAIL,
            "These results have no retests, so if the function is noisy, that rests on each run's luckiest value. "
            "Then run the config again, which retests each run's answer.",
        )
    cells = noisy[0].group.rows
    if is_retested(cells):
        cure = f"Go by --metric {RETESTED}."
    elif is_recorded_as_noisy(cells):
        cure = "Set retests above 0, to judge each run by fresh values."
    else:
        cure = "These results have no retests: run the config again to get them."
    problems = listed(without_repeats(ranking.group.problem_label for ranking in noisy))
    return Caveat(
        CaveatKind.DOUBT,
        f"But with the noise of {problems}, that rests on each run's luckiest values, which favour a search "
        f"that goes where the noise is large. {cure}",
    )


def _worse_on_average(grounds: Grounds) -> Caveat | None:
    """Say that a rival has the better mean, though the leader's runs win more often."""
    ranking = grounds.ranking
    if ranking is None:
        return None
    ahead = [pair.second for pair in leaders_pairs(ranking) if pair.is_worse_on_average]
    if not ahead:
        return None
    best = min(ahead, key=lambda rival: rival.mean.cost)
    means = f"{mean_text(ranking, best)} against {mean_text(ranking, grounds.leader)}"
    return Caveat(
        CaveatKind.DOUBT,
        f"But on average {best.name} is better, with a mean of {means}, "
        "so the choice depends on whether the typical run or the mean matters to you.",
    )


def _no_better_than_chance(grounds: Grounds) -> Caveat | None:
    """Say that the leader does not beat random search."""
    if grounds.ranking is None or grounds.ranking.baseline is None:
        return None
    baseline = grounds.ranking.baseline
    leader = grounds.leader.name
    leaders_pair = next((pair for pair in baseline.pairs if pair.first.name == leader), None)
    if leaders_pair is None or leaders_pair.verdict is Significance.BETTER:
        return None
    outcome = against_random_search(leaders_pair, baseline.summary_row["algorithm"])
    winners = [pair.first.name for pair in baseline.pairs if pair.verdict is Significance.BETTER]
    if not winners:
        return Caveat(CaveatKind.VETO, nothing_to_recommend(leader, outcome))
    beat = "beats" if len(winners) == 1 else "beat"
    return Caveat(CaveatKind.DOUBT, f"Note that {leader} {outcome}, while {listed(winners)} {beat} it.")


def nothing_to_recommend(leader: str, outcome: str) -> str:
    """Return the sentence on a ranking in which none beats random search. `outcome` is how the leader fares."""
    return f"There is nothing to recommend, since even {leader} {outcome}."


def _tiny_gap(grounds: Grounds) -> Caveat | None:
    """Say that a win is by very little. An effect's size says how often one run beats another, and not by how much."""
    ranking = grounds.ranking
    if ranking is None or ranking.metric == HITTING_TIME or not grounds.leader_has_won:
        return None
    gain = ranking.sign * ranking.start - grounds.leader.mean.cost
    wins = [pair for pair in leaders_pairs(ranking) if pair.finding is Finding.BETTER]
    narrow_wins = [pair for pair in wins if _gap(pair) < _TINY_SHARE * gain]
    if not narrow_wins:
        return None
    rivals = listed([pair.second.name for pair in narrow_wins])
    gap = f"{max(map(_gap, narrow_wins)):.2g}"
    if len(narrow_wins) > 1:
        gap = f"at most {gap}"
    return Caveat(
        CaveatKind.DETAIL,
        f"The gap to {rivals} is tiny on this problem's scale: {gap}, "
        f"where the search gained {gain:.3g} from its start.",
    )


def _gap(pair: Pair) -> float:
    """Return the wider of the gaps between the medians and between the means. It is infinite if any run failed."""
    if any(treatment.mean.successes < treatment.mean.runs for treatment in (pair.first, pair.second)):
        return math.inf
    between_medians = abs(_typical_cost(pair.first) - _typical_cost(pair.second))
    between_means = abs(pair.first.mean.cost - pair.second.mean.cost)
    return max(between_medians, between_means)


def _typical_cost(treatment: Treatment) -> float:
    """Return the median cost, or the mean if the runs were not saved."""
    if treatment.sample is None:
        return treatment.mean.cost
    return float(np.median(treatment.costs))


def _speed_left_out(grounds: Grounds) -> Caveat | None:
    """Say that retests cannot tell runs apart that all reach the optimum."""
    ranking = grounds.ranking
    if ranking is None or ranking.metric != RETESTED or not do_best_values_tie(ranking.group.rows["hit_rate"].mean()):
        return None
    return Caveat(CaveatKind.DETAIL, f"Most runs reach the optimum, and --metric {HITTING_TIME} compares how soon.")


def _native_step(grounds: Grounds) -> Caveat | None:
    """Say that a win of the native representation may be due to how it mutates an integer."""
    step = grounds.leader.step
    if step is None or not grounds.leader_has_won:
        return None
    if step == UNKNOWN_STEP:
        described = "step, which is harmonic by default"
    elif step == "harmonic":
        described = "harmonic step (mostly small moves, and a few large ones)"
    else:
        described = f"{step} step"
    return Caveat(
        CaveatKind.DETAIL, f"That is with native's {described}, and another integer mutation may rank otherwise."
    )


def _unequal_budgets(grounds: Grounds) -> Caveat | None:
    """Say that some algorithms had more evaluations than others."""
    if grounds.occasion is Occasion.TUNING:  # which sets one budget for all
        return None
    if all(map(has_equal_budgets, grounds.problem_rankings)):
        return None
    return Caveat(CaveatKind.LIMIT, "The algorithms had unequal budgets: set evaluations to be fair.")


def has_equal_budgets(ranking: Ranking) -> bool:
    """Return whether all that a ranking holds had the same count of evaluations."""
    return ranking.group.rows["evaluations"].nunique() == 1


def _one_drawn_table(grounds: Grounds) -> Caveat | None:
    """Say that a family of drawn tables is judged by a single draw."""
    if grounds.occasion is Occasion.OVERALL:  # the verdict on each problem says it
        return None
    names = without_repeats([treatment.name for treatment in grounds.representations if treatment.draws == 1])
    if not names:
        return None
    table = "one drawn table each" if len(names) > 1 else "one drawn table"
    return Caveat(CaveatKind.LIMIT, f"For {listed(names)} that is {table}: sweep seed to judge the family.")


def _one_grid(grounds: Grounds) -> Caveat | None:
    """Say that an optimum stood at just one place on its grid."""
    if not any(_depends_on_the_grid(problem, grounds.alignment_candidates) for problem in grounds.problem_rankings):
        return None
    return Caveat(
        CaveatKind.LIMIT,
        "The result is for this grid only, where the optimum may happen to suit one code. "
        'To see whether it does, run again with --set "problem.alignment=[fixed, random]".',
    )


def _depends_on_the_grid(ranking: Ranking, related: list[Ranking]) -> bool:
    """Return whether a ranking's problem has a grid, and was never run under random alignment."""
    return under_random_alignment(ranking, related) is None and not _counts_ones(ranking)


def under_random_alignment(ranking: Ranking, candidates: list[Ranking]) -> Ranking | None:
    """Return the ranking of the same things on the same problem under random alignment, which may be this one."""
    key = ranking.group.key_without("alignment")
    for candidate in candidates:
        if candidate.group.keys.get("alignment") == "random" and candidate.group.key_without("alignment") == key:
            return candidate
    return None


def _counts_ones(ranking: Ranking) -> bool:
    """Return whether a ranking's problem counts the genotype's 1 bits, and so has no grid."""
    kind = problem_kind(ranking.group, ranking.manifest)
    return kind is not None and kind.counts_ones


def _setups_left_out(grounds: Grounds) -> Caveat | None:
    """Say that some setups were not run on every problem."""
    if not grounds.left_out:
        return None
    return Caveat(CaveatKind.LIMIT, f"It leaves out {listed(grounds.left_out)}, which some problems lack.")


def _untuned_settings(grounds: Grounds) -> Caveat | None:
    """Point to gamo tune. A comparison with several verdicts does that just once, in its closing lines."""
    if not grounds.is_only_verdict or grounds.problem_rankings[0].manifest.tuning_answer:
        return None
    return Caveat(CaveatKind.LIMIT, TUNING_ADVICE)


# In the order in which they are said.
CAVEATS: list[Callable[[Grounds], Caveat | None]] = [
    _lucky_values,
    _worse_on_average,
    _no_better_than_chance,
    _tiny_gap,
    _speed_left_out,
    _native_step,
    _unequal_budgets,
    _one_drawn_table,
    _one_grid,
    _setups_left_out,
    _untuned_settings,
]

"""Verdicts: what a ranking shows, in plain sentences that claim no more than that."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

from gamo_cli.reports.caveats import Caveat, CaveatKind, Grounds, Occasion, caveats_on, has_equal_budgets
from gamo_cli.reports.estimates import format_p_statement
from gamo_cli.reports.findings import findings, leaders_pairs, metric_name
from gamo_cli.reports.plain_text import joined, listed
from gamo_cli.statistics.comparison import Ranking
from gamo_cli.statistics.groups import Group, named
from gamo_cli.statistics.pairs import Finding, Significance
from gamo_cli.statistics.rank_tests import LEVEL
from gamo_cli.statistics.study import ComparisonStudy, Overall
from gamo_cli.statistics.treatments import HITTING_TIME
from gamo_cli.storage.manifest import Manifest, StoredDefinition, labelled

# The keys of a stored algorithm that the sentence on its settings leaves out. "its code" is a digest of the source.
NOT_SETTINGS = {"name", "label", "class", "function", "on_levels", "its code"}

_ONLY_LUCK = "Any gap between their runs is luck."


@dataclass(frozen=True)
class Verdict:
    """A claim, what it holds for, and its caveats. Each is one or more whole sentences."""

    claim: str  # "Use brg: on best fitness it beats sb (large effect)."
    scope: str  # "This holds for 2,001 evaluations of sa at its default settings."
    caveats: list[Caveat] = field(default_factory=list)

    @property
    def headline(self) -> str:
        """The claim, and the caveats that must not be parted from it."""
        caveats = [caveat.text for caveat in self.caveats if caveat.kind is not CaveatKind.LIMIT]
        return " ".join([self.claim, *caveats])

    @property
    def small_print(self) -> str:
        """What the claim holds for, and the caveats that limit it further."""
        return " ".join([self.scope, *(caveat.text for caveat in self.caveats_of(CaveatKind.LIMIT))])

    @property
    def text(self) -> str:
        """All of it, as one paragraph."""
        return f"{self.headline} {self.small_print}"

    def without(self, caveats: list[Caveat]) -> "Verdict":
        """Return it without these caveats, which are said elsewhere."""
        return replace(self, caveats=[caveat for caveat in self.caveats if caveat not in caveats])

    def caveats_of(self, kind: CaveatKind) -> list[Caveat]:
        return [caveat for caveat in self.caveats if caveat.kind is kind]

    @property
    def lead(self) -> str:
        """What stands out on a page: the claim, and any caveat that leaves nothing to recommend."""
        return " ".join([self.claim, *(caveat.text for caveat in self.caveats_of(CaveatKind.VETO))])

    @property
    def after_the_lead(self) -> str:
        """The rest of `text`."""
        rest = self.without(self.caveats_of(CaveatKind.VETO))
        return replace(rest, claim="").text.strip()


def shared_limits(verdicts: list[Verdict]) -> list[Caveat]:
    """Return the limits that hold for all of several verdicts, so that they can be said once."""
    if len(verdicts) < 2:
        return []
    limits = verdicts[0].caveats_of(CaveatKind.LIMIT)
    return [caveat for caveat in limits if all(caveat in verdict.caveats for verdict in verdicts)]


def ranking_verdict(ranking: Ranking, study: ComparisonStudy) -> Verdict:
    """Return the verdict on one of a study's rankings."""
    representations = ranking.treatments
    if ranking.is_of_setups:
        representations = [study.setups[treatment.name].treatment for treatment in ranking.treatments]
    grounds = Grounds(
        Occasion.RANKING,
        ranking,
        leader=ranking.treatments[0],
        leader_has_won=_leader_has_won(ranking),
        representations=representations,
        problem_rankings=[ranking],
        alignment_candidates=study.rankings + study.of_setups,
        is_only_verdict=len(study.rankings) == 1,
    )
    if not ranking.has_feasible_run:
        return Verdict(_nothing_feasible([ranking], "these runs"), f"This holds for {_budget([ranking])}.")
    if all(pair.is_same for pair in ranking.pairs):
        return _same_verdict([treatment.name for treatment in ranking.treatments], "this problem", grounds)
    return _head_to_head_verdict(ranking, metric_name(ranking), _ranking_scope(ranking, study), caveats_on(grounds))


def tuning_verdict(ranking: Ranking, rankings: list[Ranking], scope: str, metric: str, twins: list[str]) -> Verdict:
    """Return the verdict of a tuning, whose `ranking` pools the `rankings` on its problems.

    `scope` is the sentence on what it holds for, and `metric` is what it calls the metric, such as "rank".
    `twins` are the representations that were not tuned, being the same as the first.
    """
    grounds = Grounds(
        Occasion.TUNING,
        ranking,
        leader=ranking.treatments[0],
        leader_has_won=_leader_has_won(ranking),
        representations=ranking.treatments,
        problem_rankings=rankings,
        alignment_candidates=rankings,
    )
    if not any(on_problem.has_feasible_run for on_problem in rankings):
        return Verdict(_nothing_feasible(rankings, "the tuned runs"), scope)
    if twins and not ranking.pairs:
        where = "this problem" if len(rankings) == 1 else "these problems"
        return replace(_same_verdict([grounds.leader.name, *twins], where, grounds), scope=scope)
    return _head_to_head_verdict(ranking, metric, scope, caveats_on(grounds))


def overall_verdict(overall: Overall) -> Verdict:
    """Return the verdict on the mean ranks over all the problems."""
    leader, *rivals = overall.setups
    beaten = [rival.name for place, rival in enumerate(rivals, start=1) if overall.differ(0, place)]
    grounds = Grounds(
        Occasion.OVERALL,
        ranking=None,
        leader=leader.treatment,
        leader_has_won=bool(beaten),
        representations=[setup.treatment for setup in overall.setups],
        problem_rankings=overall.problems,
        alignment_candidates=overall.problems,
        left_out=overall.left_out,
    )
    scope = f"This holds for {_budget(overall.problems)} and the settings that were run."
    if not any(problem.has_feasible_run for problem in overall.problems):
        return Verdict(_nothing_feasible(overall.problems, "these runs"), scope)
    if len(overall.same_as_leader) == len(rivals):
        return _same_verdict([setup.name for setup in overall.setups], "these problems", grounds)
    return Verdict(_overall_claim(overall, beaten), scope, caveats_on(grounds))


def _nothing_feasible(rankings: list[Ranking], runs: str) -> str:
    """Return the claim on rankings that have no feasible run. `runs` is what it calls those."""
    point = "a feasible point"
    if any(ranking.group.rows["best_found"].notna().any() for ranking in rankings):
        point = "a point that stayed feasible in its retests"
    return f"None of {runs} found {point}, so there is nothing to recommend."


def _same_verdict(names: list[str], where: str, grounds: Grounds) -> Verdict:
    """Return the verdict on representations that are all one search. It keeps only doubts about that search."""
    doubts = [caveat for caveat in caveats_on(grounds) if caveat.is_doubt]
    return Verdict(f"On {where} {listed(names)} are the same, so the choice does not matter.", _ONLY_LUCK, doubts)


def _leader_has_won(ranking: Ranking) -> bool:
    return any(pair.finding is Finding.BETTER for pair in leaders_pairs(ranking))


def _head_to_head_verdict(ranking: Ranking, metric: str, scope: str, caveats: list[Caveat]) -> Verdict:
    """Return a verdict that rests on the tests of pairs, with those of the caveats that have a claim to bear on."""
    if not ranking.pairs:  # there is no order to limit
        caveats = [caveat for caveat in caveats if caveat.kind is not CaveatKind.LIMIT]
    if all(treatment.mean.cost == math.inf for treatment in ranking.treatments):  # there is no leader to doubt
        goal = "reached the optimum" if ranking.metric == HITTING_TIME else "ends at a feasible point"
        claim = f"No run {goal}, so on {metric} the data cannot tell the representations apart."
        return Verdict(claim, scope, [caveat for caveat in caveats if caveat.kind is CaveatKind.LIMIT])
    is_in_doubt = any(caveat.is_doubt for caveat in caveats)
    may_recommend = has_equal_budgets(ranking) and not is_in_doubt
    return Verdict(_head_to_head_claim(ranking, metric, may_recommend), scope, caveats)


def _head_to_head_claim(ranking: Ranking, metric: str, may_recommend: bool) -> str:
    """Return the strongest claim that the leader's tests support."""
    leader = ranking.treatments[0].name
    pairs = leaders_pairs(ranking)
    if not pairs:
        return f"Only {leader} was run."
    if may_recommend and all(pair.finding in (Finding.BETTER, Finding.SAME) for pair in pairs):
        return f"Use {leader}: on {metric} {findings('it', pairs)}."
    if all(pair.finding in (Finding.EQUAL, Finding.SAME) for pair in pairs):
        return f"On {metric}, {listed([treatment.name for treatment in ranking.treatments])} are equal."
    if all(pair.verdict is Significance.INDISTINGUISHABLE for pair in ranking.pairs):
        return f"On {metric} there is no winner: {findings(leader, pairs)}."
    return f"On {metric}, {leader} ranks first: {findings('it', pairs)}."


def _overall_claim(overall: Overall, beaten: list[str]) -> str:
    """Return the claim over all problems. `beaten` are the names of those whose mean ranks are clearly worse."""
    opening = f"Over all {len(overall.problems)} problems"
    if not overall.p_value < LEVEL:
        return f"{opening}, there is no winner: the ranks may differ by chance ({friedman_test(overall)})."
    leader, *rivals = (setup.name for setup in overall.setups)
    close = [rival for rival in rivals if rival not in beaten and rival not in overall.same_as_leader]
    clauses = []
    if beaten:
        clauses.append(f"it beats {listed(beaten)}")
    if overall.same_as_leader:
        clauses.append(f"it is the same as {listed(overall.same_as_leader)}")
    if close:
        clauses.append(f"these problems do not tell it from {listed(close)}")
    return f"{opening}, {leader} ranks first: {'; '.join(clauses)}."


def friedman_test(overall: Overall) -> str:
    """Return the name and the p-value of the test of whether any mean ranks differ."""
    return f"Friedman's test, {format_p_statement(overall.p_value)}"


def _ranking_scope(ranking: Ranking, study: ComparisonStudy) -> str:
    """Return the sentence on the budget and the settings that a ranking holds for."""
    opening = f"This holds for {_budget([ranking])}"
    if ranking.manifest.tuning_answer:  # each representation had settings of its own
        return f"{opening}."
    if not ranking.is_of_setups:
        return f"{opening} of {_algorithm_at_its_settings(ranking.group, ranking.manifest)}."
    leaders_group = study.setups[ranking.treatments[0].name].group
    leader = _algorithm_at_its_settings(leaders_group, ranking.manifest)
    return f"{opening} and the settings that were run. The first in the table is {leader}."


def _budget(rankings: list[Ranking]) -> str:
    """Return "2,001 evaluations", or "1,001 to 2,001 evaluations" if the cells had unequal budgets."""
    budgets: set[int] = set()
    for ranking in rankings:
        budgets.update(map(int, ranking.group.rows["evaluations"]))
    if len(budgets) == 1:
        return f"{min(budgets):,} evaluations"
    return f"{min(budgets):,} to {max(budgets):,} evaluations"


def _algorithm_at_its_settings(group: Group, manifest: Manifest) -> str:
    """Return a phrase such as "ga at population 10 and mutation_rate 0.01"."""
    label = group.keys["algorithm"]
    sweep = labelled(manifest.experiment.algorithms, label)
    keys = _shared_keys(sweep) | group.swept_settings  # the tables have those that were swept
    settings = {key: value for key, value in keys.items() if key not in NOT_SETTINGS}
    if settings.get("selection") == "roulette":
        settings.pop("tournament_size", None)  # it has no effect
    phrases = named(settings)
    if phrases:
        return f"{label} at {joined(phrases)}"
    if sweep:
        return f"{label} at its default settings"
    return f"{label} at the settings that were run"  # the manifest is lost


def _shared_keys(sweep: list[StoredDefinition]) -> dict[str, Any]:
    """Return the keys that have the same value throughout a sweep, with those values."""
    if not sweep:
        return {}
    return {key: value for key, value in sweep[0].keys.items() if all(other.keys.get(key) == value for other in sweep)}

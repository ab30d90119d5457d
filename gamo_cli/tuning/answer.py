"""What a tuning's fresh runs show: one ranking, what tuning gained, and how each outside optimiser stands."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from gamo_cli.statistics.comparison import Ranking, rank_and_test, rankings_in
from gamo_cli.statistics.groups import Group, split
from gamo_cli.statistics.mean_tests import mean_of_runs
from gamo_cli.statistics.pairs import Pair, Significance, tested
from gamo_cli.statistics.ranks import as_one_sample, ranks_within_problems
from gamo_cli.statistics.study import by_problem
from gamo_cli.statistics.treatments import Treatment, treatments_of
from gamo_cli.storage.columns import RUNS, SUMMARY
from gamo_cli.storage.results import StoredResults
from gamo_cli.support.arrays import Array
from gamo_cli.support.sequences import gathered
from gamo_cli.tuning.plan import Contender, fresh_searches
from gamo_cli.tuning.space import Setting

WORST_RANK = 100


@dataclass(frozen=True)
class Finalist:
    """One contender's fresh runs, pooled over the problems."""

    contender: Contender
    representation: str  # as the tables name it
    tuned: Treatment
    defaults: Treatment
    random_search: Treatment

    @property
    def treatments(self) -> list[Treatment]:
        return [self.tuned, self.defaults, self.random_search]


@dataclass(frozen=True)
class Standing:
    """How an outside optimiser does at its best. In each pair it is the first."""

    finalist: Finalist  # under the representation that suits it best
    against_gamo: Pair | None  # the best of gamo's own algorithms, if any ran
    against_winner: Pair | None  # None if it is the winner, or if gamo's best is


@dataclass(frozen=True)
class TuningResult:
    """The numbers behind a tuning's answer."""

    rankings: list[Ranking]  # of each team's tuned runs on each problem, as gamo compare makes them
    ranking: Ranking  # of all the finalists, on all the problems together
    is_by_rank: bool  # then the problems have no common unit, and a run's value is its rank on its own problem
    finalists: list[Finalist]  # in the order of `ranking`
    winner: Finalist  # the one for best.yaml
    over_defaults: Pair  # the winner, against its algorithm's defaults
    over_random_search: Pair  # and against random search
    standings: list[Standing]  # of the outside optimisers, the best first. There are none if one team ran alone

    @property
    def problem_rankings(self) -> list[Ranking]:
        """One of `rankings` on each problem."""
        return _one_on_each_problem(self.rankings)

    @property
    def has_recommendation(self) -> bool:
        """Whether any tuned run found a feasible point. If none did, the winner is merely the first."""
        return any(ranking.has_feasible_run for ranking in self.rankings)

    @property
    def beats_random_search(self) -> bool:
        """Whether any finalist is shown to. If none is, there is nothing to recommend."""
        assert self.ranking.baseline is not None
        return any(pair.verdict is Significance.BETTER for pair in self.ranking.baseline.pairs)


def answer_in(results: StoredResults, settings: Mapping[Contender, Setting]) -> TuningResult:
    """Judge the fresh runs that a tuning has written, of these contenders at these settings."""
    rankings = rankings_in(results)
    problem_rankings = _one_on_each_problem(rankings)
    # The two alignments of one problem share their units. Different problems do not.
    is_by_rank = len({ranking.group.key_without("alignment") for ranking in problem_rankings}) > 1
    finalists = _finalists(results, problem_rankings, list(settings), is_by_rank)
    has_several_teams = len({contender.team for contender in settings}) > 1
    if has_several_teams:
        finalists = _named_with_algorithms(finalists, settings)

    # With several teams the tests are those that gamo compare makes of several algorithms.
    ordered, pairs = rank_and_test([finalist.tuned for finalist in finalists], leader_only=has_several_teams)
    chance_pairs = tested([(finalist.tuned, finalist.random_search) for finalist in finalists])
    first = rankings[0]
    assert first.baseline is not None
    ranking = replace(first, treatments=ordered, pairs=pairs, baseline=replace(first.baseline, pairs=chance_pairs))
    if is_by_rank:  # a lower rank is better whatever the goal, and the random start has none
        ranking = replace(ranking, sign=1, start=math.nan)

    finalist_named = {finalist.tuned.name: finalist for finalist in finalists}
    chance_pair_named = {pair.first.name: pair for pair in chance_pairs}
    finalists = [finalist_named[treatment.name] for treatment in ordered]
    winner = finalist_named[_name_of_winner(ranking, chance_pair_named)]
    [over_defaults] = tested([(winner.tuned, winner.defaults)])
    return TuningResult(
        rankings=rankings,
        ranking=ranking,
        is_by_rank=is_by_rank,
        finalists=finalists,
        winner=winner,
        over_defaults=over_defaults,
        over_random_search=chance_pair_named[winner.tuned.name],
        standings=_standings(finalists, winner, pairs) if has_several_teams else [],
    )


def _one_on_each_problem(rankings: list[Ranking]) -> list[Ranking]:
    return [on_problem[0] for on_problem in by_problem(rankings)]


def _named_with_algorithms(finalists: list[Finalist], settings: Mapping[Contender, Setting]) -> list[Finalist]:
    """Name each finalist's tuned runs as in "ga with sb", since a representation is in several teams."""
    renamed = []
    names = set()
    for finalist in finalists:
        name = f"{settings[finalist.contender].algorithm.title} with {finalist.tuned.name}"
        if name in names:  # an outside optimiser has the title of one of gamo's
            name = f"your {name}"
        names.add(name)
        renamed.append(replace(finalist, tuned=replace(finalist.tuned, name=name)))
    return renamed


def _standings(finalists: list[Finalist], winner: Finalist, leaders_pairs: list[Pair]) -> list[Standing]:
    """Return how each outside optimiser stands, from the finalists in their order and the tests of the first."""
    bests = [team[0] for team in gathered(finalists, lambda finalist: finalist.contender.team)]
    gamos_best = next((finalist for finalist in bests if not finalist.contender.is_outside), None)

    def pair_of(first: Finalist, second: Finalist) -> Pair:
        """Test two finalists. The data chose them, so the test is corrected as if all pairs were tested."""
        [pair] = tested([(first.tuned, second.tuned)], among=math.comb(len(finalists), 2))
        for of_leader in leaders_pairs:  # the verdict rests on these, and the two must not disagree
            if {of_leader.first.name, of_leader.second.name} == {first.tuned.name, second.tuned.name}:
                return replace(pair, p_holm=of_leader.p_holm, level=of_leader.level)
        return pair

    standings = []
    for best in bests:
        if not best.contender.is_outside:
            continue
        finalist = winner if winner.contender.team == best.contender.team else best
        against_gamo = pair_of(finalist, gamos_best) if gamos_best else None
        against_winner = None if winner is finalist or winner is gamos_best else pair_of(finalist, winner)
        standings.append(Standing(finalist, against_gamo, against_winner))
    return standings


def _name_of_winner(ranking: Ranking, chance_pairs: dict[str, Pair]) -> str:
    """Name the leader if it beats random search; else the first rival level with it that does; else the leader."""
    leader = ranking.treatments[0]
    leaders_pairs = [pair for pair in ranking.pairs if pair.first is leader]
    unbeaten_rivals = [pair.second for pair in leaders_pairs if pair.verdict is not Significance.BETTER]
    for candidate in [leader, *unbeaten_rivals]:
        if chance_pairs[candidate.name].verdict is Significance.BETTER:
            return candidate.name
    return leader.name


def _finalists(
    results: StoredResults, rankings: list[Ranking], contenders: list[Contender], is_by_rank: bool
) -> list[Finalist]:
    """Return each contender's runs, in the order of the config. Each problem is judged on its ranking's metric."""
    assert results.runs is not None
    summary_groups = split(results.summary, SUMMARY)
    runs_by_title = {group.title: group for group in split(results.runs, RUNS)}

    def treatments_in(group: Group, ranking: Ranking) -> list[Treatment]:
        return treatments_of(group, runs_by_title[group.title], ranking.metric, ranking.sign, ranking.manifest)

    # On each problem the tables have a group for each label, with a treatment for each representation run under it.
    treatments_by_problem = []
    for ranking in rankings:
        groups = [group for group in summary_groups if group.problem_key == ranking.group.problem_key]
        treatments_by_problem.append([treatment for group in groups for treatment in treatments_in(group, ranking)])
    pooled = _pooled_over_problems(treatments_by_problem, is_by_rank)
    treatment_of = dict(zip(fresh_searches(contenders), pooled, strict=True))

    finalists = []
    for contender in contenders:
        tuned, defaults, random_search = (treatment_of[search] for search in contender.searches)
        finalists.append(Finalist(contender, tuned.name, tuned, defaults, random_search))
    return finalists


def _pooled_over_problems(treatments_by_problem: list[list[Treatment]], is_by_rank: bool) -> list[Treatment]:
    """Return each treatment with its runs on all the problems. Every problem lists the same ones, in the same order."""
    scores = [_costs_on_each_problem(treatments) for treatments in zip(*treatments_by_problem, strict=True)]
    if is_by_rank:
        scores = ranks_within_problems(scores, worst=WORST_RANK)
    samples = map(as_one_sample, scores)
    # No two contenders are the same search on every problem, though they may be on the first.
    return [
        replace(
            treatment,
            sample=sample,
            mean=mean_of_runs(sample),
            search=None,
            problems=len(treatments_by_problem),
            is_retested=treatment.is_retested and not is_by_rank,
        )
        for treatment, sample in zip(treatments_by_problem[0], samples, strict=True)
    ]


def _costs_on_each_problem(treatments: tuple[Treatment, ...]) -> Array:
    """Return the costs of one treatment, which is given once for each problem, with shape (tables, problems, runs)."""
    costs = [np.asarray(treatment.sample).reshape(treatment.tables, -1) for treatment in treatments]
    return np.stack(costs, axis=1)

"""What a tuning's fresh runs show: one ranking of the representations, and what tuning gained."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gamo_cli.statistics.comparison import Ranking, rank_and_test, rankings_in
from gamo_cli.statistics.groups import Group, split
from gamo_cli.statistics.mean_tests import mean_of_runs
from gamo_cli.statistics.pairs import Pair, Significance, tested
from gamo_cli.statistics.ranks import as_one_sample, ranks_within_problems
from gamo_cli.statistics.treatments import Treatment, treatments_of
from gamo_cli.storage.columns import RUNS, SUMMARY
from gamo_cli.storage.results import StoredResults
from gamo_cli.support.arrays import Array
from gamo_cli.tuning.fresh import LABELS
from gamo_cli.tuning.plan import Contender

WORST_RANK = 100


@dataclass(frozen=True)
class Finalist:
    """One contender's fresh runs, pooled over the problems."""

    contender: Contender
    tuned: Treatment
    defaults: Treatment
    random_search: Treatment

    @property
    def treatments(self) -> list[Treatment]:
        return [self.tuned, self.defaults, self.random_search]


@dataclass(frozen=True)
class TuningResult:
    """The numbers behind a tuning's answer."""

    rankings: list[Ranking]  # of the tuned runs on each problem, as gamo compare makes them
    ranking: Ranking  # on all the problems together
    is_by_rank: bool  # then the problems have no common unit, and a run's value is its rank on its own problem
    finalists: list[Finalist]  # in the order of `ranking`
    winner: Finalist  # the one for best.yaml
    over_defaults: Pair  # the winner, against its algorithm's defaults
    over_random_search: Pair  # and against random search

    @property
    def has_recommendation(self) -> bool:
        """Whether any tuned run found a feasible point. If none did, the winner is merely the first."""
        return any(ranking.has_feasible_run for ranking in self.rankings)


def answer_in(results: StoredResults, contenders: list[Contender]) -> TuningResult:
    """Judge the fresh runs that a tuning of these contenders has written."""
    rankings = rankings_in(results)
    # The two alignments of one problem share their units. Different problems do not.
    is_by_rank = len({ranking.group.key_without("alignment") for ranking in rankings}) > 1
    finalists = _finalists(results, rankings, contenders, is_by_rank)

    ordered, pairs = rank_and_test([finalist.tuned for finalist in finalists])
    chance_pairs = tested([(finalist.tuned, finalist.random_search) for finalist in finalists])
    first = rankings[0]
    assert first.baseline is not None
    ranking = replace(first, treatments=ordered, pairs=pairs, baseline=replace(first.baseline, pairs=chance_pairs))
    if is_by_rank:  # a lower rank is better whatever the goal, and the random start has none
        ranking = replace(ranking, sign=1, start=math.nan)

    finalist_named = {finalist.tuned.name: finalist for finalist in finalists}
    chance_pair_named = {pair.first.name: pair for pair in chance_pairs}
    winner = finalist_named[_name_of_winner(ranking, chance_pair_named)]
    [over_defaults] = tested([(winner.tuned, winner.defaults)])
    return TuningResult(
        rankings=rankings,
        ranking=ranking,
        is_by_rank=is_by_rank,
        finalists=[finalist_named[treatment.name] for treatment in ordered],
        winner=winner,
        over_defaults=over_defaults,
        over_random_search=chance_pair_named[winner.tuned.name],
    )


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

    # On each problem the tables have a group for each of LABELS, and in each group a treatment for each contender.
    treatments_by_problem = []
    for ranking in rankings:
        groups = [group for group in summary_groups if group.problem_key == ranking.group.problem_key]
        treatments_by_problem.append([treatment for group in groups for treatment in treatments_in(group, ranking)])
    pooled = _pooled_over_problems(treatments_by_problem, is_by_rank)

    count = len(contenders)
    assert len(pooled) == len(LABELS) * count
    finalists = []
    for place, contender in enumerate(contenders):
        tuned, defaults, random_search = pooled[place::count]
        finalists.append(Finalist(contender, tuned, defaults, random_search))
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

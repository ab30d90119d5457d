"""From the rankings of representations, those of algorithms and settings too: on each problem, and over all."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from gamo_cli.statistics.comparison import Ranking, rank_and_test
from gamo_cli.statistics.friedman import critical_difference, friedman_p
from gamo_cli.statistics.groups import Group, Keys, merged
from gamo_cli.statistics.metrics import natural_metric, sign_of
from gamo_cli.statistics.rank_tests import LEVEL
from gamo_cli.statistics.treatments import Treatment, standings, treatments_of
from gamo_cli.support.sequences import gathered


@dataclass(frozen=True)
class Setup:
    """An algorithm at one setting, with one representation."""

    group: Group
    treatment: Treatment

    @property
    def name(self) -> str:
        return f"{self.group.algorithm} with {self.treatment.name}"

    @property
    def keys(self) -> Keys:
        """The columns that name it in a table."""
        labels = {"algorithm": self.group.keys["algorithm"], "representation": self.treatment.name}
        return labels | self.group.swept_settings


@dataclass(frozen=True)
class Overall:
    """The setups ranked over several problems, with Friedman's test."""

    setups: list[Setup]  # the best first
    mean_ranks: list[float]
    p_value: float
    critical_difference: float
    problems: list[Ranking]  # one on each, with the metric that was used
    left_out: list[str]  # the setups that were not run on every problem
    same_as_leader: list[str]  # the setups that are the same search as the first on every problem

    def differ(self, better: int, worse: int) -> bool:
        """Return whether the setups at two places in the ranking are shown to differ."""
        return self.p_value < LEVEL and self.mean_ranks[worse] - self.mean_ranks[better] > self.critical_difference


@dataclass(frozen=True)
class ComparisonStudy:
    """All that gamo compare works out."""

    rankings: list[Ranking]  # of the representations, for each algorithm and problem
    of_setups: list[Ranking]  # for each problem that has several algorithms or settings
    setups: dict[str, Setup]  # by name
    overall: Overall | None  # if there are several problems


def study_of(rankings: list[Ranking]) -> ComparisonStudy:
    """Rank the setups of these rankings, on each problem and over all problems."""
    setups = {}
    for ranking in with_baselines(rankings):
        for treatment in ranking.treatments:
            setup = Setup(ranking.group, treatment)
            setups[setup.name] = setup

    problems = by_problem(rankings)
    of_setups = [_ranking_of_setups(on_problem) for on_problem in problems if len(on_problem) > 1]
    return ComparisonStudy(rankings, of_setups, setups, _overall(problems, setups))


def by_problem(rankings: list[Ranking]) -> list[list[Ranking]]:
    """Return a list of the rankings on each problem."""
    return gathered(rankings, lambda ranking: ranking.group.problem_key)


def with_baselines(rankings: list[Ranking]) -> list[Ranking]:
    """Return the rankings, followed by each problem's ranking under random search."""
    baselines = {ranking.baseline.group.title: ranking.baseline for ranking in rankings if ranking.baseline}
    return [*rankings, *baselines.values()]


def _ranking_of_setups(rankings: list[Ranking]) -> Ranking:
    """Return one ranking of all the setups in several rankings on the same problem."""
    first = rankings[0]
    group = _merged_group(rankings)
    metric = _common_metric(rankings)
    sign = sign_of(group, metric)
    treatments, pairs = rank_and_test(_setup_treatments(rankings, metric), leader_only=True)
    best_start = sign * min(sign * ranking.start for ranking in rankings)  # so that no gain is overstated
    baseline = _baseline_of_setups(rankings)
    return replace(
        first,
        group=group,
        metric=metric,
        sign=sign,
        treatments=treatments,
        pairs=pairs,
        baseline=baseline,
        start=best_start,
    )


def _baseline_of_setups(rankings: list[Ranking]) -> Ranking | None:
    """Return the problem's baseline, with the pairs of every setup against it."""
    baseline = rankings[0].baseline
    if baseline is None:
        return None
    pairs = []
    for ranking in rankings:
        if ranking.baseline is not None:
            pairs += [replace(pair, first=_named_as_setup(pair.first, ranking)) for pair in ranking.baseline.pairs]
    return replace(baseline, pairs=pairs)


def _overall(problems: list[list[Ranking]], setups: dict[str, Setup]) -> Overall | None:
    """Rank the setups that were run on every problem. There must be two of those, and two problems."""
    problems = _under_one_alignment(problems)
    if len(problems) < 2:
        return None

    judged = []
    entrants = []  # for each problem, its setups' treatments by name
    for rankings in problems:
        metric = _common_metric(rankings)
        judged.append(replace(rankings[0], group=_merged_group(rankings), metric=metric))
        treatments = _setup_treatments(with_baselines(rankings), metric)
        entrants.append({treatment.name: treatment for treatment in treatments})

    names = [name for name in setups if all(name in by_name for by_name in entrants)]
    if len(names) < 2:
        return None

    scores = []
    for by_name in entrants:
        scores.append(standings([by_name[name] for name in names]))
    ranks = stats.rankdata(scores, axis=1)  # (problems, setups)
    mean_ranks = ranks.mean(axis=0)
    order = np.argsort(mean_ranks, kind="stable")

    def is_same_everywhere(first: str, second: str) -> bool:
        return all(by_name[first].is_same_as(by_name[second]) for by_name in entrants)

    leader, *rivals = (names[place] for place in order)
    return Overall(
        setups=[setups[names[place]] for place in order],
        mean_ranks=mean_ranks[order].tolist(),
        p_value=friedman_p(ranks),
        critical_difference=critical_difference(len(problems), len(names)),
        problems=judged,
        left_out=sorted(set(setups) - set(names)),
        same_as_leader=[rival for rival in rivals if is_same_everywhere(leader, rival)],
    )


def _under_one_alignment(problems: list[list[Ranking]]) -> list[list[Ranking]]:
    """Return each problem once. Two alignments are one problem, and the random one speaks for it."""
    random_last = sorted(problems, key=lambda rankings: rankings[0].group.keys.get("alignment") == "random")
    distinct = {}
    for rankings in random_last:
        group = rankings[0].group
        distinct[group.key_without(*group.algorithm_keys, "alignment")] = rankings
    return list(distinct.values())


def _common_metric(rankings: list[Ranking]) -> str:
    """Return a metric on which all these rankings of one problem can be compared: theirs, if they share one."""
    has_one_metric = len({ranking.metric for ranking in rankings}) == 1
    if has_one_metric and _merged_group(rankings).rows["optimum"].nunique() <= 1:
        return rankings[0].metric
    return natural_metric([ranking.group for ranking in rankings], is_best_so_far=True)


def _merged_group(rankings: list[Ranking]) -> Group:
    return merged([ranking.group for ranking in rankings])


def _setup_treatments(rankings: list[Ranking], metric: str) -> list[Treatment]:
    """Return the treatments of all the rankings on one metric, each named as its setup."""
    setup_treatments = []
    for ranking in rankings:
        treatments = ranking.treatments
        if ranking.metric != metric:
            sign = sign_of(ranking.group, metric)
            treatments = treatments_of(ranking.group, ranking.saved_runs, metric, sign, ranking.manifest)
        setup_treatments += [_named_as_setup(treatment, ranking) for treatment in treatments]
    return setup_treatments


def _named_as_setup(treatment: Treatment, ranking: Ranking) -> Treatment:
    return replace(treatment, name=Setup(ranking.group, treatment).name)

"""From the rankings of representations, those of algorithms and settings too: on each problem, and over all."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import stats

from gamo_cli.statistics.comparison import Ranking, keys_without, natural_metric, rank_and_test, sign_of
from gamo_cli.statistics.friedman import critical_difference, friedman_p
from gamo_cli.statistics.groups import Group
from gamo_cli.statistics.pairs import LEVEL
from gamo_cli.statistics.treatments import Treatment, standings, treatments_of


@dataclass(frozen=True)
class Setup:
    """An algorithm at one setting, with one representation."""

    group: Group
    treatment: Treatment

    @property
    def name(self) -> str:
        return f"{self.group.algorithm} with {self.treatment.name}"

    @property
    def keys(self) -> dict[str, Any]:
        algorithm = {"algorithm": self.group.keys["algorithm"], "representation": self.treatment.name}
        return algorithm | self.group.swept_settings


@dataclass(frozen=True)
class Overall:
    setups: list[Setup]  # the best first
    mean_ranks: list[float]
    p_value: float
    critical_difference: float
    problems: list[Ranking]  # one on each, with the metric that was used
    left_out: list[str]  # the setups that were not run on every problem

    def differ(self, better: int, worse: int) -> bool:
        """For two places in the ranking."""
        return self.p_value < LEVEL and self.mean_ranks[worse] - self.mean_ranks[better] > self.critical_difference


@dataclass(frozen=True)
class ComparisonStudy:
    rankings: list[Ranking]  # of the representations, for each algorithm and problem
    of_setups: list[Ranking]  # for each problem that has several algorithms or settings
    setups: dict[str, Setup]  # by name
    overall: Overall | None  # if there are several problems


def study_of(rankings: list[Ranking]) -> ComparisonStudy:
    problems = by_problem(rankings)
    setups = [Setup(own.group, one) for own in with_baselines(rankings) for one in own.treatments]
    named = {setup.name: setup for setup in setups}
    return ComparisonStudy(
        rankings, [_of_setups(own) for own in problems if len(own) > 1], named, _overall(problems, named)
    )


def by_problem(rankings: list[Ranking]) -> list[list[Ranking]]:
    together: dict[str, list[Ranking]] = {}
    for ranking in rankings:
        together.setdefault(keys_without(ranking.group, ranking.group.algorithm_keys), []).append(ranking)
    return list(together.values())


def with_baselines(rankings: list[Ranking]) -> list[Ranking]:
    return [*rankings, *{own.baseline.group.title: own.baseline for own in rankings if own.baseline}.values()]


def _common_metric(rankings: list[Ranking]) -> str:
    is_shared = len({own.metric for own in rankings}) == 1 and _merged(rankings).rows["optimum"].nunique() <= 1
    return rankings[0].metric if is_shared else natural_metric((own.group for own in rankings), is_best_so_far=True)


def _merged(rankings: list[Ranking]) -> Group:
    first = rankings[0].group
    keys = {key: value for key, value in first.keys.items() if key not in first.algorithm_keys}
    series = [series for own in rankings for series in own.group.series]
    return Group(keys, f"all algorithms on {first.problem}", series, first.problem)


def _as_setup(treatment: Treatment, ranking: Ranking) -> Treatment:
    return replace(treatment, name=Setup(ranking.group, treatment).name)


def _treatments(rankings: list[Ranking], metric: str) -> list[Treatment]:
    def of(own: Ranking) -> list[Treatment]:
        if own.metric == metric:
            return own.treatments
        return treatments_of(own.group, own.runs, metric, sign_of(own.group, metric), own.manifest)

    return [_as_setup(treatment, own) for own in rankings for treatment in of(own)]


def _of_setups(rankings: list[Ranking]) -> Ranking:
    first, group, metric = rankings[0], _merged(rankings), _common_metric(rankings)
    treatments, pairs = rank_and_test(_treatments(rankings, metric), leader_only=True)
    held = [replace(p, first=_as_setup(p.first, own)) for own in rankings if own.baseline for p in own.baseline.pairs]
    baseline = first.baseline and replace(first.baseline, pairs=held)
    sign = sign_of(group, metric)
    start = sign * min(sign * own.start for own in rankings)  # the best, so that no gain is overstated
    return Ranking(group, first.runs, metric, sign, treatments, pairs, baseline, start, first.manifest)


def _overall(problems: list[list[Ranking]], setups: dict[str, Setup]) -> Overall | None:
    # Two alignments are one problem, and the random one speaks for it.
    distinct: dict[str, list[Ranking]] = {}
    for own in sorted(problems, key=lambda own: own[0].group.keys.get("alignment") == "random"):
        distinct[keys_without(own[0].group, {*own[0].group.algorithm_keys, "alignment"})] = own
    if len(distinct) < 2:
        return None
    judged = [replace(own[0], group=_merged(own), metric=_common_metric(own)) for own in distinct.values()]
    entered = [
        {treatment.name: treatment for treatment in _treatments(with_baselines(own), problem.metric)}
        for own, problem in zip(distinct.values(), judged, strict=True)
    ]
    names = [name for name in setups if all(name in own for own in entered)]
    if len(names) < 2:
        return None
    ranks = stats.rankdata([standings([own[name] for name in names]) for own in entered], axis=1)
    order = np.argsort(ranks.mean(axis=0), kind="stable")
    return Overall(
        [setups[names[place]] for place in order],
        ranks.mean(axis=0)[order].tolist(),
        friedman_p(ranks),
        critical_difference(*ranks.shape),
        judged,
        sorted(set(setups) - set(names)),
    )

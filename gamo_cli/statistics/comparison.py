"""Ranking the representations of each group, and testing each pair."""

import enum
import itertools
import math
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from gamo_cli.statistics.groups import Group, split
from gamo_cli.statistics.kinds import is_baseline
from gamo_cli.statistics.metrics import check_metric_applies, check_metric_name, metrics_of, natural_metric, sign_of
from gamo_cli.statistics.noise import (
    RETESTED,
    Noisiness,
    has_hits,
    is_recorded_as_noisy,
    is_retested,
    noisiness_by_problem,
)
from gamo_cli.statistics.pairs import Pair, tested
from gamo_cli.statistics.treatments import HITTING_TIME, Treatment, standings, treatments_of
from gamo_cli.statistics.tuned import is_finalist
from gamo_cli.storage.columns import CURVES, RUNS, SUMMARY
from gamo_cli.storage.manifest import Manifest
from gamo_cli.storage.results import StoredResults, key_columns, manifest_of
from gamo_cli.support.errors import GamoError, InputError


class NothingToCompareError(InputError):
    """Each problem was run with only one algorithm and one representation."""


class Basis(str, enum.Enum):
    """What a ranking rests on. Each value is the word in ranking.csv."""

    RUNS = "runs"
    MEANS = "means"  # and their standard errors, as no runs were saved
    EXACT = "exact values"

    def __str__(self) -> str:
        return self.value


@dataclass(frozen=True)
class Ranking:
    """The representations under one algorithm, on one problem."""

    group: Group  # of the summary
    saved_runs: Group | None  # the same group of runs.csv
    metric: str
    sign: int  # turns a cost back into the metric
    treatments: list[Treatment]  # the best first
    pairs: list[Pair]  # the leader's come first
    baseline: "Ranking | None" = None  # its pairs are each representation, against itself under random search
    start: float = math.nan  # the mean fitness of the random start
    manifest: Manifest = field(default_factory=Manifest)
    noisiness: Noisiness = Noisiness.ABSENT  # of its problem

    @cached_property
    def summary_row(self) -> "pd.Series[Any]":
        """A row of the summary, for what the whole group shares."""
        return self.group.series[0].rows.iloc[0]

    @property
    def is_of_setups(self) -> bool:
        """Whether it ranks the algorithms and settings on a problem, each with each representation."""
        return "algorithm" not in self.group.keys

    @property
    def ranks(self) -> list[int]:
        """Each treatment's rank, from 1. Those that are the same search share one."""
        first_rank: dict[Hashable, int] = {}
        ranks = []
        for rank, treatment in enumerate(self.treatments, start=1):
            if treatment.search is not None:
                first_rank.setdefault(treatment.search, rank)
            ranks.append(first_rank.get(treatment.search, rank))
        return ranks

    @property
    def may_rest_on_luck(self) -> bool:
        """Whether its metric would favour a run for a lucky value, and its problem is not known to be free of noise."""
        if self.noisiness is Noisiness.ABSENT or self.metric in ("online", RETESTED):
            return False
        were_hits_checked = is_recorded_as_noisy(self.group.rows)
        return not (self.metric == HITTING_TIME and were_hits_checked)

    @property
    def has_feasible_run(self) -> bool:
        """Whether any of its runs found a feasible point, which any retests bear out."""
        cells = self.group.rows
        columns = [RETESTED] if is_retested(cells) else ["best_fitness", "fitness"]  # the exact method may lack one
        return bool(cells[columns].notna().any(axis=None))

    @property
    def basis(self) -> Basis:
        if self.saved_runs is not None:
            return Basis.RUNS
        if self.summary_row["method"] == "exact":
            return Basis.EXACT
        return Basis.MEANS

    @property
    def is_certain(self) -> bool:
        """Whether no luck is in it. That is so of exact values, unless they are means over drawn tables."""
        return self.basis is Basis.EXACT and all(treatment.mean.error == 0 for treatment in self.treatments)


def rankings_in(results: StoredResults, metric: str | None = None) -> list[Ranking]:
    """Return a ranking for each of a folder's groups. Random search has none, and is the others' `baseline`.

    A tuning's folder gives the rankings that the tuning made, unless `metric` is another than it went by.
    """
    check_metric_name(metric)
    manifest = manifest_of(results)
    groups = split(results.summary, SUMMARY)
    runs = _runs_by_title(results, groups)
    if metric == HITTING_TIME:
        groups = _with_hits(groups)
    metrics = metrics_of(groups, manifest, metric)

    searches, baselines = _searches_and_baselines(groups, manifest)
    if is_judged_as_tuned(results, metric):
        searches = [group for group in searches if is_finalist(group, manifest)]

    noisiness = noisiness_by_problem(groups, runs.values(), manifest)
    ranker = _Ranker(runs, _start_fitness_by_title(results), noisiness, manifest)
    rankings = [ranker.ranking(group, metrics[group.title], baselines.get(group.problem_key)) for group in searches]

    has_rival_algorithms = len({group.problem_key for group in searches}) < len(searches)
    if not has_rival_algorithms and not any(ranking.pairs or ranking.baseline for ranking in rankings):
        folder = results.folder or "the experiment"
        raise NothingToCompareError(
            f"{folder} has one algorithm and one representation, so there is nothing to compare"
        )
    return rankings


def is_judged_as_tuned(results: StoredResults, metric: str | None) -> bool:
    """Return whether the results are a tuning's, and `metric` is either None or the one that the tuning went by."""
    manifest = manifest_of(results)
    if manifest.tuning_request is None:
        return False
    if metric is None:
        return True
    groups = split(results.summary, SUMMARY)
    return metrics_of(groups, manifest) == metrics_of(groups, manifest, metric)


def rank_and_test(treatments: list[Treatment], *, leader_only: bool = False) -> tuple[list[Treatment], list[Pair]]:
    """Return the treatments with the best first, and every pair of them with the leader's pairs first.

    The data chose the leader, so with `leader_only` its pairs are still corrected as if all had been tested.
    """
    ordered = _best_first(treatments)
    if leader_only:
        matches = [(ordered[0], rival) for rival in ordered[1:]]
    else:
        matches = list(itertools.combinations(ordered, 2))
    twins = Counter(treatment.search for treatment in ordered if treatment.search is not None)
    untested = sum(math.comb(count, 2) for count in twins.values())
    return ordered, tested(matches, among=math.comb(len(ordered), 2) - untested)


@dataclass(frozen=True)
class _Ranker:
    """Ranks the groups of a folder's summary, with what else the folder says of them."""

    runs: dict[str, Group]  # by title; empty if no runs were saved
    start_fitness: dict[str, float]  # by title
    noisiness: dict[str, Noisiness]  # by problem_key
    manifest: Manifest

    def ranking(self, group: Group, metric: str, baseline: Group | None) -> Ranking:
        """Rank and test the group's representations, and hold each to itself under the baseline."""
        ranking = self._untested(group, metric)
        if baseline is not None:
            ranking = replace(ranking, baseline=self._held_to_baseline(group, baseline))
        _, pairs = rank_and_test(ranking.treatments)
        return replace(ranking, pairs=pairs)

    def _untested(self, group: Group, metric: str) -> Ranking:
        """Return the group's representations in order, with no pairs."""
        check_metric_applies(group, metric)
        runs = self.runs.get(group.title)
        sign = sign_of(group, metric)
        treatments = _best_first(treatments_of(group, runs, metric, sign, self.manifest))
        start = self.start_fitness.get(group.title, math.nan)
        noisiness = self.noisiness[group.problem_key]
        return Ranking(
            group, runs, metric, sign, treatments, pairs=[], start=start, manifest=self.manifest, noisiness=noisiness
        )

    def _held_to_baseline(self, group: Group, baseline: Group) -> Ranking:
        """Return the baseline's ranking, with a pair for each of the group's representations against it."""
        # Random search keeps its best point, so it is fair to judge both by the best that they found.
        metric = natural_metric([group, baseline], is_best_so_far=True)
        searched = self._untested(group, metric)
        by_chance = self._untested(baseline, metric)
        rivals = {treatment.name: treatment for treatment in by_chance.treatments}
        best_rival = by_chance.treatments[0]
        matches = [(treatment, rivals.get(treatment.name, best_rival)) for treatment in searched.treatments]
        return replace(by_chance, pairs=tested(matches))


def _best_first(treatments: list[Treatment]) -> list[Treatment]:
    scores = standings(treatments)
    places = sorted(range(len(treatments)), key=lambda place: scores[place])
    return [treatments[place] for place in places]


def _runs_by_title(results: StoredResults, groups: list[Group]) -> dict[str, Group]:
    """Return the groups of runs.csv, and check that they are those of the summary."""
    if results.runs is None:
        return {}
    runs = {group.title: group for group in split(results.runs, RUNS)}
    unmatched = {group.title for group in groups} ^ set(runs)
    if runs and unmatched:
        raise InputError(f"{min(unmatched)} is in only one of {RUNS.file} and {SUMMARY.file}")
    return runs


def _with_hits(groups: list[Group]) -> list[Group]:
    """Return the groups that say which runs reached the optimum."""
    known = [group for group in groups if has_hits(group.rows)]
    if known:
        return known
    if any(group.rows["optimum"].notna().any() for group in groups):
        raise InputError(
            f"{HITTING_TIME} is not known, since the noise is not well within the tolerance. Choose another --metric."
        )
    raise InputError(f"{HITTING_TIME} needs a problem with a known optimum. Choose another --metric.")


def _searches_and_baselines(groups: list[Group], manifest: Manifest) -> tuple[list[Group], dict[str, Group]]:
    """Return the groups to rank, and each problem's baseline by its `problem_key`.

    If random search is all that was run, it is ranked as any other algorithm is.
    """
    baselines = {group.problem_key: group for group in groups if is_baseline(group, manifest)}
    searches = [group for group in groups if baselines.get(group.problem_key) is not group]
    if not searches:
        return groups, {}
    return searches, baselines


def _start_fitness_by_title(results: StoredResults) -> dict[str, float]:
    """Return each group's fitness at its random start.

    It only puts a gap in proportion, so a comparison does without it if the curves are lost.
    """
    try:
        curves = results.curves
    except GamoError:
        return {}
    first_rows = curves.sort_values("evaluations", kind="stable").drop_duplicates(key_columns(curves, CURVES))
    return {group.title: float(group.rows["fitness"].median()) for group in split(first_rows, CURVES)}

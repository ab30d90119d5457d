"""Ranking the representations of each group, and testing each pair."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from gamo_cli.algorithms import RandomSearch
from gamo_cli.statistics.groups import Group, split
from gamo_cli.statistics.pairs import Pair, tested
from gamo_cli.statistics.treatments import HITTING_TIME, Treatment, standings, treatments_of
from gamo_cli.storage.columns import CURVES, METRICS, RUNS, SUMMARY
from gamo_cli.storage.manifest import Manifest
from gamo_cli.storage.results import StoredResults, key_columns
from gamo_cli.support.errors import GamoError, InputError, brief, suggest

_MOSTLY_STAY = 0.95


class NothingToCompareError(InputError):
    pass


@dataclass(frozen=True)
class Ranking:
    """The representations under one algorithm, on one problem."""

    group: Group  # of the summary
    runs: Group | None
    metric: str
    sign: int  # turns a cost back into the metric
    treatments: list[Treatment]  # the best first
    pairs: list[Pair]
    baseline: "Ranking | None" = None  # its pairs are each representation, against itself under random search
    start: float = math.nan  # the mean fitness of the random start
    manifest: Manifest = field(default_factory=Manifest)
    cell: "pd.Series[Any]" = field(init=False)  # a row of the summary, for what the group shares

    def __post_init__(self) -> None:
        object.__setattr__(self, "cell", self.group.series[0].rows.iloc[0])

    @property
    def is_of_setups(self) -> bool:
        """Whether it ranks the algorithms and settings on a problem, each with each representation."""
        return "algorithm" not in self.group.keys

    @property
    def basis(self) -> str:
        return "runs" if self.runs else "exact values" if self.cell["method"] == "exact" else "means"

    @property
    def is_certain(self) -> bool:
        """Exact values are, unless they are means over drawn tables."""
        return self.basis == "exact values" and all(treatment.mean.error == 0 for treatment in self.treatments)


def keys_without(group: Group, left_out: set[str]) -> str:
    """The same for groups that differ only in those keys."""
    return repr([pair for pair in group.keys.items() if pair[0] not in left_out])


def check_metric_name(metric: str | None) -> None:
    if metric is not None and metric not in METRICS:
        raise InputError(f"unknown metric {brief(metric)}. {suggest(str(metric), METRICS)}")


def rankings_in(results: StoredResults, metric: str | None = None, *, is_best_so_far: bool = False) -> list[Ranking]:
    """One for each group but random search. With `is_best_so_far`, the default metric is never the final fitness."""
    check_metric_name(metric)
    groups = split(results.summary, SUMMARY)
    runs = {} if results.runs is None else {group.title: group for group in split(results.runs, RUNS)}
    if lone := runs and {group.title for group in groups} ^ set(runs):
        raise InputError(f"{min(lone)} is in only one of {RUNS.file} and {SUMMARY.file}")
    if metric == HITTING_TIME and not (groups := [group for group in groups if group.rows["optimum"].notna().any()]):
        raise InputError(f"{HITTING_TIME} needs a problem with a known optimum. Choose another --metric.")

    starts = _starts(results)
    manifest = results.typed_manifest

    def ranking(group: Group, metric: str) -> Ranking:
        _check_metric(group, metric)
        own_runs, sign = runs.get(group.title), sign_of(group, metric)
        treatments = _best_first(treatments_of(group, own_runs, metric, sign, manifest))
        start = starts.get(group.title, math.nan)
        return Ranking(group, own_runs, metric, sign, treatments, [], start=start, manifest=manifest)

    baselines = _baselines(groups, manifest)
    groups = [group for group in groups if not any(group is other for other in baselines.values())]
    problems = {keys_without(group, group.algorithm_keys) for group in groups}
    metrics = default_metrics(groups, is_best_so_far)
    rankings = []
    for group in groups:
        own = ranking(group, metric or metrics[group.title])
        if baseline := baselines.get(keys_without(group, group.algorithm_keys)):
            fair = natural_metric([group, baseline], is_best_so_far=True)
            ours, theirs = ranking(group, fair), ranking(baseline, fair)
            rivals = {treatment.name: treatment for treatment in theirs.treatments}
            matches = [(one, rivals.get(one.name, theirs.treatments[0])) for one in ours.treatments]
            own = replace(own, baseline=replace(theirs, pairs=tested(matches)))
        rankings.append(replace(own, pairs=rank_and_test(own.treatments)[1]))
    if len(problems) == len(groups) and not any(own.pairs or own.baseline for own in rankings):
        folder = results.folder or "the experiment"
        raise NothingToCompareError(
            f"{folder} has one algorithm and one representation, so there is nothing to compare"
        )
    return rankings


def rank_and_test(treatments: list[Treatment], *, leader_only: bool = False) -> tuple[list[Treatment], list[Pair]]:
    """The best first, and every pair with the leader's first.

    The data chose the leader, so with `leader_only` its pairs are still corrected as if all had been tested.
    """
    ordered = _best_first(treatments)
    matches = itertools.islice(itertools.combinations(ordered, 2), len(ordered) - 1 if leader_only else None)
    return ordered, tested(list(matches), among=math.comb(len(ordered), 2))


def _best_first(treatments: list[Treatment]) -> list[Treatment]:
    return [own for _, own in sorted(zip(standings(treatments), treatments, strict=True), key=lambda pair: pair[0])]


def sign_of(group: Group, metric: str) -> int:
    return -1 if group.series[0].rows["goal"].iloc[0] == "max" and metric != HITTING_TIME else 1


def _starts(results: StoredResults) -> dict[str, float]:
    """By title. They only put a gap in proportion, so a comparison does without them if the curves are lost."""
    try:
        curves = results.curves
    except GamoError:
        return {}
    first = curves.sort_values("evaluations", kind="stable").drop_duplicates(key_columns(curves, CURVES))
    return {group.title: float(group.rows["fitness"].median()) for group in split(first, CURVES)}


def default_metrics(groups: list[Group], is_best_so_far: bool) -> dict[str, str]:
    """By title. Both alignments of a problem get one metric, so that their verdicts can be held together."""
    twins: dict[str, list[Group]] = {}
    for group in groups:
        twins.setdefault(keys_without(group, {"alignment"}), []).append(group)
    return {group.title: natural_metric(own, is_best_so_far) for own in twins.values() for group in own}


def _baselines(groups: list[Group], manifest: Manifest) -> dict[str, Group]:
    """Random search on each problem, if there is another algorithm to hold to it."""
    algorithms = manifest.experiment.algorithms
    titles = {algorithm.label for algorithm in algorithms if algorithm.name == RandomSearch.name} or {RandomSearch.name}
    found = {keys_without(group, group.algorithm_keys): group for group in groups if group.keys["algorithm"] in titles}
    return found if len(found) < len(groups) else {}


def natural_metric(groups: Iterable[Group], is_best_so_far: bool = False) -> str:
    """Where most runs reach the optimum, their best values tie. Then what differs is speed, or who stays there.

    The choice looks at all representations pooled, so it favours none and does not bias a rank test.
    """
    cells = pd.concat([group.rows for group in groups])
    if cells["optimum"].nunique() > 1:
        return HITTING_TIME
    if not cells["hit_rate"].mean() >= 0.5:
        lacks_best = cells["best_fitness"].isna().any() and (cells["method"] == "exact").all()
        return "fitness" if lacks_best else "best_fitness"
    stay = cells["at_optimum"].mean() >= _MOSTLY_STAY * cells["hit_rate"].mean()
    return HITTING_TIME if stay or is_best_so_far else "fitness"


def _check_metric(group: Group, metric: str) -> None:
    cells = group.rows
    if metric != HITTING_TIME and cells["optimum"].nunique() > 1:
        raise InputError(
            f"{group.title}: the optimum differs between the representations, so their fitness is not on one scale. "
            f"Compare them with --metric {HITTING_TIME}."
        )
    if metric in ("best_fitness", "online") and (cells["method"] == "exact").all() and cells[metric].isna().any():
        raise InputError(f"{group.title}: the exact method gives no {metric} here. Use --metric fitness, or simulate.")

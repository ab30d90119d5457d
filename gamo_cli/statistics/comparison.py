"""Ranking the representations of each group, and testing each pair."""

import itertools
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from gamo_cli.algorithms import ALGORITHMS, RandomSearch
from gamo_cli.statistics.entrants import HITTING_TIME, Entrant, entrants_of
from gamo_cli.statistics.groups import Group, split
from gamo_cli.statistics.rank_tests import Difference, holm
from gamo_cli.storage.columns import METRICS, RUNS, SUMMARY
from gamo_cli.storage.results import Results
from gamo_cli.support.errors import InputError, brief, suggest

LEVEL = 0.05
ALGORITHM_KEYS = {"algorithm", *(key for kind in ALGORITHMS for key in kind.model_fields)}
_MOSTLY_STAY = 0.95


@dataclass(frozen=True)
class Pair:
    first: Entrant  # the higher in the ranking
    second: Entrant
    difference: Difference
    p_holm: float

    @property
    def verdict(self) -> str:
        if self.p_holm >= LEVEL:
            return "indistinguishable"
        if self.difference.size == "negligible":
            return "negligible"
        return "better" if self.difference.is_first_better else "worse"


@dataclass(frozen=True)
class Contest:
    """The representations under one algorithm, on one problem."""

    group: Group  # of the summary
    runs: Group | None
    metric: str
    sign: int  # turns a cost back into the metric
    ranking: list[Entrant]
    pairs: list[Pair]
    baseline: "Contest | None" = None  # its pairs are each representation, against itself under random search
    cell: "pd.Series[Any]" = field(init=False)  # a row of the summary, for what the group shares

    def __post_init__(self) -> None:
        object.__setattr__(self, "cell", self.group.series[0].rows.iloc[0])

    @property
    def basis(self) -> str:
        return "runs" if self.runs else "exact values" if self.cell["method"] == "exact" else "means"

    @property
    def is_certain(self) -> bool:
        """Exact values are, unless they are means over drawn tables."""
        return self.basis == "exact values" and all(entrant.mean.error == 0 for entrant in self.ranking)


def keys_without(group: Group, left_out: set[str]) -> str:
    """The same for groups that differ only in those keys."""
    return repr([pair for pair in group.keys.items() if pair[0] not in left_out])


def contests_in(results: Results, metric: str | None = None) -> list[Contest]:
    if metric is not None and metric not in METRICS:
        raise InputError(f"unknown metric {brief(metric)}. {suggest(str(metric), METRICS)}")
    groups = split(results.summary, SUMMARY)
    runs = {} if results.runs is None else {group.title: group for group in split(results.runs, RUNS)}
    if lone := runs and {group.title for group in groups} ^ set(runs):
        raise InputError(f"{min(lone)} is in only one of {RUNS.file} and {SUMMARY.file}")
    if metric == HITTING_TIME and not (groups := [group for group in groups if group.rows["optimum"].notna().any()]):
        raise InputError(f"{HITTING_TIME} needs a problem with a known optimum. Choose another --metric.")

    def contest(group: Group, metric: str) -> Contest:
        return _ranked(group, runs.get(group.title), metric, results)

    baselines = _baselines(groups, results)
    groups = [group for group in groups if not any(group is other for other in baselines.values())]
    # Both alignments of a problem get one metric, so that their verdicts can be held together.
    twins = _by_keys(groups, {"alignment"})
    contests = []
    for group in groups:
        own = contest(
            group, metric or _natural_metric(pd.concat([g.rows for g in twins[keys_without(group, {"alignment"})]]))
        )
        if baseline := baselines.get(keys_without(group, ALGORITHM_KEYS)):
            fair = _natural_metric(pd.concat([group.rows, baseline.rows]), is_best_so_far=True)
            ours, theirs = contest(group, fair), contest(baseline, fair)
            rivals = {entrant.name: entrant for entrant in theirs.ranking}
            own = replace(own, baseline=replace(theirs, pairs=_tested([(e, rivals[e.name]) for e in ours.ranking])))
        if len(own.ranking) > 1 or own.baseline:
            contests.append(replace(own, pairs=_tested(list(itertools.combinations(own.ranking, 2)))))
    if not contests:
        raise InputError(f"{results.folder or 'the experiment'} has one representation, so there is nothing to compare")
    return contests


def _by_keys(groups: list[Group], left_out: set[str]) -> dict[str, list[Group]]:
    together: dict[str, list[Group]] = {}
    for group in groups:
        together.setdefault(keys_without(group, left_out), []).append(group)
    return together


def _baselines(groups: list[Group], results: Results) -> dict[str, Group]:
    """Random search on each problem, if there is another algorithm to hold to it."""
    entries = (results.manifest.get("experiment") or {}).get("algorithm") or []
    titles = {entry.get("label") for entry in entries if entry.get("name") == RandomSearch.name} or {RandomSearch.name}
    found = {keys_without(group, ALGORITHM_KEYS): group for group in groups if group.keys["algorithm"] in titles}
    return found if len(found) < len(groups) else {}


def _natural_metric(cells: pd.DataFrame, is_best_so_far: bool = False) -> str:
    """Where most runs reach the optimum, their best values tie. Then what differs is speed, or who stays there.

    The choice looks at all representations pooled, so it favours none and does not bias a rank test.
    """
    if cells["optimum"].nunique() > 1:
        return HITTING_TIME
    if not cells["hit_rate"].mean() >= 0.5:
        lacks_best = cells["best_fitness"].isna().any() and (cells["method"] == "exact").all()
        return "fitness" if lacks_best else "best_fitness"
    stay = cells["at_optimum"].mean() >= _MOSTLY_STAY * cells["hit_rate"].mean()
    return HITTING_TIME if stay or is_best_so_far else "fitness"


def _ranked(group: Group, runs: Group | None, metric: str, results: Results) -> Contest:
    cells = group.rows
    if metric != HITTING_TIME and cells["optimum"].nunique() > 1:
        raise InputError(
            f"{group.title}: the optimum differs between the representations, so their fitness is not on one scale. "
            f"Compare them with --metric {HITTING_TIME}."
        )
    if metric in ("best_fitness", "online") and (cells["method"] == "exact").all() and cells[metric].isna().any():
        raise InputError(f"{group.title}: the exact method gives no {metric} here. Use --metric fitness, or simulate.")
    sign = -1 if cells["goal"].iloc[0] == "max" and metric != HITTING_TIME else 1
    entrants = entrants_of(group, runs, metric, sign, results.manifest)
    if runs is None:
        return Contest(group, runs, metric, sign, sorted(entrants, key=lambda entrant: entrant.mean.cost), [])
    costs = {entrant.name: entrant.costs for entrant in entrants}

    def share_ahead(entrant: Entrant) -> float:
        """As its mean rank, but with each entrant counting alike however many runs it has."""
        own = costs[entrant.name]
        return sum(np.mean(c.searchsorted(own, "left") + c.searchsorted(own, "right")) / len(c) for c in costs.values())

    return Contest(group, runs, metric, sign, sorted(entrants, key=share_ahead), [])


def _tested(matches: list[tuple[Entrant, Entrant]]) -> list[Pair]:
    differences = [first.against(second) for first, second in matches]
    adjusted = holm([difference.p_value for difference in differences])
    return [Pair(*match, own, p_holm) for match, own, p_holm in zip(matches, differences, adjusted, strict=True)]

"""Ranking the representations of each group, and testing each pair."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamo_cli.statistics.groups import Group, Series, split
from gamo_cli.statistics.rank_tests import Effect, holm, mann_whitney, vargha_delaney
from gamo_cli.storage.columns import RUNS, SUMMARY
from gamo_cli.storage.results import Results
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError

LEVEL = 0.05
HITTING_TIME = "evals_to_optimum"
_MOSTLY_STAY = 0.95


@dataclass(frozen=True)
class Entrant:
    series: Series
    costs: Array  # sorted; inf for a run that failed or found nothing feasible

    @property
    def name(self) -> str:
        return self.series.name


@dataclass(frozen=True)
class Pair:
    first: Entrant  # the higher in the ranking
    second: Entrant
    effect: Effect
    p_value: float
    p_holm: float

    @property
    def verdict(self) -> str:
        if self.p_holm >= LEVEL:
            return "indistinguishable"
        if self.effect.size == "negligible":
            return "negligible"
        return "better" if self.effect.a12 > 0.5 else "worse"


@dataclass(frozen=True)
class Comparison:
    group: Group
    cell: "pd.Series[Any]"  # a row of the summary, for what the group shares
    metric: str
    sign: int  # turns a cost back into the metric
    ranking: list[Entrant]
    pairs: list[Pair]


def compare(results: Results, metric: str | None = None) -> list[Comparison]:
    if results.runs is None:
        is_exact = (results.summary["method"] == "exact").all()
        advice = "--method simulate --set save_runs=true" if is_exact else "--set save_runs=true"
        raise InputError(
            f"{results.folder} has no {RUNS.file}, and a comparison needs each run. "
            f"Run the experiment again with {advice} --force."
        )
    cells = {group.title: group.rows for group in split(results.summary, SUMMARY)}
    groups = [group for group in split(results.runs, RUNS) if len(group.series) > 1]
    if not groups:
        raise InputError(f"{results.folder} has one representation, so there is nothing to compare")
    for group in groups:
        if group.title not in cells:
            raise InputError(f"{RUNS.file} has {group.title}, and {SUMMARY.file} does not")
    if metric == HITTING_TIME:
        groups = [group for group in groups if cells[group.title]["optimum"].notna().any()]
        if not groups:
            raise InputError(f"{HITTING_TIME} needs a problem with a known optimum. Choose another --metric.")
    return [
        _compare_group(group, cells[group.title], metric or _natural_metric(cells[group.title])) for group in groups
    ]


def _natural_metric(cells: pd.DataFrame) -> str:
    """Where most runs reach the optimum, their best values tie. Then what differs is speed, or who stays there.

    The choice looks at all representations pooled, so it favours none and does not bias a rank test.
    """
    if cells["optimum"].nunique() > 1:
        return HITTING_TIME
    if not cells["hit_rate"].mean() >= 0.5:
        return "best_fitness"
    return HITTING_TIME if cells["at_optimum"].mean() >= _MOSTLY_STAY * cells["hit_rate"].mean() else "fitness"


def _compare_group(group: Group, cells: pd.DataFrame, metric: str) -> Comparison:
    if metric != HITTING_TIME and cells["optimum"].nunique() > 1:
        raise InputError(
            f"{group.title}: the optimum differs between the representations, so their fitness is not on one scale. "
            f"Compare them with --metric {HITTING_TIME}."
        )
    cell = cells.iloc[0]
    sign = -1 if cell["goal"] == "max" and metric != HITTING_TIME else 1
    entrants = [
        Entrant(series, np.sort((sign * series.rows[metric].astype(float)).fillna(np.inf).to_numpy()))
        for series in group.series
    ]
    pooled = np.sort(np.concatenate([entrant.costs for entrant in entrants]))

    def mean_rank(entrant: Entrant) -> float:
        return float(np.mean(pooled.searchsorted(entrant.costs, "left") + pooled.searchsorted(entrant.costs, "right")))

    ranking = sorted(entrants, key=mean_rank)
    matches = list(itertools.combinations(ranking, 2))
    p_values = [mann_whitney(first.costs, second.costs) for first, second in matches]
    pairs = [
        Pair(first, second, vargha_delaney(first.costs, second.costs), p_value, p_holm)
        for (first, second), p_value, p_holm in zip(matches, p_values, holm(p_values), strict=True)
    ]
    return Comparison(group, cell, metric, sign, ranking, pairs)

"""What is ranked in a comparison: a representation, or a family of tables drawn from swept seeds."""

import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from typing import SupportsFloat

import numpy as np
import pandas as pd

from gamo_cli.problems.violations import costs_of_violations, without_violations
from gamo_cli.statistics import kinds
from gamo_cli.statistics.families import Family, families_of
from gamo_cli.statistics.groups import Group, Series
from gamo_cli.statistics.mean_tests import Mean, mean_of_runs, mean_test
from gamo_cli.statistics.noise import RETESTED
from gamo_cli.statistics.noisy_tests import means_with_failures, noisy_test
from gamo_cli.statistics.rank_tests import Difference, Sample, rank_test
from gamo_cli.statistics.ranks import pooled_ranks
from gamo_cli.storage.manifest import Manifest
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError

HITTING_TIME = "evals_to_optimum"  # the one metric that is not a fitness
UNKNOWN_STEP = "unknown"  # the manifest that would say it is lost
_SUCCESS_COLUMNS = {HITTING_TIME: "hit_rate", RETESTED: "answers_feasible"}  # the shares of runs that have the metric


@dataclass(frozen=True)
class Treatment:
    """One row of a ranking, with its costs on the ranking's metric."""

    name: str
    representation: str  # its label
    draws: int | None  # how many drawn tables it stands for; None if its code is not drawn
    mean: Mean
    sample: Sample | None  # if the runs were saved. A run that failed costs inf, or what stands for its violation
    step: str | None = None  # by which the algorithm mutates a variable, if there is no encoding
    search: Hashable = None  # shared by treatments that are the same search under other names; None if it has no twin
    problems: int = 1  # over which its runs are pooled
    is_retested: bool = False  # whether each run's cost is a mean of noisy calls

    def is_same_as(self, other: "Treatment") -> bool:
        """Return whether the two differ only in name, so that any gap between their runs is luck."""
        return self.search is not None and self.search == other.search

    @property
    def tables(self) -> int:
        """How many codes it stands for, drawn or not."""
        return self.draws or 1

    @property
    def costs(self) -> Array:
        """Those of all its runs, sorted. One that failed costs inf, whatever its violation."""
        assert self.sample is not None
        return np.sort(without_violations(self.sample), axis=None)

    def against(self, other: "Treatment") -> Difference:
        """Test it against another: by their runs if both have them, and else by their means."""
        if self.sample is None or other.sample is None:
            return mean_test(self.mean, other.mean)
        if self.is_retested:
            return noisy_test(self.sample, other.sample)
        return rank_test(self.sample, other.sample)


def treatments_of(cells: Group, runs: Group | None, metric: str, sign: int, manifest: Manifest) -> list[Treatment]:
    """Return the treatments of one group, in the config's order.

    `cells` is the group in summary.csv, and `runs` the same group in runs.csv. `sign` turns the metric into a cost.
    """
    is_retested = metric == RETESTED
    treatments = []
    for family in families_of(cells.series):
        if runs is None:
            sample = None
            mean = _mean_of_cells(pd.concat([series.rows for series in family.members]), metric, sign)
        else:
            sample = _sample_of(family, runs, metric, sign)
            mean = mean_of_runs(sample)

        first = family.members[0]
        is_drawn = len(family.members) > 1 or kinds.is_drawn(first, manifest)
        draws = len(family.members) if is_drawn else None
        step = kinds.mutation_step(cells, first, manifest, if_unknown=UNKNOWN_STEP)
        search = _shared_search(cells, family)
        treatments.append(
            Treatment(family.name, first.representation, draws, mean, sample, step, search, is_retested=is_retested)
        )
    return treatments


def _shared_search(cells: Group, family: Family[Series]) -> Hashable:
    """Return what a family shares with the others of its group that are the same search, or None."""
    numbers = {same_code_of(series) for series in family.members}
    if len(numbers) > 1 or None in numbers:
        return None
    return cells.title, numbers.pop()


def same_code_of(series: Series) -> int | None:
    """Return the number that a series of the summary shares with those that are the same code on its problem."""
    number = series.rows.iloc[0].get("same_code", math.nan)
    return None if pd.isna(number) else int(number)


def standings(treatments: list[Treatment]) -> list[float]:
    """Return a number for each treatment that puts them in order, the lowest being the best.

    With runs it goes by the mean rank, but each treatment counts alike however many runs it has. Retested runs
    go by their mean. The numbers are rounded, so that rounding error breaks no tie. Treatments that are the same search
    share one.
    """
    scores = _separate_standings(treatments)
    scores_of_twins = defaultdict(list)
    for treatment, score in zip(treatments, scores, strict=True):
        if treatment.search is not None:
            scores_of_twins[treatment.search].append(score)
    shared = {search: _rounded(np.mean(twins)) for search, twins in scores_of_twins.items()}
    return [shared.get(treatment.search, score) for treatment, score in zip(treatments, scores, strict=True)]


def _rounded(score: SupportsFloat) -> float:
    return float(f"{float(score):.12g}")


def _separate_standings(treatments: list[Treatment]) -> list[float]:
    """Return the standings as they would be if no two treatments were the same search."""
    if any(treatment.sample is None for treatment in treatments):
        return [_rounded(treatment.mean.cost) for treatment in treatments]
    if all(treatment.is_retested for treatment in treatments):
        means = means_with_failures([treatment.costs[:, None] for treatment in treatments])
        return [_rounded(mean.cost) for mean in means]
    samples = [np.sort(treatment.sample, axis=None) for treatment in treatments if treatment.sample is not None]
    ranks = pooled_ranks(samples, weigh_alike=True)
    return [round(2 * float(run_ranks.mean()), 9) for run_ranks in ranks]


def _sample_of(family: Family[Series], runs: Group, metric: str, sign: int) -> Sample:
    """Return the costs of a family's runs. Its tables are the units, or its runs if it has only one table."""
    rows_by_name = {series.name: series.rows for series in runs.series}
    tables = [rows_by_name[member.name] for member in family.members if member.name in rows_by_name]
    if len(tables) < len(family.members) or len({len(rows) for rows in tables}) > 1:
        raise InputError(f"runs.csv lacks some of the runs of {family.name}")
    costs = [_costs_of_runs(rows, metric, sign) for rows in tables]
    if len(costs) > 1:
        return np.array(costs)
    return costs[0][:, None]


def _costs_of_runs(runs: pd.DataFrame, metric: str, sign: int) -> Array:
    """Return each run's cost. Under constraints, those that failed are in the order of their violations."""
    costs = (sign * runs[metric].astype(float)).fillna(np.inf).to_numpy()
    violations = runs.get("answer_violation" if metric == RETESTED else "violation")
    if violations is None:
        return costs
    # A run may have been feasible and still have failed, by missing the optimum. It comes first of those.
    costs_of_failures = costs_of_violations(violations.astype(float).fillna(np.inf).to_numpy())
    return np.where(costs < np.inf, costs, costs_of_failures)


def _mean_of_cells(cells: pd.DataFrame, metric: str, sign: int) -> Mean:
    """Return the mean of a family's rows of the summary.

    A time to the optimum is then the expected running time, which counts the runs that failed too.
    """
    is_time = metric == HITTING_TIME
    column = "ert" if is_time else metric
    costs = (sign * cells[column]).fillna(np.inf)
    errors = cells[f"{column}_se"]
    success_rates = cells[_SUCCESS_COLUMNS.get(metric, "feasible")].fillna(1)
    runs = cells["runs"].sum(skipna=False)
    successes = (success_rates * cells["runs"]).sum(skipna=False)
    run_spread = math.sqrt((errors**2 * cells["runs"]).mean(skipna=False))

    if len(cells) == 1:
        units = runs if is_time else successes
        return Mean(costs.iloc[0], errors.iloc[0], units, runs, successes, run_spread)
    error = costs.std() / math.sqrt(len(costs)) if costs.max() < np.inf else math.nan
    return Mean(costs.mean(), error, len(cells), runs, successes, run_spread)

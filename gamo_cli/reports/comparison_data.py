"""The rows of a comparison's CSV files and DataFrames. The order of a row's keys is the order of the columns."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from gamo_cli.problems.violations import without_violations
from gamo_cli.statistics.comparison import Ranking
from gamo_cli.statistics.pairs import Pair
from gamo_cli.statistics.rank_tests import median_interval
from gamo_cli.statistics.study import ComparisonStudy, Overall
from gamo_cli.statistics.treatments import Treatment
from gamo_cli.storage.columns import LEADING_COLUMNS

Row = dict[str, Any]  # by column

# The keys of `_test_fields`.
_TEST_COLUMNS = [
    "versus",
    "a12",
    "a12_low",
    "a12_high",
    "effect",
    "p_value",
    "p_holm",
    "verdict",
    "basis",
    "finding",
    "runs_needed",
    "draws_needed",
]


@dataclass(frozen=True)
class TreatmentStatistics:
    """A treatment's results, in the units of the metric. Each field is a column of ranking.csv."""

    runs: int | None  # None for exact values
    successes: int | None
    median: float  # of all runs, so it is infinite if most failed. NaN if the runs were not saved
    median_low: float
    median_high: float
    mean: float  # of the runs that succeeded
    mean_se: float
    draws: int | None


def statistics_of(ranking: Ranking, treatment: Treatment) -> TreatmentStatistics:
    """Return a treatment's results, turned from costs back into the ranking's metric."""
    mean = treatment.mean
    median = low = high = math.nan
    if treatment.sample is not None:
        sample = without_violations(treatment.sample)
        with np.errstate(over="ignore", invalid="ignore"):
            median = ranking.sign * float(np.median(sample))
            # Each row of a sample is one independent unit: a run, or all the runs of one drawn table.
            unit_medians = np.sort(np.median(sample, axis=1))
            low, high = sorted(ranking.sign * end for end in median_interval(unit_medians))
    return TreatmentStatistics(
        runs=_count_or_none(mean.runs),
        successes=_count_or_none(mean.successes),
        median=median,
        median_low=low,
        median_high=high,
        mean=ranking.sign * mean.cost if mean.cost < math.inf else math.nan,
        mean_se=mean.error,
        draws=treatment.draws,
    )


def _count_or_none(count: float) -> int | None:
    return None if math.isnan(count) else round(count)


def ranking_data(rankings: list[Ranking]) -> list[Row]:
    """Return the rows of ranking.csv: one for each treatment of each ranking."""
    rows = []
    for ranking in rankings:
        for rank, treatment in zip(ranking.ranks, ranking.treatments, strict=True):
            place = {"representation": treatment.name, "rank": rank}
            statistics = vars(statistics_of(ranking, treatment))
            rows.append(_key_fields(ranking) | place | statistics | {"basis": ranking.basis.value})
    return rows


def pair_columns(rankings: list[Ranking]) -> list[str]:
    """Return the columns of comparisons.csv. With one representation there may be no row to take them from."""
    return [*_key_fields(rankings[0]), *_TEST_COLUMNS]


def pair_data(rankings: list[Ranking]) -> list[Row]:
    """Return the rows of comparisons.csv: each pair of representations, and each against itself under random search."""
    rows = []
    for ranking in rankings:
        rows += [_pair_row(ranking, pair, pair.second.name, ranking.metric) for pair in ranking.pairs]
        baseline = ranking.baseline
        if baseline is not None:
            rows += [
                _pair_row(ranking, pair, baseline.summary_row["algorithm"], baseline.metric) for pair in baseline.pairs
            ]
    return rows


def _pair_row(ranking: Ranking, pair: Pair, versus: str, metric: str) -> Row:
    subject = {"representation": pair.first.name, "metric": metric}
    return _key_fields(ranking) | subject | _test_fields(ranking, pair, versus)


def _test_fields(ranking: Ranking, pair: Pair, versus: str) -> Row:
    """Return what the test of a pair found. `versus` is the name of its second."""
    difference = pair.difference
    effort = pair.effort_to_settle
    return {
        "versus": versus,
        "a12": difference.a12,
        "a12_low": difference.low,
        "a12_high": difference.high,
        "effect": difference.size.value or None,
        "p_value": difference.p_value,
        "p_holm": pair.p_holm,
        "verdict": pair.verdict.value,
        "basis": ranking.basis.value,
        "finding": pair.finding.value,
        "runs_needed": effort.runs if effort else None,
        "draws_needed": effort.draws if effort else None,
    }


def setup_data(study: ComparisonStudy) -> list[Row]:
    """Return the rows of algorithms.csv. Each but a problem's first has the finding of the first against it."""
    rows = []
    for ranking in study.of_setups:
        tests: list[Row] = [{"finding": None, "p_holm": None}]
        tests += [{"finding": pair.finding.value, "p_holm": pair.p_holm} for pair in ranking.pairs]
        for treatment, ranking_row, test in zip(ranking.treatments, ranking_data([ranking]), tests, strict=True):
            setup = study.setups[treatment.name]
            # The setup's group puts the columns in order, and its keys then fill in the algorithm and its settings.
            rows.append(dict.fromkeys(LEADING_COLUMNS) | setup.group.keys | ranking_row | setup.keys | test)
    return rows


def overall_data(overall: Overall | None) -> list[Row]:
    """Return the rows of overall.csv: each setup's mean rank over the problems."""
    if overall is None:
        return []
    shared = {
        "problems": len(overall.problems),
        "p_value": overall.p_value,
        "critical_difference": overall.critical_difference,
    }
    rows = []
    for rank, (setup, mean_rank) in enumerate(zip(overall.setups, overall.mean_ranks, strict=True), start=1):
        rows.append(setup.keys | {"rank": rank, "mean_rank": mean_rank} | shared)
    return rows


def _key_fields(ranking: Ranking) -> Row:
    """Return the fields that say which ranking a row belongs to, starting with those that every table has."""
    return dict.fromkeys(LEADING_COLUMNS) | ranking.group.keys | {"metric": ranking.metric}

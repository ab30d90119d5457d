"""The rows of a comparison's CSV files and DataFrames."""

import math
from typing import Any

import numpy as np

from gamo_cli.statistics.comparison import Ranking
from gamo_cli.statistics.pairs import Pair
from gamo_cli.statistics.rank_tests import median_interval
from gamo_cli.statistics.study import ComparisonStudy, Overall
from gamo_cli.statistics.treatments import Treatment
from gamo_cli.storage.columns import LEADING_COLUMNS

Row = dict[str, Any]

_TEST_COLUMNS = [
    *("versus", "a12", "a12_low", "a12_high", "effect", "p_value", "p_holm", "verdict"),
    *("basis", "finding", "runs_needed", "draws_needed"),
]


def statistics_of(ranking: Ranking, treatment: Treatment) -> Row:
    """The mean is of the runs that succeeded. The median is of all, so it is infinite if most failed."""
    mean, sign = treatment.mean, ranking.sign
    median = low = high = math.nan
    if treatment.sample is not None:
        with np.errstate(over="ignore", invalid="ignore"):
            median = sign * float(np.median(treatment.sample))
            low, high = sorted(sign * end for end in median_interval(np.sort(np.median(treatment.sample, axis=1))))
    runs, successes = (None if math.isnan(count) else round(count) for count in (mean.runs, mean.successes))
    return {"runs": runs, "successes": successes, "median": median, "median_low": low, "median_high": high} | {
        "mean": sign * mean.cost if mean.cost < math.inf else math.nan,
        "mean_se": mean.error,
        "draws": treatment.draws,
    }


def ranking_data(rankings: list[Ranking]) -> list[Row]:
    return [
        _keys(ranking)
        | {"representation": treatment.name, "rank": rank}
        | statistics_of(ranking, treatment)
        | {"basis": ranking.basis}
        for ranking in rankings
        for rank, treatment in enumerate(ranking.treatments, start=1)
    ]


def pair_columns(rankings: list[Ranking]) -> list[str]:
    """With one representation there may be no pair to take them from."""
    return [*_keys(rankings[0]), *_TEST_COLUMNS]


def pair_data(rankings: list[Ranking]) -> list[Row]:
    """With those against random search, under the same representation."""

    def row(ranking: Ranking, pair: Pair, versus: str, metric: str) -> Row:
        return _keys(ranking) | {"representation": pair.first.name, "metric": metric} | _test(ranking, pair, versus)

    rows = []
    for ranking in rankings:
        rows += [row(ranking, pair, pair.second.name, ranking.metric) for pair in ranking.pairs]
        if baseline := ranking.baseline:
            rows += [row(ranking, pair, baseline.cell["algorithm"], baseline.metric) for pair in baseline.pairs]
    return rows


def setup_data(study: ComparisonStudy) -> list[Row]:
    """Each row but a problem's first has the finding of the first against it."""
    rows = []
    for ranking in study.of_setups:
        tests: list[Row] = [
            {"finding": None, "p_holm": None},
            *({"finding": p.finding, "p_holm": p.p_holm} for p in ranking.pairs),
        ]
        for row, test in zip(ranking_data([ranking]), tests, strict=True):
            setup = study.setups[row["representation"]]
            rows.append(dict.fromkeys(LEADING_COLUMNS) | setup.group.keys | row | setup.keys | test)
    return rows


def overall_data(overall: Overall | None) -> list[Row]:
    if overall is None:
        return []
    test = {"p_value": overall.p_value, "critical_difference": overall.critical_difference}
    return [
        setup.keys | {"rank": rank, "mean_rank": mean_rank, "problems": len(overall.problems)} | test
        for rank, (setup, mean_rank) in enumerate(zip(overall.setups, overall.mean_ranks, strict=True), start=1)
    ]


def _test(ranking: Ranking, pair: Pair, versus: str) -> Row:
    own = pair.difference
    values = [versus, own.a12, own.low, own.high, own.size or None, own.p_value, pair.p_holm, pair.verdict]
    values += [ranking.basis, pair.finding, *(pair.effort_to_settle or (None, None))]
    return dict(zip(_TEST_COLUMNS, values, strict=True))


def _keys(ranking: Ranking) -> Row:
    return dict.fromkeys(LEADING_COLUMNS) | ranking.group.keys | {"metric": ranking.metric}

"""A comparison as tables: for the terminal, as data, and to paste into a report."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from gamo_cli.reports.estimates import format_mean, format_number, format_share
from gamo_cli.reports.latex import latex_table
from gamo_cli.reports.markdown import markdown_table, markdown_text
from gamo_cli.reports.plain_text import aligned
from gamo_cli.reports.verdicts import closing_lines, conclusion, metric_name
from gamo_cli.statistics.comparison import Contest, Pair
from gamo_cli.statistics.entrants import HITTING_TIME, Entrant
from gamo_cli.statistics.rank_tests import median_interval
from gamo_cli.storage.columns import LEADING_COLUMNS
from gamo_cli.storage.csv_writer import write_csv, write_text
from gamo_cli.support.intervals import half_width, share_interval

_MOST_PAIRS_SHOWN = 28
_BASES = {
    "runs": "",
    "means": " (from means and standard errors, as no runs were saved)",
    "exact values": " (exact values)",
}

Row = dict[str, Any]


def _statistics(contest: Contest, entrant: Entrant) -> Row:
    """The mean is of the runs that succeeded. The median is of all, so it is infinite if most failed."""
    mean, sign = entrant.mean, contest.sign
    median = low = high = math.nan
    if entrant.sample is not None:
        with np.errstate(over="ignore", invalid="ignore"):
            median = sign * float(np.median(entrant.sample))
            low, high = sorted(sign * end for end in median_interval(np.sort(np.median(entrant.sample, axis=1))))
    runs, successes = (None if math.isnan(count) else round(count) for count in (mean.runs, mean.successes))
    return {"runs": runs, "successes": successes, "median": median, "median_low": low, "median_high": high} | {
        "mean": sign * mean.cost if mean.cost < math.inf else math.nan,
        "mean_se": mean.error,
        "draws": entrant.draws,
    }


def ranking_data(contests: list[Contest]) -> list[Row]:
    return [
        _keys(contest)
        | {"representation": entrant.name, "rank": rank}
        | _statistics(contest, entrant)
        | {"basis": contest.basis}
        for contest in contests
        for rank, entrant in enumerate(contest.ranking, start=1)
    ]


def pair_data(contests: list[Contest]) -> list[Row]:
    """With those against random search, under the same representation."""

    def row(contest: Contest, pair: Pair, versus: str, metric: str) -> Row:
        own = pair.difference
        names = {"representation": pair.first.name, "metric": metric, "versus": versus}
        effect = {"a12": own.a12, "a12_low": own.low, "a12_high": own.high, "effect": own.size or None}
        tests = {"p_value": own.p_value, "p_holm": pair.p_holm, "verdict": pair.verdict, "basis": contest.basis}
        return _keys(contest) | names | effect | tests

    rows = []
    for contest in contests:
        rows += [row(contest, pair, pair.second.name, contest.metric) for pair in contest.pairs]
        if baseline := contest.baseline:
            rows += [row(contest, pair, baseline.cell["algorithm"], baseline.metric) for pair in baseline.pairs]
    return rows


def _keys(contest: Contest) -> Row:
    return dict.fromkeys(LEADING_COLUMNS) | contest.group.keys | {"metric": contest.metric}


def _without_empty_columns(rows: list[list[str]]) -> list[list[str]]:
    columns = [column for column in zip(*rows, strict=True) if any(column[1:])]
    return [list(row) for row in zip(*columns, strict=True)]


def _ranking_rows(contest: Contest) -> list[list[str]]:
    success = "hit rate" if contest.metric == HITTING_TIME else "feasible"
    has_failures = any(entrant.mean.successes < entrant.mean.runs for entrant in contest.ranking)
    rows = [["rank", "representation", "median (95%)", "mean" if contest.is_certain else "mean ± 95%", success]]
    for rank, entrant in enumerate(contest.ranking, start=1):
        values, succeeded = _statistics(contest, entrant), ""
        median, low, high = (format_number(values[key]) for key in ("median", "median_low", "median_high"))
        median = "" if contest.runs is None else median if low == "-" else f"{median} ({low} to {high})"
        mean = format_mean(values["mean"], float(half_width(values["mean_se"], entrant.mean.units)))
        if has_failures:
            share = values["successes"] / values["runs"]
            succeeded = format_share(share, *map(float, share_interval(share, values["runs"])))
            succeeded = succeeded if (entrant.draws or 0) <= 1 else f"{share:.1%}"  # its runs are not independent
        rows.append([str(rank), entrant.name, median, mean, succeeded])
    return _without_empty_columns(rows)


def _pair_rows(contest: Contest, pairs: list[Pair]) -> list[list[str]]:
    rows = [["first", "second", "verdict", "effect", "A12 (95%)", "p (Holm)"]]
    for pair in pairs:
        own = pair.difference
        a12 = "" if math.isnan(own.a12) else f"{own.a12:.3f}"
        a12 += "" if math.isnan(own.low) else f" ({own.low:.3f}–{own.high:.3f})"
        p_holm = "" if contest.is_certain else f"{pair.p_holm:.2g}" if pair.p_holm >= 1e-4 else "<0.0001"
        rows.append([pair.first.name, pair.second.name, pair.verdict, own.size, a12, p_holm])
    return _without_empty_columns(rows)


def _heading(contest: Contest) -> str:
    better = "lower" if contest.sign == 1 else "higher"
    return f"{contest.group.title}: {metric_name(contest)}, {better} is better{_BASES[contest.basis]}"


def comparison_text(contests: list[Contest]) -> str:
    parts = []
    for contest in contests:
        pairs = contest.pairs
        shown = pairs if len(pairs) <= _MOST_PAIRS_SHOWN else pairs[: len(contest.ranking) - 1]
        parts.append(f"{_heading(contest)}\n{aligned(_ranking_rows(contest), text_columns=2, indent=2)}")
        parts.append(aligned(_pair_rows(contest, shown), text_columns=4, indent=2))
        parts.append("\n".join(conclusion(contest, contests)))
    return "\n\n".join(filter(None, [*parts, "\n".join(closing_lines(contests))]))


def write_comparisons(contests: list[Contest], folder: Path) -> None:
    markdown, latex = [], []
    for contest in contests:
        rows = _ranking_rows(contest)
        markdown += [f"## {markdown_text(_heading(contest))}\n", markdown_table(rows, 2)]
        markdown += [markdown_table(_pair_rows(contest, contest.pairs), 4)] if contest.pairs else []
        markdown += [markdown_text(line) + "\n" for line in conclusion(contest, contests)]
        latex.append(latex_table(rows, 2, _heading(contest)))
    if closing := closing_lines(contests):
        markdown += ["## In all\n", *(markdown_text(line) + "\n" for line in closing)]
    write_csv(folder / "comparisons.csv", pair_data(contests))
    write_csv(folder / "ranking.csv", ranking_data(contests))
    write_text(folder / "comparisons.md", "\n".join(markdown))
    write_text(folder / "ranking.tex", "\n\\bigskip\n\n".join(latex))

"""The short table that ends a run."""

import json
import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from gamo_cli.problems.variables import shown_value
from gamo_cli.reports.estimates import format_mean, format_number, format_share
from gamo_cli.reports.plain_text import aligned
from gamo_cli.statistics.groups import Group, split
from gamo_cli.storage.columns import SUMMARY
from gamo_cli.support.intervals import SHARES, half_width, interval

_HEADINGS = {
    "fitness": "final fitness",
    "at_optimum": "at optimum",
    "online": "online",
    "hit_rate": "hit rate",
    "evals_to_optimum": "evals to optimum",
}
_WITH_NO_OPTIMUM = {"fitness": "final fitness", "best_fitness": "best fitness", "online": "online"}
_MOST_ROWS = 48
_MOST_COORDINATES = 10
_MOST_NAMED = 40


def summary_text(summary: pd.DataFrame, names: Sequence[list[str] | None] = ()) -> str:
    """`names` are those of each row's variables."""
    parts, shown = [], 0
    for group in split(summary, SUMMARY):
        if shown >= _MOST_ROWS:
            break
        count = min(len(group.series), _MOST_ROWS - shown)
        parts.append(_group_text(group, count, names))
        shown += count
    notes = [f"{len(summary) - shown} more cells are in {SUMMARY.file}."] if shown < len(summary) else []
    if (summary["method"] == "exact").all():
        notes.append("These are exact expected values, with no sampling error.")
    elif summary["runs"].max() == 1:
        notes.append("One run gives no interval.")
    else:
        notes.append("Means with 95% intervals.")
    if summary["hit_rate"].between(0, 0.9999, inclusive="neither").any():
        notes.append("Evals to optimum counts only the runs that reached it.")
    return "\n\n".join([*parts, " ".join(notes)])


def _group_text(group: Group, count: int, names: Sequence[list[str] | None]) -> str:
    cells = group.rows
    first = cells.iloc[0]
    headings = _WITH_NO_OPTIMUM if cells["optimum"].isna().all() else _HEADINGS
    if (cells["feasible"] < 1).any():
        headings = headings | {"feasible": "feasible"}
    if cells["expected_evals"].notna().any():
        headings = headings | {"expected_evals": "with no budget"}
    rows = [
        [series.name, *(_estimate(series.rows.iloc[0], column) for column in headings)]
        for series in group.series[:count]
    ]
    runs = "" if math.isnan(first["runs"]) else f"{first['runs']:,.0f} × "
    goal = "maximised" if first["goal"] == "max" else "minimised"
    lines = [f"{group.title}: {goal}, {runs}{first['evaluations']:,.0f} evaluations"]
    lines.append(aligned([["representation", *headings.values()], *rows], indent=2))
    if cells["best_found"].notna().any():
        lines.append(f"  best found: {_best_solution(cells, first['goal'], names[cells.index[0]] if names else None)}")
    return "\n".join(lines)


def _estimate(cell: "pd.Series[Any]", column: str) -> str:
    mean, error = cell[column], cell.get(f"{column}_se", 0)
    if column in SHARES:
        low, high = interval(column, mean, error, cell["runs"])
        return format_share(mean, max(float(low), 0), min(float(high), 1))
    count = cell["runs"] * cell["hit_rate"] if column == "evals_to_optimum" else cell["runs"]
    return format_mean(mean, float(half_width(error, count)))


def _best_solution(cells: pd.DataFrame, goal: str, names: list[str] | None) -> str:
    best = cells.sort_values("best_found", ascending=goal == "min", kind="stable").iloc[0]
    x = json.loads(best["best_x"])
    shown = [f"{name} = {shown_value(value)}" for name, value in zip(names, x, strict=True)] if names else x
    most = _MOST_NAMED if names else _MOST_COORDINATES
    listed = ", ".join([*map(shown_value, shown[:most]), *["..."] * (len(x) > most)])
    return f"{format_number(best['best_found'], 10)} at {listed if names else f'x = [{listed}]'}"

"""The short table that ends a run."""

import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from gamo_cli.problems.variables import array_name, shown_value
from gamo_cli.reports.estimates import format_mean, format_number, format_share
from gamo_cli.reports.plain_text import aligned
from gamo_cli.statistics.groups import Group, split
from gamo_cli.storage.columns import SUMMARY
from gamo_cli.support.errors import first_few
from gamo_cli.support.html_tables import html_table, html_text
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
    parts = []
    for group, rows in _first_tables(summary):
        lines, cells = [group_heading(group), aligned(rows, indent=2)], group.rows
        if (best := best_cell(cells)) is not None:
            values = solution(best, names[cells.index[0]] if names else None)
            shown = first_few([f"{name} = {value}" for name, value in values], _MOST_NAMED)
            lines.append(f"  best found: {format_number(best['best_found'], 10)} at {shown}")
        parts.append("\n".join(lines))
    return "\n\n".join([*parts, _closing(summary, SUMMARY.file)])


def summary_html(summary: pd.DataFrame) -> str:
    tables = (html_table(group_heading(group), rows) for group, rows in _first_tables(summary))
    return "".join(tables) + html_text(_closing(summary, "the summary"))


def _first_tables(summary: pd.DataFrame) -> Iterator[tuple[Group, list[list[str]]]]:
    room = _MOST_ROWS
    for group in split(summary, SUMMARY):
        if room > 0:
            yield group, group_rows(group, room)
        room -= len(group.series)


def _closing(summary: pd.DataFrame, whole: str) -> str:
    more = len(summary) - _MOST_ROWS
    return f"{more} more cells are in {whole}. " * (more > 0) + how_to_read(summary)


def how_to_read(summary: pd.DataFrame) -> str:
    if (summary["method"] == "exact").all():
        note = "These are exact expected values, with no sampling error."
    else:
        note = "One run gives no interval." if summary["runs"].max() == 1 else "Means with 95% intervals."
    if summary["hit_rate"].between(0, 0.9999, inclusive="neither").any():
        note += " Evals to optimum counts only the runs that reached it."
    return note


def group_heading(group: Group) -> str:
    first = group.series[0].rows.iloc[0]
    runs = "" if math.isnan(first["runs"]) else f"{first['runs']:,.0f} × "
    goal = "maximised" if first["goal"] == "max" else "minimised"
    return f"{group.title}: {goal}, {runs}{first['evaluations']:,.0f} evaluations"


def group_rows(group: Group, most: int | None = None) -> list[list[str]]:
    cells = group.rows
    headings = _WITH_NO_OPTIMUM if cells["optimum"].isna().all() else _HEADINGS
    if (cells["feasible"] < 1).any():
        headings = headings | {"feasible": "feasible"}
    if cells["expected_evals"].notna().any():
        headings = headings | {"expected_evals": "with no budget"}
    rows = [[own.name, *(estimate(own.rows.iloc[0], column) for column in headings)] for own in group.series[:most]]
    return [["representation", *headings.values()], *rows]


def estimate(cell: "pd.Series[Any]", column: str) -> str:
    mean, error = cell[column], cell.get(f"{column}_se", 0)
    if column in SHARES:
        low, high = interval(column, mean, error, cell["runs"])
        return format_share(mean, max(float(low), 0), min(float(high), 1))
    count = cell["runs"] * cell["hit_rate"] if column == "evals_to_optimum" else cell["runs"]
    return format_mean(mean, float(half_width(error, count)))


def best_cell(cells: pd.DataFrame) -> "pd.Series[Any] | None":
    """The row with the best solution, if any has one."""
    best = cells.sort_values("best_found", ascending=cells["goal"].iloc[0] == "min", kind="stable").iloc[0]
    return None if pd.isna(best["best_found"]) else best


def solution(cell: "pd.Series[Any]", names: list[str] | None) -> list[tuple[str, str]]:
    """Each variable of its best point, and its value. The elements of an array come together."""
    x = json.loads(cell["best_x"])
    arrays: dict[str, list[str]] = {}
    for name, value in zip(names or [f"x[{n}]" for n in range(len(x))], x, strict=True):
        arrays.setdefault(name if array_name(name) == name else f"{array_name(name)}[]", []).append(shown_value(value))
    most = _MOST_NAMED if names else _MOST_COORDINATES
    return [
        (name[:-2], f"[{first_few(own, most)}]") if name.endswith("[]") else (name, own[0])
        for name, own in arrays.items()
    ]

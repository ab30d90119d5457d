"""The short tables that end a run: one for each algorithm on each problem, with a row for each representation."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import pandas as pd

from gamo_cli.problems.variables import array_name, shown_value
from gamo_cli.reports.document import Part, Table
from gamo_cli.reports.estimates import format_mean, format_number, format_share
from gamo_cli.reports.notebook import as_html
from gamo_cli.reports.plain_text import as_text
from gamo_cli.statistics.groups import Group, split
from gamo_cli.storage.columns import SUMMARY
from gamo_cli.support.errors import first_few
from gamo_cli.support.intervals import SHARES, half_width, interval

SummaryRow: TypeAlias = "pd.Series[Any]"  # what summary.csv says of one cell

VALUE_DIGITS = 10  # of a best value or an optimum

# By the column of summary.csv.
_HEADINGS = {
    "fitness": "final fitness",
    "at_optimum": "at optimum",
    "online": "online",
    "hit_rate": "hit rate",
    "evals_to_optimum": "evals to optimum",
}
_HEADINGS_WITH_NO_OPTIMUM = {"fitness": "final fitness", "best_fitness": "best fitness", "online": "online"}

_MOST_ROWS = 48  # of all the tables together
_MOST_UNNAMED_VALUES = 10
_MOST_NAMED_VALUES = 40
_NEARLY_ALL = 0.9999  # an exact hit rate comes close to 1 without reaching it


def summary_text(summary: pd.DataFrame, names: Sequence[list[str] | None] = ()) -> str:
    """Return the tables for a terminal, each with its best point. `names` are those of each row's variables."""
    parts = []
    for group, table in _first_tables(summary):
        cells = group.rows
        best = best_cell(cells)
        if best is not None:
            variable_names = names[cells.index[0]] if names else None
            table = replace(table, notes=[_best_found(best, variable_names)])
        parts.append(Part("", [table]))
    return as_text([*parts, _closing(summary, SUMMARY.file)])


def summary_html(summary: pd.DataFrame) -> str:
    """Return the tables for a notebook."""
    tables = [table for _, table in _first_tables(summary)]
    return as_html([Part("", tables), _closing(summary, "the summary")])


def _first_tables(summary: pd.DataFrame) -> Iterator[tuple[Group, Table]]:
    """Yield each group with its table, until they have `_MOST_ROWS` rows in all."""
    room = _MOST_ROWS
    for group in split(summary, SUMMARY):
        if room <= 0:
            return
        yield group, group_table(group, most_rows=room)
        room -= len(group.series)


def _best_found(best: SummaryRow, variable_names: list[str] | None) -> str:
    assignments = [f"{name} = {value}" for name, value in best_point(best, variable_names)]
    point = first_few(assignments, _MOST_NAMED_VALUES)
    return f"best found: {format_number(best['best_found'], VALUE_DIGITS)} at {point}"


def _closing(summary: pd.DataFrame, where_the_rest_is: str) -> Part:
    """Return the paragraph below the tables."""
    paragraph = how_to_read(summary)
    left_out = len(summary) - _MOST_ROWS
    if left_out > 0:
        paragraph = f"{left_out} more cells are in {where_the_rest_is}. {paragraph}"
    return Part("", [paragraph])


def how_to_read(summary: pd.DataFrame) -> str:
    """Return a paragraph on what the numbers in the tables are."""
    if (summary["method"] == "exact").all():
        paragraph = "These are exact expected values, with no sampling error."
    elif summary["runs"].max() == 1:
        paragraph = "One run gives no interval."
    else:
        paragraph = "Means with 95% intervals."
    if summary["hit_rate"].between(0, _NEARLY_ALL, inclusive="neither").any():
        paragraph += " Evals to optimum counts only the runs that reached it."
    return paragraph


def group_table(group: Group, most_rows: int | None = None) -> Table:
    """Return the table of one algorithm on one problem."""
    headings = _headings(group.rows)
    rows = [["representation", *headings.values()]]
    for series in group.series[:most_rows]:
        cell = series.rows.iloc[0]
        rows.append([series.name, *(estimate_text(cell, column) for column in headings)])
    return Table(rows, caption=_caption(group))


def _headings(cells: pd.DataFrame) -> dict[str, str]:
    """Return the headings of the columns that say something of these cells, by the column of summary.csv."""
    headings = dict(_HEADINGS_WITH_NO_OPTIMUM if cells["optimum"].isna().all() else _HEADINGS)
    if (cells["feasible"] < 1).any():
        headings["feasible"] = "feasible"
    if cells["expected_evals"].notna().any():
        headings["expected_evals"] = "with no budget"
    return headings


def _caption(group: Group) -> str:
    cell = group.series[0].rows.iloc[0]
    goal = "maximised" if cell["goal"] == "max" else "minimised"
    work = f"{cell['evaluations']:,.0f} evaluations"
    if not math.isnan(cell["runs"]):  # the exact method makes none
        work = f"{cell['runs']:,.0f} × {work}"
    return f"{group.title}: {goal}, {work}"


def estimate_text(cell: SummaryRow, column: str) -> str:
    """Return one of a cell's means, with its 95% interval."""
    mean = cell[column]
    error = cell.get(f"{column}_se", 0)
    if column in SHARES:
        low, high = interval(column, mean, error, cell["runs"])
        return format_share(mean, max(float(low), 0), min(float(high), 1))
    runs_averaged = cell["runs"]
    if column == "evals_to_optimum":
        runs_averaged = cell["runs"] * cell["hit_rate"]
    return format_mean(mean, float(half_width(error, runs_averaged)))


def best_cell(cells: pd.DataFrame) -> "SummaryRow | None":
    """Return the first of the cells that found the best value, or None if none found a feasible point."""
    is_minimised = cells["goal"].iloc[0] == "min"
    best = cells.sort_values("best_found", ascending=is_minimised, kind="stable").iloc[0]
    return None if pd.isna(best["best_found"]) else best


def best_point(cell: SummaryRow, variable_names: list[str] | None) -> list[tuple[str, str]]:
    """Return the name and the value of each variable at a cell's best point. An array counts as one variable."""
    point = json.loads(cell["best_x"])
    names = variable_names or [f"x[{index}]" for index in range(len(point))]
    values_by_variable: dict[tuple[str, bool], list[str]] = {}  # by its name, and whether it is an array
    for name, value in zip(names, point, strict=True):
        variable = array_name(name)
        is_array = variable != name
        values_by_variable.setdefault((variable, is_array), []).append(shown_value(value))
    most_elements = _MOST_NAMED_VALUES if variable_names else _MOST_UNNAMED_VALUES
    return [
        (variable, f"[{first_few(values, most_elements)}]" if is_array else values[0])
        for (variable, is_array), values in values_by_variable.items()
    ]

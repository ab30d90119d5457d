"""The short tables that end a run: one for each algorithm on each problem, with a row for each representation."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from gamo_cli.reports.best_points import ShownPoint, SummaryRow, why_none_is_shown
from gamo_cli.reports.document import Part, Table
from gamo_cli.reports.estimates import format_mean, format_share
from gamo_cli.reports.notebook import as_html
from gamo_cli.reports.plain_text import as_text, listed
from gamo_cli.statistics.groups import Group, split
from gamo_cli.statistics.noise import RETESTED, has_hits, is_recorded_as_noisy, is_retested
from gamo_cli.statistics.treatments import same_code_of
from gamo_cli.storage.columns import LUCKIEST_VALUE, METRICS, SUMMARY
from gamo_cli.support.intervals import SHARES, half_width, interval
from gamo_cli.support.sequences import gathered
from gamo_cli.support.words import counted

# By the column of summary.csv.
_HEADINGS = {
    "fitness": "final fitness",
    "at_optimum": "at optimum",
    "online": "online",
    "hit_rate": "hit rate",
    "evals_to_optimum": "evals to optimum",
}
_HEADINGS_WITH_NO_HITS = {"fitness": "final fitness", "best_fitness": "best fitness", "online": "online"}

_MOST_ROWS = 48  # of all the tables together
_NEARLY_ALL = 0.9999  # an exact hit rate comes close to 1 without reaching it


def summary_text(summary: pd.DataFrame, names: Sequence[list[str] | None] = ()) -> str:
    """Return the tables for a terminal, each with its best point. `names` are those of each row's variables."""
    parts = [Part("", [table]) for table in _tables_with_best_points(summary, names)]
    return as_text([*parts, _closing(summary, SUMMARY.file)])


def summary_html(summary: pd.DataFrame, names: Sequence[list[str] | None] = ()) -> str:
    """Return the same for a notebook."""
    return as_html([Part("", list(_tables_with_best_points(summary, names))), _closing(summary, "the summary")])


def _tables_with_best_points(summary: pd.DataFrame, names: Sequence[list[str] | None]) -> Iterator[Table]:
    for group, table in _first_tables(summary):
        variable_names = names[group.rows.index[0]] if names else None
        yield replace(table, notes=[*table.notes, *_on_the_best_point(group.rows, variable_names)])


def _first_tables(summary: pd.DataFrame) -> Iterator[tuple[Group, Table]]:
    """Yield each group with its table, until they have `_MOST_ROWS` rows in all."""
    room = _MOST_ROWS
    for group in split(summary, SUMMARY):
        if room <= 0:
            return
        yield group, group_table(group, most_rows=room)
        room -= len(group.series)


def _on_the_best_point(cells: pd.DataFrame, variable_names: list[str] | None) -> list[str]:
    """Return the lines below a table that give its best point."""
    best = ShownPoint.among(cells)
    if best is None:
        has_runs = cells["runs"].notna().any()  # exact values and averages of cells have none
        return [why_none_is_shown(cells)] if has_runs else []
    found = best.point_text(variable_names)
    if best.is_retested:
        lines = [f"best found: {found} (chosen by retests; the value is from {best.calls_text()})"]
    elif is_recorded_as_noisy(cells):
        lines = [f"{LUCKIEST_VALUE}: {found}"]
    else:
        lines = [f"best found: {found}"]
    return [*lines, *best.further_lines(variable_names)]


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
    if is_recorded_as_noisy(summary):
        paragraph += f" {_on_noise(int(summary['retest_calls'].max()))}"
    return paragraph


def _on_noise(retest_calls: int) -> str:
    flattered = f"Noise flatters the final fitness and the {LUCKIEST_VALUE}"
    if not retest_calls:
        return f"{flattered}. Set retests above 0 for values that it does not flatter."
    calls = counted(retest_calls, "fresh call")
    return f"{flattered}, so go by the retested fitness: the mean of {calls} at each run's answer."


def group_table(group: Group, most_rows: int | None = None) -> Table:
    """Return the table of one algorithm on one problem."""
    headings = _headings(group.rows)
    rows = [["representation", *headings.values()]]
    for series in group.series[:most_rows]:
        cell = series.rows.iloc[0]
        rows.append([series.name, *(estimate_text(cell, column) for column in headings)])
    return Table(rows, caption=_caption(group), notes=_on_same_codes(group))


def _on_same_codes(group: Group) -> list[str]:
    """Return a line for each set of the group's representations that are the same on its problem."""
    with_twins = [series for series in group.series if same_code_of(series) is not None]
    lines = []
    for twins in gathered(with_twins, same_code_of):
        if len(twins) > 1:  # unless the user has deleted rows
            lines.append(f"{listed([series.name for series in twins])} are the same on this problem")
    return lines


def _headings(cells: pd.DataFrame) -> dict[str, str]:
    """Return the headings of the columns that say something of these cells, by the column of summary.csv."""
    headings = dict(_HEADINGS if has_hits(cells) else _HEADINGS_WITH_NO_HITS)
    if is_recorded_as_noisy(cells) and "best_fitness" in headings:
        headings["best_fitness"] = LUCKIEST_VALUE
    if is_retested(cells):
        headings = {RETESTED: METRICS[RETESTED]} | headings
        if (cells["answers_feasible"] < 1).any():
            headings["answers_feasible"] = "feasible in retests"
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
    elif column == RETESTED:
        runs_averaged = cell["runs"] * cell["answers_feasible"]
    return format_mean(mean, float(half_width(error, runs_averaged)))

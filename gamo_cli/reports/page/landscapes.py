"""What the results of gamo landscape put on a page."""

from pathlib import Path
from typing import Any

import pandas as pd

from gamo_cli.landscapes.landscape import LANDSCAPE_COLUMNS, Measured
from gamo_cli.reports.document import Part
from gamo_cli.reports.landscapes import LEGEND, Landscapes, brief_table, full_table, sentences
from gamo_cli.reports.page.page import AnswerBox, Page
from gamo_cli.reports.page.problems import add_definitions
from gamo_cli.reports.page.repeating import commands_part, config_part
from gamo_cli.statistics.groups import split
from gamo_cli.storage.columns import LANDSCAPE_FILE, LEADING_COLUMNS, TEXT_COLUMNS, ResultFile
from gamo_cli.storage.csv_reader import read_csv
from gamo_cli.storage.manifest import StoredLandscape

LANDSCAPE = ResultFile(LANDSCAPE_FILE, ["method"], never_empty=0)

_CONFIG_FILE = "landscape.yaml"
_SCOPE = "This holds for steepest descent by single flips. A search that makes larger moves may rank them otherwise."


def add_landscape(page: Page, folder: Path, stored: StoredLandscape | None) -> None:
    """Add all that a folder says of its landscapes. `stored` is the manifest's part, which gamo 1.1.0 did not write."""
    problems = _read_landscapes(folder / LANDSCAPE.file)
    # The stored sentences can say more, since the table does not tell whether a problem is maximised.
    paragraphs = stored.sentences if stored and stored.sentences else sentences(problems)
    claims = dict(zip(problems, paragraphs, strict=False))
    headlines = []
    for title, landscapes in problems.items():
        headlines.append(AnswerBox(claims[title], [_SCOPE, brief_table(landscapes)]))
        page.tables.append(Part(f"The landscape of {title}", [claims[title], full_table(landscapes)], is_folded=True))
    page.add_answers(headlines)
    page.remarks.append(LEGEND)
    if stored:
        _add_config(page, stored)
    else:
        _add_lack_of_config(page, list(problems))


def _add_config(page: Page, stored: StoredLandscape) -> None:
    """Add the problems that were measured, and how to measure them again."""
    add_definitions(page, stored)
    descents = f" --descents {stored.descents}" if stored.descents else ""
    command = f"gamo landscape {_CONFIG_FILE}{descents} --out again"
    opening = f"Save the config below as {_CONFIG_FILE} in the results folder, and give this command there."
    page.repeating.append(commands_part(opening, [command], stored))
    page.repeating.append(config_part(_CONFIG_FILE, stored.config))


def _add_lack_of_config(page: Page, problem_titles: list[str]) -> None:
    """Add the little that can be said of the problems, and of how to measure them again, from the table alone."""
    if not page.problems:
        known = f"The landscape is that of {'; '.join(problem_titles)}."
        unknown = "This folder does not record the landscape's config. Give gamo landscape again to have it here."
        page.problems.append(Part("", [known, unknown]))
    page.repeating.append(Part("", ["Give gamo landscape the config that it was first given."]))


def _read_landscapes(path: Path) -> dict[str, Landscapes]:
    """Return what landscape.csv holds, by the title of the problem."""
    key_columns = [column for column in LEADING_COLUMNS if column != "algorithm"]
    frame = read_csv(path, [*key_columns, *LANDSCAPE_COLUMNS], {*TEXT_COLUMNS, "note"})
    frame.insert(0, "algorithm", "")  # a landscape has none, but `split` needs the column
    problems = {}
    for group in split(frame, LANDSCAPE):
        problems[group.problem] = {series.name: _landscape_in(series.rows.iloc[0]) for series in group.series}
    return problems


def _landscape_in(row: "pd.Series[Any]") -> Measured:
    return Measured.from_columns({column: None if pd.isna(value) else value for column, value in row.items()})

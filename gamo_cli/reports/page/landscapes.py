"""What the results of gamo landscape put on a page."""

from pathlib import Path
from typing import Any

import pandas as pd

from gamo_cli.landscapes.landscape import MEASURES, Estimate, Measured
from gamo_cli.reports.landscapes import LEGEND, measure_rows, note_lines, sentences
from gamo_cli.reports.page.parts import Headline, Page, Part, Table
from gamo_cli.reports.page.problems import add_problems
from gamo_cli.reports.page.repeating import config_part, repeating_part
from gamo_cli.statistics.groups import split
from gamo_cli.storage.columns import LEADING_COLUMNS, TEXT_COLUMNS, ResultFile
from gamo_cli.storage.csv_reader import read_csv
from gamo_cli.storage.manifest import (
    StoredLandscape,
)

LANDSCAPE = ResultFile("landscape.csv", ["method"], never_empty=0)

_ENDS = ("", "_low", "_high")
_CONFIG = "landscape.yaml"
_SCOPE = "This holds for steepest descent by single flips. A search that makes larger moves may rank them otherwise."


def add_landscape(page: Page, folder: Path, recorded: StoredLandscape | None) -> None:
    """`recorded` is the manifest's part on the landscape, which gamo 1.1.0 did not write."""
    problems = _read(folder / LANDSCAPE.file)
    said = dict(zip(problems, (recorded and recorded.sentences) or sentences(problems), strict=False))
    brief = {title: Table("", measure_rows(own, is_brief=True), 2) for title, own in problems.items()}
    page.add_answers([Headline(said[title], [_SCOPE, table]) for title, table in brief.items()])
    page.remarks.append(LEGEND)
    page.tables += [
        Part(f"The landscape of {title}", [said[title], Table("", measure_rows(own), 2), *note_lines(own)], True)
        for title, own in problems.items()
    ]
    if not recorded:
        unknown = "This folder does not record the landscape's config. Give gamo landscape again to have it here."
        page.problems = page.problems or [Part("", [f"The landscape is that of {'; '.join(problems)}.", unknown])]
        page.repeating.append(Part("", ["Give gamo landscape the config that it was first given."]))
        return
    add_problems(page, recorded)
    descents = f" --descents {recorded.descents}" if recorded.descents else ""
    opening = f"Save the config below as {_CONFIG} in the results folder, and give this command there."
    page.repeating.append(repeating_part(opening, [f"gamo landscape {_CONFIG}{descents} --out again"], recorded))
    page.repeating.append(config_part(_CONFIG, recorded.config))


def _read(path: Path) -> dict[str, dict[str, Measured]]:
    numbers = [measure + end for measure in MEASURES for end in _ENDS]
    frame = read_csv(path, [*LEADING_COLUMNS[1:], "method", *numbers, "note"], {*TEXT_COLUMNS, "note"})
    frame.insert(0, "algorithm", "")
    return {
        group.problem: {series.name: _measured(series.rows.iloc[0]) for series in group.series}
        for group in split(frame, LANDSCAPE)
    }


def _measured(cell: "pd.Series[Any]") -> Measured:
    row: dict[Any, Any] = {key: None if pd.isna(value) else value for key, value in cell.items()}
    measures = {name: Estimate(*(row[name + end] for end in _ENDS)) for name in MEASURES}
    known = {name: own for name, own in measures.items() if own != Estimate()}
    return Measured(row["method"], known, row["note"].split("; ") if row["note"] else [])

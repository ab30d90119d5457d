"""Drawing a results folder's figures again from its tables, for `gamo plot`."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from gamo_cli.api.experiments import load
from gamo_cli.figures.runs import RunFigures
from gamo_cli.statistics.averages import average_over
from gamo_cli.storage.columns import CURVES, SUMMARY
from gamo_cli.storage.csv_writer import write_csv
from gamo_cli.storage.folder import open_folder
from gamo_cli.storage.results import manifest_of
from gamo_cli.support.paths import slug


@dataclass(frozen=True)
class Redrawn:
    """What `redraw` drew from, and what it wrote."""

    summary: pd.DataFrame  # averaged, if that was asked for
    files: list[str]  # relative to the folder


def redraw(directory: Path, average: str | None = None) -> Redrawn:
    """Draw the figures of a results folder into it.

    With `average`, the cells are first averaged over that swept parameter. Those tables are written too, and every
    file gets a prefix, so that the plain ones stay.
    """
    results = load(directory)
    with open_folder(directory) as folder, folder.staging() as stage:
        summary = results.summary
        curves = results.curves
        prefix = ""
        if average is not None:
            summary = average_over(summary, SUMMARY, average)
            curves = average_over(curves, CURVES, average)
            prefix = f"over_{slug(average)}_"
            _write_table(stage / f"{prefix}{SUMMARY.file}", summary)
            _write_table(stage / f"{prefix}{CURVES.file}", curves)
        RunFigures(summary, curves, manifest_of(results)).draw(stage, prefix)
        files = folder.add(stage)
    return Redrawn(summary, files)


def _write_table(path: Path, frame: pd.DataFrame) -> None:
    write_csv(path, frame.to_dict("records"))  # type: ignore[arg-type]

"""Comparing the representations of an experiment."""

import os
from pathlib import Path

import pandas as pd

from gamo_cli.reports.comparison_data import overall_data, pair_columns, pair_data, ranking_data, setup_data
from gamo_cli.reports.comparisons import ComparisonReport
from gamo_cli.statistics.comparison import Ranking, rankings_in
from gamo_cli.storage.folder import open_folder
from gamo_cli.storage.manifest import Manifest
from gamo_cli.storage.results import StoredResults

__all__ = ["Comparison", "compare"]


class Comparison:
    """It prints as `gamo compare` does.

    `ranking`, `pairs`, `algorithms` and `overall` are ranking.csv, comparisons.csv, algorithms.csv and overall.csv.
    A table whose file would not be written is empty.
    """

    def __init__(self, rankings: list[Ranking], manifest: Manifest) -> None:
        self._report, self._manifest = ComparisonReport(rankings), manifest
        self.ranking = pd.DataFrame(ranking_data(rankings))
        self.pairs = pd.DataFrame(pair_data(rankings), columns=pair_columns(rankings))
        self.algorithms = pd.DataFrame(setup_data(self._report.study))
        self.overall = pd.DataFrame(overall_data(self._report.study.overall))
        self.sentences = self._report.sentences

    def save(self, folder: str | os.PathLike[str]) -> list[str]:
        """Write its tables and figures as `gamo compare` does, and return their names."""
        with open_folder(Path(folder).expanduser()) as opened, opened.staging() as stage:
            write_comparison(self._report, self._manifest, stage)
            return opened.add(stage)

    def __repr__(self) -> str:
        return self._report.text()

    def _repr_html_(self) -> str:
        return self._report.html()


def write_comparison(report: ComparisonReport, manifest: Manifest, folder: Path, plots: bool = True) -> None:
    report.write(folder)
    if plots:
        from gamo_cli.figures.comparisons import draw_comparisons

        draw_comparisons(report.study, folder, manifest)


def compare(results_or_folder: StoredResults | str | os.PathLike[str], metric: str | None = None) -> Comparison:
    """Rank the representations, algorithms and settings, and test their differences. It writes nothing."""
    given = results_or_folder
    results = given if isinstance(given, StoredResults) else StoredResults(Path(given).expanduser())
    return Comparison(rankings_in(results, metric), results.typed_manifest)

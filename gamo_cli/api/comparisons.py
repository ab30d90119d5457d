"""Comparing the representations of an experiment."""

import os
from pathlib import Path

import pandas as pd

from gamo_cli.reports.comparisons import comparison_text, pair_data, ranking_data, write_comparisons
from gamo_cli.reports.verdicts import closing_lines, conclusion
from gamo_cli.statistics.comparison import Contest, contests_in
from gamo_cli.storage.folder import open_folder
from gamo_cli.storage.manifest import Manifest
from gamo_cli.storage.results import Results

__all__ = ["Comparison", "compare"]


class Comparison:
    """`ranking` and `pairs` have the columns of ranking.csv and comparisons.csv. It prints as `gamo compare` does."""

    def __init__(self, contests: list[Contest], manifest: Manifest) -> None:
        self._contests, self._manifest = contests, manifest
        self.ranking = pd.DataFrame(ranking_data(contests))
        self.pairs = pd.DataFrame(pair_data(contests))
        self.sentences = [line for own in contests for line in conclusion(own, contests)] + closing_lines(contests)

    def save(self, folder: str | os.PathLike[str]) -> list[str]:
        """Write its tables and figures as `gamo compare` does, and return their names."""
        from gamo_cli.figures.comparisons import draw_comparisons

        with open_folder(Path(folder).expanduser()) as opened, opened.staging() as stage:
            write_comparisons(self._contests, stage)
            draw_comparisons(self._contests, stage, self._manifest)
            return opened.add(stage)

    def __repr__(self) -> str:
        return comparison_text(self._contests)


def compare(results_or_folder: Results | str | os.PathLike[str], metric: str | None = None) -> Comparison:
    """Rank the representations for each algorithm and problem, and test each pair. It writes nothing."""
    given = results_or_folder
    results = given if isinstance(given, Results) else Results(Path(given).expanduser())
    return Comparison(contests_in(results, metric), results.manifest)

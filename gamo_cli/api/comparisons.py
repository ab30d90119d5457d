"""Comparing the representations of an experiment."""

import os
from dataclasses import replace
from pathlib import Path

import pandas as pd

from gamo_cli.reports.comparison_data import overall_data, pair_columns, pair_data, ranking_data, setup_data
from gamo_cli.reports.comparisons import ComparisonReport
from gamo_cli.reports.tuning import tuned_comparison_html, tuned_comparison_text, verdict_text, with_later_caveats
from gamo_cli.statistics.comparison import Ranking, is_judged_as_tuned, rankings_in
from gamo_cli.storage.folder import Folder, open_folder
from gamo_cli.storage.manifest import Manifest, TuningAnswer
from gamo_cli.storage.results import StoredResults, manifest_of

__all__ = ["Comparison", "compare"]


class Comparison:
    """It prints as `gamo compare` does.

    `ranking`, `pairs`, `algorithms` and `overall` are ranking.csv, comparisons.csv, algorithms.csv and overall.csv.
    A table whose file would not be written is empty.
    """

    def __init__(self, rankings: list[Ranking], manifest: Manifest) -> None:
        self._report = ComparisonReport(rankings)
        self._manifest = manifest
        self.ranking = pd.DataFrame(ranking_data(rankings))
        self.pairs = _pair_table(rankings)
        self.algorithms = pd.DataFrame(setup_data(self._report.study))
        self.overall = pd.DataFrame(overall_data(self._report.study.overall))
        self.sentences = self._report.sentences

    def save(self, folder: str | os.PathLike[str]) -> list[str]:
        """Write its tables and figures as `gamo compare` does, and return their names."""
        with open_folder(Path(folder).expanduser()) as opened, opened.staging() as stage:
            return self._write(opened, stage)

    def _write(self, folder: Folder, stage: Path) -> list[str]:
        write_comparison(self._report, self._manifest, stage)
        return folder.add(stage)

    def __repr__(self) -> str:
        return self._report.text()

    def _repr_html_(self) -> str:
        return self._report.html()


class _TunedComparison(Comparison):
    """The comparison that a tuning made. It has the tuning's verdict, and writes the tuning's tables."""

    def __init__(self, rankings: list[Ranking], manifest: Manifest, answer: TuningAnswer) -> None:
        super().__init__(rankings, manifest)
        self._answer = answer
        self.pairs = _pair_table([replace(ranking, baseline=None) for ranking in rankings])
        self.sentences = [*answer.standings, verdict_text(answer)]

    def _write(self, folder: Folder, stage: Path) -> list[str]:
        write_comparison(self._report, self._manifest, stage, baseline_pairs=False)
        return folder.add(stage, in_place_of="algorithms.csv")  # a comparison on another metric leaves that

    def __repr__(self) -> str:
        return tuned_comparison_text(self._report, self._answer)

    def _repr_html_(self) -> str:
        return tuned_comparison_html(self._report, self._answer)


def compare(results_or_folder: StoredResults | str | os.PathLike[str], metric: str | None = None) -> Comparison:
    """Rank the representations, algorithms and settings, and test their differences. It writes nothing.

    The results of a tuning get the tuning's own verdict, unless `metric` is another than it went by.
    """
    if isinstance(results_or_folder, StoredResults):
        results = results_or_folder
    else:
        results = StoredResults(Path(results_or_folder).expanduser())
    rankings = rankings_in(results, metric)
    manifest = manifest_of(results)
    if manifest.tuning_answer is not None and is_judged_as_tuned(results, metric):
        return _TunedComparison(rankings, manifest, with_later_caveats(manifest.tuning_answer, rankings))
    return Comparison(rankings, manifest)


def write_comparison(
    report: ComparisonReport, manifest: Manifest, folder: Path, *, plots: bool = True, baseline_pairs: bool = True
) -> None:
    """Write a comparison's tables and figures. `baseline_pairs` puts the tests against random search in the CSV."""
    report.write(folder, baseline_pairs=baseline_pairs)
    if plots:
        from gamo_cli.figures.comparisons import draw_comparisons

        draw_comparisons(report.study, folder, manifest)


def _pair_table(rankings: list[Ranking]) -> pd.DataFrame:
    return pd.DataFrame(pair_data(rankings), columns=pair_columns(rankings))

"""Making a results folder's report.html, which joins reports/ with figures/. Neither may import the other."""

from pathlib import Path

from gamo_cli.figures.albums import album
from gamo_cli.figures.comparisons import draw_comparisons
from gamo_cli.figures.runs import RunFigures
from gamo_cli.reports.page.writing import write_page
from gamo_cli.statistics.study import ComparisonStudy
from gamo_cli.storage.results import StoredResults, manifest_of


def write_report(path: Path) -> Path:
    """Write report.html into a results folder, and return its path."""
    return write_page(path, _draw_figures)


def _draw_figures(results: StoredResults, study: ComparisonStudy | None, metric: str | None) -> dict[str, bytes]:
    """Return the figures of a run and of its comparison as PNGs, by name."""
    manifest = manifest_of(results)
    unused_folder = Path()  # while an album is open, no figure is written
    with album() as pictures:
        RunFigures(results.summary, results.curves, manifest, metric).draw(unused_folder)
        if study is not None:
            draw_comparisons(study, unused_folder, manifest)
    return {name: picture.png for name, picture in pictures.items()}

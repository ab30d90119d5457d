"""Making a results folder's report.html. It reads the folder alone, and runs nothing that the folder names."""

from collections.abc import Callable
from pathlib import Path

from gamo_cli.reading.text import read_bytes
from gamo_cli.reports.comparisons import ComparisonReport
from gamo_cli.reports.page.captions import LANDSCAPE_FIGURES, RUN_FIGURES, PageFigure
from gamo_cli.reports.page.landscapes import LANDSCAPE, add_landscape
from gamo_cli.reports.page.page import Image, Page
from gamo_cli.reports.page.runs import add_how_to_repeat, add_run
from gamo_cli.statistics.comparison import NothingToCompareError, rankings_in
from gamo_cli.statistics.study import ComparisonStudy
from gamo_cli.storage.columns import BEST_FILE, CONFIG_FILE, METRICS, RANKING_FILE, REPORT_FILE, SUMMARY
from gamo_cli.storage.csv_reader import read_csv
from gamo_cli.storage.folder import Folder, open_folder
from gamo_cli.storage.manifest import Manifest
from gamo_cli.storage.manifest_file import MANIFEST
from gamo_cli.storage.results import StoredResults, manifest_of
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError
from gamo_cli.support.notices import Topic, held_back

# Takes the results, their comparison if there is one, and the metric if one was chosen. Returns PNGs, by name.
DrawFigures = Callable[[StoredResults, ComparisonStudy | None, str | None], dict[str, bytes]]

_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"


def write_page(path: Path, draw_figures: DrawFigures) -> Path:
    """Write report.html into a folder, and return its path. The caller draws, as reports/ may not import figures/."""
    if not any((path / table.file).is_file() for table in (SUMMARY, LANDSCAPE)):
        fault = f"has no {SUMMARY.file} and no {LANDSCAPE.file}" if path.is_dir() else "is not a folder"
        raise InputError(f"{path} {fault}. Expected a folder that gamo run, tune or landscape wrote.")
    with open_folder(path) as folder, folder.staging() as stage:
        folder.refuse_foreign([REPORT_FILE, MANIFEST])
        try:
            html = _page_of(folder, draw_figures).html()
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError) as error:  # any value may have been edited
            raise InputError(f"{path}: {MANIFEST} or a table is not as gamo wrote it ({error!r}).") from error
        (stage / REPORT_FILE).write_bytes(html)
        folder.add(stage)
    return path / REPORT_FILE


def _page_of(folder: Folder, draw_figures: DrawFigures) -> Page:
    """Return a page of the folder's run or tuning, and of its landscapes. It may have either, or both."""
    manifest = Manifest.of(folder.manifest)
    if manifest.damaged:
        raise InputError(f"{folder.path}: {MANIFEST} is not as gamo wrote it, under '{manifest.damaged[0]}'.")
    page = Page(title=folder.path.resolve().name, origin=_origin(manifest))
    if (folder.path / SUMMARY.file).is_file():
        _add_results(page, folder, draw_figures)
    if (folder.path / LANDSCAPE.file).is_file():
        add_landscape(page, folder.path, manifest.landscape)
        # These cannot be drawn again without the problem's function.
        pngs = {figure.name: _read_unless_linked(folder, f"{figure.name}.png") for figure in LANDSCAPE_FIGURES}
        _add_figures(page, LANDSCAPE_FIGURES, pngs)
    return page


def _origin(manifest: Manifest) -> str:
    """Return a sentence on when the results were written and by what, or "" if the manifest is lost."""
    if not manifest.software:
        return ""
    date = manifest.written[: len("YYYY-MM-DD")]
    software = ", ".join(f"{name} {version}" for name, version in manifest.software.items())
    return f"The results were written on {date} with {software}."


def _add_results(page: Page, folder: Folder, draw_figures: DrawFigures) -> None:
    """Add a run or a tuning. Its figures are drawn afresh, so that they are there and agree with the verdicts."""
    results = StoredResults(folder.path)
    manifest = manifest_of(results)
    tuning = manifest.tuning_request
    if tuning and not manifest.tuning_answer:
        raise InputError(f"the tuning in {folder.path} was stopped. Give the same gamo tune command to finish it.")
    metric = tuning.metric if tuning else _metric_last_compared(folder)
    try:
        report = ComparisonReport(rankings_in(results, metric))
    except NothingToCompareError:
        report = None
    add_run(page, results, report)
    add_how_to_repeat(page, manifest, _configs_in(folder), metric)
    with held_back(lambda notice: notice.topic is Topic.FIGURE) as notices:
        pngs = draw_figures(results, report.study if report else None, metric)
    page.warnings += map(str, notices)
    _add_figures(page, RUN_FIGURES, pngs)


def _metric_last_compared(folder: Folder) -> str | None:
    """Return the metric of the last gamo compare, if it had just one."""
    path = folder.path / RANKING_FILE
    if RANKING_FILE not in folder.own_files or not path.is_file():
        return None
    metrics = set(read_csv(path, ["metric"], {"metric"})["metric"])
    if len(metrics) == 1 and metrics <= set(METRICS):
        return metrics.pop()
    return None


def _configs_in(folder: Folder) -> dict[str, str]:
    """Return the text of each config that the folder has, by the name of its file."""
    configs = {}
    for file_name in (CONFIG_FILE, BEST_FILE):
        if content := _read_unless_linked(folder, file_name):
            configs[file_name] = content.decode(errors="replace")
    return configs


def _add_figures(page: Page, figures: list[PageFigure], pngs: dict[str, bytes]) -> None:
    """Add those of the figures for which there is a PNG."""
    for figure in figures:
        png = pngs.get(figure.name, b"")
        if png.startswith(_PNG_SIGNATURE):
            page.add_image(Image(figure.heading, figure.caption, png))


def _read_unless_linked(folder: Folder, file_name: str) -> bytes:
    """Return a file's bytes, or none if it is missing or a link.

    A link in someone else's folder must not put a private file on a page that is to be sent.
    """
    path = folder.path / file_name
    if not path.is_file() or path.is_symlink():
        return b""
    return read_bytes(path, limits.MANIFEST_BYTES)

"""Making a results folder's report.html. It reads the folder alone, and runs nothing that the folder names."""

from pathlib import Path

from gamo_cli.experiments.runner import CONFIG
from gamo_cli.figures.comparisons import draw_comparisons
from gamo_cli.figures.runs import RunFigures
from gamo_cli.figures.style import album
from gamo_cli.reading.text import read_bytes
from gamo_cli.reports.comparisons import ComparisonReport
from gamo_cli.reports.page.captions import CAPTIONS
from gamo_cli.reports.page.landscapes import LANDSCAPE, add_landscape
from gamo_cli.reports.page.parts import Image, Page
from gamo_cli.reports.page.runs import add_run
from gamo_cli.statistics.comparison import NothingToCompareError, rankings_in
from gamo_cli.storage.columns import METRICS, SUMMARY
from gamo_cli.storage.csv_reader import read_csv
from gamo_cli.storage.folder import Folder, open_folder
from gamo_cli.storage.manifest import Manifest
from gamo_cli.storage.manifest_file import MANIFEST
from gamo_cli.storage.results import StoredResults
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError
from gamo_cli.support.notices import Topic, held_back
from gamo_cli.tuning.fresh import TUNED

_REPORT, _RANKING = "report.html", "ranking.csv"
_PNG = b"\x89PNG\r\n\x1a\n"


def write_report(path: Path) -> Path:
    if not any((path / table.file).is_file() for table in (SUMMARY, LANDSCAPE)):
        fault = f"has no {SUMMARY.file} and no {LANDSCAPE.file}" if path.is_dir() else "is not a folder"
        raise InputError(f"{path} {fault}. Expected a folder that gamo run, tune or landscape wrote.")
    with open_folder(path) as folder, folder.staging() as stage:
        folder.refuse_foreign([_REPORT, MANIFEST])
        try:
            html = _page(folder).html()
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError) as error:  # any value may have been edited
            raise InputError(f"{path}: {MANIFEST} or a table is not as gamo wrote it ({error!r}).") from error
        (stage / _REPORT).write_bytes(html)
        folder.add(stage)
    return path / _REPORT


def _page(folder: Folder) -> Page:
    manifest = Manifest.of(folder.manifest)
    if manifest.damaged:
        raise InputError(f"{folder.path}: {MANIFEST} is not as gamo wrote it, under '{manifest.damaged[0]}'.")
    page, pngs = Page(folder.path.resolve().name, _origin(manifest)), {}
    if (folder.path / SUMMARY.file).is_file():
        pngs = _add_results(page, folder)
    if (folder.path / LANDSCAPE.file).is_file():
        add_landscape(page, folder.path, manifest.landscape)
        # These cannot be drawn again without the problem's function.
        pngs |= {name: _own_file(folder, f"{name}.png") for name in CAPTIONS if name.startswith("landscape")}
    for name, (heading, caption) in CAPTIONS.items():
        if pngs.get(name, b"").startswith(_PNG):
            page.add_image(Image(heading, caption, pngs[name]))
    return page


def _add_results(page: Page, folder: Folder) -> dict[str, bytes]:
    """Returns the figures by name. They are drawn afresh, so that they are there and agree with the verdicts."""
    results = StoredResults(folder.path)
    manifest = results.typed_manifest
    tuning = manifest.tuning_request
    if tuning and not manifest.tuning_answer:
        raise InputError(f"the tuning in {folder.path} was stopped. Give the same gamo tune command to finish it.")
    metric = tuning.metric if tuning else _compared_on(folder)
    try:
        rankings = rankings_in(results, metric, is_best_so_far=bool(tuning))
        report = ComparisonReport([own for own in rankings if not tuning or own.group.algorithm == TUNED])
    except NothingToCompareError:
        report = None
    configs = {name: _own_file(folder, name).decode(errors="replace") for name in (CONFIG, "best.yaml")}
    add_run(page, results, report, {name: text for name, text in configs.items() if text}, metric)
    with album() as pictures, held_back(lambda notice: notice.topic is Topic.FIGURE) as on_figures:
        RunFigures(results.summary, results.curves, manifest, metric).draw(Path())
        if report:
            draw_comparisons(report.study, Path(), manifest)
    page.warnings += map(str, on_figures)
    return {name: picture.png for name, picture in pictures.items()}


def _compared_on(folder: Folder) -> str | None:
    """The metric of the last gamo compare, if it had just one."""
    if _RANKING not in folder.own_files or not (folder.path / _RANKING).is_file():
        return None
    metrics = set(read_csv(folder.path / _RANKING, ["metric"], {"metric"})["metric"])
    return metrics.pop() if len(metrics) == 1 and metrics <= set(METRICS) else None


def _own_file(folder: Folder, name: str) -> bytes:
    """Empty if it is not there. A link in someone else's folder must not put a private file on a page to be sent."""
    path = folder.path / name
    return read_bytes(path, limits.MANIFEST_BYTES) if path.is_file() and not path.is_symlink() else b""


def _origin(manifest: Manifest) -> str:
    if not manifest.software:
        return ""
    software = ", ".join(f"{name} {version}" for name, version in manifest.software.items())
    return f"The results were written on {manifest.written[:10]} with {software}."

"""The whole reproduction, from experiments to report."""

import time
from dataclasses import asdict
from pathlib import Path

from gamo_cli.paper.code_claims import code_claims
from gamo_cli.paper.convergence_claims import convergence_claims
from gamo_cli.paper.evidence import Evidence, gather_evidence
from gamo_cli.paper.figures import draw_figures
from gamo_cli.paper.genetic_claims import genetic_claims
from gamo_cli.paper.report import PaperReport
from gamo_cli.paper.search_claims import search_claims
from gamo_cli.paper.tables import es_table, ga_table
from gamo_cli.paper.theory_claims import theory_claims
from gamo_cli.storage.csv_writer import write_csv, write_text
from gamo_cli.storage.folder import open_folder
from gamo_cli.storage.manifest_file import new_manifest
from gamo_cli.workers.dispatch import Workers

_REPORT_FILE = "README.md"
_CLAIMS_FILE = "claims.csv"


def reproduce(out: Path, workers: Workers, *, quick: bool, force: bool) -> tuple[PaperReport, list[str]]:
    """Run the experiments, judge the paper by them, and write the folder. Return the report, and the files written."""
    started = time.perf_counter()
    experiment = {"name": "reproduce", "label": "the paper's reproduction", "quick": quick}
    with open_folder(out) as folder, workers:
        folder.claim(experiment, [_REPORT_FILE, _CLAIMS_FILE], force)
        evidence = gather_evidence(out / "experiments", workers, quick)
        report = _judge(evidence, quick)
        with folder.staging() as stage:
            _write_report(report, stage)
            draw_figures(evidence, stage, workers)
            manifest = new_manifest(seconds=round(time.perf_counter() - started, 1), experiment=experiment)
            files = folder.replace(stage, manifest)
        evidence.clear_checkpoints()
    return report, files


def _judge(evidence: Evidence, quick: bool) -> PaperReport:
    """Hold the paper's tables and statements to the evidence."""
    es_cells = es_table(evidence)
    ga_cells = ga_table(evidence)
    claims = [
        *theory_claims(),
        *code_claims(),
        *search_claims(evidence),
        *convergence_claims(evidence),
        *genetic_claims(evidence, ga_cells),
    ]
    return PaperReport(es_cells, ga_cells, claims, quick)


def _write_report(report: PaperReport, folder: Path) -> None:
    write_csv(folder / "es_table.csv", [asdict(cell) for cell in report.es_cells])
    write_text(folder / "es_table.tex", report.es_latex())
    write_csv(folder / "ga_table.csv", [asdict(cell) for cell in report.ga_cells])
    write_text(folder / "ga_table.tex", report.ga_latex())
    write_csv(folder / _CLAIMS_FILE, [claim.as_row() for claim in report.claims])
    write_text(folder / _REPORT_FILE, report.markdown())

"""The whole reproduction, from experiments to report."""

import time
from dataclasses import asdict
from pathlib import Path

from gamo_cli.paper.evidence import gather_evidence
from gamo_cli.paper.figures import draw_figures
from gamo_cli.paper.genetic_claims import genetic_claims
from gamo_cli.paper.report import PaperReport
from gamo_cli.paper.search_claims import search_claims
from gamo_cli.paper.tables import es_for_reading, es_table, ga_for_reading, ga_table
from gamo_cli.paper.theory_claims import theory_claims
from gamo_cli.reports.latex import latex_table
from gamo_cli.storage.csv_writer import write_csv, write_text
from gamo_cli.storage.folder import open_folder
from gamo_cli.storage.manifest_file import new_manifest
from gamo_cli.workers.dispatch import Workers

_REPORT, _CLAIMS = "README.md", "claims.csv"
_TITLES = {
    "es_table": "(1+1)-ES on 5-bit onemax: evaluations to the optimum",
    "ga_table": "GA on De Jong's functions: online performance, lower is better",
}


def reproduce(out: Path, workers: Workers, *, quick: bool, force: bool) -> tuple[PaperReport, list[str]]:
    """The report, and the files written."""
    started = time.perf_counter()
    experiment = {"name": "reproduce", "label": "the paper's reproduction", "quick": quick}
    with open_folder(out) as folder, workers:
        folder.claim(experiment, [_REPORT, _CLAIMS], force)
        evidence = gather_evidence(out / "experiments", workers, quick)
        es, ga = es_table(evidence), ga_table(evidence)
        report = PaperReport(es, ga, [*theory_claims(), *search_claims(evidence), *genetic_claims(evidence, ga)], quick)
        with folder.staging() as stage:
            for name, rows, readable in (("es_table", es, es_for_reading(es)), ("ga_table", ga, ga_for_reading(ga))):
                write_csv(stage / f"{name}.csv", rows)
                write_text(stage / f"{name}.tex", latex_table(readable, 2, _TITLES[name]))
            write_csv(stage / _CLAIMS, [asdict(claim) for claim in report.claims])
            write_text(stage / _REPORT, report.markdown())
            draw_figures(evidence, stage, workers)
            manifest = new_manifest(seconds=round(time.perf_counter() - started, 1), experiment=experiment)
            files = folder.replace(stage, manifest)
        evidence.clear_checkpoints()
    return report, files

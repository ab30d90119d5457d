"""`gamo reproduce`: the paper's tables, figures and claims."""

from pathlib import Path

import click

from gamo_cli.commands import options, printing
from gamo_cli.support.errors import GamoError


@click.command("reproduce")
@click.option("--out", type=options.FOLDER, metavar="DIR", help="[default: results/paper, or results/paper-quick]")
@click.option("--quick", is_flag=True, help="Use fewer runs, with tolerances widened to fit.")
@options.jobs
@options.force
def command(out: Path | None, quick: bool, jobs: int | None, force: bool) -> None:
    """Recompute Shastri and Frachtenberg's paper, and report claim by claim.

    It exits with 1 if a table cell falls outside its tolerance.

    \b
    Example:
      gamo reproduce --quick
    """
    from gamo_cli.paper.reproduction import reproduce
    from gamo_cli.workers.dispatch import Workers

    if out is None:
        out = options.RESULTS_FOLDER / ("paper-quick" if quick else "paper")
    report, files = reproduce(out, Workers(jobs, progress=True), quick=quick, force=force)
    click.echo(report.text() + "\n")
    printing.say_written(out, files)
    click.echo(f"Start with {out / 'README.md'}")
    failures = report.failures()
    if failures:
        raise GamoError(f"outside tolerance: {'; '.join(failures)}")

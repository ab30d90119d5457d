"""`gamo landscape`: where steepest descent gets stuck under each representation."""

from pathlib import Path

import click

from gamo_cli.commands import options, printing


@click.command("landscape")
@click.argument("config")
@click.option("--out", type=options.FOLDER, metavar="DIR", help="[default: results/<config name>-landscape]")
@options.form
@click.option("--descents", metavar="N", help="Estimate from so many. [default: exact if it can be, else 1000]")
@click.option("--seed", metavar="N", help="Decides the descents.")
@options.assignments
@options.jobs
@options.scheduler
@options.no_plots
@click.option("--dry-run", is_flag=True, help="Estimate the cost and the time, and stop.")
def command(
    config: str,
    out: Path | None,
    form: str,
    descents: int | None,
    seed: str | None,
    assignments: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    no_plots: bool,
    dry_run: bool,
) -> None:
    """Count the traps that each representation leaves in a config's problems.

    \b
    Example:
      gamo landscape configs/multimodal.yaml --set problem.variables=1
    """
    from gamo_cli.api.landscapes import run_landscape_job
    from gamo_cli.jobs.planning import time_estimate, workloads
    from gamo_cli.landscapes.job import LandscapeJob
    from gamo_cli.reports.landscapes import landscape_text
    from gamo_cli.reports.plan import variables_text
    from gamo_cli.workers.dispatch import Workers

    out = out or options.default_folder(config, "-landscape")
    overrides = options.read_overrides(assignments, seed=seed)
    job = LandscapeJob(config, overrides, descents, out.expanduser())
    workers = Workers(jobs, scheduler, progress=True)
    if dry_run:
        variables = variables_text(job.experiment.problems)
        evaluations = sum(piece.points for piece in job.study.pieces)
        duration = time_estimate(workloads(job.study.pieces), workers.processes)
        click.echo(f"{variables}\n\nUp to about {evaluations:,} evaluations: {duration}. Results would go to {out}.")
        return
    results, files = run_landscape_job(job, workers, plots=not no_plots)
    if form == "table":
        printing.say_written(out, files)
        click.echo(f"\n{landscape_text(results.measured())}")
    else:
        printing.print_rows(results.rows, form)

"""`gamo tune`: the best algorithm and settings for each representation, and then the best of those."""

from pathlib import Path

import click

from gamo_cli.commands import options, printing
from gamo_cli.storage.columns import BEST_FILE, METRICS


@click.command("tune")
@click.argument("config")
@click.option(
    "--metric",
    type=click.Choice(list(METRICS), case_sensitive=False),
    help="[default: retested_fitness if noisy, else best_fitness, and among runs that reach the optimum, how soon]",
)
@click.option("--tuning-runs", metavar="N", help="Runs spent on tuning each representation. [default: 2000]")
@click.option("--out", type=options.FOLDER, metavar="DIR", help="[default: results/<config name>-tuned]")
@click.option("--runs", metavar="N", help="Fresh runs of each setting that is reported.")
@click.option("--seed", metavar="N", help="The experiment's seed.")
@options.assignments
@options.jobs
@options.scheduler
@options.no_plots
@click.option("--dry-run", is_flag=True, help="List the ranges, the cost and the time, and stop.")
@options.force
@click.option("--quiet", "-q", is_flag=True, help="Print no progress and no answer.")
def command(
    config: str,
    metric: str | None,
    tuning_runs: str | None,
    out: Path | None,
    assignments: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    no_plots: bool,
    dry_run: bool,
    force: bool,
    quiet: bool,
    **settings: str | None,
) -> None:
    """Find the best algorithm, settings and encoding for a problem.

    What the config sets stays, what it sweeps is chosen among, and what it leaves out is searched.

    \b
    Example:
      gamo tune my_model.yaml
    """
    from gamo_cli.api.tuning import tune_planned
    from gamo_cli.reports.plan import variables_text
    from gamo_cli.reports.tuning import plan_text
    from gamo_cli.tuning.cost import cost_of
    from gamo_cli.tuning.plan import plan_tuning
    from gamo_cli.workers.dispatch import Workers

    overrides = options.read_overrides(assignments, **settings)
    out = out or options.default_folder(config, "-tuned")
    plan = plan_tuning(config, overrides, out.expanduser(), metric, tuning_runs)
    workers = Workers(jobs, scheduler, progress=not quiet)
    if dry_run:
        variables = variables_text(plan.given.problems)
        ranges_and_cost = plan_text(plan, cost_of(plan), workers.processes)
        click.echo(f"{variables}\n\n{ranges_and_cost}")
        click.echo(f"Results would go to {out}.")
        return

    tuning = tune_planned(plan, out.expanduser(), workers, plots=not no_plots, force=force)
    if quiet:
        return
    if tuning.best is None:
        click.echo(f"{tuning}\n\nWrote to {out}.")
        return
    best = printing.as_typed(out / BEST_FILE)
    out_of_best = printing.as_typed(Path(f"{out}-best"))  # by default, every tuning's best.yaml would share one
    click.echo(f"{tuning}\n\nWrote to {out}. Next: gamo run {best} --out {out_of_best}")
    click.echo(f"For one page to read or send: gamo report {printing.as_typed(out)}")
    code = "code to take away"
    if "function" in tuning.best["algorithm"][0]:
        code = "the encoding as code (with no search, since that is your own optimiser)"
    click.echo(f"For {code}: gamo export {best} > exported.py")

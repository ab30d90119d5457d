"""`gamo run`: an experiment, from its config to a results folder."""

from pathlib import Path

import click

from gamo_cli.commands import options, printing


@click.command("run")
@click.argument("config")
@click.option("--out", type=options.FOLDER, metavar="DIR", help="[default: results/<config name>]")
@click.option("--runs", metavar="N", help="Runs of each cell.")
@click.option("--seed", metavar="N", help="The experiment's seed.")
@click.option("--method", metavar="simulate|exact", help="Sample runs, or solve the Markov chain.")
@options.assignments
@options.jobs
@options.scheduler
@click.option("--ioh", is_flag=True, help="Also write IOHprofiler's format.")
@options.no_plots
@click.option("--dry-run", is_flag=True, help="List the cells and their cost and time, and stop.")
@options.force
@click.option("--quiet", "-q", is_flag=True, help="Print no progress and no table.")
def command(
    config: str,
    out: Path | None,
    assignments: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    ioh: bool,
    no_plots: bool,
    dry_run: bool,
    force: bool,
    quiet: bool,
    **top_level_keys: str | None,
) -> None:
    """Run the experiment in a YAML file, and write tables and figures.

    After an interruption, the same command carries on from the finished blocks.

    \b
    Example:
      gamo run configs/sa_a15.yaml --runs 1000 --set problem.target=7 --out results/a7
    """
    from gamo_cli.experiments.config import load_experiment
    from gamo_cli.reports.plan import plan_text, variables_text
    from gamo_cli.workers.dispatch import Workers

    overrides = options.read_overrides(assignments, **top_level_keys)  # --runs, --seed and --method
    out = out or options.default_folder(config)
    experiment = load_experiment(config, overrides, out)
    workers = Workers(jobs, scheduler, progress=not quiet)
    if dry_run or not quiet:
        click.echo(variables_text(experiment.problems) + "\n")
    if dry_run:
        click.echo(f"{plan_text(experiment, workers.processes)} Results would go to {out}.")
        return

    # These are heavy, and a dry run does without them.
    from gamo_cli.api.experiments import run_loaded
    from gamo_cli.reports.summary import summary_text
    from gamo_cli.storage.manifest_file import MANIFEST
    from gamo_cli.storage.results import manifest_of

    results = run_loaded(experiment, out.expanduser(), workers, plots=not no_plots, ioh=ioh, force=force)
    if not quiet:
        variable_names = [cell.problem.names for cell in experiment.cells]
        click.echo(summary_text(results.summary, variable_names) + "\n")
        printing.say_written(out, [*manifest_of(results).files, MANIFEST])

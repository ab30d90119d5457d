"""`gamo compare`: the rankings and verdicts of a results folder."""

from pathlib import Path

import click

import gamo_cli
from gamo_cli.commands import options, printing
from gamo_cli.storage.columns import METRICS


@click.command("compare")
@click.argument("directory", type=options.FOLDER, metavar="DIR")
@click.option(
    "--metric",
    type=click.Choice(list(METRICS), case_sensitive=False),
    help="[default: retested_fitness if noisy, evals_to_optimum if most runs reach it and stay, fitness if they leave, "
    "else best_fitness]",
)
def command(directory: Path, metric: str | None) -> None:
    """Rank the representations and algorithms in a folder, and say how sure that is.

    \b
    Example:
      gamo compare results/my_model --metric online
    """
    results = gamo_cli.load(directory)
    comparison = gamo_cli.compare(results, metric)
    printing.say_written(directory, comparison.save(directory))
    if results.runs is not None and results.summary["optimum"].isna().all():
        click.echo("  There is no ECDF of evaluations to the optimum, because no optimum is known.")
    click.echo(f"\n{comparison}")

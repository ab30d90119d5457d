from pathlib import Path

import click

import gamo_cli
from gamo_cli.commands import options
from gamo_cli.storage.columns import METRICS


@click.command("compare")
@click.argument("directory", type=options.FOLDER, metavar="DIR")
@click.option(
    "--metric",
    type=click.Choice(list(METRICS), case_sensitive=False),
    help="[default: evals_to_optimum if most runs reach it and stay, fitness if they leave, else best_fitness]",
)
def command(directory: Path, metric: str | None) -> None:
    """Rank the representations in a results folder, and say how sure that is.

    \b
    Example:
      gamo compare results/my_model --metric online
    """
    from gamo_cli.figures.comparisons import draw_comparisons
    from gamo_cli.reports.comparisons import comparison_text, write_comparisons
    from gamo_cli.statistics.comparison import compare
    from gamo_cli.storage.folder import open_folder

    results = gamo_cli.load(directory)
    with open_folder(directory) as folder, folder.staging() as stage:
        comparisons = compare(results, metric)
        write_comparisons(comparisons, stage)
        draw_comparisons(comparisons, stage)
        options.say_written(directory, folder.add(stage))
    if results.summary["optimum"].isna().all():
        click.echo("  There is no ECDF of evaluations to the optimum, because no optimum is known.")
    for comparison in comparisons:
        click.echo("\n" + comparison_text(comparison))

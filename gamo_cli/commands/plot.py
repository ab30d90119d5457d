"""`gamo plot`: a results folder's figures, drawn again."""

from pathlib import Path

import click

from gamo_cli.commands import options, printing


@click.command("plot")
@click.argument("directory", type=options.FOLDER, metavar="DIR")
@click.option("--average", metavar="PARAMETER", help="Average the cells over a swept parameter, such as target.")
def command(directory: Path, average: str | None) -> None:
    """Redraw a results folder's figures from its CSV files.

    \b
    Example:
      gamo plot results/sa_a15
    """
    from gamo_cli.api.plots import redraw
    from gamo_cli.reports.summary import summary_text

    redrawn = redraw(directory, average)
    if average is not None:
        click.echo(f"Averaged over {average}.\n\n{summary_text(redrawn.summary)}\n")
    printing.say_written(directory, redrawn.files)

from pathlib import Path

import click

from gamo_cli.commands import options


@click.command("report")
@click.argument("directory", type=options.FOLDER, metavar="DIR")
def command(directory: Path) -> None:
    """Put a results folder on one web page, to read or to send.

    \b
    Example:
      gamo report results/my_model-tuned
    """
    from gamo_cli.api.report import write_report

    page = write_report(directory.expanduser())
    click.echo(f"Wrote {page}. Open it in a browser, or send it: it needs no other file.")

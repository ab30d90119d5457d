"""`gamo init`: a copy of an example, to start from."""

import click

from gamo_cli.api.examples import copy_example

_EXAMPLE_TO_TUNE = "my_model"  # the others are meant for `gamo run`


@click.command("init")
@click.argument("example", default="sa_a15")
def command(example: str) -> None:
    """Copy an example config into this folder. gamo list names them all.

    \b
    Example:
      gamo init my_model
    """
    copies = copy_example(example)
    config = copies[0]
    next_command = "tune" if config.stem == _EXAMPLE_TO_TUNE else "run"
    names = " and ".join(copy.name for copy in copies)
    click.echo(f"Wrote {names}. Next: gamo {next_command} {config.name}")

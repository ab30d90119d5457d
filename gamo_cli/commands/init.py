from pathlib import Path

import click

from gamo_cli.experiments.examples import example_files
from gamo_cli.support.errors import InputError


@click.command("init")
@click.argument("example", default="sa_a15")
def command(example: str) -> None:
    """Copy an example config into this folder. gamo list names them all.

    \b
    Example:
      gamo init my_model
    """
    sources = example_files(example)
    try:
        for source in sources:
            if Path(source.name).exists() and Path(source.name).read_bytes() != source.read_bytes():
                raise InputError(f"{source.name} is already here, and differs from the example. Move it first.")
        for source in sources:
            Path(source.name).write_bytes(source.read_bytes())
    except OSError as error:
        raise InputError(f"cannot write {error.filename}: {error.strerror}") from error
    click.echo(f"Wrote {' and '.join(source.name for source in sources)}. Next: gamo run {sources[0].name}")

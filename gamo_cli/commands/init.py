from pathlib import Path

import click

from gamo_cli.experiments.examples import example_files
from gamo_cli.storage.files import write_whole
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
    for source in sources:
        copy = Path(source.name)
        if copy.is_dir() or (copy.exists() and copy.read_bytes() not in (b"", source.read_bytes())):
            raise InputError(f"{source.name} is already here, and differs from the example. Move it first.")
    write_whole({Path(source.name): source.read_bytes() for source in sources})
    step = "tune" if sources[0].stem == "my_model" else "run"
    click.echo(f"Wrote {' and '.join(source.name for source in sources)}. Next: gamo {step} {sources[0].name}")

"""What several commands share."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from gamo_cli.support import limits
from gamo_cli.support.errors import InputError

if TYPE_CHECKING:
    from gamo_cli.representations import Code

FOLDER = click.Path(path_type=Path)

jobs = click.option(
    "--jobs", "-j", type=click.IntRange(1, limits.JOBS), metavar="N", help="Worker processes. [default: all cores]"
)
force = click.option("--force", is_flag=True, help="Replace the results of a different experiment in the folder.")
bits = click.option("--bits", type=click.IntRange(1, limits.TABLE_BITS), metavar="N", help="A table gives its own.")
code_seed = click.option("--seed", metavar="N", help="For the representations that take a seed.")
shift = click.option("--shift", metavar="N", help="For shifted-gray.")


def read_codes(written: Sequence[str], width: int | None, **flags: str | None) -> list["Code"]:
    """The code for each --rep. Each flag goes to the representations that have such a parameter."""
    from gamo_cli.api.codes import build_code
    from gamo_cli.reading.places import Place
    from gamo_cli.reading.yaml_reader import read_yaml
    from gamo_cli.representations import REPRESENTATIONS

    place = Place("--rep")
    entries = [read_yaml(text, lambda line: "--rep") if text.startswith("{") else text for text in written]
    definitions = [REPRESENTATIONS.parse(entry, place) for entry in entries]
    for key, value in flags.items():
        takers = [index for index, definition in enumerate(definitions) if key in type(definition).model_fields]
        if value is not None and not takers:
            raise InputError(f"--{key}: none of these representations takes a {key}")
        for index in takers if value is not None else ():
            entry = definitions[index].as_config(Path()) | {key: value}
            definitions[index] = REPRESENTATIONS.parse(entry, Place(f"--{key}"))
    width = width or next(filter(None, (definition.own_bits() for definition in definitions)), None)
    return [build_code(definition, width) for definition in definitions]


def say_written(folder: Path, files: Iterable[str]) -> None:
    """Each top-level name once, with a figure's formats together."""
    names = dict.fromkeys(
        f"{path.parts[0]}/" if len(path.parts) > 1 else path.name for path in map(Path, files) if path.suffix != ".pdf"
    )
    tables = [name for name in names if not name.endswith(".png")]
    figures = [name for name in names if name.endswith(".png")]
    click.echo(f"Wrote to {folder}:")
    for line in filter(None, [", ".join(tables), ", ".join(figures) and f"{', '.join(figures)} (also as PDF)"]):
        click.echo(click.wrap_text(line, 100, "  ", "  "))

"""What several commands share."""

import io
import json
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gamo_cli.support import limits
from gamo_cli.support.errors import InputError

if TYPE_CHECKING:
    from gamo_cli.representations import Code

FOLDER = click.Path(path_type=Path)

jobs = click.option(
    "--jobs", "-j", type=click.IntRange(1, limits.JOBS), metavar="N", help="Worker processes. [default: all cores]"
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Send the work to Dask. A scheduler file will do too.")
assignments = click.option(
    "--set", "assignments", multiple=True, metavar="KEY=VALUE", help="Override a key, as problem.target=7."
)
no_plots = click.option("--no-plots", is_flag=True, help="Write no figures.")
form = click.option(
    "--format", "form", type=click.Choice(["table", "csv", "json"], case_sensitive=False), default="table"
)
force = click.option("--force", is_flag=True, help="Replace the results of a different experiment in the folder.")
bits = click.option("--bits", type=click.IntRange(1, limits.TABLE_BITS), metavar="N", help="A table gives its own.")
levels = click.option(
    "--levels", type=click.IntRange(2, 2**limits.TABLE_BITS), metavar="K", help="For a variable of K levels."
)
spare = click.option("--spare", metavar="RULE", help="With --levels: scale, clamp, wrap or reject. [default: scale]")
code_seed = click.option("--seed", metavar="N", help="For the representations that take a seed.")
shift = click.option("--shift", metavar="N", help="For shifted-gray.")


def read_overrides(assignments: Iterable[str], **flags: str | None) -> dict[str, Any]:
    """Each --set, and then the flags that stand for top-level keys."""
    from gamo_cli.reading.overrides import read_assignments

    given = [(f"{key}={value}", f"--{key}") for key, value in flags.items() if value is not None]
    return read_assignments([*((text, f"--set {text}") for text in assignments), *given])


def default_folder(config: str, suffix: str = "") -> Path:
    return Path("results") / ((Path(config).stem.strip(". ") or "experiment") + suffix)


def as_typed(path: Path) -> str:
    """In a command to copy. Double quotes work in every shell."""
    return str(path) if re.fullmatch(r"[\w./\\:~-]+", str(path)) else f'"{path}"'


def print_rows(rows: list[dict[str, Any]], form: str) -> None:
    """As CSV or JSON, which are UTF-8 whatever the terminal's encoding. JSON has no infinity, so that is null."""
    from gamo_cli.storage.csv_writer import write_rows

    text = io.StringIO()
    if form == "csv":
        write_rows(text, rows)
    else:
        finite = [{key: None if value == math.inf else value for key, value in row.items()} for row in rows]
        text.write(json.dumps(finite, indent=2) + "\n")
    click.echo(text.getvalue().encode(errors="backslashreplace"), nl=False)


def read_codes(written: Sequence[str], width: int | None, **flags: str | None) -> list["Code"]:
    """The code for each --rep. Each flag goes to the representations that have such a parameter."""
    from gamo_cli.api.codes import build_code
    from gamo_cli.reading.places import Place
    from gamo_cli.representations import REPRESENTATIONS

    definitions = [REPRESENTATIONS.parse_flag(text) for text in written]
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

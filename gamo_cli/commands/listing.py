"""`gamo list`: all that a config can name."""

from typing import TYPE_CHECKING

import click

from gamo_cli.experiments.examples import example_summaries
from gamo_cli.reports.plain_text import aligned

if TYPE_CHECKING:
    from gamo_cli.reading.definitions import Definition

_PARAMETERS_WIDTH = 80  # characters


@click.command("list")
def command() -> None:
    """List the algorithms, problems, representations and examples.

    \b
    Example:
      gamo list
    """
    from gamo_cli.experiments.sections import SECTIONS

    for registry in SECTIONS.values():
        rows = []
        for kind in registry:
            rows += _rows_for(kind)
        _print_section(f"{registry.noun.capitalize()}s", rows)
        click.echo()
    _print_section("Examples, for gamo init", [[name, summary] for name, summary in example_summaries().items()])


def _print_section(heading: str, rows: list[list[str]]) -> None:
    click.echo(heading)
    click.echo(aligned(rows, text_columns=2, indent=2))


def _rows_for(kind: type["Definition"]) -> list[list[str]]:
    """Return a row with a kind's names and summary, and then rows with its parameters."""
    names = ", ".join([kind.name, *kind.aliases])
    if kind.keyed:  # a config gives it as a key, as in {file: code.csv}
        names = f"{{{kind.name}: ...}}"
    rows = [[names, kind.summary()]]
    parameters = click.wrap_text(", ".join(_parameters_of(kind)), _PARAMETERS_WIDTH)
    for line in parameters.splitlines():
        rows.append(["", f"  {line}"])
    return rows


def _parameters_of(kind: type["Definition"]) -> list[str]:
    """Return each of a kind's parameters, as `key=default` if it has a default."""
    parameters = []
    for key, field in kind.model_fields.items():
        if (field.alias or key) in ("label", kind.name):  # every kind has a label, and the other is its name
            continue
        if field.is_required() or field.default is None:
            parameters.append(key)
        else:
            parameters.append(f"{key}={str(field.default).lower()}")
    return parameters

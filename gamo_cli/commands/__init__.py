"""The command line. Each command parses, calls and prints, and imports what is heavy only when it runs.

    group.py     what surrounds every command: turning errors and interruptions into a line and an exit status
    options.py   the flags that several commands have, and reading them
    printing.py  what several commands print
    streams.py   what the command line does to stdout and stderr

Every other file is the command of its name, and `listing.py` is `gamo list`. To add one, write a file with a click
`command`, name it in `_COMMAND_MODULES` below, and give it a section in docs/commands.md. A command's docstring is its
--help.
"""

import click

from gamo_cli.commands import (
    compare,
    export,
    init,
    landscape,
    listing,
    locality,
    plot,
    report,
    reproduce,
    run,
    schema,
    survey,
    table,
    tune,
)
from gamo_cli.commands.group import GamoGroup
from gamo_cli.support.version import __version__

_COMMAND_MODULES = (
    compare,
    export,
    init,
    landscape,
    listing,
    locality,
    plot,
    report,
    reproduce,
    run,
    schema,
    survey,
    table,
    tune,
)


@click.group(
    "gamo",
    cls=GamoGroup,
    commands=[module.command for module in _COMMAND_MODULES],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="gamo")
def main() -> None:
    """Measure how a bitstring-to-integer encoding changes a search.

    \b
    Example:
      gamo init my_model
      gamo tune my_model.yaml
    """

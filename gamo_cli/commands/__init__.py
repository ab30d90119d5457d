"""The command line. Each command parses, calls and prints, and imports what is heavy only when it runs."""

import contextlib
import io
import logging
import os
import sys
from collections.abc import Iterator
from typing import Any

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
from gamo_cli.storage.files import cannot_write
from gamo_cli.support.errors import GamoError
from gamo_cli.support.interrupts import Interrupted, orderly_stops
from gamo_cli.support.version import __version__


class _Gamo(click.Group):
    def main(self, *arguments: Any, **options: Any) -> Any:
        _prepare_streams()
        try:
            return super().main(*arguments, **options)
        except OSError as error:  # from any file that gamo writes itself, it would be a GamoError by now
            message = f"{error.filename}: {error.strerror}" if error.filename else cannot_write("the output", error)
            click.echo(f"Error: {message}", err=True)
            with contextlib.suppress(OSError):
                sys.stdout.close()  # or Python would try the rest again as it exits
            sys.exit(1)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with _notices_on_stderr(), orderly_stops():
                return super().invoke(ctx)
        except GamoError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(error.exit_code)
        except MemoryError:
            click.echo("Error: out of memory. Try fewer --jobs.", err=True)
            ctx.exit(1)
        except KeyboardInterrupt as error:
            stop = error if isinstance(error, Interrupted) else Interrupted()
            click.echo(f"\n{stop}", err=True)
            ctx.exit(stop.exit_code)


def _prepare_streams() -> None:
    if isinstance(raw := getattr(sys.stdout, "buffer", None), io.FileIO):
        # Under python -u, text that the disk takes only a part of would be cut short in silence.
        buffered = io.BufferedWriter(io.FileIO(raw.fileno(), "w", closefd=False))
        sys.stdout = io.TextIOWrapper(buffered, sys.stdout.encoding, line_buffering=True)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows gives a redirected stream its local code page, which a label may not fit. Nor may it a terminal's.
            is_free = not stream.isatty() and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if is_free else None, errors="backslashreplace")


@contextlib.contextmanager
def _notices_on_stderr() -> Iterator[None]:
    logger, handler = logging.getLogger("gamo_cli"), logging.StreamHandler()
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


@click.group("gamo", cls=_Gamo, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="gamo")
def main() -> None:
    """Measure how a bitstring-to-integer encoding changes a search.

    \b
    Example:
      gamo init my_model
      gamo tune my_model.yaml
    """


for _module in (
    run,
    tune,
    report,
    export,
    landscape,
    locality,
    table,
    compare,
    plot,
    survey,
    reproduce,
    init,
    listing,
    schema,
):
    main.add_command(_module.command)

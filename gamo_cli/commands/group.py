"""What surrounds every command: turning errors and interruptions into a line on stderr and an exit status."""

import contextlib
import sys
from typing import Any

import click

from gamo_cli.commands.streams import notices_on_stderr, prepare_streams
from gamo_cli.storage.files import cannot_write
from gamo_cli.support.errors import GamoError
from gamo_cli.support.interrupts import Interrupted, orderly_stops


class GamoGroup(click.Group):
    """A group of commands that shows no traceback for anything that gamo expects."""

    def main(self, *arguments: Any, **options: Any) -> Any:
        """Run the whole command line. Even --help can fail, if stdout is a file on a full disk."""
        prepare_streams()
        try:
            return super().main(*arguments, **options)
        except OSError as error:  # from any file that gamo writes itself, it would be a GamoError by now
            _print_error(_describe_os_error(error))
            with contextlib.suppress(OSError):
                sys.stdout.close()  # or Python would try the rest again as it exits
            sys.exit(1)

    def invoke(self, ctx: click.Context) -> Any:
        """Run the chosen command."""
        try:
            with notices_on_stderr(), orderly_stops():
                return super().invoke(ctx)
        except GamoError as error:
            _print_error(str(error))
            ctx.exit(error.exit_code)
        except MemoryError:
            _print_error("out of memory. Try fewer --jobs.")
            ctx.exit(1)
        except KeyboardInterrupt as error:
            interruption = error if isinstance(error, Interrupted) else Interrupted()
            click.echo(f"\n{interruption}", err=True)
            ctx.exit(interruption.exit_code)


def _print_error(message: str) -> None:
    click.echo(f"Error: {message}", err=True)


def _describe_os_error(error: OSError) -> str:
    """Return the message for an OSError. One that names no file comes from writing to stdout."""
    if error.filename:
        return f"{error.filename}: {error.strerror}"
    return cannot_write("the output", error)

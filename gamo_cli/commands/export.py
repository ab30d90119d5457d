import contextlib
import io
import os
import sys
from collections.abc import Iterator
from typing import TextIO

import click

from gamo_cli.commands import options


@click.command("export")
@click.argument("config")
@click.option("--rep", metavar="ENTRY", help="One of the config's representations, by its label, or any other.")
@click.option("--problem", type=int, metavar="N", help="Which of several problems, counted from 1.")
@options.assignments
def command(config: str, rep: str | None, problem: int | None, assignments: tuple[str, ...]) -> None:
    """Print the encoding as a Python file, for DEAP, PyGAD, pymoo or your own search.

    \b
    Example:
      gamo export results/my_model-tuned/best.yaml > codec.py
    """
    from gamo_cli.experiments.config import load_untried
    from gamo_cli.export.picking import pick
    from gamo_cli.export.source import source_of

    with _stdout_to_ourselves() as stdout:
        experiment = load_untried(config, options.read_overrides(assignments))
        stdout.write(source_of(pick(experiment, rep, problem)))


@contextlib.contextmanager
def _stdout_to_ourselves() -> Iterator[TextIO]:
    """Whatever the user's code prints goes to stderr, even from C, from a subprocess or as Python exits."""
    stdout = sys.stdout
    with contextlib.redirect_stdout(sys.stderr), contextlib.ExitStack() as stack:
        if isinstance(getattr(getattr(stdout, "buffer", None), "raw", None), io.FileIO):
            stdout = stack.enter_context(open(os.dup(1), "w", encoding="ascii"))
            os.dup2(2, 1)  # for good, since the process ends with the command
        yield stdout

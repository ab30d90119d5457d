"""`gamo export`: an encoding as a Python file."""

import click

from gamo_cli.commands import options
from gamo_cli.commands.streams import reserved_stdout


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

    with reserved_stdout() as stdout:
        experiment = load_untried(config, options.read_overrides(assignments))
        stdout.write(source_of(pick(experiment, rep, problem)))

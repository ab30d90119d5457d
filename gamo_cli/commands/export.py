"""`gamo export`: an encoding and its search as a Python file."""

import click

from gamo_cli.commands import options
from gamo_cli.commands.streams import reserved_stdout


@click.command("export")
@click.argument("config")
@click.option("--rep", metavar="ENTRY", help="One of the config's representations, by its label, or any other.")
@click.option("--problem", type=int, metavar="N", help="Which of several problems, counted from 1.")
@click.option("--trial", is_flag=True, help="Run your function, to find just how search() is to call it.")
@options.assignments
def command(config: str, rep: str | None, problem: int | None, trial: bool, assignments: tuple[str, ...]) -> None:
    """Print a Python file whose search(function) runs the algorithm without gamo.

    It also has the encoding and the operators, for DEAP, PyGAD or pymoo.

    \b
    Example:
      gamo export results/my_model-tuned/best.yaml > exported.py
    """
    from gamo_cli.experiments.config import load_untried
    from gamo_cli.export.picking import pick, tell_of_search
    from gamo_cli.export.source import source_of

    with reserved_stdout() as stdout:
        experiment = load_untried(config, options.read_overrides(assignments))
        picked = pick(experiment, rep, problem, with_trial=trial)
        stdout.write(source_of(picked))
        tell_of_search(picked)

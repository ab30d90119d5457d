"""`gamo survey`: locality against performance, over many codes."""

from pathlib import Path

import click

from gamo_cli.commands import options, printing
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError

_DEFAULT_SAMPLES = 1000


@click.command("survey")
@click.option(
    "--bits", type=click.IntRange(2, limits.SURVEY_BITS), required=True, metavar="N", help="The codes' width."
)
@click.option(
    "--samples", type=click.IntRange(8, limits.SURVEY_CODES), metavar="N", help=f"[default: {_DEFAULT_SAMPLES}]"
)
@click.option("--all", "every_code", is_flag=True, help=f"Take every code, to {limits.SURVEY_ALL_BITS} bits.")
@click.option("--ga", is_flag=True, help="Also simulate the GA for each code.")
@click.option(
    "--seed", type=click.IntRange(0, limits.SEED), default=0, metavar="N", help="Decides the sample, and the GA's runs."
)
@click.option("--out", type=options.FOLDER, metavar="DIR", help="[default: results/survey-<bits>]")
@options.jobs
@options.force
def command(
    bits: int,
    samples: int | None,
    every_code: bool,
    ga: bool,
    seed: int,
    out: Path | None,
    jobs: int | None,
    force: bool,
) -> None:
    """Test on many codes whether locality predicts performance.

    SA and ES are solved exactly on every onemax target.

    \b
    Example:
      gamo survey --bits 5 --samples 1000
    """
    code_count = _read_code_count(bits, samples, every_code)

    from gamo_cli.survey.study import survey
    from gamo_cli.workers.dispatch import Workers

    out = out or options.RESULTS_FOLDER / f"survey-{bits}"
    text, files = survey(bits, code_count, seed, out, Workers(jobs, progress=True), force=force, ga=ga)
    click.echo(text + "\n")
    printing.say_written(out, files)
    click.echo(f"To save a code for --rep: gamo table --survey {out} --code N > code.csv")


def _read_code_count(bits: int, samples: int | None, every_code: bool) -> int | None:
    """Return how many codes to sample, or None to take them all."""
    if not every_code:
        return samples or _DEFAULT_SAMPLES
    if samples is not None:
        raise InputError("give either --samples or --all, not both")
    if bits > limits.SURVEY_ALL_BITS:
        raise InputError(f"--all works to {limits.SURVEY_ALL_BITS} bits: there are {2**bits}! codes of {bits}")
    return None

from pathlib import Path

import click

from gamo_cli.commands import options
from gamo_cli.support.errors import InputError


@click.command("table")
@options.bits
@click.option("--rep", metavar="NAME_OR_FILE", help="The representation.")
@options.code_seed
@options.shift
@click.option("--survey", type=options.FOLDER, metavar="DIR", help="Take the code from this survey's folder.")
@click.option("--code", "number", type=int, metavar="N", help="Its number in survey.csv.")
def command(
    bits: int | None, rep: str | None, seed: str | None, shift: str | None, survey: Path | None, number: int | None
) -> None:
    """Print a representation's mapping as CSV, which --rep reads back.

    \b
    Example:
      gamo table --bits 3 --rep brg > my_code.csv
    """
    if rep is None and survey is not None and number is not None:
        from gamo_cli.survey.saved_codes import read_saved_code

        rep = read_saved_code(survey, number)
    elif rep is None or survey is not None or number is not None:
        raise InputError("give either --rep, or both --survey and --code")
    [code] = options.read_codes([rep], bits, seed=seed, shift=shift)
    rows = (f"{genotype:0{code.gene_bits}b},{phenotype}" for genotype, phenotype in enumerate(code.table.tolist()))
    click.echo("\n".join(["genotype,phenotype", *rows]))

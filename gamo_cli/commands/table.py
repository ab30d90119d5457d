from pathlib import Path

import click

from gamo_cli.commands import options
from gamo_cli.support.errors import InputError


@click.command("table")
@options.bits
@click.option("--rep", metavar="NAME_OR_FILE", help="The representation.")
@options.levels
@options.spare
@options.code_seed
@options.shift
@click.option("--survey", type=options.FOLDER, metavar="DIR", help="Take the code from this survey's folder.")
@click.option("--code", "number", type=int, metavar="N", help="Its number in survey.csv.")
def command(
    bits: int | None,
    rep: str | None,
    levels: int | None,
    spare: str | None,
    seed: str | None,
    shift: str | None,
    survey: Path | None,
    number: int | None,
) -> None:
    """Print a representation's mapping as CSV, which --rep reads back.

    \b
    Example:
      gamo table --bits 3 --rep brg > my_code.csv
    """
    from gamo_cli.api.codes import spare_rule
    from gamo_cli.locality_metrics.measures import level_table

    if rep is None and survey is not None and number is not None:
        from gamo_cli.survey.saved_codes import read_saved_code

        rep = read_saved_code(survey, number)
    elif rep is None or survey is not None or number is not None:
        raise InputError("give either --rep, or both --survey and --code")
    [code] = options.read_codes([rep], bits or (levels and (levels - 1).bit_length()), seed=seed, shift=shift)
    rule = spare_rule(code, levels, spare)
    rows = [f"{genotype:0{code.gene_bits}b},{phenotype}" for genotype, phenotype in enumerate(code.table.tolist())]
    if levels:
        pairs = zip(rows, level_table(code, levels, rule).tolist(), strict=True)
        rows = [f"{row},{level if level < levels else 'rejected'}" for row, level in pairs]
    click.echo("\n".join(["genotype,phenotype" + ",level" * bool(levels), *rows]))

"""`gamo table`: one code's mapping, as CSV."""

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
    from gamo_cli.locality_metrics.codes import spare_rule
    from gamo_cli.locality_metrics.measures import level_table

    entry = _read_entry(rep, survey, number)
    [code] = options.read_codes([entry], bits, levels, seed=seed, shift=shift)
    rule = spare_rule(code, levels, spare)

    columns = {
        "genotype": [f"{genotype:0{code.gene_bits}b}" for genotype in range(len(code.table))],
        "phenotype": [str(phenotype) for phenotype in code.table.tolist()],
    }
    if levels is not None:
        level_by_genotype = level_table(code, levels, rule).tolist()
        columns["level"] = [str(level) if level < levels else "rejected" for level in level_by_genotype]
    rows = [",".join(cells) for cells in zip(*columns.values(), strict=True)]
    click.echo("\n".join([",".join(columns), *rows]))


def _read_entry(rep: str | None, survey: Path | None, number: int | None) -> str:
    """Return --rep, or the code that --survey and --code choose, written as --rep would take it."""
    if rep is not None and survey is None and number is None:
        return rep
    if rep is None and survey is not None and number is not None:
        from gamo_cli.survey.saved_codes import read_saved_code

        return read_saved_code(survey, number)
    raise InputError("give either --rep, or both --survey and --code")

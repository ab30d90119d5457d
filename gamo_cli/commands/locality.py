"""`gamo locality`: the metrics of codes, side by side. It must start without pandas and matplotlib."""

from pathlib import Path
from typing import Any

import click

import gamo_cli
from gamo_cli.commands import options, printing
from gamo_cli.reports.plain_text import aligned
from gamo_cli.support.errors import InputError
from gamo_cli.support.words import counted

_FIGURE_SUFFIXES = (".png", ".pdf", ".svg")
_MOST_LISTED = 5  # of a list in one cell
_LEAST_IN_DECIMALS = 0.01  # a smaller number is shown to three significant digits


@click.command("locality")
@options.bits
@click.option("--rep", "reps", multiple=True, metavar="NAME_OR_FILE", help="One or more. [default: sb brg ngg ubl]")
@click.argument("more_reps", nargs=-1, metavar="")
@click.option("--target", metavar="A", help="Also list the local optima of onemax with this target.")
@click.option("--mutation-rate", metavar="RATE", help="For the jump under per-bit mutation. [default: 1 / bits]")
@options.levels
@options.spare
@options.code_seed
@options.shift
@options.form
@click.option("--plot", type=click.Path(path_type=Path), metavar="FILE", help="Draw to a .png, .pdf or .svg file.")
def command(
    bits: int | None,
    reps: tuple[str, ...],
    more_reps: tuple[str, ...],
    target: Any,
    mutation_rate: Any,
    levels: int | None,
    spare: str | None,
    seed: str | None,
    shift: str | None,
    form: str,
    plot: Path | None,
) -> None:
    """Measure the locality of representations, side by side.

    \b
    Example:
      gamo locality --bits 5 --rep sb --rep brg --target 15
    """
    from gamo_cli.reading.fields import split_names
    from gamo_cli.representations import PAPER_REPRESENTATIONS

    if plot is not None and plot.suffix.lower() not in _FIGURE_SUFFIXES:
        raise InputError(f"--plot: expected a file ending in {', '.join(_FIGURE_SUFFIXES)}, got '{plot}'")
    entries: list[str] = []
    for text in (*reps, *more_reps):
        entries += split_names(text)
    codes = options.read_codes(entries or PAPER_REPRESENTATIONS, bits, levels, seed=seed, shift=shift)

    rows = []
    for code in codes:
        metrics = gamo_cli.locality(code, target=target, mutation_rate=mutation_rate, levels=levels, spare=spare)
        rows.append({"representation": code.title, **metrics})
    if form == "table":
        click.echo(_side_by_side(rows))
    else:
        printing.print_rows(rows, form)

    if plot is not None:
        from gamo_cli.figures.codes import draw_codes

        if spare:
            spare = rows[0]["spare"]  # the rule's proper name, however it was typed
        draw_codes(codes, plot, levels, spare)
        click.echo(f"Wrote {plot}", err=form != "table")  # CSV or JSON has stdout to itself


def _side_by_side(rows: list[dict[str, Any]]) -> str:
    """Return a table with a column for each code's row of metrics, and any notes below it."""
    from gamo_cli.locality_metrics.measures import MEASURES, TARGET_MEASURES
    from gamo_cli.locality_metrics.redundant import COVERAGE

    bits = rows[0]["bits"]
    lines = [[counted(bits, "bit"), *(row["representation"] for row in rows)]]
    for metric, heading in (COVERAGE | MEASURES | TARGET_MEASURES).items():
        if metric == "jump_by_bit":
            for index, bit in enumerate(reversed(range(bits))):  # the most significant comes first
                lines.append([f"{heading} {bit}", *(_cell_text(row[metric][index]) for row in rows)])
        elif metric in rows[0]:
            lines.append([heading, *(_cell_text(row[metric]) for row in rows)])
    table = aligned(lines)
    notes = [f"{row['representation']}: {row['note']}" for row in rows if row["note"]]
    if not notes:
        return table
    return "\n".join([table, "", *notes])


def _cell_text(value: object) -> str:
    """Return a metric's value as the table shows it."""
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        texts = [str(number) for number in value[:_MOST_LISTED]]
        if len(value) > _MOST_LISTED:
            texts.append("...")
        return ",".join(texts)
    if not isinstance(value, float):
        return str(value)
    if value >= _LEAST_IN_DECIMALS:
        return f"{value:.4f}".rstrip("0").rstrip(".")
    return f"{value:.3g}"

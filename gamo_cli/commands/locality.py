from pathlib import Path
from typing import Any

import click

import gamo_cli
from gamo_cli.commands import options
from gamo_cli.reports.plain_text import aligned
from gamo_cli.support.errors import InputError

_FIGURE_SUFFIXES = (".png", ".pdf", ".svg")
_MOST_LISTED = 5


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
    written = [name for text in (*reps, *more_reps) for name in split_names(text)]
    bits = bits or (levels and (levels - 1).bit_length())
    codes = options.read_codes(written or PAPER_REPRESENTATIONS, bits, seed=seed, shift=shift)
    rows = [
        {
            "representation": code.title,
            **gamo_cli.locality(code, target=target, mutation_rate=mutation_rate, levels=levels, spare=spare),
        }
        for code in codes
    ]
    if form == "table":
        click.echo(_side_by_side(rows))
    else:
        options.print_rows(rows, form)
    if plot is not None:
        from gamo_cli.figures.codes import draw_codes

        draw_codes(codes, plot, levels, spare and rows[0]["spare"])
        click.echo(f"Wrote {plot}", err=form != "table")


def _side_by_side(rows: list[dict[str, Any]]) -> str:
    from gamo_cli.locality_metrics.measures import MEASURES, TARGET_MEASURES
    from gamo_cli.locality_metrics.redundant import COVERAGE

    bits = rows[0]["bits"]
    lines = [[f"{bits} bit" + "s" * (bits > 1), *(row["representation"] for row in rows)]]
    for key, heading in (COVERAGE | MEASURES | TARGET_MEASURES).items():
        if key == "jump_by_bit":  # most significant first
            lines += [[f"{heading} {bits - 1 - n}", *(_shown(row[key][n]) for row in rows)] for n in range(bits)]
        elif key in rows[0]:
            lines.append([heading, *(_shown(row[key]) for row in rows)])
    notes = [f"{row['representation']}: {row['note']}" for row in rows if row["note"]]
    return "\n".join([aligned(lines), *[""] * bool(notes), *notes])


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ",".join(map(str, value[:_MOST_LISTED])) + ",..." * (len(value) > _MOST_LISTED)
    if isinstance(value, float):
        return f"{value:.4f}".rstrip("0").rstrip(".") if value >= 0.01 else f"{value:.3g}"
    return "-" if value is None else str(value)

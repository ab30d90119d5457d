"""The flags that several commands have, and reading them."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gamo_cli.support import limits
from gamo_cli.support.errors import InputError

if TYPE_CHECKING:
    from gamo_cli.representations import Code, Representation

RESULTS_FOLDER = Path("results")  # where a command writes if it is given no --out
FOLDER = click.Path(path_type=Path)

# Each of these is a decorator that gives a command one flag.
jobs = click.option(
    "--jobs", "-j", type=click.IntRange(1, limits.JOBS), metavar="N", help="Worker processes. [default: all cores]"
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Send the work to Dask. A scheduler file will do too.")
assignments = click.option(
    "--set", "assignments", multiple=True, metavar="KEY=VALUE", help="Override a key, as problem.target=7."
)
no_plots = click.option("--no-plots", is_flag=True, help="Write no figures.")
form = click.option(
    "--format", "form", type=click.Choice(["table", "csv", "json"], case_sensitive=False), default="table"
)
force = click.option("--force", is_flag=True, help="Replace the results of a different experiment in the folder.")
bits = click.option("--bits", type=click.IntRange(1, limits.TABLE_BITS), metavar="N", help="A table gives its own.")
levels = click.option(
    "--levels", type=click.IntRange(2, 2**limits.TABLE_BITS), metavar="K", help="For a variable of K levels."
)
spare = click.option("--spare", metavar="RULE", help="With --levels: scale, clamp, wrap or reject. [default: scale]")
code_seed = click.option("--seed", metavar="N", help="For the representations that take a seed.")
shift = click.option("--shift", metavar="N", help="For shifted-gray.")


def read_overrides(assignments: Iterable[str], **flags: str | None) -> dict[str, Any]:
    """Return the config keys that each --set overrides, and then those of the flags that stand for top-level keys."""
    from gamo_cli.reading.overrides import read_assignments

    texts_and_origins = [(text, f"--set {text}") for text in assignments]
    for key, value in flags.items():
        if value is not None:
            texts_and_origins.append((f"{key}={value}", f"--{key}"))
    return read_assignments(texts_and_origins)


def default_folder(config: str, suffix: str = "") -> Path:
    """Return the output folder for a config file when there is no --out."""
    name = Path(config).stem.strip(". ") or "experiment"
    return RESULTS_FOLDER / f"{name}{suffix}"


def read_codes(entries: Sequence[str], bits: int | None, levels: int | None, **flags: str | None) -> list["Code"]:
    """Return the code for each --rep. Each of `flags` goes to the representations that have such a parameter."""
    from gamo_cli.locality_metrics.codes import build_code
    from gamo_cli.representations import REPRESENTATIONS

    representations = [REPRESENTATIONS.parse_flag(entry) for entry in entries]
    for key, value in flags.items():
        if value is not None:
            representations = _with_parameter(representations, key, value)
    width = _code_width(representations, bits, levels)
    return [build_code(representation, width) for representation in representations]


def _with_parameter(representations: list["Representation"], key: str, value: str) -> list["Representation"]:
    """Return the representations, with a parameter set in those that have it. At least one must."""
    from gamo_cli.reading.places import Place
    from gamo_cli.representations import REPRESENTATIONS

    if not any(key in type(representation).model_fields for representation in representations):
        raise InputError(f"--{key}: none of these representations takes a {key}")
    updated = []
    for representation in representations:
        if key in type(representation).model_fields:
            entry = representation.as_config(Path()) | {key: value}
            updated.append(REPRESENTATIONS.parse(entry, Place(f"--{key}")))
        else:
            updated.append(representation)
    return updated


def _code_width(representations: list["Representation"], bits: int | None, levels: int | None) -> int | None:
    """Return --bits, or else the bits that --levels need, or else those of the first table among the codes."""
    from gamo_cli.locality_metrics.codes import bits_for_levels

    if bits is not None:
        return bits
    if levels is not None:
        return bits_for_levels(levels)
    for representation in representations:
        table_bits = representation.fixed_bits()
        if table_bits:
            return table_bits
    return None

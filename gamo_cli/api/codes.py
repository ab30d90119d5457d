"""Building a representation and measuring its locality."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from gamo_cli.locality_metrics.codes import locality_row, parse_code
from gamo_cli.representations import Code
from gamo_cli.support.arrays import Array

__all__ = ["Code", "locality", "representation"]

Entry = str | os.PathLike[str] | Sequence[int] | Array | Mapping[str, Any] | Callable[..., Any]


def representation(entry: Entry, bits: int | None = None) -> Code:
    """Build a code from what a config would hold: "brg", {"name": "random", "seed": 3}, a table, a file or a function.

    A table needs no `bits`.
    """
    return parse_code(entry, bits)


def locality(
    entry: Entry | Code,
    bits: int | None = None,
    *,
    target: int | None = None,
    mutation_rate: float | str | None = None,
    levels: int | None = None,
    spare: str | None = None,
) -> dict[str, Any]:
    """Return a code's metrics, under the column names of `gamo locality`. One that is not defined is None.

    With `levels`, they are those of a variable of so many levels, whose spare genotypes follow the rule `spare`.
    """
    return locality_row(entry, bits, target=target, mutation_rate=mutation_rate, levels=levels, spare=spare)

"""Building a representation and measuring its locality."""

import copy
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from gamo_cli.locality_metrics.measures import measure, measure_on_levels
from gamo_cli.reading.fields import Choice, OrPerBit, Real, Whole, chance, read_argument
from gamo_cli.reading.places import Place
from gamo_cli.representations import REPRESENTATIONS, Code, Representation
from gamo_cli.representations.spares import SPARE_RULES
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError

__all__ = ["Code", "locality", "representation"]

Entry = str | os.PathLike[str] | Sequence[int] | Array | Mapping[str, Any] | Callable[..., Any]


def representation(entry: Entry, bits: int | None = None) -> Code:
    """Build a code from what a config would hold: "brg", {"name": "random", "seed": 3}, a table, a file or a function.

    A table gives its own `bits`.
    """
    return build_code(REPRESENTATIONS.parse(entry, Place()), bits)


def locality(
    entry: Entry | Code,
    bits: int | None = None,
    *,
    target: int | None = None,
    mutation_rate: float | str | None = None,
    levels: int | None = None,
    spare: str | None = None,
) -> dict[str, Any]:
    """A code's metrics, under the column names of `gamo locality`. One that is not defined is None.

    With `levels`, they are those of a variable of so many, whose spare genotypes follow the rule `spare`.
    """
    levels = read_argument("levels", Whole(2, 2**limits.TABLE_BITS), levels)
    code = entry if isinstance(entry, Code) else representation(entry, bits or (levels and (levels - 1).bit_length()))
    if bits not in (None, code.bits):
        raise InputError(f"bits: this code has {code.bits} bits, not {bits}")
    if code.bits > limits.TABLE_BITS:
        raise InputError(f"bits: locality is measured on a table, to {limits.TABLE_BITS} bits, not {code.bits}")
    target = read_argument("target", Whole(0, (levels or 2**code.bits) - 1), target)
    rate = read_argument("mutation rate", OrPerBit(Real(0, 1)), mutation_rate)
    rate = rate and chance(rate, code.gene_bits)
    rule = spare_rule(code, levels, spare)
    if levels is None:
        return {"bits": code.bits, **measure(code, target, rate)}
    return {"bits": code.bits, **measure_on_levels(code, levels, rule, target, rate)}


def spare_rule(code: Code, levels: int | None, spare: str | None) -> str:
    """The one given, or else the code's own. The levels must fit the code."""
    spare = read_argument("spare", Choice(*SPARE_RULES), spare)
    if levels is None and spare is not None:
        raise InputError("spare: it needs a count of levels (--levels), or there are no spare genotypes")
    if levels is not None and (levels - 1).bit_length() != code.bits:
        raise InputError(f"levels: {levels} take {(levels - 1).bit_length()} bits, and this code has {code.bits}")
    return spare or code.spare


def build_code(definition: Representation, bits: int | None) -> Code:
    bits = read_argument("bits", Whole(1, limits.BITS), bits) or definition.own_bits()
    if bits is None:
        raise InputError(f"'{definition.title}' needs the number of bits (--bits)")
    if definition.native_step or (definition.has_own_shifts and not definition.keyed):
        raise InputError(f"'{definition.title}' is no single code here, so it has no table and no locality")
    definition.check_bits(bits)
    code = copy.copy(definition.code(bits))  # a drawn one is shared
    code.title, code.kind, code.spare = definition.title, definition.name, definition.spare
    return code

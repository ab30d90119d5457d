"""Building the one code that the user asks about, and checking the options that go with it."""

import copy
from typing import Any

from gamo_cli.locality_metrics.measures import measure, measure_on_levels
from gamo_cli.reading.fields import Choice, OrPerBit, Real, Whole, chance, read_argument
from gamo_cli.reading.places import Place
from gamo_cli.representations import REPRESENTATIONS, Code, Representation
from gamo_cli.representations.spares import SPARE_RULES
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError


def bits_for_levels(levels: int) -> int:
    """Return the fewest bits that give so many phenotypes."""
    return (levels - 1).bit_length()


def parse_code(entry: object, bits: int | None) -> Code:
    """Return the code of an entry such as a config holds under `representations`."""
    return build_code(REPRESENTATIONS.parse(entry, Place()), bits)


def build_code(definition: Representation, bits: int | None) -> Code:
    """Return a representation's code, which carries its title and its spare rule. A table needs no `bits`."""
    bits = read_argument("bits", Whole(1, limits.BITS), bits) or definition.fixed_bits()
    if bits is None:
        raise InputError(f"'{definition.title}' needs the number of bits (--bits)")
    if definition.native_step or (definition.has_shifts_per_run and not definition.keyed):
        raise InputError(f"'{definition.title}' is no single code here, so it has no table and no locality")
    definition.check_bits(bits)
    code = copy.copy(definition.code(bits))  # a drawn code is shared, so the original must not be changed
    code.title = definition.title
    code.kind = definition.name
    code.spare = definition.spare
    return code


def spare_rule(code: Code, levels: int | None, spare: str | None) -> str:
    """Return the spare rule that was given, or else the code's. Check that the levels fit the code."""
    spare = read_argument("spare", Choice(*SPARE_RULES), spare)
    if levels is None and spare is not None:
        raise InputError("spare: it needs a count of levels (--levels), or there are no spare genotypes")
    if levels is not None and bits_for_levels(levels) != code.bits:
        raise InputError(f"levels: {levels} take {bits_for_levels(levels)} bits, and this code has {code.bits}")
    return spare or code.spare


def locality_row(
    entry: object,
    bits: int | None,
    *,
    target: int | None,
    mutation_rate: float | str | None,
    levels: int | None,
    spare: str | None,
) -> dict[str, Any]:
    """Check the options as the user gave them, and return the row of `gamo locality` for a code or an entry."""
    levels = read_argument("levels", Whole(2, 2**limits.TABLE_BITS), levels)
    code = _code_to_measure(entry, bits, levels)
    level_count = levels or 2**code.bits
    target = read_argument("target", Whole(0, level_count - 1), target)
    rate = read_argument("mutation rate", OrPerBit(Real(0, 1)), mutation_rate)
    if rate:
        rate = chance(rate, code.gene_bits)
    rule = spare_rule(code, levels, spare)
    if levels is None:
        return {"bits": code.bits, **measure(code, target, rate)}
    return {"bits": code.bits, **measure_on_levels(code, levels, rule, target, rate)}


def _code_to_measure(entry: object, bits: int | None, levels: int | None) -> Code:
    """Return the entry's code, and check that it has these bits and is small enough for a table."""
    if isinstance(entry, Code):
        code = entry
    elif bits:
        code = parse_code(entry, bits)
    elif levels:
        code = parse_code(entry, bits_for_levels(levels))
    else:
        code = parse_code(entry, None)
    if bits not in (None, code.bits):
        raise InputError(f"bits: this code has {code.bits} bits, not {bits}")
    if code.bits > limits.TABLE_BITS:
        raise InputError(f"bits: locality is measured on a table, to {limits.TABLE_BITS} bits, not {code.bits}")
    return code

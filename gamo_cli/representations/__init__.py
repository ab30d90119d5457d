"""Bitstring-to-integer representations."""

from gamo_cli.representations import builtin, custom, schedules
from gamo_cli.representations.base import REPRESENTATIONS, Representation
from gamo_cli.representations.codes import Code
from gamo_cli.support.arrays import Array

__all__ = ["PAPER_REPRESENTATIONS", "REPRESENTATIONS", "Code", "Representation", "named_table"]

PAPER_REPRESENTATIONS = ("sb", "brg", "ngg", "ubl")

REPRESENTATIONS.register(
    builtin.StandardBinary,
    builtin.ReflectedGray,
    builtin.NonGreedyGray,
    builtin.UpperBoundLocality,
    builtin.RandomTable,
    builtin.HarperMin,
    builtin.HarperMax,
    builtin.RandomGray,
    builtin.ShiftedGray,
    builtin.Unary,
    builtin.Native,
    custom.TableFile,
    custom.InlineTable,
    custom.FunctionCode,
    schedules.Schedule,
)


def named_table(name: str, bits: int, **parameters: int) -> Array:
    """The table of a built-in representation."""
    return REPRESENTATIONS.kinds[name].model_validate(parameters).code(bits).table

"""Bitstring-to-integer representations."""

from gamo_cli.representations import builtin, custom, schedules
from gamo_cli.representations.base import REPRESENTATIONS, Representation
from gamo_cli.representations.codes import Code

__all__ = ["PAPER_REPRESENTATIONS", "REPRESENTATIONS", "Code", "Representation"]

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
    custom.TableFile,
    custom.InlineTable,
    schedules.Schedule,
)

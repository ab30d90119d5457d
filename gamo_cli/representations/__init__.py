"""Representations: the ways to write a variable as bits.

A `Representation` is an entry of a config, such as `brg` or `{file: code.csv}`. At a given width it yields a `Code`,
which maps each genotype (a bitstring, read as a standard binary number) to its phenotype (an integer). A `table` is
always the phenotype of genotype 0, 1, 2, ...

    codes.py         `Code`, and its forms: binary, Gray, a table, unary
    base.py          `Representation`, and the registry that finds one from an entry
    spares.py        what a phenotype means if the variable has fewer levels than there are phenotypes
    builtin.py       the representations that gamo knows by name
    harper.py        draws a table of least or greatest point locality
    hamiltonian.py   draws a random Gray code
    custom.py        the user's own: a table in the config, a table in a file, or a function
    table_files/     reads a table in any layout
    decoders.py      makes a table by calling the user's function
    schedules.py     changes the representation during a run

To add a representation, write its class in builtin.py and register it below.
"""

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
    """Return the table of a built-in representation."""
    return REPRESENTATIONS.kinds[name].model_validate(parameters).code(bits).table

"""The numbers in a table's cells: whether a cell is one, which notation a column is in, and what each comes to."""

import enum
import re
from collections.abc import Callable

from gamo_cli.reading.numbers import read_number

_BITSTRING = re.compile(
    r"""
    (?: 0?b | \d*'b )?                 # 0b0110 in C, B0110 for Arduino, 4'b0110 in Verilog
    (?P<digits>
        [01][01_ ]*                    # 0110, 0000_0110 or 0000 0110
        | [01]{1,3}(?:,[01]{3})+       # 1,011, if a spreadsheet made a number of it
    )
    (?: [.,]0{1,2} | b | u?l* )        # 110.0 from a spreadsheet, 0110b in a data sheet, 0b0110u in C
    """,
    re.IGNORECASE | re.VERBOSE,
)
HEX = re.compile(
    r"""
    (?: 0x | \d*'h | x" )?             # 0x1F in C, 8'h1F in Verilog, x"1F" in VHDL
    (?P<digits> [\da-f]{1,8} )
    (?: h | u?l* )                     # 1Fh in a data sheet, 0x1Fu in C
    """,
    re.IGNORECASE | re.VERBOSE,
)
_DECIMAL = re.compile(r"[-+]?\d[\d.,]*(e[-+]?\d+)?", re.IGNORECASE)  # 7, 7.0, 1,024 or 7e+00
_VERILOG_DECIMAL_PREFIX = re.compile(r"^\d*'d")  # of 4'd7
_C_SUFFIX_LETTERS = "uUlL"  # of 7u and 7UL
_BIT_GROUP_MARKS = re.compile(r"[_ ,]")
_MOST_PLAIN_DIGITS = 9  # a longer number goes to read_number, which has a limit on length


class Notation(enum.Enum):
    """How the numbers of a column are written."""

    BITS = enum.auto()
    DECIMAL = enum.auto()
    HEX = enum.auto()


def looks_like_a_value(cell: str) -> bool:
    """Say whether a cell is a number in any notation. Bare hex is none if it starts with a letter: A, B, Dec."""
    if cell.isdecimal():
        return True
    if cell.startswith(("b", "B")):  # B1 is a heading, and B001 is Arduino's
        return len(cell) > 2 and _BITSTRING.fullmatch(cell) is not None
    if HEX.fullmatch(cell) and (cell[0].isdecimal() or not cell.isalnum()):
        return True
    if _DECIMAL.fullmatch(_VERILOG_DECIMAL_PREFIX.sub("", cell)):
        return True
    return _BITSTRING.fullmatch(cell) is not None


def notation_of(cells: list[str]) -> Notation:
    """Return the notation of most of a column, so it holds even if leading zeros were dropped, or a cell is mistyped.

    In a decimal column at most half of the cells look like bits, so over two thirds means bits. At 1 bit it makes no
    difference. In a hex column over a third have a letter, if any does.
    """
    if len(cells) > 2 and any(len(cell) > 1 for cell in cells):
        bitstrings = sum(1 for cell in cells if _BITSTRING.fullmatch(cell))
        if 3 * bitstrings > 2 * len(cells):
            return Notation.BITS
    not_decimal = [cell for cell in cells if not (cell.isdecimal() or _DECIMAL.fullmatch(cell))]
    only_hex = sum(1 for cell in not_decimal if HEX.fullmatch(cell))
    if 4 * only_hex > len(cells):
        return Notation.HEX
    return Notation.DECIMAL


def _read_bits(cell: str) -> int | None:
    if cell and not cell.strip("01"):  # the usual case, which is quicker without the pattern
        return int(cell, 2)
    bitstring = _BITSTRING.fullmatch(cell)
    if bitstring is None:
        return None
    return int(_BIT_GROUP_MARKS.sub("", bitstring["digits"]), 2)


def _read_decimal(cell: str) -> int | None:
    if cell.isdecimal() and len(cell) <= _MOST_PLAIN_DIGITS:  # the usual case, which is far quicker
        return int(cell)
    bare = _VERILOG_DECIMAL_PREFIX.sub("", cell).rstrip(_C_SUFFIX_LETTERS)
    number = read_number(bare, whole=True)
    if number is None or number.denominator != 1:
        return None
    return int(number)


def _read_hex(cell: str) -> int | None:
    number = HEX.fullmatch(cell)
    if number is None:
        return None
    return int(number["digits"], 16)


# Each returns a cell's whole number, or None if it is none. A spelling that could mean two, as 1.000, is an InputError.
CELL_READERS: dict[Notation, Callable[[str], int | None]] = {
    Notation.BITS: _read_bits,
    Notation.DECIMAL: _read_decimal,
    Notation.HEX: _read_hex,
}

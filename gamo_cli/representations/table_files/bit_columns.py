"""Joining a column for each bit into one column of bitstrings.

G2 G1 G0        G2 to G0
0  0  1    ->   001
0  1  1         011
"""

import itertools
import re
from dataclasses import dataclass, replace

from gamo_cli.representations.table_files.columns import Column

# Also as numpy prints floats, and as numpy.savetxt writes them.
_BIT_BY_CELL = {
    "0": "0",
    "0.": "0",
    "0.0": "0",
    "0.000000000000000000e+00": "0",
    "1": "1",
    "1.": "1",
    "1.0": "1",
    "1.000000000000000000e+00": "1",
}
_STEM = re.compile(r"(\D*)\d")  # "Bit " in "Bit 3"
_LAST_NUMBER = re.compile(r"\d{1,9}(?=\D*$)")  # "4" in "Bit 4 (MSB)"


@dataclass(frozen=True)
class _BitFamily:
    """What neighbouring columns must share to be the bits of one number."""

    holds_bits: bool
    stem: str  # what stands before the number in its heading, or "" if it has no number


def join_bits(columns: list[Column]) -> list[Column]:
    """Return the columns, with each run of bit columns joined into one.

    Neighbours of 0s and 1s go together if their headings differ only in a number, as G2, G1 and G0 do, and if there are
    as many as the table has bits, or a multiple of that.
    """
    width = (len(columns[0].cells) - 1).bit_length()
    joined = []
    for family, members in itertools.groupby(columns, _family_of):
        neighbours = list(members)
        if family.holds_bits and width > 1 and len(neighbours) % width == 0:
            for start in range(0, len(neighbours), width):
                joined.append(_bitstring_column(neighbours[start : start + width]))
        else:
            joined.extend(neighbours)
    return joined


def _family_of(column: Column) -> _BitFamily:
    bit_count = sum(cell in _BIT_BY_CELL for cell in column.cells)
    holds_bits = 4 * bit_count > 3 * len(column.cells)  # not all, so that a mistyped bit is named in an error
    numbered = _STEM.match(column.heading)
    return _BitFamily(holds_bits, stem=numbered[1].lower() if numbered else "")


def _bitstring_column(bit_columns: list[Column]) -> Column:
    """Return the column of the bitstrings that these columns spell, most significant bit first."""
    if _least_bit_is_first([column.heading for column in bit_columns]):
        bit_columns = bit_columns[::-1]
    rows = zip(*(column.cells for column in bit_columns), strict=True)
    bitstrings = [_bitstring(row) for row in rows]
    heading = _heading_of_range(bit_columns[0].heading, bit_columns[-1].heading)
    return replace(bit_columns[0], cells=bitstrings, heading=heading)


def _bitstring(cells: tuple[str, ...]) -> str:
    """Join a row's bits. A cell that is no bit stays, and an empty one is "?", so that reading it fails."""
    return "".join([_BIT_BY_CELL.get(cell, cell or "?") for cell in cells])


def _least_bit_is_first(headings: list[str]) -> bool:
    """Say whether the headings put the least bit first: by LSB or MSB, as bit 0, or as the weights 1, 2, 4, ..."""
    first = headings[0].lower()
    last = headings[-1].lower()
    if "msb" in first or "lsb" in last:
        return False
    if "lsb" in first or "msb" in last:
        return True
    numbers = [_number_in(heading) for heading in headings]
    weights = [2**bit for bit in range(len(headings))]
    are_weights = len(numbers) > 2 and numbers == weights  # 1, 2 may only count the columns
    return numbers[0] == 0 or are_weights


def _number_in(heading: str) -> int | None:
    number = _LAST_NUMBER.search(heading)
    return int(number[0]) if number else None


def _heading_of_range(first: str, last: str) -> str:
    if first and last and first != last:
        return f"{first} to {last}"
    return first or last

"""Joining the columns of a table that has one for each bit."""

import itertools
import re
from dataclasses import replace

from gamo_cli.representations.tables.columns import Column


def join_bits(columns: list[Column]) -> list[Column]:
    """Neighbours of 0s and 1s go together if their headings differ only in a number, as G2, G1 and G0 do."""
    bits, joined = (len(columns[0].cells) - 1).bit_length(), []

    def family(column: Column) -> tuple[bool, str]:
        is_bit = 4 * sum(cell in ("0", "1") for cell in column.cells) > 3 * len(column.cells)
        numbered = re.match(r"(\D*)\d", column.heading)
        return is_bit, numbered[1].lower() if numbered else ""

    for (is_bit, _), members in itertools.groupby(columns, family):
        run = list(members)
        if is_bit and bits > 1 and len(run) % bits == 0:
            run = [_joined(run[start : start + bits]) for start in range(0, len(run), bits)]
        joined += run
    return joined


def _starts_with_least(headings: list[str]) -> bool:
    """Only if the headings say so: by LSB or MSB, as bit 0, or as the weights 1, 2, 4, ..."""
    if "msb" in headings[0] or "lsb" in headings[-1]:
        return False
    numbers = [int(found[0]) if (found := re.search(r"\d{1,9}(?=\D*$)", heading)) else None for heading in headings]
    are_weights = len(numbers) > 2 and numbers == [2**bit for bit in range(len(numbers))]
    return "lsb" in headings[0] or "msb" in headings[-1] or numbers[0] == 0 or are_weights


def _joined(bits: list[Column]) -> Column:
    if _starts_with_least([column.heading.lower() for column in bits]):
        bits = bits[::-1]
    ends = dict.fromkeys(filter(None, (bits[0].heading, bits[-1].heading)))
    cells = ["".join(cell or "?" for cell in row) for row in zip(*(column.cells for column in bits), strict=True)]
    return replace(bits[0], cells=cells, heading=" to ".join(ends))

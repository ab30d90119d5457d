"""From a variable's bits to its level, and back.

A code reads a phenotype from the bits. If there are more phenotypes than levels, a spare rule gives each its level.
"""

import base64
import itertools
import struct
import zlib
from collections.abc import Iterator

from gamo_cli.export.standalone.settings import SHIFT, TABLES


def read_binary(bits: Iterator[int], width: int) -> int:
    """Take a number in standard binary from the bits."""
    number = 0
    for _ in range(width):
        number = 2 * number + next(bits)
    return number


def write_binary(number: int, width: int) -> list[int]:
    """Return a number's bits in standard binary."""
    return [number >> place & 1 for place in reversed(range(width))]


def read_gray(bits: Iterator[int], width: int) -> int:
    """Take a number in Gray code from the bits."""
    number = 0
    for _ in range(width):  # a binary digit is the parity of the Gray digits so far
        number = 2 * number + (number + next(bits)) % 2
    return number


def write_gray(number: int, width: int) -> list[int]:
    """Return a number's bits in Gray code."""
    return write_binary(number ^ (number >> 1), width)


def read_shifted_gray(bits: Iterator[int], width: int) -> int:
    """Take a number in Gray code from the bits, and add SHIFT."""
    return (read_gray(bits, width) + SHIFT) % 2**width


def write_shifted_gray(phenotype: int, width: int) -> list[int]:
    """Return the bits in Gray code of a phenotype less SHIFT."""
    return write_gray((phenotype - SHIFT) % 2**width, width)


def read_table(bits: Iterator[int], width: int) -> int:
    """Take a genotype from the bits, and return its phenotype in TABLES."""
    return TABLES[width][read_binary(bits, width)]


def write_table(phenotype: int, width: int) -> list[int]:
    """Return the bits of a phenotype's genotype in TABLES."""
    return write_binary(TABLES[width].index(phenotype), width)


def read_ones(bits: Iterator[int], length: int) -> int:
    """Take so many bits, and count the ones."""
    return sum(itertools.islice(bits, length))


def write_ones(count: int, length: int) -> list[int]:
    """Return so many bits, of which the first `count` are ones."""
    return [int(place < count) for place in range(length)]


def read_unary(bits: Iterator[int], width: int) -> int:
    """Take a number in unary from the bits."""
    return read_ones(bits, 2**width - 1)


def write_unary(phenotype: int, width: int) -> list[int]:
    """Return a number's bits in unary."""
    return write_ones(phenotype, 2**width - 1)


def unpacked(text: str) -> list[int]:
    """Return a wide table, which is kept as the compressed differences between its entries."""
    data = zlib.decompress(base64.b85decode("".join(text.split())))
    return list(itertools.accumulate(struct.unpack(f"<{len(data) // 4}i", data)))


def level_by_scale(phenotype: int, count: int, width: int) -> int | None:
    """Return a phenotype's level. The phenotypes are shared out evenly."""
    return phenotype * count // 2**width


def level_by_clamp(phenotype: int, count: int, width: int) -> int | None:
    """Return a phenotype's level. The spare ones have the last."""
    return min(phenotype, count - 1)


def level_by_wrap(phenotype: int, count: int, width: int) -> int | None:
    """Return a phenotype's level. The spare ones start again from 0."""
    return phenotype % count


def level_by_reject(phenotype: int, count: int, width: int) -> int | None:
    """Return a phenotype's level, or None for a spare one, which has no level."""
    return phenotype if phenotype < count else None


def phenotype_by_scale(level: int, count: int, width: int) -> int:
    """Return the first phenotype that has this level."""
    return (level * 2**width + count - 1) // count


def phenotype_as_level(level: int, count: int, width: int) -> int:
    """Return the first phenotype that has this level, which is the same number."""
    return level


read_phenotype = read_binary
write_phenotype = write_binary
level_for = level_by_scale
phenotype_for = phenotype_by_scale

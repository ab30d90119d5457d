"""Decoding, encoding and mutating genomes: of bits under a code, and of levels under native.

`rng` may be the `random` module or a numpy generator, so only its `random()` is used.
"""

import math
import random
from typing import Any

from gamo_cli.export.standalone.codes import level_for, phenotype_for, read_phenotype, write_phenotype
from gamo_cli.export.standalone.points import levels_at, point_at
from gamo_cli.export.standalone.settings import CHOICES, GENE_COUNTS, LENGTH, LEVELS, WIDTHS


def decode_bits(genome: Any) -> Any:
    """Return the genome's point, or None if it is rejected."""
    bits = iter(checked(genome))
    levels = []
    for count, width in zip(LEVELS, WIDTHS):
        level = level_for(read_phenotype(bits, width), count, width)
        if level is None:
            return None
        levels.append(level)
    return point_at(levels)


def decode_levels(genome: Any) -> Any:
    """Return the genome's point."""
    return point_at(checked(genome))


def encode_bits(point: Any) -> list[int]:
    """Return a genome that decodes to the point, or to the nearest point of the grid."""
    genome = []
    for level, count, width in zip(levels_at(point), LEVELS, WIDTHS):
        genome += write_phenotype(phenotype_for(level, count, width), width)
    return genome


def encode_levels(point: Any) -> list[int]:
    """Return the genome of the point, or of the nearest point of the grid."""
    return levels_at(point)


def random_bits(rng: Any = random) -> list[int]:
    """Return a new random genome."""
    return [int(rng.random() < 0.5) for _ in range(LENGTH)]


def random_levels(rng: Any = random) -> list[int]:
    """Return a new random genome."""
    return [random_below(count, rng) for count in LEVELS]


def mutate_bits(genome: Any, rate: float, rng: Any = random) -> list[int]:
    """Return a copy in which each bit flips with chance `rate`."""
    return [bit ^ int(rng.random() < rate) for bit in checked(genome)]


def mutate_levels(genome: Any, rate: float, rng: Any = random) -> list[int]:
    """Return a copy in which each variable steps with chance `rate` times the bits that a code would give it."""
    levels = checked(genome)
    for variable, width in enumerate(WIDTHS):
        if rng.random() < rate * width:
            levels[variable] = stepped(levels[variable], variable, rng)
    return levels


def flip_one_bit(genome: Any, rng: Any = random) -> list[int]:
    """Return a copy with one bit flipped."""
    bits = checked(genome)
    bits[random_below(LENGTH, rng)] ^= 1
    return bits


def flipped(genome: list[int], places: list[int]) -> list[int]:
    """Return a copy with the bits at these places flipped."""
    bits = list(genome)
    for place in places:
        bits[place] ^= 1
    return bits


def step_one_level(genome: Any, rng: Any = random) -> list[int]:
    """Return a copy in which one variable has stepped."""
    levels = checked(genome)
    variable = random_free_variable(rng)
    levels[variable] = stepped(levels[variable], variable, rng)
    return levels


def random_free_variable(rng: Any) -> int:
    """Return the place of a random variable that has more than one level."""
    free = [variable for variable, count in enumerate(LEVELS) if count > 1]
    return free[random_below(len(free), rng)]


def uniform_step(level: int, variable: int, rng: Any) -> int:
    """Return any other level of the variable."""
    count = LEVELS[variable]
    return (level + 1 + random_below(count - 1, rng)) % count


def unit_step(level: int, variable: int, rng: Any) -> int:
    """Return the variable's level after a step of 1."""
    if variable in CHOICES:
        return uniform_step(level, variable, rng)
    return up_or_down(level, 1, LEVELS[variable], rng)


def harmonic_step(level: int, variable: int, rng: Any) -> int:
    """Return the variable's level after a step whose chance is in proportion to 1 / its size."""
    if variable in CHOICES:
        return uniform_step(level, variable, rng)
    count = LEVELS[variable]
    while True:
        # A log-uniform size has a chance in proportion to log(1 + 1 / size). Rejecting a few makes that 1 / size.
        size = min(int(count ** rng.random()), count - 1)
        if rng.random() * size * math.log1p(1 / size) <= math.log(2):
            return up_or_down(level, size, count, rng)


def up_or_down(level: int, size: int, count: int, rng: Any) -> int:
    """Return the level after a step of this size either way. A step past a bound changes nothing."""
    new_level = level + (size if rng.random() < 0.5 else -size)
    return new_level if 0 <= new_level < count else level


def random_below(count: int, rng: Any) -> int:
    """Return a random whole number from 0 to count - 1."""
    return int(rng.random() * count)


def checked(genome: Any) -> list[int]:
    """Return the genome as a new list of ints. Its genes may be floats, booleans or numpy's numbers."""
    try:
        genes = [int(gene) for gene in genome]
    except (TypeError, ValueError, OverflowError):
        genes = []
    are_in_range = all(0 <= gene < count for gene, count in zip(genes, GENE_COUNTS))
    if len(genes) != LENGTH or genes != list(genome) or not are_in_range:
        raise ValueError(f"expected {LENGTH} whole numbers from 0, each below its count in GENE_COUNTS, got {genome!r}")
    return genes


decode = decode_bits
encode = encode_bits
random_genome = random_bits
mutate = mutate_bits
neighbour = flip_one_bit
stepped = harmonic_step

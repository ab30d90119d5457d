"""The expected phenotype jump of a uniformly random genotype, when each bit flips with a given rate."""

import numpy as np

from gamo_cli.locality_metrics.locality import bits_of
from gamo_cli.representations.codes import invert
from gamo_cli.support.arrays import Array


def mutation_jump(table: Array, rate: float) -> float:
    """Exact, in about 2^(1.5 bits) steps where the sum over all pairs takes 4^bits.

    Phenotypes are cut into bands. Between two bands the sign of a difference is known, so the sum over
    those pairs is linear, and one pass for each bit computes it. Pairs within a band are summed directly.
    """
    bits, size = bits_of(table), len(table)
    band_size = min(size, 2 ** (bits // 2 + 2))
    flips = np.arange(bits + 1)
    chance = rate**flips * (1 - rate) ** (bits - flips)
    bands = invert(table).reshape(-1, band_size)

    total = 0.0
    for distance in range(1, band_size):
        hamming = np.bitwise_count(bands[:, distance:] ^ bands[:, :-distance])
        total += distance * float(chance.take(hamming).sum())
    side = np.ones(size)  # -1 for a genotype in a band below the current one, +1 above
    for band in bands if len(bands) > 1 else ():
        side[band] = 0
        total -= float((table[band] * _after_mutation(side, bits, rate)[band]).sum())
        side[band] = -1
    return 2 * total / size


def _after_mutation(values: Array, bits: int, rate: float) -> Array:
    """For each genotype, the expected value at its mutant."""
    for _ in range(bits):
        # Mix across the top bit, then rotate that bit to the bottom: the halves stay contiguous.
        zero, one = values.reshape(2, -1)
        moved = rate * (one - zero)
        values = np.stack([zero + moved, one - moved], axis=1).ravel()
    return values


def unary_mutation_jump(gene_bits: int, rate: float) -> float:
    """Each random bit moves the count by -1, 0 or +1, independently of the others."""
    chances = np.ones(1)
    for _ in range(gene_bits):
        chances = np.convolve(chances, [rate / 2, 1 - rate, rate / 2])
    return float((np.abs(np.arange(-gene_bits, gene_bits + 1)) * chances).sum())

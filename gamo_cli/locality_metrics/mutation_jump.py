"""The expected phenotype jump of a uniformly random genotype, when each bit flips with a given rate."""

import numpy as np

from gamo_cli.locality_metrics.locality import bits_of
from gamo_cli.representations.codes import invert
from gamo_cli.support.arrays import Array


def chance_by_distance(bits: int, rate: float) -> Array:
    """Return the chance that mutation turns a genotype into a given one that is 0, 1, ... `bits` flips away."""
    flips = np.arange(bits + 1)
    return rate**flips * (1 - rate) ** (bits - flips)


def mutation_jump(table: Array, rate: float) -> float:
    """Return the expected jump of a bijective code.

    It is exact, and takes about 2^(1.5 bits) steps where the sum over all pairs takes 4^bits. Phenotypes are cut into
    bands. Pairs within a band are summed directly. Between two bands the sign of a difference is known, so the sum over
    those pairs is linear, and one pass for each bit computes it.
    """
    bits = bits_of(table)
    band_size = min(len(table), 2 ** (bits // 2 + 2))
    bands = invert(table).reshape(-1, band_size)  # (bands, band_size): genotypes, in the order of their phenotypes

    total = _sum_within_bands(bands, chance_by_distance(bits, rate))
    if len(bands) > 1:
        side = np.ones(len(table))  # -1 for a genotype in a band below the current one, 0 in it, and +1 above
        for band in bands:
            side[band] = 0
            # A phenotype is subtracted in a jump upwards, and added in a jump downwards.
            up_less_down = _expected_at_mutant(side, bits, rate)[band]
            total -= float((table[band] * up_less_down).sum())
            side[band] = -1
    return 2 * total / len(table)  # the total has each pair once, and mutation goes both ways


def _sum_within_bands(bands: Array, chances: Array) -> float:
    """Return the sum of jump times chance, over the pairs of genotypes that share a band."""
    total = 0.0
    for jump in range(1, bands.shape[1]):
        hamming = np.bitwise_count(bands[:, jump:] ^ bands[:, :-jump])
        total += jump * float(chances.take(hamming).sum())
    return total


def _expected_at_mutant(values: Array, bits: int, rate: float) -> Array:
    """Given a value for each genotype, return for each genotype the expected value at its mutant."""
    for _ in range(bits):
        # Mix across the top bit, then rotate that bit to the bottom: the halves stay contiguous.
        with_zero, with_one = values.reshape(2, -1)
        moved = rate * (with_one - with_zero)
        values = np.stack([with_zero + moved, with_one - moved], axis=1).ravel()
    return values


def unary_mutation_jump(gene_bits: int, rate: float) -> float:
    """Return the expected jump of the unary code.

    Each bit of a random genotype moves the count of 1s by -1, 0 or +1, independently of the others.
    """
    chances_for_one_bit = [rate / 2, 1 - rate, rate / 2]
    chances = np.ones(1)
    for _ in range(gene_bits):
        chances = np.convolve(chances, chances_for_one_bit)
    changes = np.arange(-gene_bits, gene_bits + 1)
    return float((np.abs(changes) * chances).sum())

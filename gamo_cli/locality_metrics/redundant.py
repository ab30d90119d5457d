"""The metrics of a code that serves fewer levels than it has phenotypes.

`table` is the level of genotype 0, 1, 2, ... Rejected genotypes, whose level is past the last, are left out.
"""

from typing import Any

import numpy as np

from gamo_cli.locality_metrics.crossover import crossover_drift
from gamo_cli.locality_metrics.locality import bits_of, neighbours_by_bit
from gamo_cli.locality_metrics.mutation_jump import chance_by_distance
from gamo_cli.locality_metrics.optima import is_local_optimum, optima_columns
from gamo_cli.support.arrays import Array

_MUTATION_JUMP_BITS = 12  # the most for which it is computed, since it visits every pair

# Each column, with its heading in the table that `gamo locality` prints.
COVERAGE = {
    "levels": "levels",
    "spare": "  spare genotypes",
    "genotypes_per_level_min": "  genotypes for a level: fewest",
    "genotypes_per_level_max": "    most",
    "coverage_unevenness": "  unevenness",
    "rejected_share": "  share of genotypes rejected",
    "neutral_share": "  share of flips that keep the level",
}


def coverage(table: Array, levels: int) -> dict[str, Any]:
    """Return the columns that say how evenly the genotypes are spread over the levels."""
    genotype_counts = np.bincount(table, minlength=levels)[:levels]
    shares = genotype_counts / genotype_counts.sum()
    jumps = np.concatenate(_jumps_by_bit(table, levels))
    return {
        "genotypes_per_level_min": int(genotype_counts.min()),
        "genotypes_per_level_max": int(genotype_counts.max()),
        "coverage_unevenness": float(np.abs(shares - 1 / levels).sum() / 2),  # the total variation from even shares
        "rejected_share": float(np.mean(table >= levels)),
        "neutral_share": _mean_if_any(jumps == 0),
    }


def redundant_measures(table: Array, levels: int, rate: float, target: int | None) -> dict[str, Any]:
    """Return those of a code's metrics that are defined where genotypes are spare, and a note on the others."""
    jumps_by_bit = _jumps_by_bit(table, levels)
    jumps = np.concatenate(jumps_by_bit)
    row: dict[str, Any] = {
        "point_locality": float(jumps.mean()),
        "rothlauf_dm": int(np.abs(jumps - 1).sum()),
        "jump_min": int(jumps.min()),
        "jump_max": int(jumps.max()),
        "jump_sd": float(jumps.std()),
        "jump_by_bit": [_mean_if_any(jumps_of_bit) for jumps_of_bit in jumps_by_bit],
        "note": "the metrics left empty need one genotype for each level",
    }
    rejects_none = table.max() < levels
    if rejects_none:
        row["crossover_drift"] = crossover_drift(table)
    if bits_of(table) <= _MUTATION_JUMP_BITS:
        row["mutation_jump"] = _mutation_jump(table, levels, rate)
        row["mutation_rate"] = rate
    else:
        row["note"] += f", or for the mutation jump at most {_MUTATION_JUMP_BITS} bits"
    if target is not None:
        row |= optima_columns(
            strict=_local_optima(table, levels, target, ties=False),
            with_ties=_local_optima(table, levels, target, ties=True),
        )
    return row


def _jumps_by_bit(table: Array, levels: int) -> list[Array]:
    """Return for each bit, most significant first, the jumps of the flips between genotypes that are both kept."""
    jumps = []
    for with_zero, with_one in neighbours_by_bit(table):
        both_kept = np.maximum(with_zero, with_one) < levels
        jumps.append(np.abs(with_zero - with_one)[both_kept])
    return jumps


def _mean_if_any(values: Array) -> float | None:
    if len(values) == 0:
        return None
    return float(values.mean())


def _mutation_jump(table: Array, levels: int, rate: float) -> float | None:
    """Return the expected jump, given that the mutant is kept. It is None if no mutant can be."""
    kept = np.flatnonzero(table < levels)
    hamming = np.bitwise_count(kept[:, None] ^ kept)  # (from, to)
    chances = chance_by_distance(bits_of(table), rate)[hamming]
    total_chance = chances.sum()
    if total_chance == 0:
        return None
    return float((chances * np.abs(table[kept, None] - table[kept])).sum() / total_chance)


def _local_optima(table: Array, levels: int, target: int, *, ties: bool) -> list[int]:
    """Return the level of each genotype that is a local optimum of onemax, in order."""
    is_kept = table < levels
    distances = np.where(is_kept, np.abs(table - target), np.inf)
    return np.sort(table[is_local_optimum(distances, ties=ties) & is_kept]).tolist()

"""The metrics of a code that serves fewer levels than it has phenotypes.

`table` is the level of genotype 0, 1, 2, ... Rejected genotypes, whose level is past the last, are left out.
"""

from typing import Any

import numpy as np

from gamo_cli.locality_metrics.crossover import crossover_drift
from gamo_cli.locality_metrics.locality import bits_of
from gamo_cli.support.arrays import Array

_MUTATION_JUMP_BITS = 12  # it visits every pair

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
    counts, jumps = np.bincount(table, minlength=levels)[:levels], np.concatenate(_jumps_by_bit(table, levels))
    return {
        "genotypes_per_level_min": int(counts.min()),
        "genotypes_per_level_max": int(counts.max()),
        "coverage_unevenness": float(np.abs(counts / counts.sum() - 1 / levels).sum() / 2),
        "rejected_share": float(np.mean(table >= levels)),
        "neutral_share": float(np.mean(jumps == 0)) if len(jumps) else None,
    }


def _jumps_by_bit(table: Array, levels: int) -> list[Array]:
    pairs = (table.reshape(-1, 2, 2**bit) for bit in reversed(range(bits_of(table))))
    return [np.abs(pair[:, 0] - pair[:, 1])[pair.max(axis=1) < levels] for pair in pairs]


def redundant_measures(table: Array, levels: int, rate: float, target: int | None) -> dict[str, Any]:
    by_bit = _jumps_by_bit(table, levels)
    jumps = np.concatenate(by_bit)
    values: dict[str, Any] = {
        "point_locality": float(jumps.mean()),
        "rothlauf_dm": int(np.abs(jumps - 1).sum()),
        "jump_min": int(jumps.min()),
        "jump_max": int(jumps.max()),
        "jump_sd": float(jumps.std()),
        "jump_by_bit": [float(own.mean()) if len(own) else None for own in by_bit],
        "note": "the metrics left empty need one genotype for each level",
    }
    if table.max() < levels:
        values["crossover_drift"] = crossover_drift(table)
    if bits_of(table) <= _MUTATION_JUMP_BITS:
        values |= {"mutation_jump": _mutation_jump(table, levels, rate), "mutation_rate": rate}
    else:
        values["note"] += f", or for the mutation jump at most {_MUTATION_JUMP_BITS} bits"
    if target is not None:
        distances = np.where(table < levels, np.abs(table - target), np.inf)
        nearest = np.min([distances[np.arange(len(table)) ^ 1 << bit] for bit in range(bits_of(table))], axis=0)
        for name, beats in (("local_optima", np.less), ("local_optima_with_ties", np.less_equal)):
            optima = np.sort(table[beats(distances, nearest) & (table < levels)]).tolist()
            values |= {name: len(optima), f"{name}_at": optima}
    return values


def _mutation_jump(table: Array, levels: int, rate: float) -> float | None:
    kept, bits = np.flatnonzero(table < levels), bits_of(table)
    flips = np.arange(bits + 1)
    chances = (rate**flips * (1 - rate) ** (bits - flips))[np.bitwise_count(kept[:, None] ^ kept)]
    total = chances.sum()
    return float((chances * np.abs(table[kept, None] - table[kept])).sum() / total) if total else None

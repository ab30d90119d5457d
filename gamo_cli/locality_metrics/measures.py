"""All of a code's metrics, under the names they have as columns."""

from typing import Any

import numpy as np

from gamo_cli.locality_metrics import bounds, locality
from gamo_cli.locality_metrics.crossover import crossover_drift, crossover_drift_near
from gamo_cli.locality_metrics.mutation_jump import mutation_jump, unary_mutation_jump
from gamo_cli.locality_metrics.optima import local_optima, optima_columns
from gamo_cli.locality_metrics.redundant import coverage, redundant_measures
from gamo_cli.representations import Code
from gamo_cli.representations.spares import SPARE_RULES
from gamo_cli.support.arrays import Array

# The mutation jump costs more than all the rest, so wider codes get it only when a rate is given.
_DEFAULT_MUTATION_JUMP_BITS = 16

# Each column, with its heading in the table that `gamo locality` prints. An indented heading continues the one above.
MEASURES = {
    "point_locality": "point locality",
    "point_locality_lower_bound": "  lower bound",
    "point_locality_expected": "  expected for a random code",
    "point_locality_upper_bound": "  upper bound",
    "general_locality": "general locality",
    "general_locality_lower_bound": "  lower bound",
    "rothlauf_dm": "Rothlauf's d_m",
    "is_gray": "Gray code",
    "jump_min": "jump of one flip: least",
    "jump_max": "  greatest",
    "jump_sd": "  standard deviation",
    "jump_by_bit": "  mean for bit",
    "reverse_mean": "flips to the next phenotype: mean",
    "reverse_max": "  greatest",
    "mutation_jump": "jump under per-bit mutation",
    "mutation_rate": "  at the rate",
    "crossover_drift": "drift under crossover",
    "crossover_drift_near": "  of consecutive phenotypes",
}
TARGET_MEASURES = {
    "target": "onemax target",
    "local_optima": "  local optima, strict",
    "local_optima_at": "    at",
    "local_optima_with_ties": "  local optima, with ties",
    "local_optima_with_ties_at": "    at",
}
# The columns that a code's spare genotypes add are in redundant.COVERAGE.


def measure(code: Code, target: int | None = None, mutation_rate: float | None = None) -> dict[str, Any]:
    """Return a value for each of MEASURES, and of TARGET_MEASURES given a target. It is None if it is not defined."""
    row = _empty_row(target)
    rate = _rate_or_default(code, mutation_rate)
    if not code.bijective:
        return row | _unary_measures(code, rate)
    row |= _table_measures(code)
    if mutation_rate is not None or code.bits <= _DEFAULT_MUTATION_JUMP_BITS:
        row["mutation_jump"] = mutation_jump(code.table, rate)
        row["mutation_rate"] = rate
    else:
        row["note"] = f"past {_DEFAULT_MUTATION_JUMP_BITS} bits the mutation jump is slow: give a rate to get it"
    if target is not None:
        row |= optima_columns(
            strict=local_optima(code.table, target, ties=False),
            with_ties=local_optima(code.table, target, ties=True),
        )
    return row


def measure_on_levels(
    code: Code, levels: int, spare: str, target: int | None, mutation_rate: float | None
) -> dict[str, Any]:
    """Return the columns of COVERAGE and then those of `measure`, for a code that serves so many levels."""
    table = level_table(code, levels, spare)
    row = {"levels": levels, "spare": spare} | coverage(table, levels)
    if levels == 2**code.bits:
        return row | measure(code, target, mutation_rate)
    rate = _rate_or_default(code, mutation_rate)
    return row | _empty_row(target) | redundant_measures(table, levels, rate, target)


def level_table(code: Code, levels: int, spare: str) -> Array:
    """Return the level of genotype 0, 1, 2, ... under a spare rule. A rejected genotype's is past the last."""
    return SPARE_RULES[spare](code.table, np.array(levels), np.array(code.bits))


def _empty_row(target: int | None) -> dict[str, Any]:
    """Return the columns in their order, with only the target filled in."""
    row: dict[str, Any] = dict.fromkeys(MEASURES)
    if target is not None:
        row |= dict.fromkeys(TARGET_MEASURES)
        row["target"] = target
    row["note"] = None
    return row


def _rate_or_default(code: Code, mutation_rate: float | None) -> float:
    if mutation_rate is None:
        return 1 / code.gene_bits
    return mutation_rate


def _table_measures(code: Code) -> dict[str, Any]:
    """Return the metrics of a bijective code that need neither a rate nor a target."""
    table = code.table
    mean_jump = locality.point_locality(table)
    jump_counts = locality.jump_counts(table)
    jump_sizes = np.flatnonzero(jump_counts)
    jump_shares = jump_counts[jump_sizes] / jump_counts.sum()
    jump_variance = (jump_shares * (jump_sizes - mean_jump) ** 2).sum()
    flips_to_next = locality.reverse_distances(table)
    return {
        "point_locality": mean_jump,
        "point_locality_lower_bound": bounds.least_point_locality(code.bits),
        "point_locality_expected": bounds.expected_point_locality(code.bits),
        "point_locality_upper_bound": bounds.greatest_point_locality(code.bits),
        "general_locality": locality.general_locality(table),
        "general_locality_lower_bound": bounds.least_general_locality(code.bits),
        "rothlauf_dm": locality.rothlauf_dm(table),
        "is_gray": bool(flips_to_next.max() == 1),
        "jump_min": int(jump_sizes[0]),
        "jump_max": int(jump_sizes[-1]),
        "jump_sd": float(np.sqrt(jump_variance)),
        "jump_by_bit": [float(jumps.mean()) for jumps in locality.jumps_by_bit(table)],
        "reverse_mean": float(flips_to_next.mean()),
        "reverse_max": int(flips_to_next.max()),
        "crossover_drift": crossover_drift(table),
        "crossover_drift_near": crossover_drift_near(table),
    }


def _unary_measures(code: Code, rate: float) -> dict[str, Any]:
    """Return the metrics of the unary code, in which every flip changes the phenotype by exactly one."""
    return {
        "point_locality": 1.0,
        "rothlauf_dm": 0,
        "jump_min": 1,
        "jump_max": 1,
        "jump_sd": 0.0,
        "jump_by_bit": [1.0] * code.gene_bits,
        "mutation_jump": unary_mutation_jump(code.gene_bits, rate),
        "mutation_rate": rate,
        "note": "the metrics left empty need a bijection, and this code is redundant",
    }

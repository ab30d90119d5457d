"""All of a code's metrics, under the names they have as columns."""

from typing import Any

import numpy as np

from gamo_cli.locality_metrics import bounds, locality
from gamo_cli.locality_metrics.crossover import crossover_drift, crossover_drift_near
from gamo_cli.locality_metrics.mutation_jump import mutation_jump, unary_mutation_jump
from gamo_cli.locality_metrics.optima import local_optima
from gamo_cli.locality_metrics.redundant import coverage, redundant_measures
from gamo_cli.representations import Code
from gamo_cli.representations.spares import SPARE_RULES
from gamo_cli.support.arrays import Array

# The mutation jump costs more than all the rest, so wider codes get it only when a rate is given.
_DEFAULT_MUTATION_JUMP_BITS = 16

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


def measure(code: Code, target: int | None = None, mutation_rate: float | None = None) -> dict[str, Any]:
    """A value for each of MEASURES, and of TARGET_MEASURES given a target; None where it is not defined."""
    values: dict[str, Any] = dict.fromkeys([*MEASURES, *(() if target is None else TARGET_MEASURES), "note"])
    rate = 1 / code.gene_bits if mutation_rate is None else mutation_rate
    if target is not None:
        values["target"] = target
    if not code.bijective:
        return values | _unary_measures(code, rate)
    values |= _table_measures(code)
    if mutation_rate is not None or code.bits <= _DEFAULT_MUTATION_JUMP_BITS:
        values |= {"mutation_jump": mutation_jump(code.table, rate), "mutation_rate": rate}
    else:
        values["note"] = f"past {_DEFAULT_MUTATION_JUMP_BITS} bits the mutation jump is slow: give a rate to get it"
    if target is not None:
        for name, ties in (("local_optima", False), ("local_optima_with_ties", True)):
            optima = local_optima(code.table, target, ties=ties)
            values |= {name: len(optima), f"{name}_at": optima}
    return values


def measure_on_levels(
    code: Code, levels: int, spare: str, target: int | None, mutation_rate: float | None
) -> dict[str, Any]:
    """As `measure`, for a code that serves so many levels. It adds COVERAGE."""
    table = level_table(code, levels, spare)
    covered = {"levels": levels, "spare": spare} | coverage(table, levels)
    if levels == 2**code.bits:
        return covered | measure(code, target, mutation_rate)
    empty = dict.fromkeys([*MEASURES, *(() if target is None else TARGET_MEASURES), "note"])
    rate = 1 / code.gene_bits if mutation_rate is None else mutation_rate
    return (
        covered
        | empty
        | ({} if target is None else {"target": target})
        | redundant_measures(table, levels, rate, target)
    )


def level_table(code: Code, levels: int, spare: str) -> Array:
    return SPARE_RULES[spare](code.table, np.array(levels), np.array(code.bits))


def jump_shares(code: Code) -> Array:
    """The share of single flips that move the phenotype by 0, 1, 2, ..."""
    counts = locality.jump_counts(code.table) if code.bijective else np.arange(2**code.bits) == 1
    return counts / counts.sum()


def _table_measures(code: Code) -> dict[str, Any]:
    table, bits = code.table, code.bits
    mean = locality.point_locality(table)
    shares = jump_shares(code)
    jumps = np.flatnonzero(shares)
    reverse = locality.reverse_distances(table)
    return {
        "point_locality": mean,
        "point_locality_lower_bound": bounds.least_point_locality(bits),
        "point_locality_expected": bounds.expected_point_locality(bits),
        "point_locality_upper_bound": bounds.greatest_point_locality(bits),
        "general_locality": locality.general_locality(table),
        "general_locality_lower_bound": bounds.least_general_locality(bits),
        "rothlauf_dm": locality.rothlauf_dm(table),
        "is_gray": bool(reverse.max() == 1),
        "jump_min": int(jumps[0]),
        "jump_max": int(jumps[-1]),
        "jump_sd": float(np.sqrt((shares[jumps] * (jumps - mean) ** 2).sum())),
        "jump_by_bit": [float(jumps.mean()) for jumps in locality.jumps_by_bit(table)],
        "reverse_mean": float(reverse.mean()),
        "reverse_max": int(reverse.max()),
        "crossover_drift": crossover_drift(table),
        "crossover_drift_near": crossover_drift_near(table),
    }


def _unary_measures(code: Code, rate: float) -> dict[str, Any]:
    """Every flip changes the count of 1s by exactly one."""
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

"""Each code's metrics, and its performance on onemax averaged over every target."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from gamo_cli.algorithms import Algorithm, EvolutionStrategy, SimulatedAnnealing
from gamo_cli.jobs.results import Finished, NamedArrays
from gamo_cli.locality_metrics.measures import measure
from gamo_cli.locality_metrics.optima import mean_local_optima
from gamo_cli.markov.chains import CHAINS
from gamo_cli.representations.codes import TableCode
from gamo_cli.support.arrays import Array
from gamo_cli.support.hashing import digest
from gamo_cli.survey.genetic import SECONDS_FOR_A_TARGET, genetic_performance

METRICS = (
    *("point_locality", "general_locality", "rothlauf_dm", "jump_min", "jump_max", "jump_sd"),
    *("reverse_mean", "reverse_max", "mutation_jump", "local_optima", "local_optima_with_ties"),
    *("crossover_drift", "crossover_drift_near"),
)
PERFORMANCE = ("early_fitness", "final_fitness", "final_at_optimum")
# With the paper's settings and budgets. "Early" is the mean over so many generations, since ES is far quicker.
EARLY_GENERATIONS: dict[type[Algorithm], int] = {SimulatedAnnealing: 100, EvolutionStrategy: 5}

_DECIMALS = 9  # so that codes which are equally good tie, and rounding error does not rank them
_STATES_IN_CACHE = 2**13


@dataclass(frozen=True)
class Batch:
    number: int  # of its first code
    tables: Array  # (codes, genotypes)
    ga_seed: int | None  # if the GA is simulated too

    @property
    def fingerprint(self) -> str:
        return digest(["survey", self.tables.tolist(), self.ga_seed])

    def estimated_seconds(self) -> float:
        return self.tables.size * (7e-5 * self.tables.shape[1] + SECONDS_FOR_A_TARGET * (self.ga_seed is not None))

    def compute(self) -> Finished:
        """Each column under the name "algorithm column", with an entry for each code."""
        metrics, performance = [_metrics(table) for table in self.tables], {}
        for kind in EARLY_GENERATIONS:
            solved = exact_performance(kind(), self.tables).tolist()
            performance[kind.name] = [
                dict(zip(PERFORMANCE, row, strict=True)) | {"final_fitness_se": 0.0} for row in solved
            ]
        if self.ga_seed is not None:
            performance["ga"] = [genetic_performance(table, self.ga_seed) for table in self.tables]
        columns = {
            f"{algorithm} {column}": np.array([row[column] for row in rows])
            for algorithm, own in performance.items()
            for rows in (metrics, own)
            for column in rows[0]
        }
        return Finished(columns)


def rows_of(result: NamedArrays, index: int) -> list[dict[str, Any]]:
    """For one of a batch's codes, a row for each algorithm."""
    rows: dict[str, dict[str, Any]] = {}
    for name, values in result.items():
        algorithm, column = name.split()
        rows.setdefault(algorithm, {"algorithm": algorithm})[column] = values[index].item()
    return list(rows.values())


def batches(tables: Array, ga_seed: int | None) -> list[Batch]:
    size = math.ceil(_STATES_IN_CACHE / tables.shape[1] ** 2)
    return [Batch(first, tables[first : first + size], ga_seed) for first in range(0, len(tables), size)]


def _metrics(table: Array) -> dict[str, Any]:
    values = measure(TableCode(table))
    values["local_optima"] = mean_local_optima(table, ties=False)
    values["local_optima_with_ties"] = mean_local_optima(table, ties=True)
    return {"is_gray": values["is_gray"]} | {name: round(values[name], _DECIMALS) for name in METRICS}


def exact_performance(algorithm: Algorithm, tables: Array) -> Array:
    """(codes, PERFORMANCE). Every code and target is one column of a single chain."""
    size = tables.shape[1]
    distances = np.abs(tables.T[:, :, None] - np.arange(size)).reshape(size, -1).astype(float)
    chain = CHAINS[type(algorithm)](algorithm, distances)
    early_generations = EARLY_GENERATIONS[type(algorithm)]
    distribution, early = np.full(distances.shape, 1 / size), np.zeros(distances.shape)
    for generation in range(1, early_generations + 1):
        distribution = chain.step(generation)(distribution)
        early += distribution / early_generations
    distribution = chain.leap(distribution, range(early_generations + 1, algorithm.default_evaluations))
    fitness = size - 1 - distances
    by_target = [early * fitness, distribution * fitness, distribution * (distances == 0)]
    return np.stack([part.sum(axis=0).reshape(-1, size).mean(axis=1) for part in by_target], axis=1).round(_DECIMALS)

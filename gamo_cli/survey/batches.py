"""The unit of a survey's work: a batch of codes, whose metrics and performance are computed and saved together."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from gamo_cli.algorithms import GeneticAlgorithm
from gamo_cli.jobs.results import Finished, NamedArrays
from gamo_cli.locality_metrics.measures import measure
from gamo_cli.locality_metrics.optima import mean_local_optima
from gamo_cli.representations.codes import TableCode
from gamo_cli.support.arrays import Array
from gamo_cli.support.hashing import digest
from gamo_cli.survey.genetic import SECONDS_FOR_A_TARGET, genetic_performance
from gamo_cli.survey.performance import DECIMALS, EARLY_GENERATIONS, Performance, exact_performance

METRICS = (
    "point_locality",
    "general_locality",
    "rothlauf_dm",
    "jump_min",
    "jump_max",
    "jump_sd",
    "reverse_mean",
    "reverse_max",
    "mutation_jump",
    "local_optima",
    "local_optima_with_ties",
    "crossover_drift",
    "crossover_drift_near",
)

_CODE_COLUMNS = ("is_gray", *METRICS)  # those of survey.csv that do not depend on the algorithm
_PERFORMANCE_COLUMNS = tuple(field.name for field in fields(Performance))
_STATES_IN_CACHE = 2**13  # a state is a code, a target and a genotype
_SECONDS_FOR_A_STATE = 7e-5


@dataclass(frozen=True)
class BatchResult:
    """What is found out about a batch's codes."""

    metrics: NamedArrays  # by column, each (codes,)
    performance: dict[str, Performance]  # by the name of the algorithm

    def as_arrays(self) -> NamedArrays:
        """Return the arrays that a checkpoint holds. Each column of performance is (algorithms, codes)."""
        arrays = dict(self.metrics)
        arrays["algorithms"] = np.array(list(self.performance))
        for column in _PERFORMANCE_COLUMNS:
            arrays[column] = np.stack([getattr(performance, column) for performance in self.performance.values()])
        return arrays

    @classmethod
    def from_arrays(cls, arrays: NamedArrays) -> "BatchResult":
        """Undo `as_arrays`."""
        metrics = {column: arrays[column] for column in _CODE_COLUMNS}
        performance = {}
        for index, algorithm in enumerate(arrays["algorithms"].tolist()):
            performance[algorithm] = Performance(**{column: arrays[column][index] for column in _PERFORMANCE_COLUMNS})
        return cls(metrics, performance)

    def rows_of_code(self, index: int) -> list[dict[str, Any]]:
        """Return a row for each algorithm, for the code at this place in the batch."""
        metrics = {column: values[index].item() for column, values in self.metrics.items()}
        rows = []
        for algorithm, performance in self.performance.items():
            measures = {column: getattr(performance, column)[index].item() for column in _PERFORMANCE_COLUMNS}
            rows.append({"algorithm": algorithm, **metrics, **measures})
        return rows


@dataclass(frozen=True)
class Batch:
    """Some consecutive codes of a survey, as a piece of work for the workers and the checkpoints."""

    number: int  # of its first code
    tables: Array  # (codes, genotypes)
    ga_seed: int | None  # if the GA is simulated too

    @property
    def fingerprint(self) -> str:
        return digest(["survey batch", self.tables.tolist(), self.ga_seed])

    def estimated_seconds(self) -> float:
        code_count, size = self.tables.shape  # there are as many targets as genotypes
        seconds_for_a_target = _SECONDS_FOR_A_STATE * size
        if self.ga_seed is not None:
            seconds_for_a_target += SECONDS_FOR_A_TARGET
        return code_count * size * seconds_for_a_target

    def compute(self) -> Finished:
        """Measure the codes, and return the arrays of a BatchResult."""
        metrics_by_code = [_metrics_of(table) for table in self.tables]
        metrics = {}
        for column in _CODE_COLUMNS:
            metrics[column] = np.array([values[column] for values in metrics_by_code])
        performance = {kind.name: exact_performance(kind(), self.tables) for kind in EARLY_GENERATIONS}
        if self.ga_seed is not None:
            performance[GeneticAlgorithm.name] = genetic_performance(self.tables, self.ga_seed)
        return Finished(BatchResult(metrics, performance).as_arrays())


def in_batches(tables: Array, ga_seed: int | None) -> list[Batch]:
    """Divide `tables`, (codes, genotypes), into batches whose chains fit the processor's cache."""
    code_count, size = tables.shape
    batch_size = math.ceil(_STATES_IN_CACHE / size**2)
    return [Batch(first, tables[first : first + batch_size], ga_seed) for first in range(0, code_count, batch_size)]


def _metrics_of(table: Array) -> dict[str, Any]:
    """Return one code's metrics by column. Its counts of local optima are means over all targets."""
    values = measure(TableCode(table))
    values["local_optima"] = mean_local_optima(table, ties=False)
    values["local_optima_with_ties"] = mean_local_optima(table, ties=True)
    rounded = {name: round(values[name], DECIMALS) for name in METRICS}
    return {"is_gray": values["is_gray"], **rounded}

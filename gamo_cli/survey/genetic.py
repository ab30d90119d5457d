"""How well codes do under the paper's GA, simulated on onemax and averaged over every target."""

from collections.abc import Mapping

import numpy as np

from gamo_cli.algorithms import GeneticAlgorithm
from gamo_cli.experiments.blocks import Block
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.estimates import Estimates
from gamo_cli.jobs.results import Finished
from gamo_cli.problems.onemax import OneMax
from gamo_cli.representations.custom import InlineTable
from gamo_cli.support.arrays import Array
from gamo_cli.survey.performance import Performance

SECONDS_FOR_A_TARGET = 0.01

_VARIABLES = 4  # with one, the first population would nearly always hold the optimum
_GENERATIONS = 40
_EARLY_GENERATIONS = 5
_RUNS = 640  # of each code, shared among the targets


def genetic_performance(tables: Array, seed: int) -> Performance:
    """Simulate the GA for `tables`, (codes, genotypes). Fitness is that of one variable, as under SA and ES."""
    code_count, target_count = tables.shape
    early_fitness = np.empty(code_count)
    final_fitness = np.empty(code_count)
    final_at_optimum = np.empty(code_count)
    final_fitness_se = np.empty(code_count)
    for index, table in enumerate(tables):
        curves_by_target = [_simulate(cell) for cell in _cells(table, seed)]
        # Each is (targets, generations).
        fitness = np.array([curves["fitness"] for curves in curves_by_target])
        errors = np.array([curves["fitness_se"] for curves in curves_by_target])
        at_optimum = np.array([curves["at_optimum"] for curves in curves_by_target])
        early_fitness[index] = fitness[:, 1 : _EARLY_GENERATIONS + 1].mean() / _VARIABLES
        final_fitness[index] = fitness[:, -1].mean() / _VARIABLES
        final_at_optimum[index] = at_optimum[:, -1].mean()
        final_fitness_se[index] = np.linalg.norm(errors[:, -1]) / target_count / _VARIABLES
    return Performance(early_fitness, final_fitness, final_at_optimum, final_fitness_se)


def _cells(table: Array, seed: int) -> list[Cell]:
    """Return a cell for each target. Each is the very one that `gamo run` would make."""
    algorithm = GeneticAlgorithm()
    code = InlineTable(table=table, lists="phenotypes")
    evaluations = algorithm.evaluations_in(_GENERATIONS)
    target_count = len(table)
    cells = []
    for target in range(target_count):
        problem = OneMax(bits=code.fixed_bits(), variables=_VARIABLES, target=target)
        cells.append(Cell(algorithm, problem, code, evaluations, _RUNS // target_count, seed))
    return cells


def _simulate(cell: Cell) -> Mapping[str, Array]:
    """Run a cell in this process, and return its curves by column."""
    estimates = Estimates(cell)
    for number in range(cell.blocks):
        result = Block(number, cell).compute_with(cell.problem.values)
        assert isinstance(result, Finished)  # it has no time limit
        estimates.add(result)
    return estimates.curves()

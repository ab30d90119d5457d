"""A code's simulated performance under the paper's GA, on onemax averaged over every target."""

import numpy as np

from gamo_cli.algorithms import GeneticAlgorithm
from gamo_cli.experiments.blocks import Block
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.estimates import Estimates
from gamo_cli.jobs.results import Finished
from gamo_cli.problems.onemax import OneMax
from gamo_cli.representations.custom import InlineTable
from gamo_cli.support.arrays import Array

VARIABLES = 4  # with one, the first population would nearly always hold the optimum
GENERATIONS = 40
EARLY_GENERATIONS = 5
RUNS = 640  # of each code, shared among the targets
SECONDS_FOR_A_TARGET = 0.01


def genetic_performance(table: Array, seed: int) -> dict[str, float]:
    """Fitness is for one variable, as under SA and ES. Each cell is the very one that `gamo run` would make."""
    algorithm, code, targets = GeneticAlgorithm(), InlineTable(table=table, lists="phenotypes"), len(table)
    by_target = []
    for target in range(targets):
        problem = OneMax(bits=code.own_bits(), variables=VARIABLES, target=target)
        cell = Cell(algorithm, problem, code, algorithm.evaluations_in(GENERATIONS), RUNS // targets, seed)
        estimates = Estimates(cell)
        for number in range(cell.blocks):
            result = Block(number, cell).compute_with(problem.values)
            assert isinstance(result, Finished)  # it has no time limit
            estimates.add(result)
        by_target.append(estimates.curves())
    fitness, errors, at_optimum = (
        np.array([curves[column] for curves in by_target]) for column in ("fitness", "fitness_se", "at_optimum")
    )
    return {
        "early_fitness": fitness[:, 1 : EARLY_GENERATIONS + 1].mean() / VARIABLES,
        "final_fitness": fitness[:, -1].mean() / VARIABLES,
        "final_at_optimum": at_optimum[:, -1].mean(),
        "final_fitness_se": float(np.linalg.norm(errors[:, -1])) / targets / VARIABLES,
    }

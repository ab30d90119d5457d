"""Search algorithms that advance a block of runs together."""

from gamo_cli.algorithms.annealing import SimulatedAnnealing
from gamo_cli.algorithms.evolution_strategy import EvolutionStrategy
from gamo_cli.algorithms.genetic import GeneticAlgorithm
from gamo_cli.algorithms.random_search import RandomSearch
from gamo_cli.engine.algorithm import Algorithm
from gamo_cli.reading.definitions import Registry

__all__ = ["ALGORITHMS", "Algorithm", "EvolutionStrategy", "GeneticAlgorithm", "RandomSearch", "SimulatedAnnealing"]

ALGORITHMS: Registry[Algorithm] = Registry("algorithm")
ALGORITHMS.register(SimulatedAnnealing, EvolutionStrategy, GeneticAlgorithm, RandomSearch)

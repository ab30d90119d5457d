"""Search algorithms that advance a block of runs together."""

from gamo_cli.algorithms import chc, climber, de
from gamo_cli.algorithms.annealing import SimulatedAnnealing
from gamo_cli.algorithms.ask_tell.base import AskTell
from gamo_cli.algorithms.ask_tell.definition import OwnAlgorithm, built_in
from gamo_cli.algorithms.evolution_strategy import EvolutionStrategy
from gamo_cli.algorithms.genetic import GeneticAlgorithm
from gamo_cli.algorithms.random_search import RandomSearch
from gamo_cli.engine.algorithm import Algorithm
from gamo_cli.reading.definitions import Registry
from gamo_cli.reading.places import placed_copy

__all__ = ["ALGORITHMS", "Algorithm", "EvolutionStrategy", "GeneticAlgorithm", "RandomSearch", "SimulatedAnnealing"]

Chc, Climber, De = built_in("chc", chc.Chc), built_in("climber", climber.Climber), built_in("de", de.De)


class _Algorithms(Registry[Algorithm]):
    shorthand_schemas = ({"type": "string", "pattern": r"\.py *:", "description": "A class, as my_ea.py:MyAlgorithm."},)

    def shorthand(self, entry: object) -> object:
        mapping = placed_copy(entry if isinstance(entry, dict) else {"name": entry})
        name = mapping.get("name")
        if isinstance(name, type | AskTell) or (isinstance(name, str) and ":" in name):
            mapping["class"] = mapping.pop("name")
            return mapping
        return super().shorthand(entry)


ALGORITHMS = _Algorithms("algorithm")
ALGORITHMS.register(
    SimulatedAnnealing, EvolutionStrategy, GeneticAlgorithm, Chc, Climber, De, RandomSearch, OwnAlgorithm
)

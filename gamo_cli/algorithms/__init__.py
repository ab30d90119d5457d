"""The search algorithms. Each advances a block of runs together.

Written on the public class `AskTell`, as a user's would be. Copy one of these to add an algorithm:

    de.py                  differential evolution
    climber.py             Davis's random bit climber
    chc.py                 Eshelman's CHC
    cma.py                 CMA-ES

Written on the engine's `Algorithm`, which is quicker and has more to learn:

    evolution_strategy.py  the (1+1)-ES
    random_search.py       the baseline
    annealing.py           simulated annealing
    genetic.py             a generational GA

And what they stand on:

    ranges.py              the ranges of their settings that `gamo tune` searches
    ask_tell/              the public class, and how a subclass of it is read, tried and run
    outside/               an optimiser of the user's that is a function, and owns its loop
    users_entry.py         what the entries that name such a class or function share

A new algorithm is registered at the end of this file. One written on `AskTell` goes through `built_in` first.
"""

from gamo_cli.algorithms import chc, climber, cma, de
from gamo_cli.algorithms.annealing import SimulatedAnnealing
from gamo_cli.algorithms.ask_tell.base import AskTell
from gamo_cli.algorithms.ask_tell.definition import built_in
from gamo_cli.algorithms.ask_tell.user_class import OwnAlgorithm
from gamo_cli.algorithms.evolution_strategy import EvolutionStrategy
from gamo_cli.algorithms.genetic import GeneticAlgorithm
from gamo_cli.algorithms.outside.definition import OutsideAlgorithm
from gamo_cli.algorithms.random_search import RandomSearch
from gamo_cli.engine.algorithm import Algorithm
from gamo_cli.reading.definitions import Registry
from gamo_cli.reading.places import placed_copy

__all__ = ["ALGORITHMS", "Algorithm", "EvolutionStrategy", "GeneticAlgorithm", "RandomSearch", "SimulatedAnnealing"]


class _Algorithms(Registry[Algorithm]):
    """The algorithms by name. An entry may also be a class, a function, or text such as my_ea.py:MyAlgorithm."""

    shorthand_schemas = ({"type": "string", "pattern": r"\.py *:", "description": "A class, as my_ea.py:MyAlgorithm."},)

    def shorthand(self, entry: object) -> object:
        mapping = placed_copy(entry if isinstance(entry, dict) else {"name": entry})
        name = mapping.get("name")
        if isinstance(name, type | AskTell) or (isinstance(name, str) and ":" in name):
            mapping["class"] = mapping.pop("name")
            return mapping
        if callable(name):
            mapping["function"] = mapping.pop("name")
            return mapping
        return super().shorthand(entry)


# Each must have the name of the class that it is made from, since pickle looks for it here by that name.
Chc = built_in("chc", chc.Chc)
Climber = built_in("climber", climber.Climber)
De = built_in("de", de.De)
Cma = built_in("cma", cma.Cma)
Cma.most_variables = cma.MOST_VARIABLES

ALGORITHMS = _Algorithms("algorithm")
ALGORITHMS.register(SimulatedAnnealing, EvolutionStrategy, GeneticAlgorithm, Chc, Climber, De, Cma, RandomSearch)
ALGORITHMS.register(OwnAlgorithm, OutsideAlgorithm)

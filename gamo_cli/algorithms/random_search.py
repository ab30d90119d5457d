"""Random search: the baseline that any algorithm should beat."""

from gamo_cli.algorithms.evolution_strategy import climb
from gamo_cli.engine.algorithm import Algorithm
from gamo_cli.engine.operators.variation import Restart
from gamo_cli.engine.search import Search


class RandomSearch(Algorithm):
    """A baseline: draw independent uniform genomes, and keep the best."""

    name = "random-search"
    default_evaluations = 1001
    is_baseline = True
    makes_own_moves = True

    def run(self, search: Search) -> None:
        climb(search, Restart(search.variation))

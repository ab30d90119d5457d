"""The (1+1) evolution strategy on bitstrings.

Source: H. Mühlenbein, How genetic algorithms really work: mutation and hillclimbing, 1992.
"""

from gamo_cli.engine.algorithm import Algorithm
from gamo_cli.engine.search import Search
from gamo_cli.engine.variation import Mutation
from gamo_cli.engine.walks import Walk
from gamo_cli.reading.fields import Rate


class EvolutionStrategy(Algorithm):
    """(1+1)-ES: flip each bit (by default at 1 / genome length), and keep a strictly better child."""

    name = "es"
    default_evaluations = 1001

    mutation_rate: Rate | None = None

    def rate_for(self, genome_bits: int) -> float:
        return 1 / genome_bits if self.mutation_rate is None else self.mutation_rate

    def run(self, search: Search) -> None:
        climb(search, search.variation.changes_at(self.rate_for(search.layout.length)))


def climb(search: Search, mutation: Mutation) -> None:
    walk = Walk(search)
    for genomes, costs in walk.steps():
        children = walk.mutate(genomes, mutation)
        child_costs = walk.evaluate(children)
        walk.move(child_costs < costs, children, child_costs)

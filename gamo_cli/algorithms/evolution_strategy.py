"""The (1+1) evolution strategy on bitstrings.

Source: H. Mühlenbein, How genetic algorithms really work: mutation and hillclimbing, 1992.
"""

from gamo_cli.algorithms.ranges import Searched, rates
from gamo_cli.engine.algorithm import Algorithm
from gamo_cli.engine.operators.variation import Mutation
from gamo_cli.engine.search import Search
from gamo_cli.engine.walks import Walk
from gamo_cli.problems import Problem
from gamo_cli.reading.fields import MutationRate, chance


class EvolutionStrategy(Algorithm):
    """(1+1)-ES: flip each bit (by default at 1 / genome length), and keep a strictly better child."""

    name = "es"
    default_evaluations = 1001

    mutation_rate: MutationRate | None = None

    def rate_for(self, genome_bits: int) -> float:
        return 1 / genome_bits if self.mutation_rate is None else chance(self.mutation_rate, genome_bits)

    def parameters_at(self, genome_bits: int) -> dict[str, float]:
        return {"mutation_rate": self.rate_for(genome_bits)}

    def searched(self, problem: Problem, evaluations: int, genome_bits: int) -> Searched:
        return {"mutation_rate": rates(genome_bits)}

    def run(self, search: Search) -> None:
        climb(search, search.variation.changes_at(self.rate_for(search.layout.length)))


def climb(search: Search, mutation: Mutation) -> None:
    walk = Walk(search)
    for genomes, costs in walk.steps():
        children = walk.mutate(genomes, mutation)
        child_costs = walk.evaluate(children)
        walk.move(child_costs < costs, children, child_costs)

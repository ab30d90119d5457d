"""The (1+1) evolution strategy on bitstrings.

Source: H. Mühlenbein, How genetic algorithms really work: mutation and hillclimbing, 1992.
"""

from gamo_cli.algorithms.ranges import Searched, mutation_rates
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

    def run(self, search: Search) -> None:
        mutation = search.variation.mutation_at_rate(self.rate_for(search.layout.length))
        climb(search, mutation)

    def rate_for(self, genome_bits: int) -> float:
        """Return the chance that a bit flips, in a genome of this length."""
        if self.mutation_rate is None:
            return 1 / genome_bits
        return chance(self.mutation_rate, genome_bits)

    def parameters_at(self, genome_bits: int) -> dict[str, float]:
        return {"mutation_rate": self.rate_for(genome_bits)}

    def tuning_space(self, problem: Problem, evaluations: int, genome_bits: int) -> Searched:
        return {"mutation_rate": mutation_rates(genome_bits)}


def climb(search: Search, mutation: Mutation) -> None:
    """Make one child of each run's parent, again and again, and keep it if it is strictly better."""
    walk = Walk(search)
    for parents, parent_costs in walk.steps():
        children = walk.mutate(parents, mutation)
        child_costs = walk.evaluate(children)
        walk.move(child_costs < parent_costs, children, child_costs)

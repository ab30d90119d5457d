"""The (1+1) evolution strategy on bitstrings.

Source: H. Mühlenbein, How genetic algorithms really work: mutation and hillclimbing, 1992.
"""

from gamo_cli.engine.algorithm import Algorithm
from gamo_cli.engine.mutation import BitFlips
from gamo_cli.engine.narrow import keep
from gamo_cli.engine.search import Search
from gamo_cli.reading.fields import Rate


class EvolutionStrategy(Algorithm):
    """(1+1)-ES: flip each bit (by default at 1 / genome length), and keep a strictly better child."""

    name = "es"
    default_evaluations = 1001

    mutation_rate: Rate | None = None

    def rate_for(self, genome_bits: int) -> float:
        return 1 / genome_bits if self.mutation_rate is None else self.mutation_rate

    def run(self, search: Search) -> None:
        flips = BitFlips(search.layout, self.rate_for(search.layout.length))
        genomes, costs = search.start()
        for _ in search.generations():
            genomes = search.follow_schedule(genomes)
            children = genomes ^ flips.draw(costs.shape, search.rng)
            child_costs = search.evaluate(children)
            better = child_costs < costs
            if better.any():
                genomes, costs = keep(better, genomes, children), keep(better, costs, child_costs)
                search.end_generation(genomes, costs)
            else:
                search.end_generation_unchanged()

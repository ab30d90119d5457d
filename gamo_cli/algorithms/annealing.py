"""Simulated annealing with single flips and geometric cooling.

Source: F. Rothlauf, Representations for Genetic and Evolutionary Algorithms, 2006, section 5.4.
"""

from typing import Annotated

import numpy as np

from gamo_cli.engine.acceptance import metropolis
from gamo_cli.engine.algorithm import Algorithm
from gamo_cli.engine.mutation import single_flips
from gamo_cli.engine.narrow import keep
from gamo_cli.engine.search import Search
from gamo_cli.reading.fields import Rate, Real


class SimulatedAnnealing(Algorithm):
    """Simulated annealing: flip one bit, and accept with chance min(1, exp(gain / T))."""

    name = "sa"
    default_evaluations = 2001

    temperature: Annotated[float, Real(0)] = 50.0
    cooling: Rate = 0.995

    def temperature_at(self, generation: int) -> float:
        return self.temperature * self.cooling ** (generation - 1)

    def run(self, search: Search) -> None:
        genomes, costs = search.start()
        for generation in search.generations():
            genomes = search.follow_schedule(genomes)
            mutants = genomes ^ single_flips(search.layout, costs.shape, search.rng)
            mutant_costs = search.evaluate(mutants)
            with np.errstate(invalid="ignore", over="ignore"):  # infeasible points cost inf
                losses = mutant_costs - costs
            accepted = metropolis(losses, self.temperature_at(generation), search.rng)
            genomes, costs = keep(accepted, genomes, mutants), keep(accepted, costs, mutant_costs)
            search.end_generation(genomes, costs)

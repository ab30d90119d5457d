"""Simulated annealing with single flips and geometric cooling.

Source: F. Rothlauf, Representations for Genetic and Evolutionary Algorithms, 2006, section 5.4.
"""

import math
from typing import Annotated, Any

import numpy as np

from gamo_cli.engine.acceptance import metropolis
from gamo_cli.engine.algorithm import Algorithm
from gamo_cli.engine.narrow import keep
from gamo_cli.engine.search import Search
from gamo_cli.problems import Problem
from gamo_cli.reading.fields import Real, WordOr


class SimulatedAnnealing(Algorithm):
    """Simulated annealing: flip one bit, and accept with chance min(1, exp(gain / T))."""

    name = "sa"
    default_evaluations = 2001

    temperature: Annotated[Any, WordOr("auto", Real(0))] = 50.0
    cooling: Annotated[Any, WordOr("auto", Real(0, 1))] = 0.995

    def fitted_to(self, problem: Problem, generations: int) -> Algorithm:
        """Start at the loss of a large move, and end below that of the smallest near the bottom of a bowl."""
        if "auto" not in (self.temperature, self.cooling):
            return self
        large_loss = problem.spread / math.sqrt(np.count_nonzero(problem.widths))
        first = large_loss if self.temperature == "auto" else self.temperature
        last = large_loss / (10 * max(problem.level_counts) ** 2)
        cooling = (last / first) ** (1 / max(generations - 1, 1)) if first > last else 1.0
        return self.model_copy(
            update={"temperature": first, "cooling": cooling if self.cooling == "auto" else self.cooling}
        )

    def temperature_at(self, generation: int) -> float:
        return self.temperature * self.cooling ** (generation - 1)

    def run(self, search: Search) -> None:
        mutation = search.variation.one_change()
        genomes, costs = search.start()
        for generation in search.generations():
            genomes = search.follow_schedule(genomes)
            mutants = mutation.apply(genomes, mutation.draw(costs.shape, search.rng))
            mutant_costs = search.evaluate(mutants)
            with np.errstate(invalid="ignore", over="ignore"):  # infeasible points cost inf
                losses = mutant_costs - costs
            accepted = metropolis(losses, self.temperature_at(generation), search.rng)
            search.record.add_losses(generation, losses, accepted)
            genomes, costs = keep(accepted, genomes, mutants), keep(accepted, costs, mutant_costs)
            search.end_generation(genomes, costs)

"""Simulated annealing with single flips and geometric cooling.

Source: F. Rothlauf, Representations for Genetic and Evolutionary Algorithms, 2006, section 5.4.
"""

import math
from typing import Annotated, Any

import numpy as np

from gamo_cli.algorithms.ranges import NearOne, Range, Searched
from gamo_cli.engine.algorithm import Algorithm
from gamo_cli.engine.operators.acceptance import Metropolis
from gamo_cli.engine.search import Search
from gamo_cli.engine.walks import Walk
from gamo_cli.problems import Problem
from gamo_cli.reading.fields import Real, WordOr


class SimulatedAnnealing(Algorithm):
    """Simulated annealing: flip one bit, and accept with chance min(1, exp(gain / T))."""

    name = "sa"
    default_evaluations = 2001

    temperature: Annotated[Any, WordOr("auto", Real(0))] = 50.0
    cooling: Annotated[Any, WordOr("auto", Real(0, 1))] = 0.995

    def fittable_keys(self) -> list[str]:
        return ["temperature", "cooling"]

    def fitted_to(self, problem: Problem, generations: int) -> Algorithm:
        """Start at the loss of a large move, and end below that of the smallest near the bottom of a bowl."""
        if not self.keys_to_fit():
            return self
        large_loss = _large_loss(problem)
        first = large_loss if self.temperature == "auto" else self.temperature
        last = large_loss / (10 * max(problem.level_counts) ** 2)
        cooling = (last / first) ** (1 / max(generations - 1, 1)) if first > last else 1.0
        return self.model_copy(
            update={"temperature": first, "cooling": cooling if self.cooling == "auto" else self.cooling}
        )

    def searched(self, problem: Problem, evaluations: int, genome_bits: int) -> Searched:
        """Over a run, the temperature falls by a factor from about 1.1 to e^100."""
        loss, steps = _large_loss(problem) or 1.0, max(evaluations, 200)
        return {
            "temperature": Range(float(f"{loss / 1000:.1g}"), float(f"{4 * loss:.1g}"), log=True),
            "cooling": NearOne(1 - 100 / steps, 1 - 0.1 / steps, log=True),
        }

    def idle_keys(self) -> set[str]:
        return {"cooling"} if self.temperature == 0 else set()

    def temperature_at(self, generation: Any) -> Any:
        """For a generation, or an array of them."""
        return self.temperature * self.cooling ** (generation - 1)

    def run(self, search: Search) -> None:
        walk, mutation = Walk(search), search.variation.one_change()
        metropolis = Metropolis(walk, self.temperature_at)
        for genomes, costs in walk.steps():
            mutants = walk.mutate(genomes, mutation)
            mutant_costs = walk.evaluate(mutants)
            walk.move(metropolis.accepts(costs, mutant_costs), mutants, mutant_costs)


def _large_loss(problem: Problem) -> float:
    return problem.spread / math.sqrt(np.count_nonzero(problem.widths))

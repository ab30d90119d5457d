"""Simulated annealing with single flips and geometric cooling.

Source: F. Rothlauf, Representations for Genetic and Evolutionary Algorithms, 2006, section 5.4.
"""

import math
from typing import Annotated, Any

import numpy as np

from gamo_cli.algorithms.ranges import NearOne, Range, Searched
from gamo_cli.engine.algorithm import AUTO, Algorithm
from gamo_cli.engine.operators.acceptance import Metropolis
from gamo_cli.engine.search import Search
from gamo_cli.engine.walks import Walk
from gamo_cli.problems import Problem
from gamo_cli.reading.fields import Real, WordOr

_FEWEST_STEPS_TO_COOL = 200  # which keeps the searched cooling at one half or more


class SimulatedAnnealing(Algorithm):
    """Simulated annealing: flip one bit, and accept with chance min(1, exp(gain / T))."""

    name = "sa"
    default_evaluations = 2001

    temperature: Annotated[Any, WordOr(AUTO, Real(0))] = 50.0
    cooling: Annotated[Any, WordOr(AUTO, Real(0, 1))] = 0.995

    def run(self, search: Search) -> None:
        walk = Walk(search)
        mutation = search.variation.one_change()
        metropolis = Metropolis(walk, self.temperature_at)
        for genomes, costs in walk.steps():
            mutants = walk.mutate(genomes, mutation)
            mutant_costs = walk.evaluate(mutants)
            accepted = metropolis.accepts(costs, mutant_costs)
            walk.move(accepted, mutants, mutant_costs)

    def temperature_at(self, generation: Any) -> Any:
        """Return the temperature of a generation, or of each in an array."""
        return self.temperature * self.cooling ** (generation - 1)

    def fittable_keys(self) -> list[str]:
        return ["temperature", "cooling"]

    def fitted_to(self, problem: Problem, generations: int) -> Algorithm:
        """Return a copy that starts at the loss of a large move, and ends below the least near the bottom of a bowl."""
        if not self.keys_to_fit():
            return self
        large_loss = _large_loss(problem)
        temperature = large_loss if self.temperature == AUTO else self.temperature
        cooling = self.cooling
        if cooling == AUTO:
            last_temperature = large_loss / (10 * max(problem.level_counts) ** 2)
            cooling = _cooling_between(temperature, last_temperature, generations)
        return self.model_copy(update={"temperature": temperature, "cooling": cooling})

    def tuning_space(self, problem: Problem, evaluations: int, genome_bits: int) -> Searched:
        """Return ranges within which a run's temperature falls by a factor from about 1.1 to e^100."""
        large_loss = _large_loss(problem) or 1.0
        steps = max(evaluations, _FEWEST_STEPS_TO_COOL)
        return {
            "temperature": Range(_to_one_digit(large_loss / 1000), _to_one_digit(4 * large_loss), log=True),
            "cooling": NearOne(1 - 100 / steps, 1 - 0.1 / steps, log=True),
        }

    def idle_keys(self) -> set[str]:
        return {"cooling"} if self.temperature == 0 else set()


def _large_loss(problem: Problem) -> float:
    """Return roughly how much the cost changes when one variable moves far."""
    return problem.spread / math.sqrt(np.count_nonzero(problem.widths))


def _cooling_between(first: float, last: float, generations: int) -> float:
    """Return the factor that takes the first temperature down to the last over a run, or 1 if it is no higher."""
    if first > last:
        return (last / first) ** (1 / max(generations - 1, 1))
    return 1.0


def _to_one_digit(number: float) -> float:
    return float(f"{number:.1g}")

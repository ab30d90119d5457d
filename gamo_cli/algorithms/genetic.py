"""A generational genetic algorithm with elitism.

Source: R. Caruana and J. D. Schaffer, Representation and hidden bias, 1988, with the settings of
Shastri and Frachtenberg as defaults.
"""

from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import model_validator

from gamo_cli.algorithms.ranges import Range, Searched, mutation_rates
from gamo_cli.engine.algorithm import Algorithm
from gamo_cli.engine.operators.crossover import CROSSOVERS
from gamo_cli.engine.operators.selection import elite, roulette, tournament
from gamo_cli.engine.search import Search
from gamo_cli.problems import Problem
from gamo_cli.reading.fields import Choice, MutationRate, Rate, Whole, chance, read_switch
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import ParameterError
from gamo_cli.support.notices import Level, Notice, Topic

_SELECTIONS = ("roulette", "tournament")
_TUNED_CROSSOVERS = ("one-point", "two-point", "uniform")  # one more would change what a tuning draws from its seed


class Count(Whole):
    """A whole number, where true means 1 and false 0."""

    def read(self, value: Any) -> int:
        switch = read_switch(value)
        if switch is None:
            return super().read(value)
        return int(switch)

    def json_schema(self) -> dict[str, Any]:
        return {"anyOf": [{"type": "boolean"}, *super().json_schema()["anyOf"]]}


class GeneticAlgorithm(Algorithm):
    """A generational GA: select, cross, mutate, and carry over the best."""

    name = "ga"
    default_evaluations = 5000

    population: Annotated[int, Whole(1, limits.POPULATION)] = 30
    crossover_rate: Rate = 0.95
    mutation_rate: MutationRate = 0.01
    selection: Annotated[str, Choice(*_SELECTIONS)] = "roulette"
    tournament_size: Annotated[int, Whole(1, 1000)] = 2
    crossover: Annotated[str, Choice(*CROSSOVERS)] = "one-point"
    elitism: Annotated[int, Count(0, limits.POPULATION)] = 1

    @model_validator(mode="after")
    def _check_elitism(self) -> "GeneticAlgorithm":
        if self.elitism > self.population:
            raise ParameterError("elitism", f"expected at most the population, {self.population}, got {self.elitism}")
        return self

    def run(self, search: Search) -> None:
        mutation = search.variation.mutation_at_rate(chance(self.mutation_rate, search.layout.length))
        for genomes, costs in search.generations():
            members = genomes.reshape(search.layout.words, -1)  # flat, as the selection operators number them
            parents = members.take(self.select_parents(costs, search), axis=1)
            children = self.cross(parents, search)
            children = search.mutate(children, mutation)
            child_costs = search.evaluate(children)

            # The elite are added to the children, which makes population + elitism members. If the budget has cut
            # this generation short, the last one's best is kept too, even with no elitism.
            if self.elitism or search.batch < self.population:
                best = elite(costs, max(self.elitism, 1))
                elite_genomes = members.take(best, axis=1)
                elite_costs = costs.take(best)
                if self.elitism:
                    elite_costs = search.reevaluate(elite_genomes, elite_costs)
                children = np.concatenate([children, elite_genomes], axis=1)
                child_costs = np.concatenate([child_costs, elite_costs])
            search.end_generation(children, child_costs)

    def select_parents(self, costs: Array, search: Search) -> Array:
        """Return each parent's index, member × runs + run, as (count, runs). The count is rounded up to whole pairs."""
        count = search.batch + search.batch % 2
        if self.selection == "tournament":
            candidates = (search.drawn_members(entrant, count) for entrant in range(self.tournament_size))
            return tournament(costs, candidates)
        return roulette(costs, search.drawn("spins", _draw_spins, count))

    def cross(self, parents: Array, search: Search) -> Array:
        """Pair the first half of the parents with the second, and return each pair's two children, made in place."""

        def draw_masks(shape: tuple[int, ...], rng: np.random.Generator) -> Array:
            masks = CROSSOVERS[self.crossover](search.variation, shape, rng)
            masks *= rng.random(shape) < self.crossover_rate  # a pair that does not cross exchanges nothing
            return masks

        pairs = parents.shape[1] // 2
        first_parents = parents[:, :pairs]
        second_parents = parents[:, pairs:]
        # To exchange two bits is to flip both if they differ.
        flips = first_parents ^ second_parents
        flips &= search.drawn("crossings", draw_masks, pairs)
        first_parents ^= flips
        second_parents ^= flips
        return parents[:, : search.batch]  # an odd batch drops the last pair's second child

    def batch(self) -> int:
        return self.population

    def caveats(self, generations: int) -> Iterator[Notice]:
        if self.selection != "tournament" and "tournament_size" in self.identity():
            text = f"tournament_size has no effect under {self.selection} selection."
            yield Notice(Level.WARNING, Topic.IDLE_SETTING, text, self.title)

    def tuning_space(self, problem: Problem, evaluations: int, genome_bits: int) -> Searched:
        largest_population = min(200, evaluations // 2)
        return {
            "population": Range(4, max(largest_population, 4), log=True),
            "selection": _SELECTIONS,
            "tournament_size": Range(2, 16, log=True),
            "crossover": _TUNED_CROSSOVERS,
            "crossover_rate": Range(0.0, 1.0),
            "mutation_rate": mutation_rates(genome_bits),
            "elitism": Range(0, 10),
        }

    def idle_keys(self) -> set[str]:
        idle = set()
        if self.selection != "tournament":
            idle.add("tournament_size")
        if self.crossover_rate == 0:
            idle.add("crossover")
        return idle


def _draw_spins(shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    return rng.random(shape)

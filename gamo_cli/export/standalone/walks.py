"""The algorithms that hold one genome. As all the others do, each goes on until its budget stops it."""

import random
from collections.abc import Callable

from gamo_cli.export.standalone.costs import is_feasible
from gamo_cli.export.standalone.genomes import flipped, mutate, neighbour, random_genome
from gamo_cli.export.standalone.settings import ALGORITHM, LENGTH


def run_annealing(evaluate: Callable[[list[int]], float], rng: random.Random) -> None:
    """Run simulated annealing: make one change, and accept a loss with chance exp(-loss / temperature)."""
    current = random_genome(rng)
    current_cost = evaluate(current)
    temperature = ALGORITHM["temperature"]
    while True:
        mutant = neighbour(current, rng)
        mutant_cost = evaluate(mutant)
        tolerated_loss = temperature * rng.expovariate(1) if is_feasible(mutant_cost) else 0
        if mutant_cost <= current_cost + tolerated_loss:
            current = mutant
            current_cost = mutant_cost
        temperature *= ALGORITHM["cooling"]


def run_evolution_strategy(evaluate: Callable[[list[int]], float], rng: random.Random) -> None:
    """Run the (1+1) evolution strategy: mutate the parent, and keep a child that is strictly better."""
    parent = random_genome(rng)
    parent_cost = evaluate(parent)
    while True:
        child = mutate(parent, ALGORITHM["mutation_rate"], rng)
        child_cost = evaluate(child)
        if child_cost < parent_cost:
            parent = child
            parent_cost = child_cost


def run_climber(evaluate: Callable[[list[int]], float], rng: random.Random) -> None:
    """Run Davis's climber: try each bit in a random order, keep strict gains, and restart at a local optimum."""
    while True:
        current = random_genome(rng)
        current_cost = evaluate(current)
        has_gained = True
        while has_gained:
            has_gained = False
            for place in rng.sample(range(LENGTH), LENGTH):
                mutant = flipped(current, [place])
                mutant_cost = evaluate(mutant)
                if mutant_cost < current_cost:
                    current = mutant
                    current_cost = mutant_cost
                    has_gained = True


def run_random_search(evaluate: Callable[[list[int]], float], rng: random.Random) -> None:
    """Run random search: draw independent genomes."""
    while True:
        evaluate(random_genome(rng))

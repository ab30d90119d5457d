"""The generational GA. Its selection and crossover also serve the recipes for other libraries."""

import bisect
import itertools
import math
import random
from collections.abc import Callable, Sequence
from typing import Any

from gamo_cli.export.standalone.costs import is_feasible, violation_of
from gamo_cli.export.standalone.genomes import checked, mutate, random_below, random_genome
from gamo_cli.export.standalone.settings import ALGORITHM, GENE_COUNTS, LENGTH, NOISY


def run_genetic_algorithm(evaluate: Callable[[list[int]], float], rng: random.Random) -> None:
    """Run a generational GA: select, cross, mutate, and add the best of the old members to the children."""
    members = [random_genome(rng) for _ in range(ALGORITHM["population"])]
    costs = [evaluate(member) for member in members]
    while True:
        children = breed(members, costs, rng)
        child_costs = [evaluate(child) for child in children]
        best_first = sorted(range(len(members)), key=costs.__getitem__)
        for place in best_first[: ALGORITHM["elitism"]]:
            children.append(members[place])
            child_costs.append(evaluate(members[place]) if NOISY else costs[place])  # so that luck does not last
        members = children
        costs = child_costs


def breed(members: list[list[int]], costs: list[float], rng: random.Random) -> list[list[int]]:
    """Return a generation's children. An odd population drops the last pair's second child."""
    size = ALGORITHM["population"]
    parents = [members[place] for place in select(costs, size + size % 2, rng)]
    children: list[list[int]] = []
    for pair in zip(parents[::2], parents[1::2]):
        if rng.random() < ALGORITHM["crossover_rate"]:
            children += cross(*pair, rng)
        else:
            children += pair
    return [mutate(child, ALGORITHM["mutation_rate"], rng) for child in children[:size]]


def select_by_tournament(costs: Sequence[float], count: int, rng: Any = random) -> list[int]:
    """Return the places of `count` parents, each the member of least cost among a few random ones."""
    winners = []
    for _ in range(count):
        entrants = [random_below(len(costs), rng) for _ in range(ALGORITHM["tournament_size"])]
        winners.append(min(entrants, key=costs.__getitem__))
    return winners


def select_by_roulette(costs: Sequence[float], count: int, rng: Any = random) -> list[int]:
    """Return the places of `count` parents, each with a chance in proportion to its lead over the worst member.

    An infeasible member has no chance. If none is feasible, their violations stand for their costs.
    """
    if any(map(is_feasible, costs)):
        scores = [cost if is_feasible(cost) else math.inf for cost in costs]
    else:
        scores = [violation_of(cost) for cost in costs]
    worst = max((score for score in scores if score < math.inf), default=0)
    weights = [max(worst - score, 0) for score in scores]
    if not any(weights):
        best = min(scores)
        weights = [int(score == best) for score in scores]
    edges = list(itertools.accumulate(weights))
    return [bisect.bisect(edges, rng.random() * edges[-1], hi=len(edges) - 1) for _ in range(count)]


def cross(first: Any, second: Any, rng: Any = random) -> tuple[list[int], list[int]]:
    """Return two children. The caller applies the crossover rate."""
    first_child = checked(first)
    second_child = checked(second)
    for place in places_to_swap(rng):
        first_child[place], second_child[place] = second_child[place], first_child[place]
    return first_child, second_child


def one_point_places(rng: Any) -> Sequence[int]:
    """Return the places after a random cut."""
    return range(random_cut(rng), LENGTH)


def two_point_places(rng: Any) -> Sequence[int]:
    """Return the places between two random cuts."""
    start, stop = sorted([random_cut(rng), random_cut(rng)])
    return range(start, stop)


def uniform_places(rng: Any) -> Sequence[int]:
    """Return each place with a chance of one half."""
    return [place for place in range(LENGTH) if rng.random() < 0.5]


def random_cut(rng: Any) -> int:
    """Return the place of a random gene that can vary, or the end of the genome."""
    cuts = [place for place, count in enumerate(GENE_COUNTS) if count > 1]
    cuts.append(LENGTH)
    return cuts[random_below(len(cuts), rng)]


select = select_by_roulette
places_to_swap = one_point_places

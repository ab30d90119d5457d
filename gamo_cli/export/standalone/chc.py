"""Eshelman's CHC."""

import random
from collections.abc import Callable

from gamo_cli.export.standalone.genomes import flipped, random_genome
from gamo_cli.export.standalone.settings import ALGORITHM, LENGTH


def run_chc(evaluate: Callable[[list[int]], float], rng: random.Random) -> None:
    """Run CHC: cross unlike parents, keep the best of parents and children, and restart near the best."""
    size = ALGORITHM["population"]
    divergence = ALGORITHM["divergence"]
    members = [random_genome(rng) for _ in range(size)]
    costs = [evaluate(member) for member in members]
    threshold = LENGTH // 4
    while True:
        while threshold >= 0:
            children = children_of_unlike_pairs(members, threshold, rng)
            members += children
            costs += [evaluate(child) for child in children]
            survivors = sorted(range(len(members)), key=costs.__getitem__)[:size]  # a tie goes to a parent
            members = [members[place] for place in survivors]
            costs = [costs[place] for place in survivors]
            if max(survivors) < size:  # no child has survived
                threshold -= 1

        # Restart from the best member, which the sorting has put first, and mutants of it.
        flips = round(divergence * LENGTH)
        members[1:] = [flipped(members[0], rng.sample(range(LENGTH), flips)) for _ in range(size - 1)]
        costs[1:] = [evaluate(mutant) for mutant in members[1:]]
        half_distance = divergence * (1 - divergence) * LENGTH  # between two of the mutants, on average
        threshold = int(half_distance + 1e-9)  # a whole number may have been rounded down


def children_of_unlike_pairs(members: list[list[int]], threshold: int, rng: random.Random) -> list[list[int]]:
    """Pair the members at random. Those that differ in over twice `threshold` bits exchange half of those bits."""
    shuffled = rng.sample(members, len(members))
    children = []
    for first, second in zip(shuffled[::2], shuffled[1::2]):
        differing = [place for place in range(LENGTH) if first[place] != second[place]]
        if len(differing) > 2 * threshold:
            exchanged = rng.sample(differing, len(differing) // 2)
            children += [flipped(first, exchanged), flipped(second, exchanged)]
    return children

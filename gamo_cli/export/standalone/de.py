"""Differential evolution, rand/1/bin, on the variables' levels."""

import random
from collections.abc import Callable

from gamo_cli.export.standalone.genomes import random_free_variable, random_genome
from gamo_cli.export.standalone.settings import ALGORITHM, LEVELS


def run_differential_evolution(evaluate: Callable[[list[int]], float], rng: random.Random) -> None:
    """Run differential evolution: make a trial for each member, which replaces it unless it is worse."""
    members = [random_genome(rng) for _ in range(ALGORITHM["population"])]
    costs = [evaluate(member) for member in members]
    while True:
        trials = [trial_for(place, members, rng) for place in range(len(members))]
        for place, trial in enumerate(trials):
            trial_cost = evaluate(trial)
            if trial_cost <= costs[place]:
                members[place] = trial
                costs[place] = trial_cost


def trial_for(place: int, members: list[list[int]], rng: random.Random) -> list[int]:
    """Return a copy of a member in which some levels are another's, plus the weighted difference of two more."""
    base, plus, minus = rng.sample(members[:place] + members[place + 1 :], 3)
    always_crossed = random_free_variable(rng)
    trial = list(members[place])
    for variable, count in enumerate(LEVELS):
        if variable == always_crossed or rng.random() < ALGORITHM["crossover_rate"]:
            difference = plus[variable] - minus[variable]
            level = round(base[variable] + ALGORITHM["weight"] * difference)
            trial[variable] = level if 0 <= level < count else rng.randrange(count)
    return trial

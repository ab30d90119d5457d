"""The algorithms and problems one run at a time, on lists of bits. Nothing here comes from gamo."""

import functools
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

# From a phenotype, a count of levels and a width to a level, or None if that is infeasible.
SPARE = {
    "scale": lambda p, k, w: p * k // 2**w,
    "clamp": lambda p, k, w: min(p, k - 1),
    "wrap": lambda p, k, w: p % k,
    "reject": lambda p, k, w: p if p < k else None,
}


def remembered(decode):
    known = functools.cache(decode)
    return lambda bits: known(tuple(bits))


@remembered
def binary(bits):
    return int("".join(map(str, bits)), 2)


@remembered
def gray(bits):
    return binary([sum(bits[: index + 1]) % 2 for index in range(len(bits))])


def from_table(table):
    return lambda bits: table[binary(bits)]


def onemax(bits, target):
    return lambda xs, rng: sum(2**bits - 1 - abs(x - target) for x in xs)


def f1(xs, rng):
    return sum(((x - 512) / 100) ** 2 for x in xs)


def f2(xs, rng):
    x, y = ((x - 2048) / 1000 for x in xs)
    return 100 * (x**2 - y) ** 2 + (1 - x) ** 2


def f3(xs, rng):
    return sum((x - 512) // 100 for x in xs)


def f4(xs, rng):
    return sum((i + 1) * ((x - 128) / 100) ** 4 for i, x in enumerate(xs)) + rng.gauss(0, 1)


def f5(xs, rng):
    x, y = ((x - 65536) / 1000 for x in xs)
    centres = [-32, -16, 0, 16, 32]
    return 1 / (0.002 + sum(1 / (j + 1 + (x - centres[j % 5]) ** 6 + (y - centres[j // 5]) ** 6) for j in range(25)))


@dataclass
class Run:
    """Minimises cost, which is the fitness times `sign`."""

    function: object
    sign: int
    variables: int
    gene_bits: int
    decode: object
    rng: object
    counted: list = field(default_factory=list)

    def random_genome(self):
        return [self.rng.randrange(2) for _ in range(self.variables * self.gene_bits)]

    def phenotypes(self, genome):
        return [self.decode(genome[at : at + self.gene_bits]) for at in range(0, len(genome), self.gene_bits)]

    def cost(self, genome, counts=True):
        cost = self.sign * self.function(self.phenotypes(genome), self.rng)
        if counts:
            self.counted.append(cost)
        return cost

    def mutated(self, genome, rate):
        return [bit ^ (self.rng.random() < rate) for bit in genome]


class Ranked(NamedTuple):
    """A cost under constraints. As a tuple it compares in Deb's order, since an infeasible one has the value 0."""

    violation: float
    value: float


class ConstrainedRun(Run):
    def cost(self, genome, counts=True):
        value, constraints = self.function(self.phenotypes(genome), self.rng)
        violation = sum(max(amount, 0) for amount in constraints)
        cost = Ranked(violation, 0 if violation else self.sign * value)
        if counts:
            self.counted.append(cost)
        return cost


def loss_between(cost, mutant_cost):
    if not isinstance(cost, Ranked):
        return mutant_cost - cost
    if mutant_cost <= cost:
        return 0
    return math.inf if mutant_cost.violation else mutant_cost.value - cost.value


def on_the_wheel(members):
    """Return the members that a roulette may choose, each with the number by which it weighs them."""
    if not isinstance(members[0][0], Ranked):
        return members
    feasible = [(cost.value, genome) for cost, genome in members if not cost.violation]
    return feasible or [(cost.violation, genome) for cost, genome in members]


def sa(run, evaluations, temperature=50, cooling=0.995):
    genome = run.random_genome()
    cost = run.cost(genome)
    while len(run.counted) < evaluations:
        mutant = list(genome)
        mutant[run.rng.randrange(len(genome))] ^= 1
        loss = loss_between(cost, mutant_cost := run.cost(mutant))
        if loss <= 0 or (temperature > 0 and run.rng.random() < math.exp(-loss / temperature)):
            genome, cost = mutant, mutant_cost
        temperature *= cooling
    return cost


def es(run, evaluations, mutation_rate=None):
    genome = run.random_genome()
    cost = run.cost(genome)
    while len(run.counted) < evaluations:
        child = run.mutated(genome, 1 / len(genome) if mutation_rate is None else mutation_rate)
        if (child_cost := run.cost(child)) < cost:
            genome, cost = child, child_cost
    return cost


def ga(
    run,
    evaluations,
    population=30,
    crossover_rate=0.95,
    mutation_rate=0.01,
    selection="roulette",
    tournament_size=2,
    crossover="one-point",
    elitism=1,
    switch=None,
):
    """`switch` is (generation, table): from that generation on, the genes are in that table's code."""
    rng = run.rng
    members = [(run.cost(genome), genome) for genome in (run.random_genome() for _ in range(population))]
    length = len(members[0][1])

    def parent():
        if selection == "tournament":
            return min(rng.choices(members, k=tournament_size), key=lambda member: member[0])[1]
        wheel = on_the_wheel(members)
        worst = max(cost for cost, _ in wheel)
        weights = [worst - cost for cost, _ in wheel]
        return rng.choices(wheel, weights if any(weights) else None)[0][1]

    def exchanged():
        if rng.random() >= crossover_rate:
            return set()
        if crossover == "uniform":
            return {index for index in range(length) if rng.random() < 0.5}
        ends = [rng.randint(0, length), rng.randint(0, length) if crossover == "two-point" else length]
        return set(range(min(ends), max(ends)))

    while len(run.counted) < evaluations:
        if switch and len(run.counted) == switch[0] * population:
            genes = [[f"{switch[1].index(x):0{run.gene_bits}b}" for x in run.phenotypes(g)] for _, g in members]
            members = [(cost, list(map(int, "".join(g)))) for (cost, _), g in zip(members, genes, strict=True)]
            run.decode = from_table(switch[1])
        children = []
        while len(children) < population:
            pair, swap = (parent(), parent()), exchanged()
            children += [[pair[side ^ (index in swap)][index] for index in range(length)] for side in (0, 1)]
        children = [run.mutated(child, mutation_rate) for child in children]
        children = children[: min(population, evaluations - len(run.counted))]
        elite = [genome for _, genome in sorted(members, key=lambda member: member[0])[:elitism]]
        last_best = [min(members)] if len(children) < population and not elitism else []
        members = [(run.cost(child), child) for child in children] + [(run.cost(g, counts=False), g) for g in elite]
        members += last_best
    return min(cost for cost, _ in members)


def _costs_within(run, evaluations, genomes):
    return [(run.cost(genome), genome) for genome in genomes[: max(evaluations - len(run.counted), 0)]]


def chc(run, evaluations, population=50, divergence=0.35):
    rng, members = run.rng, _costs_within(run, evaluations, [run.random_genome() for _ in range(population)])
    length = len(members[0][1])
    threshold = length // 4
    while len(run.counted) < evaluations:
        if threshold < 0:
            best = min(members, key=lambda member: member[0])
            flips = [rng.sample(range(length), round(divergence * length)) for _ in range(population - 1)]
            copies = [[bit ^ (place in flipped) for place, bit in enumerate(best[1])] for flipped in flips]
            members = [best, *_costs_within(run, evaluations, copies)]
            threshold = math.floor(divergence * (1 - divergence) * length)
            continue
        rng.shuffle(members)
        children = []
        for (_, first), (_, second) in zip(members[::2], members[1::2], strict=False):
            differing = [place for place in range(length) if first[place] != second[place]]
            if len(differing) > 2 * threshold:
                swap = rng.sample(differing, len(differing) // 2)
                children += [[bit ^ (place in swap) for place, bit in enumerate(mate)] for mate in (first, second)]
        everyone = members + _costs_within(run, evaluations, children)
        kept = sorted(range(len(everyone)), key=lambda place: everyone[place][0])[:population]
        threshold -= max(kept) < population
        members = [everyone[place] for place in kept]
    return min(run.counted)


def climber(run, evaluations):
    while len(run.counted) < evaluations:
        genome, has_gained = run.random_genome(), True
        cost = run.cost(genome)
        while has_gained:
            has_gained = False
            for place in run.rng.sample(range(len(genome)), len(genome)):
                flipped = [bit ^ (index == place) for index, bit in enumerate(genome)]
                for flipped_cost, _ in _costs_within(run, evaluations, [flipped]):
                    if flipped_cost < cost:
                        genome, cost, has_gained = flipped, flipped_cost, True
    return min(run.counted)


def de(run, evaluations, population=50, weight=0.5, crossover_rate=0.9):
    """The run's code must be standard binary, so that a gene is its level."""
    rng, levels = run.rng, 2**run.gene_bits
    members = _costs_within(run, evaluations, [run.random_genome() for _ in range(population)])
    while len(run.counted) < evaluations:
        trials = []
        for place, (_, genome) in enumerate(members):
            others = rng.sample(members[:place] + members[place + 1 :], 3)
            base, plus, minus = (run.phenotypes(other) for _, other in others)
            trial, always = run.phenotypes(genome), rng.randrange(run.variables)
            for variable in range(run.variables):
                if variable == always or rng.random() < crossover_rate:
                    level = round(base[variable] + weight * (plus[variable] - minus[variable]))
                    trial[variable] = level if 0 <= level < levels else rng.randrange(levels)
            trials.append([int(bit) for level in trial for bit in f"{level:0{run.gene_bits}b}"])
        for place, trial in enumerate(_costs_within(run, evaluations, trials)):
            members[place] = trial if trial[0] <= members[place][0] else members[place]
    return min(run.counted)


def dense_chain(algorithm, costs, proposed, generations):
    """The distribution over states in each generation, from a uniform start and a matrix of proposals."""
    states = [np.full(len(costs), 1 / len(costs))]
    for generation in range(generations):
        heat = algorithm.get("temperature", 0) * algorithm.get("cooling", 0) ** generation

        def chance(here, there, heat=heat):
            return there < here if algorithm["name"] == "es" else there <= here or math.exp((here - there) / heat)

        moved = proposed * np.array([[chance(here, there) for there in costs] for here in costs], dtype=float)
        states.append(states[-1] @ (moved + np.diag(1 - moved.sum(axis=1))))
    return np.array(states)

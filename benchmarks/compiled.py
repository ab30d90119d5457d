"""Plain compiled loops that do the work of gamo's cells and keep the same statistics."""

from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@numba.njit(inline="always")
def _next_word(state: np.uint64) -> tuple[np.uint64, np.uint64]:
    """SplitMix64 (Steele, Lea and Flood), which is quicker than numba's own generator."""
    state += np.uint64(0x9E3779B97F4A7C15)
    word = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state, word ^ (word >> np.uint64(31))


@numba.njit(inline="always")
def _uniform(state: np.uint64) -> tuple[np.uint64, float]:
    state, word = _next_word(state)
    return state, np.int64(word >> np.uint64(11)) * 2.0**-53


@numba.njit
def annealing(runs: int, generations: int, target: int) -> tuple[float, Floats, Floats]:
    """Standard binary on 5-bit onemax. Returns the final share at the optimum, the curves, and each run's record.

    Runs are the inner loop, with no branch on acceptance, so that the processor can overlap their steps.
    """
    curves = np.zeros((generations, 3))
    genomes, records = np.zeros(runs, np.int8), np.zeros((3, runs), np.int32)
    bests, totals, first_hits = records
    state = np.uint64(1)
    for run in range(runs):
        state, u = _uniform(state)
        genomes[run] = int(u * 32)
        bests[run] = totals[run] = 31 - abs(genomes[run] - target)
        first_hits[run] = bests[run] == 31
    for generation in range(generations):
        thresholds = (2**32 * np.exp(-np.maximum(np.arange(-31, 32), 0) / (50 * 0.995**generation))).astype(np.int64)
        total = squares = at_optimum = 0
        for run in range(runs):
            state, word = _next_word(state)  # one half picks the bit, and the other decides acceptance
            genome = genomes[run]
            mutant = genome ^ (1 << (np.int64(word >> np.uint64(32)) * 5 >> 32))
            fitness, value = 31 - abs(genome - target), 31 - abs(mutant - target)
            totals[run] += value
            if value > bests[run]:
                bests[run], first_hits[run] = value, (generation + 2) * (value == 31)
            accepted = -np.int64(np.int64(word & np.uint64(2**32 - 1)) < thresholds[np.uint64(fitness - value + 31)])
            genomes[run] = genome ^ (genome ^ mutant) & accepted
            fitness ^= (fitness ^ value) & accepted
            total, squares, at_optimum = total + fitness, squares + fitness * fitness, at_optimum + (fitness == 31)
        curves[generation] = total, squares, at_optimum
    return curves[-1, 2] / runs, curves, records.astype(np.float64)


@numba.njit(inline="always")
def _sphere(genome: int) -> float:
    total = 0.0
    for shift in (0, 10, 20):
        x = (((genome >> shift) & 1023) - 512) / 100
        total += x * x
    return total


@numba.njit
def genetic(runs: int, evaluations: int) -> tuple[float, Floats, Floats]:
    """The paper's GA on f1 in standard binary. Returns mean online performance, the curves, and each run's record."""
    size, bits = 30, 30
    curves = np.zeros((evaluations // size + 1, 3))
    records = np.zeros((runs, 2))
    genomes, children = np.zeros(size + 1, np.int64), np.zeros(size + 1, np.int64)
    costs, edges = np.zeros(size + 1), np.zeros(size + 1)
    state = np.uint64(1)
    for run in range(runs):
        done, total, members = 0, 0.0, 0
        for generation in range(len(curves)):
            count = min(size, evaluations - done)
            if generation == 0:
                for child in range(size):
                    state, u = _uniform(state)
                    children[child] = int(u * 2**bits)
                members = size
            else:
                worst, elite, edge = costs[:members].max(), costs[:members].argmin(), 0.0
                for member in range(members):
                    edge += worst - costs[member]
                    edges[member] = edge
                for child in range(count):
                    state, u = _uniform(state)
                    parent = np.searchsorted(edges[:members], u * edge, side="right") if edge else int(u * members)
                    children[child] = genomes[parent]
                for child in range(0, count, 2):
                    state, u = _uniform(state)
                    if u < 0.95:
                        state, u = _uniform(state)
                        exchanged = (children[child] ^ children[child + 1]) & ((1 << int(u * (bits + 1))) - 1)
                        children[child] ^= exchanged
                        children[child + 1] ^= exchanged
                flip = -1
                while True:  # the gaps between flips are geometric
                    state, u = _uniform(state)
                    flip += 1 + int(np.log1p(-u) / np.log1p(-0.01))
                    if flip >= count * bits:
                        break
                    children[flip // bits] ^= 1 << flip % bits
                children[count], costs[count], members = genomes[elite], costs[elite], count + 1
            for child in range(count):
                costs[child] = _sphere(children[child])
                total += costs[child]
            genomes, children, done = children, genomes, done + count
            best = costs[:members].min()
            curves[generation, 0] += best
            curves[generation, 1] += best * best
            curves[generation, 2] += best == 0
        records[run] = best, total / evaluations
    return records[:, 1].mean(), curves, records


@numba.njit
def strategy(runs: int, generations: int, kept: NDArray[np.int64], by_gaps: bool) -> tuple[float, Floats, Floats]:
    """The (1+1)-ES on f1 with 20 variables in BRG. Returns mean online performance, the curves, and each run's record.

    It looks each gene's term up, and changes the parent in place. It draws a number for each bit, as the textbook does,
    or `by_gaps` one for each flip.
    """
    variables, bits = 20, 10
    length = variables * bits
    terms = np.zeros(2**bits)
    for level in range(2**bits):
        terms[level ^ level >> 1] = ((level - 512) / 100) ** 2
    curves, records = np.zeros((len(kept), 3)), np.zeros((runs, 3))
    genes, flips = np.zeros(variables, np.uint16), np.zeros(length, np.int64)
    scale, state = 1 / np.log1p(-1 / length), np.uint64(1)
    for run in range(runs):
        for variable in range(variables):
            state, u = _uniform(state)
            genes[variable] = int(u * 2**bits)
        cost, total, first_hit, row, flip = np.inf, 0.0, 0, 0, -1
        for generation in range(generations + 1):
            count = 0
            if by_gaps:
                while flip < length:  # the gaps between flips are geometric, and run on into the next child
                    if flip >= 0:
                        flips[count], count = flip, count + 1
                    state, u = _uniform(state)
                    flip += 1 + int(np.log(1 - u) * scale)
                flip -= length
            else:
                for bit in range(length):
                    state, u = _uniform(state)
                    if u < 1 / length:
                        flips[count], count = bit, count + 1
            for index in range(count):
                genes[flips[index] // bits] ^= 1 << flips[index] % bits
            value = 0.0
            for variable in range(variables):
                value += terms[genes[variable]]
            total += value
            if value < cost:
                cost, first_hit = value, (generation + 1) * (value == 0)
            else:
                for index in range(count):
                    genes[flips[index] // bits] ^= 1 << flips[index] % bits
            if generation == kept[row]:
                curves[row, 0] += cost
                curves[row, 1] += cost * cost
                curves[row, 2] += cost == 0
                row += 1
        records[run] = cost, total / (generations + 1), float(first_hit)
    return records[:, 1].mean(), curves, records


@numba.njit
def _ones(word: int) -> int:
    word -= word >> 1 & 0x5555555555555555
    word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333)
    return ((word + (word >> 4) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101) >> 56


@numba.njit
def _some_of(low: Any, high: Any, count: int, state: np.uint64) -> tuple[np.uint64, Any, Any]:
    """So many of the 1 bits of two words, chosen uniformly by halving."""
    first = second = np.int64(0)
    while count:
        state, word = _next_word(state)
        state, other = _next_word(state)
        heads = low & np.int64(word), high & np.int64(other)
        found = _ones(heads[0]) + _ones(heads[1])
        if found <= count:
            first, second, low, high = first | heads[0], second | heads[1], low ^ heads[0], high ^ heads[1]
            count -= found
        else:
            low, high = heads
    return state, first, second


@numba.njit
def chc(runs: int, evaluations: int) -> tuple[float, Floats]:
    """On Schwefel's function of 10 variables in BRG, in two words of 50 bits. Returns the mean best, and the curves."""
    size, every, terms = 50, 2**50 - 1, np.zeros(1024)
    for level in range(1024):
        terms[level ^ level >> 1] = (512 - level) * np.sin(np.sqrt(abs(level - 512)))
    genomes, children, costs = np.zeros((size, 2), np.int64), np.zeros((size, 2), np.int64), np.zeros(size)
    curves, order, state = np.zeros((evaluations, 3)), np.arange(size), np.uint64(1)
    for _ in range(runs):
        used, threshold, total, best = 0, 25, 0.0, np.inf
        costs[:] = np.inf
        while used < evaluations:
            count, is_restart = 0, threshold < 0
            if used == 0 or is_restart:
                leader = genomes[costs.argmin()].copy()
                genomes[0], costs[0], costs[1:] = leader, costs.min(), np.inf
                for count in range(1, size + 1 - is_restart):
                    state, low, high = _some_of(every, every, 35, state)
                    children[count - 1] = leader[0] ^ low, leader[1] ^ high
                    for word in range(2 * (used == 0)):
                        state, drawn = _next_word(state)
                        children[count - 1, word] = np.int64(drawn) & every
            else:
                for place in range(size - 1):
                    state, u = _uniform(state)
                    other = place + int(u * (size - place))
                    order[place], order[other] = order[other], order[place]
                for place in range(0, size, 2):
                    one, two = order[place], order[place + 1]
                    apart = genomes[one, 0] ^ genomes[two, 0], genomes[one, 1] ^ genomes[two, 1]
                    distance = _ones(apart[0]) + _ones(apart[1])
                    if distance > 2 * threshold:
                        state, low, high = _some_of(apart[0], apart[1], distance // 2, state)
                        children[count] = genomes[one, 0] ^ low, genomes[one, 1] ^ high
                        children[count + 1] = genomes[two, 0] ^ low, genomes[two, 1] ^ high
                        count += 2
            has_survivor, worst = False, costs.argmax() if count else 0
            for child in range(min(count, evaluations - used)):
                cost = 0.0
                for shift in range(0, 50, 10):
                    cost += terms[children[child, 0] >> shift & 1023] + terms[children[child, 1] >> shift & 1023]
                total, best = total + cost, min(best, cost)
                curves[used, 0] += best
                curves[used, 1] += best * best
                curves[used, 2] += total
                used += 1
                if cost < costs[worst]:
                    genomes[worst], costs[worst], has_survivor = children[child], cost, True
                    worst = costs.argmax()
            threshold = 22 if is_restart else threshold - (not has_survivor)
    return curves[-1, 0] / runs, curves

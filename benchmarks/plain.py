"""One run at a time in plain Python, as a user would write it without gamo. It keeps only the best value."""

import math
import random
from collections.abc import Callable

import numpy as np
from functions import Floats
from numpy.typing import NDArray

VARIABLES, BITS = 20, 10
_X_OF_GENE = {level ^ level >> 1: (level - 512) / 100 for level in range(2**BITS)}


def annealing(function: Callable[[Floats], Floats], generations: int, seed: int) -> float:
    """The paper's settings, in BRG. It changes the one variable in place, and calls the function on one row."""
    rng = random.Random(seed)
    genes = [rng.getrandbits(BITS) for _ in range(VARIABLES)]
    x = np.array([[_X_OF_GENE[gene] for gene in genes]])
    best = cost = float(function(x)[0])
    temperature = 50.0
    for _ in range(generations):
        variable, bit = divmod(int(rng.random() * VARIABLES * BITS), BITS)
        gene = genes[variable] ^ 1 << bit
        x[0, variable] = _X_OF_GENE[gene]
        value = float(function(x)[0])
        if value - cost <= -temperature * math.log(1 - rng.random()):
            genes[variable], cost, best = gene, value, min(best, value)
        else:
            x[0, variable] = _X_OF_GENE[genes[variable]]
        temperature *= 0.995
    return best


def chc(evaluations: int, seed: int) -> float:
    """On Schwefel's function of 10 variables in BRG. Each generation is a few numpy calls, and terms are looked up."""
    rng, size, length = np.random.default_rng(seed), 50, 100
    x = np.argsort(np.arange(1024) ^ np.arange(1024) >> 1) - 512.0
    terms, weights = -x * np.sin(np.sqrt(np.abs(x))), 2.0 ** np.arange(9, -1, -1)

    def costs_of(genomes: NDArray[np.bool]) -> Floats:
        return terms[(genomes.reshape(-1, 10) @ weights).astype(np.intp)].reshape(-1, 10).sum(axis=1)

    genomes = rng.random((size, length)) < 0.5
    costs, threshold, used = costs_of(genomes), length // 4, size
    while used < evaluations:
        if threshold < 0:
            best = costs.argmin()
            children = genomes[best] ^ (rng.random((size - 1, length)).argsort(axis=1) < 35)
            genomes, costs = np.vstack([genomes[best], children]), np.append(costs[best], costs_of(children))
            threshold, used = 22, used + size - 1
            continue
        shuffled = genomes[rng.permutation(size)]
        differing = shuffled[:25] ^ shuffled[25:]
        distances = differing.sum(axis=1)
        mates = (distances > 2 * threshold).nonzero()[0]
        if not len(mates):
            threshold -= 1
            continue
        differing = differing[mates]
        keys = rng.random(differing.shape) - differing
        swap = keys < np.sort(keys, axis=1)[np.arange(len(mates)), distances[mates] // 2, None]
        children = np.concatenate([shuffled[mates] ^ swap, shuffled[mates + 25] ^ swap])
        everyone, used = np.concatenate([costs, costs_of(children)]), used + len(children)
        kept = everyone.argsort(kind="stable")[:size]
        if kept.max() < size:
            threshold -= 1
        else:
            genomes, costs = np.concatenate([genomes, children])[kept], everyone[kept]
    return float(costs.min())

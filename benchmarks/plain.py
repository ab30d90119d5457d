"""One run at a time in plain Python, as a user would write it without gamo. It keeps only the best value."""

import math
import random
from collections.abc import Callable

import numpy as np
from functions import Floats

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

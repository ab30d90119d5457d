import numpy as np


def cost(x, rng):
    return x + rng.normal(size=np.shape(x)) * (0.1 + x)

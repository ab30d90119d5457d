"""Objective functions, written as a user would write them."""

import time

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def slow_bowl(x: Floats) -> float:
    """One point, and 10 ms of a busy processor."""
    until = time.process_time() + 0.01
    while time.process_time() < until:
        pass
    return float(((x - 3) ** 2).sum())


def rastrigin(x: Floats) -> Floats:
    return (10 + x * x - 10 * np.cos(2 * np.pi * x)).sum(axis=1)

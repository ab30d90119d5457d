"""Exact expected runtimes from the theory of evolutionary algorithms. They count steps, and gamo the start too."""

import numpy as np
import pytest
from helpers import ERRORS, cell


def assert_takes(steps, **config):
    result = cell(**config, curve_points=2)
    assert result["hit_rate"] == 1
    assert abs(result["evals_to_optimum"] - 1 - steps) <= ERRORS * result["evals_to_optimum_se"]
    assert result["evals_to_optimum_se"] < 0.01 * steps


@pytest.mark.parametrize(("algorithm", "steps"), [("es", 1069.538), ({"name": "sa", "temperature": 0}, 449.423)])
def test_100_bit_onemax(algorithm, steps):
    """N. Buskulic and C. Doerr, Maximizing drift is not optimal for solving OneMax, 2019."""
    problem = {"name": "count-ones", "bits": 25, "variables": 4}
    assert_takes(steps, algorithm=algorithm, problem=problem, generations=6000, runs=4000)


@pytest.mark.parametrize("rate", [1 / 20, 1.59 / 20])
def test_leading_ones(rate):
    """S. Böttcher, B. Doerr and F. Neumann, Optimal fixed and adaptive mutation rates for LeadingOnes, 2010."""
    bits = {"bounds": [0, 1], "bits": 1, "variables": 20, "goal": "max", "optimum": 20}
    assert_takes(
        ((1 - rate) ** (1 - 20) - (1 - rate)) / (2 * rate**2),
        algorithm={"name": "es", "mutation_rate": rate},
        problem=bits | {"function": lambda x: np.cumprod(x, axis=1).sum(axis=1)},
        generations=2000,
        runs=3000,
    )

"""On mixed widths: the chain against a dense one, and the simulators against the chain."""

import itertools
import math

import numpy as np
import pytest
import reference as plain
from helpers import ERRORS, cell, run

VARIABLES = {"a": {"integer": [0, 4]}, "fixed": {"integer": [0, 0]}, "b": {"integer": [0, 2]}}
ALGORITHMS = [{"name": "sa", "temperature": 3, "cooling": 0.9}, {"name": "es", "mutation_rate": 0.3}]
GENERATIONS = 12


def cost(a, fixed, b):
    return abs(a - 3) + 2 * abs(b - a % 3) + fixed


def config(algorithm, code, spare):
    problem = {"function": cost, "variables": VARIABLES, "optimum": 0}
    return {
        "algorithm": algorithm,
        "problem": problem,
        "representations": {"name": code, "spare": spare},
        "generations": GENERATIONS,
    }


@pytest.mark.parametrize("spare", plain.SPARE)
@pytest.mark.parametrize(("code", "decode"), [("sb", plain.binary), ("brg", plain.gray)])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_chain_equals_a_dense_one(algorithm, code, decode, spare):
    genomes = list(itertools.product([0, 1], repeat=5))
    levels = [(plain.SPARE[spare](decode(g[:3]), 5, 3), plain.SPARE[spare](decode(g[3:]), 3, 2)) for g in genomes]
    costs = np.array([math.inf if None in (a, b) else cost(a, 0, b) for a, b in levels])
    flips = np.array([[sum(x != y for x, y in zip(g, h, strict=True)) for h in genomes] for g in genomes])
    proposed = (flips == 1) / 5 if algorithm["name"] == "sa" else 0.3**flips * 0.7 ** (5 - flips)
    states = plain.dense_chain(algorithm, costs, proposed, GENERATIONS)
    feasible = costs < math.inf
    curves = run(**config(algorithm, code, spare), method="exact").curves
    assert curves["at_optimum"].tolist() == pytest.approx(states @ (costs == 0))
    assert curves["feasible"].tolist() == pytest.approx(states @ feasible)
    assert curves["fitness"].tolist() == pytest.approx(states[:, feasible] @ costs[feasible] / (states @ feasible))


@pytest.mark.parametrize("spare", plain.SPARE)
@pytest.mark.parametrize("code", ["sb", "brg", "unary"])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_simulation_follows_the_chain(algorithm, code, spare):
    simulated = run(**config(algorithm, code, spare), runs=12_000, save_runs=False).curves
    exact = run(**config(algorithm, code, spare), method="exact").curves
    for column in ("fitness", "at_optimum", "feasible"):
        assert ((simulated[column] - exact[column]).abs() <= ERRORS * simulated[f"{column}_se"] + 1e-9).all(), column


@pytest.mark.parametrize(
    ("spare", "share"), [("scale", 1 / 32), ("clamp", 13 / 32), ("wrap", 1 / 32), ("reject", 1 / 32)]
)
def test_onemax_takes_levels(spare, share):
    problem, code = {"name": "onemax", "levels": 20}, {"name": "sb", "spare": spare}
    row = cell(algorithm="es", problem=problem, representations=code, generations=0, method="exact")
    assert (row["bits"], row["target"], row["optimum"], row["at_optimum"]) == (5, 19, 19, share)

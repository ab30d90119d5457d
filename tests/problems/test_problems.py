import json
import math
import random

import ioh
import numpy as np
import pytest
import reference as plain
from helpers import ERRORS, cell, run

from gamo_cli.experiments.sections import PROBLEMS
from gamo_cli.reading.places import Place


def problem(entry):
    return PROBLEMS.parse(entry, Place())


def values(function, levels, rng):
    return function.values(function.points(levels), rng)


@pytest.mark.parametrize("name", ["f1", "f2", "f3", "f5"])
def test_de_jong_functions_equal_their_formulas(name):
    function, rng = problem(name), np.random.default_rng(0)
    phenotypes = rng.integers(0, 2**function.bits, (function.variables, 3000))
    expected = [getattr(plain, name)(xs, None) for xs in phenotypes.T.tolist()]
    assert values(function, phenotypes, rng).tolist() == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("first_weight", [0, 1])
def test_f4_is_its_weighted_sum_plus_one_normal_draw(first_weight):
    xs = random.Random(0).choices(range(256), k=30)
    quartic = sum((first_weight + i) * ((x - 128) / 100) ** 4 for i, x in enumerate(xs))
    function = problem({"name": "f4", "first_weight": first_weight})
    noise = values(function, np.tile(np.array(xs)[:, None], 10_000), np.random.default_rng(0)) - quartic
    assert abs(noise.mean()) < ERRORS / 100 and abs(noise.var() - 1) < ERRORS * 2**0.5 / 100


def test_whole_grid_points_are_exactly_whole():
    assert problem("f3").points(np.arange(1024)[None])[0, 12::100].tolist() == list(range(-5, 6))


@pytest.mark.parametrize("name", ["f1", "f2", "f3", "f5"])
@pytest.mark.parametrize("bounds", [None, [1.5, 40]])
def test_the_optimum_is_the_least_value_on_the_grid(name, bounds):
    function = problem({"name": name, "bits": 6, "variables": 2} | ({"bounds": bounds} if bounds else {}))
    assert function.best_value(6) == pytest.approx(values(function, np.indices((64, 64)).reshape(2, -1), None).min())


def test_f2s_optimum_is_found_on_a_grid_wider_than_the_search_window():
    function = problem({"name": "f2", "bits": 10})
    assert function.best_value(10) == values(function, np.indices((1024, 1024)).reshape(2, -1), None).min()


def test_all_24_bbob_functions_give_iohs_values_and_optima():
    summary = run(
        algorithm="es", problem={"name": "bbob", "id": range(1, 25), "instance": 2}, generations=20, runs=3
    ).summary
    assert len(summary) == 24
    for number, row in enumerate(summary.itertuples(), start=1):
        function = ioh.get_problem(number, 2, 2, ioh.ProblemClass.BBOB)
        assert (row.optimum, row.best_found) == (function.optimum.y, function(json.loads(row.best_x)))


def test_bbob_hits_count_within_the_tolerance():
    assert (
        cell(algorithm="es", problem={"name": "bbob", "tolerance": 0.01}, representations="brg", runs=20)["hit_rate"]
        == 1
    )


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        ("rastrigin", lambda xs: sum(10 + x * x - 10 * math.cos(2 * math.pi * x) for x in xs)),
        ("schwefel", lambda xs: sum(-x * math.sin(abs(x) ** 0.5) for x in xs)),
        (
            "griewank",
            lambda xs: (
                1 + sum(x * x for x in xs) / 4000 - math.prod(math.cos(x / i**0.5) for i, x in enumerate(xs, start=1))
            ),
        ),
    ],
)
def test_multimodal_functions_equal_their_formulas_and_know_their_optima(name, formula):
    function = problem(name)
    levels = np.random.default_rng(0).integers(0, 1024, (function.variables, 200))
    points = (levels.T - 512) / (100 if name == "rastrigin" else 1)
    assert values(function, levels, None).tolist() == pytest.approx(list(map(formula, points)), rel=1e-12)
    small = problem({"name": name, "variables": 2})
    assert small.best_value(10) == pytest.approx(values(small, np.indices((1024, 1024)).reshape(2, -1), None).min())


def test_schwefels_optimum():
    summary = cell(algorithm="random-search", problem={"name": "schwefel", "variables": 1}, evaluations=5000, runs=5)
    assert summary["optimum"] == pytest.approx(-418.98276, abs=5e-6) and json.loads(summary["best_x"]) == [421]
    assert problem({"name": "schwefel", "bits": 30}).best_value(30) == pytest.approx(-4189.828873, abs=1e-6)

"""Ordinary cases that are easy to get wrong. Any warning fails a test."""

import numpy as np
import pytest
from helpers import ERRORS, cell, run


def test_ga_with_all_values_equal():
    row = cell(algorithm="ga", problem={"function": lambda x: np.full(len(x), -3.0), "bounds": [0, 1]}, runs=5)
    assert (row["fitness"], row["online"], row["online_se"]) == (-3, -3, 0)


@pytest.mark.parametrize("population", [1, 3, 7])
def test_an_odd_population_spends_exactly_its_budget(population):
    calls = []

    def cost(x):
        calls.append(len(x))
        return x[:, 0]

    algorithm = {"name": "ga", "population": population}
    results = run(algorithm=algorithm, problem={"function": cost, "bounds": [0, 1]}, evaluations=50, runs=101)
    assert sum(rows for rows in calls if rows % 101 == 0) == 101 * 50  # the checks come in batches of other sizes
    assert results.curves["evaluations"].iloc[-1] == 50


@pytest.mark.parametrize("bits", [3, 20])
def test_es_at_rates_0_and_1(bits):
    problem = {"name": "count-ones", "bits": bits}
    still = run(algorithm={"name": "es", "mutation_rate": 0}, problem=problem, generations=5, runs=200)
    assert still.curves["fitness"].nunique() == 1
    flipped = run(algorithm={"name": "es", "mutation_rate": 1}, problem=problem, generations=1, runs=200).runs
    assert (flipped["online"] == bits / 2).all() and (flipped["fitness"] >= bits / 2).all()


def test_ga_at_rates_0_and_1():
    frozen = {"name": "ga", "mutation_rate": 0, "crossover_rate": 0}
    assert run(algorithm=frozen, problem="f1", generations=5, runs=50).curves["fitness"].nunique() == 1
    inverting = {"name": "ga", "mutation_rate": 1, "crossover_rate": 1, "population": 1, "elitism": 0}
    assert cell(algorithm=inverting, problem={"name": "count-ones", "bits": 9}, generations=3, runs=50)["online"] == 4.5


@pytest.mark.parametrize("method", ["simulate", "exact"])
@pytest.mark.parametrize("problem", ["onemax", {"name": "f1", "variables": 1, "bits": 5}])
@pytest.mark.parametrize(
    "parameters", [{"temperature": 0}, {"cooling": 1e-30}, {"cooling": 0}, {"temperature": 5e-324}]
)
def test_sa_with_no_heat_left_never_worsens(parameters, problem, method):
    results = run(algorithm={"name": "sa", **parameters}, problem=problem, generations=150, runs=200, method=method)
    distance = (results.curves["fitness"] - results.summary["optimum"][0]).abs().to_numpy()
    assert (np.diff(distance[1:]) <= 1e-12).all() and distance[-1] < distance[0]


@pytest.mark.parametrize("algorithm", ["sa", "es", "ga"])
def test_one_bit(algorithm):
    names = ["sb", "brg", "ngg", "ubl", "random", "harper-min", "random-gray", "shifted-gray", "unary"]
    results = run(algorithm=algorithm, problem={"name": "onemax", "bits": 1}, representations=names, generations=3)
    summary = results.summary
    assert (summary["hit_rate"] == 1).all()
    assert (
        (summary["evals_to_optimum"] - (2 if algorithm == "ga" else 1.5)).abs()
        <= ERRORS * summary["evals_to_optimum_se"]
    ).all()


def test_one_run_has_no_standard_errors():
    results = run(algorithm=["sa", "es", "ga"], problem="onemax", generations=200, runs=1)
    for table in (results.summary, results.curves):
        assert table.filter(like="_se").isna().all().all() and table["fitness"].notna().all()


def test_no_hit_leaves_the_times_empty():
    results = run(algorithm="es", problem={"name": "onemax", "bits": 32}, generations=3, runs=20)
    row = results.summary.iloc[0]
    assert row["hit_rate"] == 0 and row[["evals_to_optimum", "evals_to_optimum_se", "ert", "ert_se"]].isna().all()
    assert results.runs["evals_to_optimum"].isna().all()


def test_no_known_optimum_leaves_the_shares_empty():
    assert cell(algorithm="es", problem="f4", generations=3, runs=5)[["at_optimum", "hit_rate", "ert"]].isna().all()


def test_a_genome_longer_than_64_bits_is_solved_in_every_word():
    problem = {"name": "onemax", "bits": 32, "variables": 3, "target": 2**32 - 1}
    row = cell(algorithm={"name": "sa", "temperature": 0}, problem=problem, generations=2500, runs=20)
    assert row["fitness"] == 3 * (2**32 - 1) and row["solved_share"] == 1 and row["best_x"] == str([2**32 - 1] * 3)


def test_no_generations_is_the_random_start():
    row = cell(algorithm="sa", problem="onemax", generations=0, runs=5000)
    assert row["evaluations"] == 1 and abs(row["fitness"] - 15.5) <= ERRORS * row["fitness_se"]

"""Random alignment, random shifts, no encoding, random search and the fitted temperature."""

import json

import numpy as np
import pytest
import reference as plain
from helpers import ERRORS, assert_same_mean, cell, run, write_config

ONE_SOLUTION = [{"name": "sa", "temperature": 3, "cooling": 0.9}, {"name": "es", "mutation_rate": 0.3}]
MIXED = {"a": {"integer": [0, 4]}, "fixed": {"integer": [0, 0]}, "b": {"choice": [0, 1, 2]}}


def cost(a, fixed, b):
    return abs(a - 3) + 2 * abs(b - a % 3) + fixed


def curves(algorithm, problem, code, **more):
    return run(algorithm=algorithm, problem=problem, representations=[code], generations=12, **more).curves


@pytest.mark.parametrize("algorithm", ONE_SOLUTION)
@pytest.mark.parametrize("code", ["sb", {"name": "brg", "spare": "wrap"}, {"name": "brg", "spare": "reject"}])
def test_exact_random_alignment_is_the_mean_over_every_rotated_function(algorithm, code):
    def at_optimum(function, **more):
        problem = {"function": function, "variables": MIXED, "optimum": 0} | more
        return curves(algorithm, problem, code, method="exact")["at_optimum"]

    each = [
        at_optimum(lambda a, fixed, b, s=s, t=t: cost((a + s) % 5, 0, (b + t) % 3)) for s in range(5) for t in range(3)
    ]
    assert at_optimum(cost, alignment="random").tolist() == pytest.approx(np.mean(each, axis=0))


@pytest.mark.parametrize("algorithm", [*ONE_SOLUTION, "random-search"])
@pytest.mark.parametrize(
    "code",
    [
        "sb",
        {"name": "ubl", "spare": "reject"},
        {"name": "shifted-gray", "shift": "random", "spare": "clamp"},
        {"schedule": [{"use": "random", "every": 3, "until": 7}, {"use": "brg"}]},
        *({"name": "native", "step": step} for step in ("harmonic", "unit", "uniform")),
    ],
)
def test_simulation_follows_the_chain(algorithm, code):
    problem = {"function": cost, "variables": MIXED, "optimum": 0, "alignment": "random"}
    simulated, exact = curves(algorithm, problem, code, runs=12_000), curves(algorithm, problem, code, method="exact")
    for column in ("fitness", "at_optimum"):
        assert ((simulated[column] - exact[column]).abs() <= ERRORS * simulated[f"{column}_se"]).all(), column


@pytest.mark.parametrize("algorithm", ONE_SOLUTION)
@pytest.mark.parametrize("step", ["harmonic", "unit", "uniform"])
def test_the_native_chain_equals_a_dense_one(algorithm, step):
    def moves(levels, kind):
        chance = {
            "harmonic": lambda j: 1 / (2 * j * sum(1 / i for i in range(1, levels))),
            "unit": lambda j: (j == 1) / 2,
        }
        of_distance = chance.get(kind, lambda j: 1 / (levels - 1))
        away = np.array(
            [[u != v and of_distance(abs(u - v)) for v in range(levels)] for u in range(levels)], dtype=float
        )
        return away + np.diag(1 - away.sum(axis=1))

    a, b = moves(5, step), moves(3, "uniform")
    proposed = np.kron(0.9 * a + 0.1 * np.eye(5), 0.6 * b + 0.4 * np.eye(3))
    if algorithm["name"] == "sa":
        proposed = (np.kron(a, np.eye(3)) + np.kron(np.eye(5), b)) / 2
    costs = np.array([cost(a, 0, b) for a in range(5) for b in range(3)])
    states = plain.dense_chain(algorithm, costs, proposed, 12)
    problem, code = {"function": cost, "variables": MIXED}, {"name": "native", "step": step}
    exact = run(algorithm=algorithm, problem=problem, representations=code, generations=12, method="exact")
    assert exact.curves["fitness"].tolist() == pytest.approx(states @ costs)
    assert exact.summary["online"][0] == pytest.approx(np.mean([states[0] @ costs, *(states[:-1] @ proposed @ costs)]))


def test_the_ga_under_random_alignment_agrees_with_an_independent_implementation():
    problems = [{"name": name, "alignment": "random"} for name in ("f1", "f3")]
    summary = run(algorithm="ga", problem=problems, representations=["sb", "brg"], runs=600, save_runs=False).summary
    theirs, errors = np.array([2.306, 1.623, -23.545, -24.184]), np.array([0.005, 0.004, 0.016, 0.010])
    assert ((summary["online"] - theirs).abs() <= ERRORS * np.hypot(summary["online_se"], errors)).all()


def test_native_needs_the_known_evaluations():
    problem = {"name": "onemax", "variables": 10, "bits": 8, "target": 127}
    codes = [{"name": "native", "step": ["harmonic", "unit"]}, "brg"]
    summary = run(algorithm="es", problem=problem, representations=codes, evaluations=9000, runs=300).summary
    gaps = (summary["evals_to_optimum"] - [1247, 4521, 1472]).abs()
    assert (summary["hit_rate"] == 1).all() and (
        gaps <= ERRORS * np.hypot(summary["evals_to_optimum_se"], [6, 10, 7])
    ).all()


@pytest.mark.parametrize("crossover", ["one-point", "two-point", "uniform"])
def test_native_crossover_never_cuts_a_variable(crossover):
    seen = []
    problem = {"function": lambda x: seen.append(x) or x.sum(axis=1), "bounds": [0, 1], "variables": 3}
    algorithm = {"name": "ga", "mutation_rate": 0, "crossover": crossover, "population": 50}
    run(algorithm=algorithm, problem=problem, representations="native", generations=3, runs=1)
    start, *later = (batch for batch in seen if len(batch) == 50)
    assert all(np.isin(batch[:, n], start[:, n]).all() for batch in later for n in range(3))
    assert {*map(tuple, later[0])} - {*map(tuple, start)}


@pytest.mark.parametrize("algorithm", ["sa", "ga"])
def test_own_shifts_are_redrawn_and_keep_each_solution(algorithm):
    schedule = {"schedule": [{"use": {"name": "shifted-gray", "shift": "random"}, "every": 2}]}
    problem = {"name": "onemax", "levels": 300, "target": 7, "variables": 3, "alignment": "random"}
    runs = run(algorithm=algorithm, problem=problem, representations=schedule, generations=12, runs=50).runs
    assert [sum(299 - abs(x - 7) for x in json.loads(xs)) for xs in runs["best_x"]] == runs["best_fitness"].tolist()


def test_fresh_shifts_free_a_run_that_one_shift_traps():
    problem = {"function": lambda x: 1.0 * (x[:, 0] != 0), "bounds": [0, 7], "bits": 3, "optimum": 0}
    greedy = {"name": "es", "mutation_rate": 1}  # from any genome there is one mutant
    once = {"name": "shifted-gray", "shift": "random"}
    summary = run(
        algorithm=greedy,
        problem=problem,
        representations=[once, {"schedule": [{"use": once, "every": 1}]}],
        generations=60,
    ).summary
    gray = [value ^ value >> 1 for value in range(8)]
    # For each start, whether each shift makes its mutant the optimum.
    escapes = np.array([[(gray.index(gray[(x - s) % 8] ^ 7) + s) % 8 == 0 for s in range(8)] for x in range(1, 8)])
    expected = [(1 + chances.sum()) / 8 for chances in (escapes.mean(axis=1), 1 - (1 - escapes.mean(axis=1)) ** 60)]
    assert expected[1] > expected[0] + 0.1
    assert (abs(summary["hit_rate"] - expected) < ERRORS * summary["hit_rate_se"]).all()


def test_random_search_is_geometric():
    results = run(algorithm="random-search", problem="onemax", evaluations=1000, runs=4000)
    assert_same_mean(results.runs["evals_to_optimum"], np.random.default_rng(0).geometric(1 / 32, 40_000))
    assert cell(algorithm="random-search", problem="onemax", method="exact")["expected_evals"] == pytest.approx(32)


def bowl(scale, offset=0):
    return {
        "function": lambda x: offset + scale * ((x - 3) ** 2).sum(axis=1),
        "bounds": [0, 15],
        "variables": 5,
        "bits": 8,
    }


def test_auto_is_unchanged_by_scale_and_offset_and_shared_by_the_representations(caplog):
    auto = {"name": "sa", "temperature": "auto", "cooling": "auto"}
    small, large = (
        run(algorithm=auto, problem=problem, representations=["sb", "brg"], runs=20).runs
        for problem in (bowl(2**-20), bowl(2**20, offset=1))
    )
    assert (large["online"] - 1).tolist() == pytest.approx((small["online"] * 2**40).tolist(), rel=0.01)
    assert caplog.text.count("auto gives") == 2 and "ended hot" not in caplog.text
    assert (small.groupby("representation")["fitness"].median() * 2**20 < [0.01, 10]).all()


@pytest.mark.parametrize(
    ("config", "is_hot"),
    [
        ({"problem": bowl(1e-4), "runs": 30}, True),
        ({"problem": bowl(1), "runs": 30}, False),
        ({"problem": "onemax", "generations": 100, "method": "exact"}, True),
        ({"problem": "onemax", "method": "exact"}, False),
    ],
)
def test_annealing_that_ends_hot_is_warned_of(config, is_hot, caplog):
    run(algorithm="sa", **config)
    assert ("temperature: auto" in caplog.text) == is_hot


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ({"problem": {"name": "onemax", "bits": 11, "alignment": "random"}}, "2,048 rotations"),
        ({"problem": {"name": "onemax", "bits": 13}, "representations": "native"}, "harmonic steps"),
    ],
)
def test_the_exact_method_refuses_what_it_cannot_afford(gamo, config, cause):
    assert cause in gamo("run", write_config(**config, method="exact"), exits=2).stderr

"""Searches and tables on constrained problems, against plain versions that compare (violation, value) as tuples."""

import itertools
import json
import math
import random

import numpy as np
import pytest
import reference
from helpers import ERRORS, assert_same_mean, cell, run

import gamo_cli

GRID = {"x": {"integer": [0, 15], "count": 3}}


def corner(x):
    """About one point in a hundred is feasible."""
    first, second, third = np.asarray(x).T
    return 2 * first - second + third, [36 - first - second - third, (first - third - 1) / 2, np.abs(second - 13) - 1]


def problem(function=corner, variables=GRID, **keys):
    return {"function": function, "variables": variables, "constrained": True, **keys}


@pytest.mark.parametrize(
    ("name", "settings", "goal"),
    [
        ("sa", {"temperature": 20, "cooling": 0.99}, "min"),
        ("es", {}, "max"),
        ("ga", {"population": 8, "mutation_rate": 0.05}, "min"),
        ("ga", {"population": 8, "mutation_rate": 0.05, "elitism": 0}, "max"),
        ("ga", {"population": 8, "selection": "tournament"}, "min"),
        ("chc", {"population": 8}, "min"),
        ("climber", {}, "max"),
        ("de", {"population": 8}, "min"),
    ],
)
def test_each_algorithm_matches_a_plain_run(name, settings, goal):
    sign = 1 if goal == "min" else -1
    rng = random.Random(1)
    finals = []
    bests = []
    for _ in range(300):
        plain = reference.ConstrainedRun(lambda xs, rng: corner(xs), sign, 3, 4, reference.binary, rng)
        finals.append(getattr(reference, name)(plain, 48, **settings))
        bests.append(min(plain.counted))
    runs = run(
        problem=problem(goal=goal),
        algorithm={"name": name, **settings},
        representations="native" if name == "de" else "sb",
        evaluations=48,
        runs=1000,
    ).runs
    assert_same_mean(runs["violation"], [best.violation for best in bests])
    for column, costs in (("fitness", finals), ("best_fitness", bests)):
        is_feasible = np.isfinite(runs[column])
        assert_same_mean(is_feasible, [not cost.violation for cost in costs])
        assert_same_mean(sign * runs[column][is_feasible], [cost.value for cost in costs if not cost.violation])


def small(x):
    first, second = np.asarray(x).T
    return (first - 2) ** 2 + second, [np.abs(first - 3) - 1, np.abs(second - 4) / 2 - 0.5]


SMALL_GRID = {"x": {"integer": [0, 7], "count": 2}}


def ranked_states():
    ranked = []
    for point in itertools.product(range(8), repeat=2):
        value, constraints = small(point)
        violation = sum(max(amount, 0) for amount in constraints)
        ranked.append(reference.Ranked(violation, 0 if violation else value))
    return ranked


def test_exact_annealing_matches_a_dense_chain_and_a_simulation():
    ranked = ranked_states()
    moves = np.zeros((64, 64))
    for state, bit in itertools.product(range(64), range(6)):
        other = state ^ (1 << bit)
        moves[state, other] = math.exp(-reference.loss_between(ranked[state], ranked[other]) / 3) / 6
    chances = np.full(64, 1 / 64) @ np.linalg.matrix_power(moves + np.diag(1 - moves.sum(axis=1)), 12)
    violations, values = np.array(ranked).T
    feasible = chances[violations == 0].sum()

    config = {"problem": problem(small, SMALL_GRID), "generations": 12}
    config["algorithm"] = {"name": "sa", "temperature": 3, "cooling": 1}
    exact = cell(method="exact", **config)
    assert (exact["feasible"], exact["fitness"]) == pytest.approx((feasible, chances @ values / feasible))
    simulated = cell(runs=4000, **config)
    for column in ("feasible", "fitness"):
        assert abs(simulated[column] - exact[column]) < ERRORS * simulated[f"{column}_se"]


def test_a_landscape_follows_the_same_order():
    ranked = ranked_states()

    def end_of(state):
        best = min((state ^ (32 >> bit) for bit in range(6)), key=ranked.__getitem__)
        return end_of(best) if ranked[best] < ranked[state] else state

    ends = [end_of(state) for state in range(64)]
    costs = [ranked[end] for end in ends]
    [row] = gamo_cli.landscape({"problem": problem(small, SMALL_GRID), "representations": "sb"}).to_dict("records")
    assert row["local_optima_with_ties"] == len(set(ends))
    assert row["basin_share"] == pytest.approx(costs.count(min(ranked)) / 64)
    assert row["end_fitness"] == pytest.approx(np.mean([cost.value for cost in costs if not cost.violation]))


def test_descents_are_led_into_a_feasible_region_that_no_start_is_in():
    def few(mask):
        return mask @ np.arange(40), mask.sum(axis=-1) - 3

    config = {"problem": problem(few, {"mask": {"choice": [False, True], "count": 40}}), "representations": "sb"}
    [row] = gamo_cli.landscape(config).to_dict("records")
    assert (row["method"], row["basin_share"], row["end_fitness"]) == ("estimated", 1, 0)


def test_a_trap_that_breaks_a_constraint_is_counted_and_told_of():
    def walled(x):
        return x, np.array([1, 2, 2, 0])[x]

    [row] = gamo_cli.landscape(
        {"problem": problem(walled, {"x": {"integer": [0, 3]}}), "representations": "sb"}
    ).to_dict("records")
    assert (row["traps"], row["basin_share"], row["end_fitness"]) == (1, 0.75, 3)
    assert row["note"] == "25% of descents end at a trap that breaks a constraint"


def test_a_class_sees_finite_costs_in_order():
    seen = {}

    class Sampler(gamo_cli.AskTell):
        def ask(self, state, rng):
            return rng.random((len(state["genomes"]), 4, 6)) < 0.5

        def tell(self, state, children, costs, rng):
            if children.shape[0] == 7:  # not in its trial
                seen.update(zip((children @ 2 ** np.arange(5, -1, -1)).flat, costs.flat, strict=True))

    run(problem=problem(small, SMALL_GRID), algorithm=Sampler, evaluations=200, runs=7)
    ranked = ranked_states()
    assert len(seen) == 64
    assert np.isfinite(list(seen.values())).all()
    assert all((seen[a] < seen[b]) == (ranked[a] < ranked[b]) for a, b in itertools.product(seen, repeat=2))


@pytest.mark.parametrize("goal", ["min", "max"])
@pytest.mark.parametrize("algorithm", ["es", "climber"])
def test_no_table_shows_the_cost_that_stands_for_a_violation(algorithm, goal):
    results = run(
        problem=problem(goal=goal),
        algorithm=algorithm,
        representations=["sb", "brg"],
        evaluations=30,
        runs=60,
    )
    for table in (results.summary, results.curves, results.runs):
        numbers = table.select_dtypes("number").to_numpy(dtype=float, na_value=np.nan)
        assert np.abs(numbers[np.isfinite(numbers)]).max() < 1000
    runs = results.runs
    assert 0 < (runs["violation"] > 0).mean() < 1
    assert (np.isinf(runs["best_fitness"]) == (runs["violation"] > 0)).all()
    assert (runs["online"].isna() == (runs["violation"] > 0)).all()
    expected = [sum(max(amount, 0) for amount in corner(json.loads(x))[1]) for x in runs["best_x"]]
    assert runs["violation"].tolist() == expected


def test_runs_that_end_infeasible_rank_after_the_others_by_their_violation(undrawn):
    results = run(problem=problem(), algorithm="es", representations=["sb", "brg"], evaluations=25, runs=80)
    sb, brg = (
        list(zip(rows["violation"], rows["best_fitness"], strict=True))
        for _, rows in results.runs.groupby("representation", sort=False)
    )
    a12 = np.mean([(first < second) + (first == second) / 2 for first in sb for second in brg])
    [pair] = gamo_cli.compare(results, metric="best_fitness").pairs.to_dict("records")
    assert max(pair["a12"], 1 - pair["a12"]) == pytest.approx(max(a12, 1 - a12))


def test_a_budget_on_features_is_met_by_every_run():
    """Returning infinity finds nothing here. The median under a penalty of the same order is about 25.5."""
    gains = np.random.default_rng(0).random(300)
    capped = problem(
        lambda mask: (mask @ gains, mask.sum(axis=-1) - 30), {"mask": {"choice": [False, True], "count": 300}}
    )
    search = {"algorithm": "es", "evaluations": 5000, "runs": 16}
    runs = run(problem=capped | {"goal": "max"}, **search).runs

    def penalised(mask):
        excess = mask.sum(axis=-1) - 30
        return np.where(excess > 0, -excess, mask @ gains)

    penalty = {"function": penalised, "variables": capped["variables"], "goal": "max"}
    assert (runs["violation"] == 0).all()
    assert_same_mean(runs["best_fitness"], run(problem=penalty, **search).runs["best_fitness"])

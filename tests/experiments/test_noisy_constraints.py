"""Constraints where they meet noise, and a slow function's log."""

import json
import math
import re

import numpy as np
import pytest
from helpers import ERRORS, cell, run, table_bytes

import gamo_cli
from gamo_cli.objective.slow.value_log import ValueLog

LEVELS = {"x": {"integer": [0, 63]}}
SEARCH = {"algorithm": "es", "representations": "brg", "evaluations": 300, "runs": 40}


def problem(function, variables=LEVELS, **keys):
    return {"function": function, "variables": variables, "constrained": True, **keys}


def demand(x, rng):
    return x + rng.normal(0, 0.1, np.shape(x)), 30 - x + rng.normal(0, 2, np.shape(x))


def test_an_answer_that_met_its_constraint_by_luck_is_infeasible_and_a_margin_is_advised(caplog):
    runs = run(problem=problem(demand), retests=400, **SEARCH).runs
    answers = np.array([json.loads(x)[0] for x in runs["answer_x"]])
    assert (runs["violation"] == 0).all()  # that of the luckiest value
    assert (answers < 30).sum() > 30
    assert np.isinf(runs["retested_fitness"][answers < 30]).all()
    assert np.abs(runs["answer_violation"] - np.maximum(30 - answers, 0)).max() < ERRORS * 2 / math.sqrt(400)
    assert (runs["retests_failed"] == 0).all()
    assert "such a constraint needs a margin" in caplog.text


def test_the_margin_that_is_advised_makes_the_answers_feasible(caplog):
    def two(x, rng):
        value, noisy = demand(x, rng)
        return value, [x - 60, noisy]

    assert cell(problem=problem(two), **SEARCH)["answers_feasible"] < 0.2
    margin = json.loads(re.search(r"margin: (\[.*\])", caplog.text)[1])
    assert margin == [0, pytest.approx(2 * math.sqrt(2 * math.log(300)), rel=ERRORS / math.sqrt(2 * 100))]
    caplog.clear()
    results = run(problem=problem(two, margin=margin), **SEARCH)
    answers = np.array([json.loads(x)[0] for x in results.runs["answer_x"]])
    assert 30 <= np.median(answers) <= 34
    assert results.summary["answers_feasible"][0] > 0.9
    [shown] = json.loads(results.summary["answer_x"][0])
    assert json.loads(results.summary["constraints"][0]) == [shown - 60, pytest.approx(30 - shown, abs=ERRORS * 0.2)]


def test_a_margin_for_each_constraint_allows_an_early_return():
    def hasty(x, rng):
        if x < 10:
            return None, [10 - x]
        return float(x), [10 - x, 30 - x + rng.normal(0, 0.1)]

    assert cell(problem=problem(hasty, margin=[0, 0.5]), **SEARCH | {"runs": 8})["answer_x"] == "[31]"


def only_the_broken(x, rng):
    amount = 30 - x + rng.normal(0, 0.7)
    return float(x), [amount] if amount > 0 else []


def narrow_band(x, rng):
    return x, [30 - x + rng.normal(0, 0.1, np.shape(x)), x - 32]


@pytest.mark.parametrize(
    ("faulty", "words"),
    [
        (problem(only_the_broken, {"x": {"integer": [28, 31]}}), "leaves out some constraints"),
        (problem(narrow_band, margin=2), "Lower the margin"),
    ],
)
def test_constraints_that_cannot_be_judged_get_their_own_warning(faulty, words, caplog):
    run(problem=faulty, **SEARCH | {"runs": 12, "evaluations": 60})
    assert words in caplog.text
    assert "Add margin" not in caplog.text


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"margin": [1, 2]}, "returned 1 constraint, and margin has 2 numbers"),
        ({"margin": -1}, "a number of at least 0"),
        ({"margin": 1, "constrained": False}, "needs constrained: true"),
    ],
)
def test_a_margin_that_does_not_fit_is_refused(keys, words):
    with pytest.raises(gamo_cli.InputError, match=words):
        run(problem=problem(demand, **keys), **SEARCH)


@pytest.mark.parametrize("goal", ["min", "max"])
@pytest.mark.parametrize("vectorized", [True, False])
def test_a_constraint_is_judged_by_its_mean_and_not_by_most_calls(goal, vectorized):
    def skewed(x, rng):
        is_rare = rng.random(np.shape(x)) < 0.2
        mostly_broken = np.where(is_rare, -9.0, 1.0)  # its mean is -1
        return np.where(is_rare, 7 + rng.normal(size=np.shape(x)), 1e9), np.where(x == 0, mostly_broken, -mostly_broken)

    search = {"algorithm": "random-search", "evaluations": 1, "runs": 20, "retests": 400}
    results = run(problem=problem(skewed, {"x": {"integer": [0, 1]}}, goal=goal, vectorized=vectorized), **search)
    runs = results.runs
    assert set(runs["answer_x"]) == {"[0]", "[1]"}
    assert (np.isfinite(runs["retested_fitness"]) == (runs["answer_x"] == "[0]")).all()
    [row] = results.summary.to_dict("records")
    assert abs(row["retested_fitness"] - 7) < ERRORS * row["retested_fitness_se"]
    assert json.loads(row["constraints"]) == [pytest.approx(-1, abs=ERRORS * 4 / math.sqrt(row["answer_calls"]))]


def test_the_point_that_is_shown_surely_meets_its_constraint():
    """Of many answers on both sides of the limit, the best is one that only seems to meet it."""
    shown = []
    for seed in range(6):
        row = cell(
            problem=problem(demand, {"x": {"integer": [28, 35]}}),
            algorithm="random-search",
            evaluations=1,
            runs=200,
            seed=seed,
        )
        shown += json.loads(row["answer_x"])
    assert set(shown) <= {30, 31, 32}


def far_from_feasible(x):
    return np.abs(x - 20).sum(axis=-1) - 12


FOUR = {"x": {"integer": [0, 63], "count": 4}}


def test_noise_in_the_value_is_found_though_every_first_point_is_infeasible(caplog):
    def model(x):
        return x.sum(axis=-1) + np.random.normal(size=x.shape[:-1]), far_from_feasible(x)

    assert cell(problem=problem(model, FOUR), **SEARCH)["retest_calls"] == 10
    assert "gives different values for the same points" in caplog.text


def test_a_draw_that_the_rows_share_is_found_behind_broken_constraints(caplog):
    def model(x, rng):
        return x.sum(axis=-1) + rng.normal(), far_from_feasible(x)

    run(problem=problem(model, FOUR), **SEARCH | {"runs": 4})
    assert "draws its noise once for a whole batch" in caplog.text


def test_failed_calls_and_rejected_genomes_show_no_constraints():
    def fragile(x, rng):
        if x == 2 or rng.random() < 0.1:
            raise RuntimeError("no result")
        return x, [1 - x, -7]

    search = {"algorithm": "random-search", "evaluations": 1, "runs": 60, "retests": 30}
    fragile_problem = problem(fragile, {"x": {"integer": [0, 2]}}, on_error="infeasible")
    results = run(problem=fragile_problem, representations={"name": "sb", "spare": "reject"}, **search)
    violations = results.runs.groupby("answer_x")["answer_violation"].agg(set).to_dict()
    assert violations == {"[0]": {1}, "[1]": {0}, "[2]": {math.inf}}
    assert json.loads(results.summary["constraints"][0]) == [0, -7]


calls = []


def counted(x):
    calls.append(x)
    return float(x), [30 - x]


def counted_with_noise(x, rng):
    calls.append(x)
    return float(x) + rng.normal(), [30 - x + rng.normal(), -1]


@pytest.mark.parametrize("function", [counted, counted_with_noise])
def test_a_slow_function_gives_the_same_tables_and_loses_no_call_when_stopped(function, monkeypatch):
    config = {"problem": problem(function, vectorized=False), **SEARCH, "evaluations": 40, "runs": 6}
    gamo_cli.run(config, out="quick", jobs=1, plots=False)
    monkeypatch.setattr("gamo_cli.objective.checks.trial.FunctionTrial.seconds_for", lambda _, points: 0.1 * points)
    calls.clear()
    gamo_cli.run(config, out="slow", jobs=1, plots=False)
    in_one_go = len(calls)
    if function is counted:
        assert in_one_go < 6 * 40 / 2  # the cache

    def stop(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("gamo_cli.experiments.blocks.Finished", stop)
        gamo_cli.run(config, out="stopped", jobs=1, plots=False)
    added = []
    monkeypatch.setattr(ValueLog, "add", lambda _, known: added.append(known))
    gamo_cli.run(config, out="stopped", jobs=1, plots=False)
    assert not added
    assert table_bytes("quick") == table_bytes("slow") == table_bytes("stopped")

"""What a function may return under `constrained: true`, and what gamo makes of it."""

import json
import math

import numpy as np
import pytest
from helpers import cell, run
from hypothesis import given
from hypothesis import strategies as st

import gamo_cli
from gamo_cli.objective.calling.constraints import PairReader, value_in_order, values_in_order
from gamo_cli.problems.violations import violations_of
from gamo_cli.support.errors import InputError

TWO = {"a": {"integer": [0, 63]}, "b": {"integer": [0, 63]}}
SEARCH = {"algorithm": "es", "evaluations": 120, "runs": 3}  # as many runs as constraints, so a table is square


def constrained(function, variables=TWO, **keys):
    return {"function": function, "variables": variables, "constrained": True, "label": "p", **keys}


def three(a, b):
    return [40 - a, 45 - b, a - b]


def named(function):
    """Give a function the name that seeds all the runs of this file."""
    function.__name__ = function.__qualname__ = "model"
    return function


def on_one_point(a, b):
    return float(a + b), three(a, b)


IN_BATCHES = {
    "a list": lambda a, b: (a + b, three(a, b)),
    "a tuple, in a list": lambda a, b: [a + b, tuple(three(a, b))],
    "constraints by points": lambda a, b: (a + b, np.array(three(a, b))),
    "points by constraints": lambda a, b: (a + b, np.stack(three(a, b), axis=-1)),
    "a list of rows": lambda a, b: (a + b, [three(*row) for row in zip(a, b, strict=True)]),
    "one number for all": lambda a, b: (a + b, [*three(a, b), -1]),
    "a table in a list": lambda a, b: (a + b, [40 - a, np.column_stack([45 - b, a - b])]),
    "NaN where broken": lambda a, b: (np.where(a < 40, np.nan, a + b), three(a, b)),
    "None where broken": lambda a, b: (np.where(a < 40, None, a + b), three(a, b)),
    "unbeatable where broken": lambda a, b: (np.where(a < 40, -np.inf, a + b), three(a, b)),
}
ON_POINTS = {
    "a list": on_one_point,
    "an array": lambda a, b: (int(a) + b, np.array(three(a, b))),
    "None where broken": lambda a, b: (None if a < 40 else a + b, three(a, b)),
    "complex where broken": lambda a, b: ((int(a) - 40) ** 0.5 if a < 40 else a + b, three(a, b)),
    "a list in a list": lambda a, b: (float(a + b), [40 - a, [45 - b, a - b]]),
    "their sum": lambda a, b: (a + b, sum(max(amount, 0) for amount in three(a, b))),
}


@pytest.mark.parametrize("forms", [IN_BATCHES, ON_POINTS], ids=["in batches", "on points"])
def test_every_form_of_the_same_constraints_gives_the_same_runs(forms, caplog):
    tables = {name: run(problem=constrained(named(function)), **SEARCH).runs for name, function in forms.items()}
    first = tables["a list"]
    for (a, b), (_, row) in zip(map(json.loads, first["best_x"]), first.iterrows(), strict=True):
        assert row["violation"] == sum(max(amount, 0) for amount in three(a, b))
        assert row["best_fitness"] == (math.inf if row["violation"] else a + b)
    assert [name for name, table in tables.items() if not table.equals(first)] == []
    assert ("one point at a time" in caplog.text) == (forms is ON_POINTS)


@pytest.mark.parametrize("axis", [0, -1])
@pytest.mark.parametrize("runs", [4, 5])
def test_the_trial_settles_a_table_that_is_square_in_its_own_first_batch(axis, runs, caplog):
    def five(a, b):
        return a + b, np.stack([*three(a, b), a - 70, b - 70], axis=axis)

    found = cell(problem=constrained(five), algorithm={"name": "es", "mutation_rate": 0.3}, evaluations=900, runs=runs)
    assert found["best_found"] == 85
    assert json.loads(found["constraints"]) == [0, 0, -5, -30, -25]
    assert not caplog.text


@given(
    st.lists(st.tuples(st.integers(-9, 9), st.lists(st.integers(-3, 3), min_size=2, max_size=2)), min_size=3),
    st.sampled_from([1, -1]),
)
def test_values_are_in_debs_order(rows, sign):
    values, constraints = (np.array(column) for column in zip(*rows, strict=True))
    numbers = PairReader(sign * np.inf, None).numbers_in((values, constraints), np.zeros((len(rows), 1)))
    costs = sign * values_in_order(numbers, sign * np.inf)
    violations = [sum(max(amount, 0) for amount in amounts) for _, amounts in rows]
    keys = [(violation, 0 if violation else sign * value) for value, violation in zip(values, violations, strict=True)]
    assert (costs[:, None] < costs).tolist() == [[first < second for second in keys] for first in keys]
    assert violations_of(costs).tolist() == violations


@given(st.lists(st.floats(), min_size=1, max_size=4), st.sampled_from([np.inf, -np.inf]))
def test_one_point_gets_the_value_that_it_gets_in_a_batch(numbers, infeasible):
    in_a_batch = values_in_order(np.array([numbers]), infeasible)
    np.testing.assert_array_equal([value_in_order(numbers, infeasible)], in_a_batch)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda a, b: (a, a + b <= 50), "Write weight - limit in place of weight <= limit"),
        (lambda a, b: (a, [1.0 * a, b <= 50]), "True or False as a constraint"),
        (lambda a, b: (a, np.array([a < 3, b < 50])), "True or False as a constraint"),
        (lambda a, b: a + b, "not a pair"),
        (lambda a, b: (a, a - 3, b - 3), "a tuple of 3, not a pair"),
        (lambda a, b: ([a - 3, b - 3], a + 1), "The value comes first"),
        (lambda a, b: (a, {"weight": b - 3}), r"list\(constraints.values\(\)\)"),
        (lambda a, b: (a, None), "nothing as a constraint"),
        (lambda a, b: (None, -1 - a), "Only an infeasible point needs no value"),
        (lambda a, b: (a, [a + 1, math.nan * b]), "Each constraint must be a number"),
        (lambda a, b: (a * math.nan, -1 - b), "so must the value wherever all of them are met"),
        (lambda a, b: (-math.inf * (a + 1), -1 - b), "would beat every solution"),
    ],
)
def test_a_faulty_pair_is_refused_with_its_line(function, words):
    with pytest.raises(InputError, match=rf"(?s)test_constraints.py, line \d+.*{words}"):
        run(problem=constrained(function), **SEARCH)


@pytest.mark.parametrize("function", [on_one_point, lambda a, b: (a, b - 3), lambda a, b: [a, three(a, b)]])
def test_a_pair_without_the_key_gets_an_error_that_names_it(function):
    with pytest.raises(InputError, match="add constrained: true"):
        run(problem={"function": function, "variables": TWO}, **SEARCH)


@pytest.mark.parametrize("worst", [math.inf, (math.inf, -1.0), (1.0, math.inf), (1.0, [5.0, math.nan]), (1e301, 0)])
def test_a_failed_call_and_an_infinite_value_are_worse_than_any_violation(worst):
    def model(a):
        return worst if a else (None, 1e299)

    problem = constrained(model, {"a": {"integer": [0, 3]}}, on_error="infeasible")
    runs = run(problem=problem, algorithm="random-search", evaluations=80, runs=5).runs
    assert set(runs["best_x"]) == {"[0]"}
    assert set(runs["violation"]) == {1e299}


def test_a_constraint_that_spans_the_batch_is_found(caplog):
    def model(a, b):
        return a + b, [45 - np.min(b), 40 - a]

    assert cell(problem=constrained(model), algorithm="es", evaluations=600, runs=8)["best_found"] == 85
    assert "gives a violation of" in caplog.text
    assert "e+30" not in caplog.text


def test_the_audit_finds_a_fault_in_values_that_were_all_infeasible_in_the_trial(caplog):
    def model(x):
        return np.max(x[..., 0]) + x.sum(axis=-1), np.abs(x - 20).sum(axis=-1) - 12

    problem = constrained(model, {"x": {"integer": [0, 63], "count": 4}})
    runs = run(problem=problem, representations="brg", algorithm="es", evaluations=500, runs=20).runs
    feasible = runs[runs["violation"] == 0]
    assert len(feasible) > 10
    assert feasible["best_fitness"].tolist() == [model(np.array(json.loads(x)))[0] for x in feasible["best_x"]]
    assert "the work is done again" in caplog.text


def test_rounding_at_a_limit_costs_no_batches(caplog):
    def model(a, b):
        return a + b, 50 - a + (1e-15 if np.ndim(a) == 0 else 0)

    assert cell(problem=constrained(model), algorithm="es", evaluations=600, runs=8)["best_found"] == 50
    assert not caplog.text


def test_the_best_point_is_shown_with_its_constraints(gamo, undrawn, tmp_path):
    gamo("init", "constrained")
    output = gamo("run", "constrained.yaml", "--runs", 5, "--jobs", 1, "--no-plots", "--out", "out").stdout
    namespace = {}
    exec((tmp_path / "constrained.py").read_text(), namespace)
    summary = gamo_cli.load("out").summary
    best = summary.loc[summary["best_found"].idxmin()]
    value, constraints = namespace["spring"](*json.loads(best["best_x"]))
    assert (value, constraints) == (pytest.approx(best["best_found"]), pytest.approx(json.loads(best["constraints"])))
    assert max(constraints) <= 0
    assert f"constraints (met at 0 or less): {constraints[0]:.6g}" in output
    gamo("report", "out")
    assert f"(met at 0 or less): {constraints[0]:.6g}" in (tmp_path / "out" / "report.html").read_text()


def test_when_nothing_is_feasible_the_warning_says_what_to_do(caplog):
    run(problem={"function": lambda a, b: np.inf * (a + 1), "variables": TWO}, **SEARCH)
    assert "add constrained: true" in caplog.text
    caplog.clear()
    search = SEARCH | {"evaluations": 600}
    found = cell(problem=constrained(lambda a, b: (a, [-1, 70 - b])), **search)
    assert math.isnan(found["best_found"])
    assert "a violation of 7, from constraints[1]." in caplog.text

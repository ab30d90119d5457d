"""A function means what it gives for one point with plain Python values, however gamo calls it."""

import itertools
import json
import math
from pathlib import Path

import numpy as np
import pytest
from helpers import ERRORS, cell, run, write_config
from hypothesis import given, settings
from hypothesis import strategies as st

import gamo_cli

WIDE = {"integer": [2, 65535]}
TABLE = np.arange(8.0)


def assert_true_to(truth, function, variables, **problem):
    """Every run's best value is the truth at its best point."""
    problem |= {"function": function, "variables": variables}
    runs = run(algorithm=["sa", "ga"], problem=problem, evaluations=300, runs=6).runs
    assert runs["best_fitness"].tolist() == pytest.approx([truth(*json.loads(x)) for x in runs["best_x"]], rel=1e-12)


def square(p, q):
    return (1_022_117 - p * q) ** 2


@pytest.mark.parametrize(
    ("function", "vectorized"),
    [
        (square, None),
        (square, True),
        (lambda x: square(x[0], x[1]), None),
        (lambda x: square(x[0], x[1]), False),
        (lambda x: square(x[:, 0], x[:, 1]), None),
        (lambda x: square(x[..., 0], x[..., 1]), True),
    ],
)
def test_an_overflow_gives_way_to_exact_integers(function, vectorized, caplog):
    assert_true_to(square, function, {"p": WIDE, "q": WIDE}, **{} if vectorized is None else {"vectorized": vectorized})
    assert "65535" in caplog.text


def test_a_count_of_integers_does_not_overflow():
    variables = {"n": {"integer": [1, 10**6], "count": 4}}
    assert_true_to(lambda *n: math.prod(n), lambda n: n.prod(axis=-1), variables)


@pytest.mark.parametrize(
    ("function", "vectorized"),
    [
        (lambda k, p, q: TABLE[k] + square(p, q), True),  # neither objects nor floats can index
        (lambda x: TABLE[x[:, 0]] + square(x[:, 1], x[:, 2]), True),
        (lambda x: np.tanh(1e-19 * square(*np.asarray(x).T[1:])), True),  # numpy has no tanh of objects
        (lambda k, p, q: np.prod([p, q, p, q]), False),
        (lambda k, p, q: float(np.prod([p, q, p, q])), False),
        (lambda k, p, q: np.mean((np.array([3, 5]) * p * q) ** 2) / 1000, False),
    ],
)
def test_an_overflow_that_cannot_be_cured_stops_the_job(function, vectorized):
    problem = {"function": function, "variables": {"k": {"integer": [0, 7]}, "p": WIDE, "q": WIDE}}
    with pytest.raises(gamo_cli.InputError, match="overflows 64-bit integers at k = 7, p = 65535"):
        run(algorithm="es", problem=problem | {"vectorized": vectorized})


def test_an_installed_function_is_watched_for_overflow_too():
    code = "lambda k, p, q: TABLE[k] + square(p, q)"
    function = eval(compile(code, "site-packages/model.py", "eval"), globals())
    problem = {"function": function, "variables": {"k": {"integer": [0, 7]}, "p": WIDE, "q": WIDE}}
    with pytest.raises(gamo_cli.InputError, match="overflows 64-bit integers"):
        run(algorithm="es", problem=problem | {"vectorized": True})


def test_an_overflow_is_found_behind_a_large_constant():
    def cost(p, q):
        return 10**7 + (p * q) ** 2 % 97

    assert_true_to(cost, cost, {"p": WIDE, "q": WIDE}, vectorized=True)


def hides_its_errors(p, q):
    base = 2.0**40 + q
    try:
        return base + TABLE[p % 8]
    except (IndexError, TypeError):
        return 1e30


@pytest.mark.parametrize("vectorized", [{}, {"vectorized": False}])
@pytest.mark.parametrize("function", [hides_its_errors, lambda p, q: float((p * q) ** 4 % (2**59 - 55))])
def test_a_huge_value_that_is_right_is_no_overflow(function, vectorized, caplog):
    assert_true_to(function, function, {"p": WIDE, "q": WIDE}, **vectorized)
    assert "overflow" not in caplog.text


def test_an_overflow_that_gamo_cannot_see_into_is_warned_of(caplog):
    def cost(x):
        return square(*np.rint(x).astype(int).T)

    cell(algorithm="es", problem={"function": cost, "variables": 2, "bounds": [2, 65535]}, generations=100, runs=5)
    assert "near the limit of 64-bit integers" in caplog.text


BILLIONS = np.arange(1, 4) * 10**9
FLAG = {"choice": [False, True]}


COVERS = np.array([[1, 1, 0], [0, 1, 1]], dtype=bool)
BY_TUPLE = {flags: 7.0 + sum(flags) for flags in itertools.product([False, True], repeat=3)}


def looks_up_or_gives_a_penalty(x):
    try:
        return BY_TUPLE[tuple(x)]
    except TypeError:
        return 1e6


def takes_from_a_sum(x):
    load = excess = np.arange(1, 4) @ x
    excess -= 20
    return load - (x[0] + x[1])


@pytest.mark.parametrize("variables", [{"x": FLAG | {"count": 3}}, dict.fromkeys("abc", FLAG)])
@pytest.mark.parametrize(
    ("function", "truth", "words"),
    [
        (lambda x: x[0] - 9 * (x[0] + x[1] + x[2] == 2), lambda a, b, c: a - 9 * (a + b + c == 2), "gets Python's"),
        (lambda x: (~x).sum() + 5 * sum(x[1:], x[0]), lambda a, b, c: 3 + 4 * (a + b + c), "gets Python's"),
        (takes_from_a_sum, lambda a, b, c: b + 3 * c, "gets Python's"),
        (lambda x: (COVERS @ x).sum(), lambda a, b, c: (a or b) + (b or c), "If you mean to count"),
        (lambda x: np.diff(x).sum() + COVERS[0][~x].sum(), lambda a, b, c: (a != b) + (b != c) + 2 - a - b, ""),
        (looks_up_or_gives_a_penalty, lambda a, b, c: 7 + a + b + c, ""),
    ],
)
def test_flags_from_an_array_add_up_and_the_array_stays_numpys(variables, function, truth, words, caplog):
    problem = {"function": function, "variables": variables}
    row = cell(algorithm="random-search", problem=problem, generations=0, method="exact")
    assert row["fitness"] == pytest.approx(sum(truth(*x) for x in itertools.product([0, 1], repeat=3)) / 8, rel=1e-12)
    assert words in caplog.text and ("True + True" in caplog.text) == bool(words)


@pytest.mark.parametrize(
    "problem",
    [
        {"function": lambda x: (x @ BILLIONS) ** 2, "variables": {"x": FLAG | {"count": 3}}},
        {
            "function": lambda a, b: (2 * 10**9 * a + 2 * 10**9 * b) ** 2,
            "variables": dict.fromkeys("ab", FLAG),
            "vectorized": True,
        },
    ],
)
def test_flags_that_overflow_stop_the_job(problem):
    with pytest.raises(gamo_cli.InputError, match=r"overflows 64-bit integers at . = \[?true"):
        run(algorithm="es", problem=problem)


def test_an_integer_divided_by_zero_is_a_failure_and_not_0():
    assert best(lambda n: 100 // n + 3 * n, {"n": {"integer": [0, 20]}}, on_error="infeasible")[0] == 34


def test_a_batch_that_differs_shows_through_noise_that_has_no_seed():
    np.random.seed(0)
    variables = {"s": {"choice": ["a", None]}, "r": {"real": [0, 1]}}
    assert best(lambda s, r: np.random.normal(r) - 8 * (s is None), variables)[1][0] is None


def test_a_capital_letter_is_another_name():
    assert best(lambda x, A=10: A * x.sum(axis=-1), {"a": {"integer": [1, 4]}, "b": {"integer": [1, 4]}})[0] == 20


def test_it_says_which_variables_went_together_if_a_parameter_got_none(caplog):
    variables = {"a": WIDE, "lambda": WIDE}
    cell(algorithm="es", problem={"function": lambda x, lam=0: x.sum(axis=-1), "variables": variables}, generations=0)
    assert "gets a, lambda together as x, and no value for lam" in caplog.text


@pytest.mark.parametrize(
    "function",
    [
        lambda n, r: np.where(n > 0, r / np.maximum(n, 1), 5.0) + np.sin(r) ** 3,
        lambda n, r: TABLE[n] * np.exp(r),
        lambda n, r: np.errstate(all="ignore")(lambda: np.where(n > 0, 100 // n, 5.0))() + r,
        lambda n, r: (n * 2654435761 * 2654435761 * 7 % 256) + r,  # it wraps round, and loses nothing by it
        lambda n, r: (n > 3).astype(float) + r,
        lambda n, r, rng: n + r + rng.normal(size=np.shape(n)),
        lambda n, r, rng: n + r + (rng.random(np.shape(n)) < 0.01),
    ],
)
def test_a_function_that_is_right_in_batches_keeps_them(function, caplog):
    problem = {"function": function, "variables": {"n": {"integer": [0, 7]}, "r": {"real": [0, 1]}}}
    auto, told = (
        run(algorithm="ga", problem=problem | more, generations=3, runs=5) for more in ({}, {"vectorized": True})
    )
    assert auto.runs.equals(told.runs) and caplog.text == ""


@pytest.mark.parametrize(
    "function",
    [
        lambda a, b, rng: a + rng.normal(0, 5),
        lambda x, rng: x[:, 0] + rng.normal(0, 5),
        lambda a, b, rng: a + rng.normal(0, 3, np.shape(a)) + rng.normal(0, 4),
        lambda a, b: a + np.random.normal(0, 5),
    ],
)
def test_each_evaluation_has_noise_of_its_own(function, caplog):
    np.random.seed(0)
    problem = {"function": function, "variables": {name: {"real": [0, 1e-9], "bits": 2} for name in "ab"}}
    values = run(algorithm="es", problem=problem, generations=0, runs=800).runs["fitness"]
    assert abs(values.std() - 5) < ERRORS * 5 / math.sqrt(2 * 800) and "once for a whole batch" in caplog.text


def test_a_difference_at_the_best_point_alone_has_the_work_done_again(caplog):
    def cost(a, b):
        return abs(a - 617) + abs(b - 333) - 100 * ((a == 617) + (b == 333) == 1) * (abs(a - 617) + abs(b - 333) == 0)

    problem = {"function": cost, "variables": {name: {"integer": [0, 1023]} for name in "ab"}}
    row = cell(algorithm="es", problem=problem, representations="brg", generations=1500, runs=5)
    assert row["best_found"] == 0 and caplog.text.count("the work is done again") == 1


def test_a_batch_that_fails_is_no_fault_if_its_points_work():
    def cost(n):
        if np.ndim(n) and (n == 777).any():
            raise RuntimeError
        return abs(n - 777)

    problem = {"function": cost, "variables": {"n": {"integer": [0, 4095]}}}
    assert cell(algorithm="es", problem=problem, representations="brg", runs=4)["best_found"] == 0


CHOICES = st.lists(st.sampled_from([None, "a", "bb", 0.5, -1, 3, [1, 2], [3]]), min_size=1, max_size=7, unique_by=repr)
FLAGS = st.permutations([False, True])
TERMS = {
    "is None": lambda v: 3 * (v is None),
    "isinstance": lambda v: 2 * isinstance(v, str) - 5 * isinstance(v, list),
    "equals": lambda v: 7 * (v == "bb"),
    "sum of flags": lambda *flags: -11 * (sum(flags[1:], flags[0]) > len(flags) - 1),
    "power": lambda n: -((10**4 * n) ** 5) / 1e20,
}


@settings(max_examples=30)
@given(st.data(), CHOICES, st.lists(FLAGS, min_size=1, max_size=3), st.integers(1, 6), st.sampled_from(["min", "max"]))
def test_any_mix_of_variables_agrees_with_brute_force(data, choices, flags, most, goal):
    kinds = {"c": choices, "n": list(range(most + 1)), **{f"f{n}": flag for n, flag in enumerate(flags)}}
    order, used = data.draw(st.permutations(list(kinds))), data.draw(st.sets(st.sampled_from(list(TERMS)), min_size=1))

    def cost(c, n, **on):
        inputs = {"sum of flags": list(on.values()), "power": [n]}
        return n + sum(TERMS[name](*inputs.get(name, [c])) for name in sorted(used))

    variables = {name: {"integer": [0, most]} if name == "n" else {"choice": kinds[name]} for name in order}
    values = [cost(**dict(zip(kinds, point, strict=True))) for point in itertools.product(*kinds.values())]
    problem = {"function": cost, "variables": variables, "goal": goal}
    row = cell(algorithm="random-search", problem=problem, representations="native", generations=0, method="exact")
    assert row["fitness"] == pytest.approx(np.mean(values))


def best(function, variables, **problem):
    row = cell(
        algorithm="es", problem={"function": function, "variables": variables} | problem, runs=20, generations=300
    )
    return row["best_found"], json.loads(row["best_x"])


def test_a_count_arrives_as_an_array():
    weights, mask = np.array([7, 3, 9, 4, 6]), {"take": {"choice": [False, True], "count": 5}}
    assert best(lambda x: abs(weights[x].sum() - 22) + x.sum(), mask) == (3, [True, False, True, False, True])
    assert best(lambda take: abs(take @ weights - 22) + take.sum(axis=1), mask)[0] == 3
    variables = {"n": {"integer": [0, 3], "count": 2}, "kind": {"choice": ["p", "q"], "count": 1}}
    assert best(lambda n, kind: n[0] - n[1] + (kind[0] == "p"), variables) == (-3, [0, 3, "q"])


def test_a_list_as_a_choice_is_the_functions_own_copy():
    assert best(lambda sizes: sizes.pop() + len(sizes), {"sizes": {"choice": [[8, 4], [9, 1]]}}) == (2, [[9, 1]])


@pytest.mark.parametrize("variables", [{"variables": 1, "bounds": [-1, 2]}, {"variables": {"t": {"real": [-1, 2]}}}])
def test_one_variable_may_be_one_number(variables):
    found = best(lambda x: math.sin(x), **variables, goal="max")
    assert found[0] == pytest.approx(1) and found[1] == pytest.approx([math.pi / 2], abs=1e-3)


@pytest.mark.parametrize(
    ("code", "parts"),
    [
        ("def cost(x, shift=0):\n    return x.sum()", ["'Shift'", "Did you mean 'shift'"]),
        ("def cost(shfit=0, **others):\n    return 1", []),
        ("def cost(depth, shfit=0, **others):\n    return 1", ["Did you mean 'shfit'"]),
        ("def cost(depth, shifts=0, **others):\n    return 1", ["Did you mean 'shifts'"]),
        ("def cost(params):\n    return params['depth']", ["def cost(depth, Shift):"]),
        ("def cost(trial):\n    return trial.suggest_int('depth', 1, 9)", ["def cost(depth, Shift):"]),
        (
            "def cost(depth, Shift):\n    return int(depth) + float('1,5')",
            ["'1,5'", "on_error: infeasible would not help"],
        ),
    ],
)
def test_an_error_names_the_real_cause(gamo, code, parts):
    Path("m.py").write_text(code)
    problem = {"function": "m.py:cost", "variables": {"depth": {"integer": [1, 9]}, "Shift": {"real": [0, 1]}}}
    message = gamo("run", write_config(problem=problem), "--dry-run", exits=2 * bool(parts)).stderr
    assert [part for part in parts if part not in message] == [] and "0-dimensional" not in message


@pytest.mark.parametrize(("optimum", "warning"), [(2.700857e-12, "large beside the optimum"), (0, "counts both")])
def test_a_default_tolerance_that_takes_in_worse_points_is_warned_of(optimum, warning, caplog):
    variables = {name: {"integer": [12, 60]} for name in "abcd"}
    problem = {
        "function": lambda a, b, c, d: (1 / 6.931 - a * b / (c * d)) ** 2,
        "variables": variables,
        "optimum": optimum,
    }
    cell(algorithm="random-search", problem=problem | {"tolerance": 1e-15}, evaluations=20_000, runs=20)
    assert "tolerance" not in caplog.text
    cell(algorithm="random-search", problem=problem, evaluations=20_000, runs=20)
    assert warning in caplog.text


def refuse_odd(n):
    if np.any(n % 2):
        raise ValueError("odd")
    return abs(n - 6.5)


@pytest.mark.parametrize("vectorized", [{}, {"vectorized": True}, {"vectorized": False}])
@pytest.mark.parametrize("function", [refuse_odd, lambda n: np.where(n % 2, np.nan, abs(n - 6.5))])
def test_a_failure_counts_as_infinity_would(function, vectorized, caplog):
    def runs(function, **more):
        named = lambda n: function(n)  # noqa: E731 (its name seeds the runs)
        problem = {"function": named, "variables": {"n": {"integer": [0, 15]}}} | vectorized | more
        return run(algorithm="ga", problem=problem, generations=0, runs=10).runs

    seen = []
    expected = runs(lambda n: seen.append(n) or np.where(n % 2, np.inf, abs(n - 6.5)))
    assert runs(function, on_error="infeasible").equals(expected)
    count = int(caplog.text.split("Warning: ")[1].split()[0])
    assert abs(count - 150) < ERRORS * math.sqrt(75) and "The first:\n  At n = " in caplog.text
    with pytest.raises(gamo_cli.InputError, match="on_error: infeasible"):
        runs(function)


def test_a_function_that_fails_everywhere_is_an_error_all_the_same():
    with pytest.raises(gamo_cli.InputError, match="NameError"):
        best(lambda n: n + typo, {"n": {"integer": [0, 15]}}, on_error="infeasible")  # noqa: F821


@pytest.mark.parametrize(
    ("function", "variables"),
    [
        (lambda n: abs(n - 300) if n % 10 == 3 else 1000, {"variables": {"n": {"integer": [0, 999]}}}),
        (lambda n: max(n, 300), {"variables": {"n": {"integer": [0, 999]}}}),
        (lambda x: min((x**2).sum(axis=-1), 1), {"variables": 3, "bounds": [-1, 1]}),
        (lambda x: (x**2).sum(axis=-1), {"variables": 3, "bounds": [-1, 1]}),
    ],
)
def test_on_error_changes_nothing_for_a_function_that_never_fails(function, variables):
    problems = ({"function": function, "on_error": rule, **variables} for rule in ("stop", "infeasible"))
    expected, found = (run(algorithm="ga", problem=problem, generations=3, runs=4).runs for problem in problems)
    assert found.equals(expected)

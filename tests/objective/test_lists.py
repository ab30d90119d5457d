"""A function that is written for lists gets them, or its owner is warned."""

import itertools
import json
import math
import runpy
from pathlib import Path

import numpy as np
import pytest
from helpers import cell, run, table_bytes, write_config

import gamo_cli
from gamo_cli.experiments.config import load_problem
from gamo_cli.objective.slow import planning

CITIES = [(0, 0), (5, 1), (9, 4), (7, 9), (2, 8), (4, 4), (1, 3), (8, 7), (6, 2)]
STOPS = {"stops": {"integer": [1, 5], "count": 5}}
GENES = {"genes": {"integer": [0, 1], "count": 8}}
GA = {"algorithm": "ga", "evaluations": 600, "runs": 8}


def length(route):
    return sum(math.dist(CITIES[start], CITIES[end]) for start, end in itertools.pairwise(route))


def tour(stops):
    return 100 * (5 - len(set(stops))) + length([0] + stops + [0])  # noqa: RUF005


def trap(genes):
    ones = [genes[start : start + 4].count(1) for start in (0, 4)]
    return (sum(4 if count == 4 else 3 - count for count in ones),)


def deletes(genes):
    del genes[0]
    return sum(genes)


def appends(genes):
    genes.append(1)
    return (float(sum(genes)),)


def counts_only_if_it_starts_with_one(genes):
    return genes.count(1) if genes[0] else -1


def test_joined_arrays_are_warned_of_and_the_key_gives_the_right_answer(caplog):
    problem = {"function": tour, "variables": STOPS}
    on_arrays = run(**GA, problem=problem).runs
    assert caplog.text.count("add as_lists: true") == 1
    caplog.clear()
    assert run(**GA, problem=problem | {"as_lists": False}).runs.equals(on_arrays) and "as_lists" not in caplog.text
    caplog.clear()
    shortest = min(length([0, *order, 0]) for order in itertools.permutations(range(1, 6)))
    assert cell(**GA | {"runs": 30}, problem=problem | {"as_lists": True})["best_found"] == pytest.approx(shortest)
    assert caplog.text == ""


@pytest.mark.parametrize(
    ("function", "variables"),
    [
        (lambda stops: sum(np.diff(stops[1:] + stops[:1]) ** 2), {"variables": STOPS}),
        (lambda x: sum(np.diff([0.0] + x) ** 2), {"variables": 3, "bounds": [0, 1]}),  # noqa: RUF005
        (lambda stops: np.sum([1] + stops, axis=-1), {"variables": STOPS}),  # noqa: RUF005 (it takes batches too)
        (lambda stops: 99 + sum(stops) if sum(stops) > 6 else len([0] + stops), {"variables": STOPS}),  # noqa: RUF005
    ],
)
def test_a_join_is_seen_wherever_it_is(function, variables, caplog):
    run(**GA, problem={"function": function} | variables)
    assert caplog.text.count("adds sequences of different lengths") == 1


@pytest.mark.parametrize(
    "function",
    [
        lambda genes: np.sum(genes == 1),
        lambda genes: np.sum(genes[1:] + genes[:-1]) + np.sum(2 * genes),
        lambda genes: np.sum(genes + np.ones(1)),
        lambda genes: (sum(sorted(genes)[2:]),),
    ],
)
def test_correct_numpy_keeps_its_arrays(function, caplog):
    row = cell(**GA, problem={"function": function, "variables": GENES, "goal": "max"})
    assert row["best_found"] == np.ravel(function(np.ones(8, dtype=int)))[0] and "lists" not in caplog.text


def test_a_point_that_numpy_code_refuses_is_no_reason_for_lists():
    def cost(genes):
        if np.any(genes == 0):  # never true of a list
            raise ValueError("a gene is off")
        return 1

    with pytest.raises(gamo_cli.InputError, match="a gene is off"):
        run(**GA, problem={"function": cost, "variables": GENES})


@pytest.mark.parametrize("on_error", ["stop", "infeasible"])
@pytest.mark.parametrize(
    ("function", "best"),
    [
        (trap, 8),
        (deletes, 7),
        (appends, 9),
        (counts_only_if_it_starts_with_one, 8),
        (lambda individual: (individual + [0]).index(0), 8),  # noqa: RUF005
        (lambda genes: sum(genes[3:] + genes[:3]), 8),
        (lambda genes: sum(([0] + genes)[place] for place in range(9)), 8),  # noqa: RUF005
        (lambda genes: 20 if genes == [1] * 8 else sum(genes), 20),
        (lambda genes: len(json.dumps(genes).replace("0", "")), 24),
    ],
)
def test_a_function_that_works_only_on_lists_gets_them(function, best, on_error, caplog):
    problem = {"function": function, "variables": GENES, "goal": "max", "on_error": on_error}
    runs = run(**GA, problem=problem).runs
    assert runs["best_fitness"].max() == best
    assert ["as with as_lists: true" in record.message for record in caplog.records] == [True]
    assert runs.equals(run(**GA, problem=problem | {"as_lists": True}).runs)


@pytest.mark.parametrize(
    ("function", "keys", "words"),
    [
        (trap, {"as_lists": False}, "set as_lists: true"),
        (trap, {"vectorized": True}, "set vectorized: false"),
        (trap, {"vectorized": True, "as_lists": True}, "problem.as_lists: a list holds one point"),
        (lambda genes: genes.sum(), {"as_lists": True}, "leave out as_lists"),
        (lambda genes: genes.count(1) + typo, {}, "NameError"),  # noqa: F821
        (lambda genes: genes.count(1) if all(genes) else sum(genes), {"goal": "max"}, "add as_lists: true"),
    ],
)
def test_an_error_says_which_key_to_change(function, keys, words):
    with pytest.raises(gamo_cli.InputError, match=words) as raised:
        run(**GA, problem={"function": function, "variables": GENES} | keys)
    assert "on_error" not in str(raised.value)


def test_the_key_changes_a_fingerprint_only_if_it_changes_what_the_function_gets():
    def fingerprint(function, variables, **keys):
        return load_problem({"function": function, "variables": variables} | keys).fingerprint()

    assert fingerprint(tour, STOPS) == fingerprint(tour, STOPS, as_lists=False)
    assert "as_lists" not in fingerprint(tour, STOPS) and "as_lists" in fingerprint(tour, STOPS, as_lists=True)
    assert fingerprint(trap, GENES) == fingerprint(trap, GENES, as_lists=True)


def test_every_route_and_study_gives_lists(monkeypatch):
    problem = {"function": trap, "variables": GENES, "goal": "max", "as_lists": True}
    exact = cell(algorithm="random-search", problem=problem, generations=0, method="exact")
    assert exact["fitness"] == pytest.approx(np.mean([trap(list(x)) for x in itertools.product([0, 1], repeat=8)]))
    assert gamo_cli.landscape({"problem": problem, "representations": "sb"}, jobs=1)["local_optima"].tolist() == [4]
    quick = run(**GA, problem=problem).runs
    monkeypatch.setattr(planning, "SLOW_SECONDS", 0)
    assert run(**GA, problem=problem).runs.equals(quick)


def test_a_repair_of_a_list_is_read_back():
    def repair(genes):
        genes[genes.index(max(genes))] = 0
        return sum(genes)

    problem = load_problem({"function": repair, "variables": GENES})
    assert problem.repaired(np.ones(8)) == [0, *[1] * 7] and problem.repaired(np.zeros(8)) is None
    assert load_problem({"function": appends, "variables": GENES}).repaired(np.ones(8)) is None


MODEL = """
def cost(sizes, kinds, flags, rate):
    with open("arguments", "a") as file:
        print(repr({"sizes": sizes, "kinds": kinds, "flags": flags, "rate": rate}), file=file)
    return sizes.count(2) + rate
"""


def test_an_exported_file_decodes_to_what_the_function_got(gamo):
    Path("m.py").write_text(MODEL)
    variables = {
        "sizes": {"integer": [1, 2], "count": 2},
        "kinds": {"choice": [1, 2.5], "count": 1},
        "flags": {"choice": [False, True], "count": 1},
        "rate": {"real": [0, 1], "bits": 1},
    }
    problem = {"function": "m.py:cost", "variables": variables, "as_lists": True}
    gamo("run", write_config(problem=problem, algorithm="random-search", representations="sb"), "--no-plots")
    gamo("run", "results/c/config.yaml", "--no-plots", "--out", "again")
    assert table_bytes("again") == table_bytes("results/c")
    Path("codec.py").write_text(gamo("export", "results/c/config.yaml").stdout)
    decode = runpy.run_path("codec.py")["decode"]
    decoded = {repr(decode(genome)) for genome in itertools.product([0, 1], repeat=5)}
    assert decoded <= set(Path("arguments").read_text().splitlines()) and len(decoded) == 32


def test_deaps_own_benchmarks_give_the_same_on_lists_and_on_arrays():
    binary = pytest.importorskip("deap.benchmarks.binary")
    problem = {"function": binary.royal_road1, "variables": GENES, "args": {"order": 4}, "goal": "max"}
    runs = run(**GA, problem=problem | {"as_lists": True}).runs
    assert runs.equals(run(**GA, problem=problem).runs) and runs["best_fitness"].max() == 8

"""Named variables, from the config to the function's call and back to the outputs."""

import json
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import yaml
from helpers import cell, run, table_bytes

import gamo_cli

COUNTS = {"machines": {"integer": [1, 20]}, "spares": {"integer": [1, 20]}}
PLANT = """\
algorithm: ga
problem:
  function: plant.py:cost
  variables:
    T: {integer: [-4, 20], step: 3}
    t: {real: [0, 5], step: 0.01}
    Kp: {real: [1e-6, 1], log: true, bits: 4}
    kind: {choice: [no, 010, =x, 1e3, "é,"]}
    same: {integer: [5, 5]}
  args: {Demand: 1e2, flag: no, sizes: [010, '1e3', true], Deep: {Key: ~}}
representations: [sb, {name: brg, spare: [wrap, reject]}]
evaluations: 3000
runs: 4
"""
MODEL = """\
def cost(T, t, Kp, kind, same, Demand, flag, sizes, Deep):
    assert (Demand, flag, sizes, Deep) == (100.0, "no", [10, "1e3", True], {"Key": None})
    assert (type(T), type(same), same) == (int, int, 5) and T % 3 == 2 and t == round(t, 2)
    return abs(T - 8) + abs(t - 0.07) + abs(Kp - 0.01) + {"no": 1, "010": 0, "=x": 1, "1e3": 1, "é,": 1}[kind]
"""


def best(function, variables, algorithm="ga", **problem):
    problem |= {"function": function, "variables": variables}
    row = cell(algorithm=algorithm, problem=problem, representations="brg", runs=10, evaluations=2000)
    return row["best_found"], json.loads(row["best_x"])


@pytest.mark.parametrize("algorithm", ["sa", "es", "ga"])
@pytest.mark.parametrize(
    "function",
    [
        lambda spares, machines: (machines - 7.4) ** 2 + (spares - 12.4) ** 2,
        lambda machines, spares: [(n - 7.4) ** 2 for n in range(21)][machines] + (spares - 12.4) ** 2,
        lambda **named: (named["machines"] - 7.4) ** 2 + (named["spares"] - 12.4) ** 2,
        lambda x: np.square(np.arange(21) - 7.4)[x[:, 0]] + (x[:, 1] - 12.4) ** 2,
    ],
)
def test_whole_numbers(function, algorithm):
    value, x = best(function, COUNTS, algorithm)
    assert value == pytest.approx(0.32) and json.dumps(x) == "[7, 12]"


def test_a_log_scale_has_its_powers_of_ten_and_its_ends():
    assert best(lambda rate: (np.log10(rate) + 4) ** 2, {"rate": {"real": ["1e-6", 1], "log": True}}) == (0, [1e-4])
    ends = {name: {"real": [0.3, 7], "log": True, "bits": 3} for name in "ab"}
    assert best(lambda a, b: a - b, ends)[1] == [0.3, 7]


def test_a_function_that_misreads_an_array_gets_one_value(caplog):
    assert best(lambda depth: 0 if depth is None else depth, {"depth": {"choice": [3, None, 5]}}) == (0, [None])
    assert best(lambda n: n * 2.0 if isinstance(n, int) else n * 1.0, {"n": {"integer": [3, 9]}}) == (6, [3])


def test_one_array_has_the_numbers_and_choices_come_by_name():
    variables = {"a": {"real": [0, 1], "step": "1/3"}, "c": {"choice": ["p", "q"]}, "n": {"choice": [8, 2, 4]}}
    assert best(lambda x, c, k: k * x[:, 1] - x[:, 0] + (c == "p"), variables, args={"k": 3}) == (5, [1, "q", 2])
    assert best(lambda x, k: k[1] + x[:, 0], 1, bounds=[0, 1], args={"k": np.arange(2)}) == (1, [0])


def test_names_and_choices_stay_as_typed_everywhere(gamo):
    Path("c.yaml").write_text(PLANT, encoding="utf-8")
    Path("plant.py").write_text(MODEL, encoding="utf-8")
    printed = gamo("run", "c.yaml", "--no-plots", "--ioh").stdout
    assert "at T = 8, t = 0.07, Kp = 0.01, kind = 010, same = 5" in printed
    for text in (printed, gamo("run", "c.yaml", "--dry-run").stdout):
        rows = [" ".join(line.split()) for line in text.splitlines()]
        assert {"T integer -4 to 20 in steps of 3 9 4", "kind one of 'no', '010', '=x', '1e3', 'é,' 5 3"} < set(rows)
    assert '[8, 0.07, 0.01, "010", 5]' in set(gamo_cli.load("results/c").runs["best_x"])
    exported = json.loads(next(Path("results/c/ioh").rglob("*.json")).read_text())
    assert all(run["best"]["x"][3] == 1 for run in exported["scenarios"][0]["runs"])
    gamo("run", "results/c/config.yaml", "--no-plots", "--ioh", "--out", "again")
    assert table_bytes("again") == table_bytes("results/c")
    assert "brg (spare reject)" in gamo("compare", "results/c").stdout
    assert "integer 2 to 8" in gamo("run", "c.yaml", "--dry-run", "--set", "problem.variables.T.integer=[2, 8]").stdout
    assert "AssertionError" in gamo("run", "c.yaml", "--set", "problem.args.Demand=7", exits=2).stderr
    for text in (PLANT, Path("results/c/config.yaml").read_text(encoding="utf-8")):
        jsonschema.validate(yaml.safe_load(text), json.loads(gamo("schema").stdout))


@pytest.mark.parametrize(
    ("old", "new", "parts"),
    [
        ("[1e-6, 1]", "[0, 1]", ["line 7", "variables.Kp.log", "above 0"]),
        ("step: 0.01", "step: 0.3", ["line 6", "variables.t.step", "4.8 and 5.1"]),
        ("[-4, 20]", "[0.5, 20]", ["line 5", "variables.T.integer", "whole numbers"]),
        ("[-4, 20], step: 3", "[0, 1e10]", ["line 5", "variables.T", "limit is 4,294,967,296"]),
        ("=x,", "no,", ["line 8", "variables.kind", "'no' is given twice"]),
        ("Kp:", "kp:", ["line 7", "variables.kp", "Did you mean 'Kp'"]),
        ("Demand:", "Demnd:", ["line 10", "args.Demnd", "Did you mean 'Demand'"]),
        (" flag: no,", "", ["line 3", "needs a value for 'flag'"]),
        ("{integer: [5, 5]}", "[1, 5]", ["line 9", "variables.same", "{integer: [1, 20]}"]),
        ("  args", "  bounds: [0, 1]\n  args", ["line 10", "own ranges"]),
        ("[sb,", "[[0, 1, 3, 2],", ["line 11", "the variable 'Kp' has 4 bits", "table for 2 bits"]),
    ],
)
def test_mistakes_are_refused_by_line_and_variable(gamo, old, new, parts):
    Path("c.yaml").write_text(PLANT.replace(old, new), encoding="utf-8")
    Path("plant.py").write_text(MODEL, encoding="utf-8")
    message = gamo("run", "c.yaml", exits=2).stderr
    assert [part for part in ["c.yaml", *parts] if part not in message] == [], message
    assert not Path("results").exists()


@pytest.mark.parametrize(("bounds", "warns"), [([[0, 1], [0, 2]], True), ([0, 1], False)])
def test_a_list_of_bits_stays_a_sweep(bounds, warns, caplog):
    problem = {"function": lambda x: x[:, 0], "bounds": bounds, "bits": [18, 15]}
    assert run(algorithm="es", problem=problem, generations=1, runs=1).summary["bits"].tolist() == [18, 15]
    assert ("{real: [0, 1], bits: 18}" in caplog.text) == warns


@pytest.mark.parametrize("algorithm", ["sa", "es", "ga"])
@pytest.mark.parametrize("spare", ["scale", "clamp", "wrap", "reject"])
def test_every_representation_serves_mixed_widths(algorithm, spare):
    def cost(a, b, c, d):
        assert ((a >= 1) & (a <= 100) & (b == 2) & (d <= 4)).all()
        return a + d + (c == "y")

    variables = {"a": {"integer": [1, 100]}, "b": {"real": [2, 2]}, "c": {"choice": [*"xyz"]}, "d": {"integer": [0, 4]}}
    names = ["sb", "brg", "ngg", "ubl", "random", "harper-min", "harper-max", "random-gray", "shifted-gray", "unary"]
    schedule = {"schedule": [{"use": "random", "every": 2, "until": 5}, {"use": "brg"}]}
    codes = [entry | {"spare": spare} for entry in (*({"name": name} for name in names), schedule)]
    problem = {"function": cost, "variables": variables}
    runs = run(algorithm=algorithm, problem=problem, representations=codes, generations=9, runs=9).runs
    runs = runs[runs["best_fitness"] < np.inf]
    assert runs["representation"].nunique() == 11
    assert [cost(*map(np.array, json.loads(x))) for x in runs["best_x"]] == runs["best_fitness"].tolist()


def test_the_widest_integer_keeps_every_digit():
    assert best(lambda n: -n, {"n": {"integer": [10**15 - 4 * 10**9, 10**15]}}, "es")[1] == [10**15]

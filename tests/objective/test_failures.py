"""When `on_error: infeasible` is advised, and what is said under it."""

import math
from pathlib import Path

import numpy as np
import pytest
from helpers import run, write_config

import gamo_cli
from gamo_cli.experiments.config import load_experiment

N = {"n": {"integer": [0, 99]}}
ES = {"algorithm": "es", "representations": "brg", "evaluations": 200, "runs": 60}
ADVICE = "add on_error: infeasible"


def solve(n):
    return None if n < 10 else float(n)


@pytest.mark.parametrize(
    ("function", "is_advised"),
    [
        (lambda n: math.log(n - 10), True),
        (lambda n: math.log(5 - n), True),  # it fails at all of the first points
        (lambda n: {0: 1.0}[n], True),
        (lambda n: solve(n) + 1, True),
        (lambda n: np.where(n < 10, np.nan, n), True),
        (lambda n: math.log(-1 - n), False),
        (lambda n: math.nan, False),
        (lambda n: {}[n], False),
        (lambda n: len(n + 0.5) + "a", False),
        (lambda n: float(n) if n > 3 else typo, False),  # noqa: F821
        (lambda n: float(n) if n > 3 else math.sqrt(n, 2), False),
        (lambda n: float(n) if n > 3 else math.squareroot(n), False),
        (lambda n: float(n) if n > 3 else np.ones(2) + np.ones(3), False),
    ],
)
def test_the_key_is_advised_only_for_a_failure_of_some_points(function, is_advised):
    with pytest.raises(gamo_cli.InputError) as raised:
        run(**ES, problem={"function": function, "variables": N})
    assert (ADVICE in str(raised.value)) == is_advised


def test_the_key_is_not_advised_because_one_row_passes_by_accident():
    def blocks(x):  # for 0s and 1s. A batch of one row has no whole block
        return sum(int("".join(map(str, x[start : start + 4])), 2) for start in range(0, len(x) - 3, 4))

    with pytest.raises(gamo_cli.InputError) as raised:
        run(**ES, problem={"function": blocks, "variables": {"x": {"choice": [False, True], "count": 12}}})
    assert ADVICE not in str(raised.value)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda n: math.sqrt(n - 20), None),
        (lambda n: 1 / int(n == 50), "of 12,000 evaluations"),
        (lambda n: math.sqrt(24 - n), "of the 60 points where the searches began"),
    ],
)
def test_failures_at_most_points_get_a_warning_of_their_own(function, words, caplog):
    run(**ES | {"algorithm": "sa"}, problem={"function": function, "variables": N, "on_error": "infeasible"})
    texts = [record.message for record in caplog.records if "FAILED AT MOST POINTS" in record.message]
    assert [words in text for text in texts] == ([True] if words else [])


@pytest.mark.parametrize("command", [["run"], ["tune", "--tuning-runs", 60], ["landscape"]])
def test_that_warning_is_the_last_thing_that_a_command_says(gamo, command):
    Path("m.py").write_text("import math\ndef cost(n):\n    return math.sqrt(9 - n)\n")
    problem = {"function": "m.py:cost", "variables": N, "on_error": "infeasible"}
    config = write_config(algorithm="es", problem=problem, representations="brg", generations=9, runs=10)
    output = gamo(command[0], config, *command[1:], "--no-plots").output
    assert output.count("FAILED AT MOST POINTS") == 1 and "FAILED AT MOST POINTS" in output.splitlines()[-2]


@pytest.mark.parametrize("rules", [["infeasible", "stop"], ["stop", "infeasible"]])
def test_entries_that_differ_only_in_on_error_each_keep_their_rule(rules):
    def cost(n):
        return math.log(n - 60)

    problems = [{"function": cost, "variables": N, "on_error": rule, "label": rule} for rule in rules]
    with pytest.raises(gamo_cli.InputError, match=ADVICE):
        load_experiment(ES | {"problem": problems})

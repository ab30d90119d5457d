"""When `on_error: infeasible` is advised, and what is said under it."""

import math

import numpy as np
import pytest
from helpers import run

import gamo_cli
from gamo_cli.experiments.blocks import Block
from gamo_cli.experiments.config import load_experiment
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.computing import compute_pieces, final_warnings
from gamo_cli.workers.dispatch import Workers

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


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda n: math.sqrt(n - 20), None),
        (lambda n: 1 / int(n == 50), "of 12,000 evaluations"),
        (lambda n: math.sqrt(24 - n), "of the 60 points where the searches began"),
    ],
)
def test_failures_at_most_points_get_a_final_warning(function, words, tmp_path):
    problem = {"function": function, "variables": N, "on_error": "infeasible"}
    [cell] = load_experiment(ES | {"algorithm": "sa", "problem": problem}).cells
    blocks = [Block(number, cell) for number in range(cell.blocks)]
    checkpoints = Checkpoints(tmp_path / "work")
    compute_pieces(blocks, checkpoints, Workers(jobs=1), "")
    texts = [notice.text for notice in final_warnings(blocks, checkpoints)]
    assert ["FAILED AT MOST POINTS" in text and words in text for text in texts] == ([True] if words else [])


@pytest.mark.parametrize("rules", [["infeasible", "stop"], ["stop", "infeasible"]])
def test_entries_that_differ_only_in_on_error_each_keep_their_rule(rules):
    def cost(n):
        return math.log(n - 60)

    problems = [{"function": cost, "variables": N, "on_error": rule, "label": rule} for rule in rules]
    with pytest.raises(gamo_cli.InputError, match=ADVICE):
        load_experiment(ES | {"problem": problems})

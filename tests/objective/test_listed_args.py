"""A list in `args` is a constant. Where it may have been meant as a sweep, gamo says what does sweep."""

from pathlib import Path

import pytest
import yaml
from helpers import read, write_config

ADVICE = "args are never swept"
VARIABLES = {"a": {"integer": [0, 9]}}


@pytest.fixture
def said(gamo, in_empty_folder):
    def run(body, args, exits=0, runs=4, **keys):
        Path("m.py").write_text(f"import math\nimport numpy as np\ndef f(a, k=0, seed=0):\n    return {body}\n")
        problem = {"function": "m.py:f", "variables": VARIABLES, "args": args, **keys}
        config = write_config(algorithm="es", problem=problem, representations="sb", runs=runs, generations=9)
        return gamo("run", config, "--no-plots", "--jobs", 1, exits=exits).stderr

    return run


@pytest.mark.parametrize("on_error", ["stop", "infeasible"])
@pytest.mark.parametrize("length", [2, 4, 5])
def test_the_error_points_to_a_list_of_problems_even_if_the_list_fits_a_batch(said, length, on_error):
    message = said("(a - k) ** 2", {"k": list(range(length))}, exits=2, runs=length, on_error=on_error)
    assert "'k' in args is a list" in message and "args: {k: 0}}" in message and "args: {k: 1}}" in message


def test_the_example_runs_once_its_dots_are_filled_in(said, gamo):
    example = said("(a - k) ** 2", [{"k": 20}, {"k": 30}], exits=2).split("list of problems:\n")[1]
    filled = example.replace("function: ...", "function: m.py:f").replace("...", str(VARIABLES))
    gamo("run", write_config(algorithm="es", representations="sb", **yaml.safe_load(filled)), "--no-plots", "--jobs", 1)
    bests = read("results/c/runs.csv")["best_fitness"]
    assert (bests[:40].min(), bests[40:].min()) == (11**2, 21**2)


def test_a_list_that_numpy_takes_as_one_seed_gets_a_warning(said):
    assert ADVICE in said("a + np.random.default_rng(seed).random()", {"seed": [1, 2, 3]})


def test_a_list_that_is_meant_gets_no_such_advice(said):
    assert ADVICE not in said("k[a % 2]", {"k": [1, 2], "seed": 1})
    assert ADVICE not in said("k[0] + math.log(a)", {"k": [1, 2]}, exits=2, runs=40)

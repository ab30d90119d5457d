"""Anything that can be called may be the function, whatever its signature says or hides."""

import ctypes
import json
import math
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from helpers import cell, write_config

import gamo_cli

XY = {"x": {"integer": [3, 6]}, "y": {"integer": [4, 7]}}


def hypot(x, y):
    return math.sqrt(x * x + y * y)


def norm(point, scale=1):
    return scale * math.hypot(*point)


@dataclass
class Model:
    weights: list = field(default_factory=lambda: [1, 1])

    def __call__(self, x, y):
        return hypot(self.weights[0] * x, self.weights[1] * y)


class Compiled:
    """Like a C extension's function, it has no signature."""

    def __init__(self, function):
        self._function = function

    @property
    def __signature__(self):
        raise ValueError

    def __call__(self, *positional, **named):
        return self._function(*positional, **named)


@pytest.mark.parametrize(
    ("function", "guess"),
    [
        (Model(), None),
        (partial(norm, scale=1), None),
        (np.vectorize(hypot), None),
        (np.vectorize(lambda point: norm(point), signature="(n)->()"), None),
        (lambda y, x, /: hypot(x, y) + 100 * (x - 3), None),
        (lambda x, unused=0, y=0, /: hypot(x, y) + unused, None),
        (lambda *positional, **named: hypot(*positional, **named), None),
        (lambda *positional, **named: norm(*positional, **named), "together"),
        (lambda *positional: hypot(*positional), "in the config's order"),
        (Compiled(norm), None),
        (Compiled(lambda *, x, y: hypot(x, y)), "by their names"),
        (Compiled(lambda a, b, /: hypot(a, b)), "in the config's order"),
        (ctypes.CFUNCTYPE(*[ctypes.c_double] * 3)(hypot), "in the config's order"),
    ],
)
def test_it_gets_its_variables(function, guess, caplog):
    row = cell(algorithm="es", problem={"function": function, "variables": XY}, generations=60, runs=5)
    assert (row["best_found"], json.loads(row["best_x"])) == (5, [3, 4]) and "no value for" not in caplog.text
    assert guess in caplog.text if guess else "does not name" not in caplog.text


def test_a_failure_at_a_point_is_no_reason_to_pass_the_variables_otherwise():
    def wrapper(*positional, **named):
        return (lambda x, y=None: math.log(-x) if y else 0.0)(*positional, **named)

    with pytest.raises(gamo_cli.InputError, match="ValueError"):
        cell(algorithm="es", problem={"function": wrapper, "variables": XY})


def test_np_vectorize_does_not_cut_a_batch_to_the_type_of_its_first_row():
    function = np.vectorize(lambda n: 0 if n == 700 else 0.5 + abs(n - 700) / 1000)
    problem = {"function": function, "variables": {"n": {"integer": [0, 1023]}}}
    runs = gamo_cli.run({"algorithm": "es", "problem": problem, "representations": "brg", "runs": 8}, jobs=1).runs
    assert runs["best_fitness"].tolist() == [function(*json.loads(x)) for x in runs["best_x"]]


def test_a_ufunc_from_numba_gets_its_variables_in_their_places():
    function = pytest.importorskip("numba").vectorize(lambda y, x: x - y)
    row = cell(algorithm="es", problem={"function": function, "variables": XY}, generations=60, runs=5)
    assert (row["best_found"], json.loads(row["best_x"])) == (-4, [3, 7])


@pytest.mark.parametrize("name", ["x", "bits_of_it"])
def test_a_problem_from_ioh(gamo, name):
    pytest.importorskip("ioh")
    Path("m.py").write_text("import ioh\nlabs = ioh.get_problem(18, 1, 7, ioh.ProblemClass.PBO)")
    problem = {"function": "m.py:labs", "variables": {name: {"integer": [0, 1], "count": 7}}, "goal": "max"}
    gamo("run", write_config(problem=problem, algorithm="ga", representations="sb", runs=5), "--no-plots")
    assert gamo_cli.load("results/c").summary["best_found"].tolist() == pytest.approx([49 / 6])  # Barker's sequence

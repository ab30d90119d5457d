"""A point can be had as the function left it."""

import json

import numpy as np
import pytest

from gamo_cli.experiments.config import load_problem

WHOLE = {"integer": [0, 9]}
THREE = {"variables": {"x": WHOLE | {"count": 3}}}


def zeroes_the_first(x):
    x[0] = 0
    return sum(x)


def zeroes_a_column(x):
    x[:, 0] = 0
    return x.sum(axis=1)


def zeroes_either(x):
    x[..., 0] = 0
    return x.sum(axis=-1)


def clips_a_column(a, b):
    np.minimum(b, 2, out=b)
    return a + b


def sorts_in_noise(kind, x, rng):
    x[::-1].sort()
    return x[0] + rng.random()


def spoils(x):
    x[0] = np.nan
    return x[1]


def adds_in_place(a, b):
    a += 1
    return a + b


@pytest.mark.parametrize(
    ("function", "entry", "point", "expected"),
    [
        (zeroes_the_first, THREE, [4, 5, 6], "[0, 5, 6]"),
        (zeroes_the_first, THREE, [0, 5, 6], "null"),
        (zeroes_a_column, THREE, [4, 5, 6], "[0, 5, 6]"),
        (zeroes_either, {"variables": 2, "bounds": [0, 9]}, [4, 5], "[0.0, 5.0]"),
        (zeroes_either, {"variables": {"a": WHOLE, "b": WHOLE, "c": {"real": [0, 9]}}}, [4, 5, 6], "[0, 5, 6.0]"),
        (zeroes_the_first, {"variables": {"x": {"choice": [False, True], "count": 2}}}, [1, 1], "[false, true]"),
        (clips_a_column, {"variables": {"a": WHOLE, "b": WHOLE}, "vectorized": True}, [4, 5], "[4, 2]"),
        (
            sorts_in_noise,
            {"variables": {"kind": {"choice": ["p", "q"]}, **THREE["variables"]}},
            [1, 4, 5, 6],
            '["q", 6, 5, 4]',
        ),
        (lambda sizes: sizes.pop(), {"variables": {"sizes": {"choice": [[8, 4], [9, 1]]}}}, [1], "[[9]]"),
        (spoils, {"variables": 2, "bounds": [0, 9]}, [4, 5], "[null, 5.0]"),
        (adds_in_place, {"variables": {"a": WHOLE, "b": WHOLE}}, [4, 5], "null"),
        (lambda x: 1 // int(x[0] - 11), THREE, [11, 0, 0], "null"),
    ],
)
def test_a_point_is_read_back(function, entry, point, expected):
    problem = load_problem({"function": function} | entry)
    assert json.dumps(problem.repaired(np.array(point, dtype=float))) == expected


def test_a_function_of_plain_numbers_is_not_called():
    calls = []
    problem = load_problem({"function": lambda a: calls.append(a) or float(a), "variables": {"a": WHOLE}})
    calls.clear()
    assert problem.repaired(np.array([3.0])) is None and not calls
    assert load_problem({"name": "f1"}).repaired(np.zeros(3)) is None

import json
from pathlib import Path

import numpy as np
import pytest
from helpers import cell, run, table_bytes, write_config

import gamo_cli

BOX = {"bounds": [[-3, 4], [10, 24]], "bits": 3}  # whole and even numbers


def bowl(x):
    return (x[..., 0] - 1) ** 2 + (x[..., 1] - 20) ** 2


@pytest.mark.parametrize("algorithm", [{"name": "sa", "temperature": 5, "cooling": 0.9}, "es", "ga"])
@pytest.mark.parametrize("vectorized", [True, False])
@pytest.mark.parametrize(("goal", "sign"), [("min", 1), ("max", -1)])
def test_finds_the_optimum_in_the_users_units(algorithm, vectorized, goal, sign):
    problem = BOX | {"function": lambda x: 7 + sign * bowl(x), "goal": goal, "optimum": 7, "vectorized": vectorized}
    row = cell(algorithm=algorithm, problem=problem, representations="brg", evaluations=600, runs=10)
    assert (row["best_found"], json.loads(row["best_x"]), row["hit_rate"]) == (7, [1, 20], 1)


def test_both_bounds_are_grid_points():
    problem = {"function": lambda x: x[:, 0] - x[:, 1], "bounds": [[0.1, 0.7], [1 / 3, np.pi]], "bits": 5}
    assert json.loads(cell(algorithm="es", problem=problem, runs=5)["best_x"]) == [0.1, np.pi]


def test_the_best_solution_is_printed(gamo):
    Path("my model.py").write_text("def cost(x):\n    return (x[:, 0] - 1)**2 + (x[:, 1] - 20)**2\n", encoding="utf-16")
    config = write_config(algorithm="ga", problem=BOX | {"function": "my model.py:cost"})
    assert "best found: 0 at x = [1, 20]" in gamo("run", config, "--no-plots").stdout
    gamo("run", "results/c/config.yaml", "--no-plots", "--out", "again")
    assert table_bytes("again") == table_bytes("results/c")


def test_noise_from_rng_is_reproducible():
    config = {
        "algorithm": "es",
        "problem": BOX | {"function": lambda x, rng: rng.normal(size=len(x))},
        "generations": 5,
    }
    assert run(**config).runs.equals(run(**config).runs)
    assert not run(**config).runs["online"].equals(run(**config, seed=2).runs["online"])


@pytest.mark.parametrize("vectorized", [True, False])
def test_changing_the_argument_or_reusing_the_result_corrupts_nothing(vectorized):
    buffers = {}

    def clean(x):
        return bowl(x)

    def careless(x):
        values = buffers.setdefault(x.shape, np.empty(x.shape[:-1]))
        values[...] = bowl(x)
        x *= 0
        return values

    careless.__name__ = "clean"  # the name seeds the runs
    first, second = (
        run(algorithm=["sa", "ga"], problem=BOX | {"function": f, "vectorized": vectorized}, generations=5, runs=9).runs
        for f in (clean, careless)
    )
    assert first.equals(second)


@pytest.mark.parametrize("algorithm", ["sa", "es", "ga"])
@pytest.mark.parametrize(("goal", "sign"), [("min", 1), ("max", -1)])
def test_infinity_marks_a_point_infeasible(algorithm, goal, sign):
    problem = BOX | {"function": lambda x: sign * np.where(x[:, 0] < 3, np.inf, bowl(x)), "goal": goal}
    results = run(algorithm=algorithm, problem=problem, generations=300, runs=50)
    row = results.summary.iloc[0]
    assert (
        row["best_found"] == sign * 4
        and row["feasible"] == 1
        and np.isfinite(row[["fitness", "online"]].tolist()).all()
    )


def test_nothing_feasible_is_still_reported(gamo):
    Path("m.py").write_text("def cost(x):\n    return x[:, 0] + float('inf')\n")
    gamo("run", write_config(algorithm=["sa", "ga"], problem=BOX | {"function": "m.py:cost"}))
    summary = gamo_cli.load("results/c").summary
    assert (summary["feasible"] == 0).all() and summary[["fitness", "best_found"]].isna().all().all()
    assert "None of these runs found a feasible point" in gamo("compare", "results/c").stdout


@pytest.mark.parametrize(
    ("body", "parts"),
    [
        ("return 1 / 0", ["m.py, line 4", "'cost' raised ZeroDivisionError", "Input: ["]),
        ("assert not corner.any()\n    return x[:, 0]", ["line 4", "AssertionError", "Input: [4.0, 24.0]"]),
        ("return np.where(corner, np.nan, 1)", ["line 4", "'cost' returned NaN", "Input: [4.0, 24.0]"]),
        ("return np.where(corner, -np.inf, 1)", ["line 4", "returned -inf", "Input: [4.0, 24.0]"]),
        ("return np.ma.masked_array(x[:, 0], corner)", ["line 4", "a masked value", "Input: [4.0, 24.0]"]),
        ("return np.loadtxt('data.txt')", ["line 4", "data.txt", "Path(__file__)"]),
        ("return x", ["line 4", "returned shape (5, 2)", "Input: ["]),
        ("return x[0] + x[1]", ["line 4", "returned shape (2,)"]),
        ("return x.sum()", ["line 4", "returned shape ()"]),
        ("x.sum()", ["returned None"]),
        ("return 'a'", ["not numbers"]),
        ("raise SystemExit(3)", ["line 4", "SystemExit"]),
        ("return (", ["m.py, line 4"]),
        ("return 1\nimport nowhere", ["m.py, line 5", "No module named 'nowhere'"]),
        ("return 1\ncosts = cost\ndel cost", ["Did you mean 'costs'"]),
    ],
)
def test_a_faulty_function_is_explained(gamo, body, parts):
    Path("m.py").write_text(f"import numpy as np\ndef cost(x):\n    corner = (x == [4, 24]).all(axis=1)\n    {body}\n")
    message = gamo("run", write_config(problem=BOX | {"function": "m.py:cost"}), exits=2).stderr
    assert [part for part in parts if part not in message] == [], message
    assert not list(Path().rglob("*.csv"))


def test_the_largest_float_as_a_penalty_is_infeasible():
    def runs(penalty):
        problem = BOX | {"function": lambda x: np.where(x[:, 0] < 3, penalty, bowl(x))}
        return run(algorithm=["sa", "ga"], problem=problem, generations=3, runs=20).runs

    assert runs(np.finfo(float).max).equals(runs(np.inf))


def test_noise_from_elsewhere_is_warned_of_and_never_solved_exactly(gamo):
    Path("m.py").write_text("import numpy as np\ndef cost(x):\n    return np.random.normal(size=len(x))\n")
    config = write_config(problem=BOX | {"function": "m.py:cost"})
    assert "is noisy" in gamo("run", config, "--method", "exact", exits=2).stderr
    assert gamo("run", config, "--no-plots").stderr.count("an argument named rng") == 1
    gamo("run", config, "--no-plots")


@pytest.mark.parametrize("method", ["simulate", "exact"])
@pytest.mark.parametrize("optimum", [0, 5])
def test_an_optimum_that_is_beaten_is_warned_of(caplog, method, optimum):
    run(algorithm="es", problem=BOX | {"function": bowl, "optimum": optimum}, generations=9, method=method)
    assert ("better than its optimum" in caplog.text) == (optimum == 5)


def test_two_models_each_import_their_own_modules():
    for value in (1, 1000):
        Path(f"m{value}").mkdir()
        Path(f"m{value}/model.py").write_text("def f(x):\n    from params import K\n    return K + 0 * x[:, 0]\n")
        Path(f"m{value}/params.py").write_text(f"K = {value}")
    problems = [BOX | {"function": f"m{value}/model.py:f", "label": f"m{value}"} for value in (1, 1000)]
    summary = run(algorithm=["sa", "es"], problem=problems, generations=1, runs=2).summary
    assert summary["fitness"].tolist() == [1, 1000, 1, 1000]


@pytest.mark.parametrize(
    "line",
    [
        "from .consts import K",
        "from . import consts; K = consts.K",
        "from pkg.consts import K",
        "from consts import K",
        "import importlib; K = importlib.import_module('consts').K",
    ],
)
def test_a_method_of_a_model_in_a_package(line):
    Path("pkg").mkdir()
    Path("pkg/__init__.py").touch()
    Path("pkg/m.py").write_text(f"{line}\nclass M:\n    def cost(self, x):\n        return K + 0 * x[:, 0]\nm = M()")
    for value in (2, 3):
        Path("pkg/consts.py").write_text(f"K = {value}")
        assert cell(algorithm="es", problem=BOX | {"function": "pkg/m.py:m.cost"}, generations=1)["fitness"] == value

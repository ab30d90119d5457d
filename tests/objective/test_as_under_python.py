"""A function that works under `python` works under gamo, on workers too, and leaves the process as it found it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import GAMO, cell, table_bytes, untimed, write_config

import gamo_cli

PROBLEM = {"function": "f.py:cost", "bounds": [0, 7], "variables": 2, "bits": 3}
ONE = "def one(x):\n    return float(((x - 3) ** 2).sum())\n"
# Each is slow enough to be worth a pool, and notes which processes called it.
TRACED = """
import os, time
def cost(x):
    time.sleep(0.03)
    open(f"called.{os.getpid()}", "w").close()
    return value(x)
"""
KINDS = {
    "openmp": """
import numpy as np, threadpoolctl
from sklearn.ensemble import HistGradientBoostingRegressor
def value(x):
    model = HistGradientBoostingRegressor(max_iter=1).fit(np.eye(3), np.ones(3))
    assert {pool["num_threads"] for pool in threadpoolctl.threadpool_info()} == {1}
    return one(x) * model.predict(np.eye(3))[0]
""",
    "joblib": """
from joblib import Parallel, delayed
def value(x):
    return Parallel(n_jobs=2)(delayed(one)(point) for point in [x, x])[0]
""",
    "multiprocessing": """
import multiprocessing
def value(x):
    with multiprocessing.Pool(1) as pool:
        return pool.apply(one, (x,))
""",
    "a lasting pool": """
from concurrent.futures import ProcessPoolExecutor
pool = ProcessPoolExecutor(1)
def value(x):
    return pool.submit(one, x).result()
""",
    "numba's cache": "import numba\nvalue = numba.njit(cache=True)(one)\n",
    "a class pickled by the script": """
import argparse, pickle
argparse.ArgumentParser().parse_args()
class Model:
    def predict(self, x):
        return one(x)
if __name__ == "__main__":
    pickle.dump(Model(), open("model.pickle", "wb"))
model = pickle.load(open("model.pickle", "rb"))
def value(x):
    return pickle.loads(pickle.dumps(model)).predict(x)
""",
}


def succeed(*command):
    environment = {key: value for key, value in os.environ.items() if key != "OMP_NUM_THREADS"}
    result = subprocess.run(command, capture_output=True, text=True, timeout=200, env=environment)
    assert (result.returncode, untimed(result.stderr)) == (0, "")
    return result.stdout


@pytest.mark.parametrize("kind", KINDS)
def test_real_libraries_work_on_workers_and_again_alone(kind):
    Path("f.py").write_text(ONE + KINDS[kind] + TRACED)
    if "pickle" in kind:
        succeed(sys.executable, "f.py")
    config = write_config(algorithm="ga", problem=PROBLEM | {"vectorized": False}, generations=2, runs=4)
    assert "best found: 0 at x = [3, 3]" in succeed(*GAMO, "run", config, "--no-plots", "--jobs", "2", "--out", "two")
    assert len(list(Path().glob("called.*"))) > 1
    succeed(*GAMO, "run", config, "--no-plots", "--jobs", "1", "--out", "one")
    assert table_bytes("one") == table_bytes("two")
    if "numba" in kind:
        assert succeed(sys.executable, "-c", "import f, numpy; print(f.value(numpy.zeros(2)))") == "18.0\n"


@pytest.mark.parametrize("name", ["f.py", "random.py", "numpy_model.v2.py", "my-model.py", "model"])
def test_the_process_is_left_as_it_was(name, monkeypatch):
    Path("lib").mkdir()
    Path("lib/data.txt").write_text("4")
    Path(name).write_text(
        "import os, pathlib, random, sys\nassert sys.argv[1:] == []\nsys.path.append('nowhere')\nos.chdir('lib')\n"
        "def cost(x):\n    return int(pathlib.Path('data.txt').read_text()) + 0 * x[:, 0]\n"
    )
    monkeypatch.setitem(sys.modules, "f", module_of_ours := object())
    before = list(sys.argv), list(sys.path), os.getcwd(), sys.modules["random"]
    assert cell(algorithm="es", problem=PROBLEM | {"function": f"{name}:cost"}, generations=1)["fitness"] == 4
    assert (sys.argv, sys.path, os.getcwd(), sys.modules["random"]) == before and sys.modules["f"] is module_of_ours


def test_a_copy_of_the_file_finds_its_data_and_is_never_named(gamo):
    Path("data.txt").write_text("oops")
    text = (
        "from pathlib import Path\ndef cost(x):\n    return float((Path(__file__).parent / 'data.txt').read_text())\n"
    )
    Path("f.py").write_text(text, encoding="utf-16")
    assert f"{Path('f.py').resolve()}, line 3" in gamo("run", write_config(problem=PROBLEM), exits=2).stderr
    Path("data.txt").write_text("2.5")
    assert "best found: 2.5" in gamo("run", "c.yaml", "--no-plots").stdout


@pytest.mark.parametrize(
    ("function", "text", "advice"),
    [
        ("Model.ipynb:cost", "{}", "is a notebook"),
        ("f.py:cost", "import sys\nsize = sys.argv[1]", "no command-line arguments"),
        ("f.py:cost", "import gamo_cli\ngamo_cli.run('c.yaml')", "runs gamo as it is imported"),
    ],
)
def test_a_file_that_is_no_module_gets_advice_that_fits(gamo, function, text, advice):
    Path(function.split(":")[0]).write_text(text)
    assert advice in gamo("run", write_config(problem=PROBLEM | {"function": function}), exits=2).stderr


def test_a_callable_that_needs_this_process_runs_in_it(monkeypatch, caplog):
    Path("configured.py").write_text("import time\nK = 0\ndef cost(x):\n    time.sleep(0.02)\n    return K + x[0]\n")
    monkeypatch.syspath_prepend(".")
    import configured

    configured.K = 100
    problem = PROBLEM | {"function": configured.cost, "vectorized": False}
    results = gamo_cli.run({"algorithm": "es", "problem": problem, "generations": 1, "runs": 30}, jobs=2)
    assert (results.summary["best_found"] == 100).all() and "runs in this process alone" in caplog.text

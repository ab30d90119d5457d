"""The wrappers of docs/optimisers.md, each in its real library."""

import random
import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import yaml
from helpers import ROOT, read, run

from gamo_cli import InputError

PAGE = (ROOT / "docs" / "optimisers.md").read_text(encoding="utf-8")
LIBRARIES = {"scipy_de": "scipy", "pycma": "cma", "deap_ga": "deap", "optuna_tpe": "optuna"}
CENTRE = np.array([20, 41, 7])


def bowl(x):
    return float(((x - CENTRE) ** 2).sum())


BOWL = {"function": bowl, "variables": {"x": {"integer": [0, 63], "count": 3}}, "vectorized": False}


def entry_from_the_docs(name):
    pytest.importorskip(LIBRARIES[name])
    [code] = [block for block in re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL) if f"def {name}(" in block]
    Path("rivals.py").write_text(code, encoding="utf-8")
    return {"function": f"rivals.py:{name}", "on_levels": name != "deap_ga"}


@pytest.mark.parametrize(("name", "budget"), [("scipy_de", 600), ("pycma", 300), ("deap_ga", 600), ("optuna_tpe", 60)])
def test_each_wrapper_improves_on_its_start_and_repeats(name, budget, caplog):
    algorithm = entry_from_the_docs(name)
    code = "native" if algorithm["on_levels"] else "brg"
    config = {"algorithm": algorithm, "problem": BOWL, "representations": code, "evaluations": budget, "runs": 2}
    results = run(**config)
    mean_at_random = (CENTRE - 31.5) @ (CENTRE - 31.5) + 3 * (64**2 - 1) / 12
    assert (results.runs["online"] < 0.6 * mean_at_random).all() and results.runs["online"].nunique() == 2
    assert results.runs.equals(run(**config).runs) and "Warning" not in caplog.text


@pytest.mark.parametrize("name", ["scipy_de", "pycma", "deap_ga"])
def test_a_run_is_that_of_the_library_alone(name):
    on_levels = entry_from_the_docs(name)["on_levels"]
    wrapper = runpy.run_path("rivals.py")[name]
    settings = {} if on_levels else {"mutation_rate": 0.05}
    budget = 200
    states = []

    def watched(cost, space, rng):
        states.append((rng.bit_generator.state, random.getstate(), np.random.get_state()))
        wrapper(cost, space, rng, **settings)

    algorithm = {"function": watched, "on_levels": on_levels}
    results = run(
        algorithm=algorithm, problem=BOWL, representations="native" if on_levels else "sb", evaluations=budget, runs=1
    )

    values = []

    def plain_cost(genome):
        if len(values) == budget:
            raise TimeoutError
        levels = np.rint(genome) if on_levels else np.reshape(genome, (3, 6)) @ 2 ** np.arange(5, -1, -1)
        values.append(bowl(levels))
        return values[-1]

    [(rng_state, python_state, numpy_state)] = states
    rng = np.random.default_rng()
    rng.bit_generator.state = rng_state
    random.setstate(python_state)
    np.random.set_state(numpy_state)
    space = SimpleNamespace(level_counts=np.full(3, 64), length=3 if on_levels else 18, budget=budget)
    with pytest.raises(TimeoutError):
        wrapper(plain_cost, space, rng, **settings)
    assert results.curves["fitness"].tolist() == np.minimum.accumulate(values).tolist()
    assert results.runs["online"][0] == pytest.approx(np.mean(values), rel=1e-12)


def test_scipy_does_not_hide_the_objectives_error():
    calls = []

    def fails_late(x):
        calls.append(x)
        if len(calls) > 200:
            raise ValueError("too hot")
        return bowl(x)

    algorithm = entry_from_the_docs("scipy_de") | {"popsize": 100}
    with pytest.raises(InputError, match=r"line \d+: the function 'fails_late' raised ValueError: too hot"):
        run(algorithm=algorithm, problem=BOWL | {"function": fails_late}, representations="native", runs=1)


def test_the_pages_config_gets_all_that_a_built_in_does(gamo, undrawn):
    entry_from_the_docs("scipy_de")
    [config] = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)
    Path("c.yaml").write_text(yaml.safe_dump(yaml.safe_load(config) | {"runs": 3, "evaluations": 100}))
    assert "3 cells, 900 evaluations" in gamo("run", "c.yaml", "--dry-run").stdout
    gamo("run", "c.yaml", "--ioh", "--jobs", 1)
    assert read("results/c/summary.csv")["algorithm"].tolist() == ["scipy_de", "scipy_de", "de"]
    assert any("scipy_de" in path.read_text(encoding="utf-8") for path in Path("results/c/ioh").rglob("*.json"))
    assert "scipy_de" in gamo("compare", "results/c").stdout
    gamo("report", "results/c")
    assert "scipy_de" in Path("results/c/report.html").read_text(encoding="utf-8")

    Path("rivals.py").write_text(Path("rivals.py").read_text().replace("polish=False", "polish=False, tol=0"))
    assert "--force" in gamo("run", "c.yaml", "--jobs", 1, exits=2).stderr

"""What a tuning recommends, and when it recommends nothing."""

import re
from pathlib import Path

import pytest
from helpers import write_config
from scipy import stats

import gamo_cli
from gamo_cli.tuning.racing import Race

CAPPED = """
import numpy as np
def capped(mask):
    return np.where(mask.sum(axis=-1) > 4, -np.inf, mask.sum(axis=-1))
def penalised(mask):
    return np.where(mask.sum(axis=-1) > 4, -mask.sum(axis=-1), mask.sum(axis=-1))
"""
MASK = {"variables": {"mask": {"choice": [False, True], "count": 60}}, "goal": "max"}


@pytest.fixture
def capped():
    Path("m.py").write_text(CAPPED)
    problem = {"function": "m.py:capped", **MASK}
    write_config(algorithm="es", problem=problem, representations="sb", generations=None, evaluations=600, runs=5)


def test_nothing_feasible_is_said_and_nothing_is_recommended(capped, gamo, undrawn):
    ran = gamo("run", "c.yaml", "--set", "algorithm=[es, random-search]", "--out", "r")
    assert ran.output.splitlines()[-1].startswith("Warning: no run found a feasible point of 'capped'")
    assert "nothing to recommend" in gamo("compare", "r").stdout

    tuned = gamo("tune", "c.yaml", "--tuning-runs", 60, "--out", "t")
    assert tuned.stderr.count("no run found a feasible point") == 1
    assert (
        "nothing to recommend" in tuned.stdout and "gamo export" not in tuned.stdout and "holds sb" not in tuned.stdout
    )
    assert not Path("t/best.yaml").exists()
    gamo("report", "t")
    assert "nothing to recommend" in Path("t/report.html").read_text(encoding="utf-8")


def test_the_advice_to_return_a_penalty_works(capped):
    results = gamo_cli.run("c.yaml", overrides={"problem.function": "m.py:penalised"}, jobs=1)
    assert results.summary["best_fitness"][0] == 4


def test_one_problem_with_nothing_feasible_does_not_hide_the_others(capped, caplog):
    problems = [{"function": "m.py:capped", **MASK}, "onemax"]
    config = {"algorithm": "es", "representations": "sb", "evaluations": 30, "runs": 5}
    assert gamo_cli.tune(config | {"problem": problems}, tuning_runs=120, jobs=1).best["algorithm"]
    assert "no run found a feasible point of 'capped'" in caplog.text
    assert gamo_cli.tune(config | {"problem": problems[0]}, tuning_runs=60, jobs=1).best is None


def test_missing_the_optimum_is_not_being_infeasible():
    config = {"algorithm": "es", "problem": "f1", "representations": "sb", "evaluations": 5, "runs": 5}
    assert gamo_cli.tune(config, metric="evals_to_optimum", tuning_runs=60, jobs=1).best["algorithm"]


@pytest.mark.parametrize("problem", ["f1", ["f1", "f3"], "f4"])
def test_a_setting_that_fresh_runs_show_to_be_worse_gives_way_to_the_defaults(problem, monkeypatch):
    monkeypatch.setattr(Race, "winner", lambda race: race.entries[-1])  # as if the worst had been lucky
    config = {"algorithm": "es", "problem": problem, "representations": ["sb", "brg"], "evaluations": 150, "runs": 60}
    tuning = gamo_cli.tune(config, tuning_runs=120, jobs=1)
    chosen = tuning.tried[tuning.tried["is_chosen"]].set_index("representation")
    assert chosen["is_default"].any()
    winner = tuning.best["representations"][0]["name"]
    is_at_defaults = tuning.best["algorithm"] == [{"name": "es"}]
    assert is_at_defaults == chosen["is_default"][winner]
    assert is_at_defaults == ("the setting that tuning chose did worse on fresh runs" in str(tuning))

    metric = "retested_fitness" if problem == "f4" else "best_fitness"
    runs = tuning.runs.assign(rank=tuning.runs.groupby("problem")[metric].rank())
    for representation in ("sb", "brg"):
        ranks = runs[runs["representation"] == representation].groupby("algorithm")["rank"]
        worse = stats.mannwhitneyu(ranks.get_group("tuned"), ranks.get_group("defaults"), alternative="greater")
        assert worse.pvalue > 0.025


def test_the_runs_that_would_do_are_for_each_problem():
    """The same count of runs in all gives the same advice in all, and that advice settles the question."""

    def advice(problems, runs):
        problem = {"name": "f1", "bits": 6, "variables": list(range(3, 3 + problems)), "alignment": "random"}
        config = {"algorithm": {"name": "es", "mutation_rate": 0.1}, "representations": ["brg", "shifted-gray"]}
        tuning = gamo_cli.tune(config | {"problem": problem, "evaluations": 20, "runs": runs}, jobs=1)
        verdict = tuning.manifest["tuning"]["verdict"]
        numbers = re.findall(r"about ([\d,]+) runs would do", verdict)
        return int(numbers[0].replace(",", "")) if numbers else None

    on_six = advice(6, 10)
    assert 6 * on_six == pytest.approx(advice(1, 60), rel=0.25)
    assert advice(6, on_six) is None


def test_if_nothing_beats_random_search_it_says_so_once_and_says_what_best_yaml_holds():
    config = {"algorithm": {"name": "es", "mutation_rate": 0.002}, "problem": "f3", "representations": ["sb", "brg"]}
    tuning = gamo_cli.tune(config | {"evaluations": 100, "runs": 30}, jobs=1)
    words = " ".join(str(tuning).split())
    assert words.startswith("There is nothing to recommend") and words.count("than random") == 1
    representation = tuning.best["representations"][0]["name"]
    assert f"best.yaml only holds the search that ranks first, which is es with {representation}, at mut" in words

"""A tuning keeps the best point of all its evaluations."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, read, write_config

import gamo_cli

QUICK = {"algorithm": "es", "representations": "brg", "evaluations": 20, "runs": 3}
GRID = {"bounds": [-1, 1], "bits": 12, "variables": 3}

pytestmark = pytest.mark.usefixtures("undrawn")


def tune(problem, out=None, tuning_runs=120, **config):
    config = QUICK | {"problem": problem} | config
    return gamo_cli.tune(config, tuning_runs=tuning_runs, out=out, jobs=1, plots=False)


def said(tuning):
    return " ".join(str(tuning).split())


def bowl(x, centre=0.3):
    return ((x - centre) ** 2).sum(axis=-1)


@pytest.mark.parametrize("goal", ["min", "max"])
@pytest.mark.parametrize(
    ("keys", "representations"),
    [({}, "brg"), ({"alignment": "random"}, ["native", {"name": "random-gray", "seed": [1, 2]}])],
)
def test_it_is_the_best_that_the_function_gave_any_run(goal, keys, representations):
    sign = 1 if goal == "min" else -1
    seen = []

    def logged(x):
        seen.append(np.min(bowl(x)))
        return sign * bowl(x)

    tuning = tune({"function": logged, "goal": goal, **GRID, **keys}, "t", representations=representations)
    [row] = read("t/best_point.csv").to_dict("records")
    assert list(row) == ["problem", "fitness", "best_x"]
    assert sign * row["fitness"] == min(seen) == pytest.approx(bowl(np.array(json.loads(row["best_x"]))))
    assert min(seen) < (sign * tuning.summary["best_found"]).min()  # so it came from the race
    pd.testing.assert_frame_equal(tuning.best_points, read("t/best_point.csv"))
    assert f"gives {row['fitness']:.10g} at x = [" in said(tuning)


def test_each_problem_has_its_own_row():
    problems = [{"function": bowl, "args": {"centre": centre}, **GRID} for centre in (-0.5, 0.5)]
    problems += [problems[0] | {"label": "again"}, {"name": "onemax", "target": 7}]
    tuning = tune(problems, tuning_runs=240)
    rows = tuning.best_points
    assert rows["problem"].tolist() == ["bowl", "bowl", "again", "onemax"]
    for row, centre in zip(rows.to_dict("records"), (-0.5, 0.5, -0.5), strict=False):
        assert json.loads(row["args"]) == {"centre": centre}
        assert row["fitness"] == pytest.approx(bowl(np.array(json.loads(row["best_x"])), centre))
    assert json.loads(rows["best_x"][3]) == [7] and "best_point.csv has the best points of all 4" in said(tuning)


def test_under_noise_the_point_is_good_and_its_value_is_not_flattered():
    def noisy(x, rng):
        return bowl(x) + rng.normal(0, 0.3, np.shape(x)[:-1])

    errors = []
    for seed in range(5):
        tuning = tune({"function": noisy, **GRID}, runs=40, seed=seed)
        [row] = tuning.best_points.to_dict("records")
        truth = bowl(np.array(json.loads(row["best_x"])))
        errors.append((row["fitness"] - truth) / (0.3 / np.sqrt(row["calls"])))
        assert truth < tuning.summary["retested_fitness"].min()
    assert abs(np.mean(errors)) < 3.5 / np.sqrt(len(errors))
    assert "Retests chose it" in said(tuning)
    assert "The luckiest value of all" in said(tune({"function": noisy, **GRID}, retests=0))


def test_a_repair_and_the_constraints_are_shown_beside_it():
    def repairing(x):
        x[0] = 0.25
        return bowl(x), [x[1] - 0.1, -1]

    tuning = tune({"function": repairing, "constrained": True, "vectorized": False, **GRID})
    [row] = tuning.best_points.to_dict("records")
    point = json.loads(row["best_x"])
    assert json.loads(row["repaired_x"]) == [0.25, *point[1:]]
    assert json.loads(row["constraints"]) == pytest.approx([point[1] - 0.1, -1]) and point[1] <= 0.1
    assert "changed that point to x = [0.25" in said(tuning) and "Constraints (met at 0 or less)" in said(tuning)


@pytest.mark.parametrize("metric", [None, "online"])
def test_a_race_follows_the_violation_when_nothing_is_feasible(metric):
    def impossible(x):
        return bowl(x), bowl(x) + 1

    problem = {"function": impossible, "constrained": True, **GRID}
    config = QUICK | {"algorithm": {"name": "es", "mutation_rate": [0.0001, 0.1]}, "problem": problem, "runs": 20}
    tuning = gamo_cli.tune(config, tuning_runs=120, metric=metric, jobs=1)
    assert tuning.tried.query("is_chosen")["mutation_rate"].tolist() == [0.1]
    assert tuning.best is None and tuning.best_points[["fitness", "best_x"]].isna().all(axis=None)
    assert said(tuning).startswith("None of the tuned runs found a feasible point") and "e+30" not in said(tuning)


def test_the_means_leave_out_the_runs_that_end_infeasible():
    def narrow(x):
        return bowl(x), bowl(x) - 0.1

    tuning = tune({"function": narrow, "constrained": True, **GRID}, runs=60)
    runs = tuning.runs.query("algorithm == 'tuned'")
    feasible = runs[runs["violation"] == 0]
    assert 0 < len(feasible) < len(runs)
    mean, _, _, share = tuning.manifest["tuning"]["table"][1][2].split()
    assert float(mean) == pytest.approx(feasible["best_fitness"].mean(), rel=0.02)
    assert share == f"({len(feasible) / len(runs):.0%})"


def test_the_report_shows_that_point_alone_and_a_run_in_its_place_leaves_none(gamo):
    config = write_config(**QUICK, problem="f1", generations=None)
    gamo("tune", config, "--tuning-runs", 120, "--out", "t", "--no-plots", "--jobs", 1)
    gamo("report", "t")
    page = Path("t/report.html").read_text(encoding="utf-8")
    assert f"gives {read('t/best_point.csv')['fitness'][0]:.10g}" in page and "best value in any run" not in page
    gamo("run", config, "--out", "t", "--force", "--no-plots", "--jobs", 1)
    assert not {"best_point.csv", "best.yaml", "report.html"} & {path.name for path in Path("t").iterdir()}


def test_an_earlier_folder_shows_the_best_of_its_fresh_runs_until_it_is_tuned_again(gamo):
    shutil.copytree(ROOT / "tests" / "stored" / "open-1.2", ".", dirs_exist_ok=True)
    gamo("report", "tuned")
    assert "The best value in any run was" in Path("tuned/report.html").read_text(encoding="utf-8")
    gamo("tune", "tuned/config.yaml", "--tuning-runs", 240, "--out", "tuned", "--no-plots", "--jobs", 1)
    assert Path("tuned/best_point.csv").is_file() and not Path("tuned/report.html").exists()

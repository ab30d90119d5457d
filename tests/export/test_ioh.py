import json
import sys
import warnings
from pathlib import Path

import ioh
import numpy as np
import pytest
from helpers import write_config

import gamo_cli
from gamo_cli.problems.bbob import Bbob


def as_iohinspector_reads(folder):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # its own, about the libraries that it uses
        import iohinspector

        manager = iohinspector.DataManager()
        manager.add_folder(folder)
        return manager.overview.to_pandas(), manager.load(monotonic=False).to_pandas()


def test_iohinspector_reads_back_our_runs(gamo):
    config = write_config(algorithm=["es", "ga"], problem=["onemax", "f1"], generations=12, runs=7)
    gamo("run", config, "--ioh", "--no-plots")
    results = gamo_cli.load("results/c")
    overview, steps = as_iohinspector_reads("results/c/ioh")
    assert len(overview) == len(results.runs) == 8 * 7
    for (algorithm, problem, representation), ours in results.runs.groupby(["algorithm", "problem", "representation"]):
        is_cell = overview["function_name"].str.startswith(problem) & (
            overview["algorithm_name"] == f"{algorithm} with {representation}"
        )
        theirs = overview[is_cell].sort_values("run_id")
        assert theirs["best_y"].tolist() == ours["best_fitness"].tolist()
        assert set(theirs["evals"]) == {13 * (30 if algorithm == "ga" else 1)}
        last = steps.sort_values("evaluations").groupby("data_id")["raw_y"].last()
        assert last[theirs["data_id"]].tolist() == pytest.approx(ours["best_fitness"].tolist())
        hits = steps[steps["raw_y"] == 31].groupby("data_id")["evaluations"].min().reindex(theirs["data_id"])
        assert problem == "f1" or hits.fillna(0).tolist() == ours["evals_to_optimum"].fillna(0).tolist()


def strict_json(path):
    return json.loads(path.read_text(), parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_bbob_is_written_as_iohs_logger_writes_it(gamo, monkeypatch):
    """Its logger is given the very points that gamo evaluated."""
    seen, values = {}, Bbob.values

    def record(problem, points, rng):
        seen.setdefault(problem.instance, []).extend(points.T.tolist())
        return values(problem, points, rng)

    monkeypatch.setattr(Bbob, "values", record)
    problem = {"name": "bbob", "id": 8, "instance": [2, 5], "variables": 3}
    config = write_config(algorithm="es", problem=problem, representations="brg", runs=1, generations=99)
    gamo("run", config, "--ioh", "--no-plots", "--jobs", 1)
    logger = ioh.logger.Analyzer(root=".", folder_name="theirs", algorithm_name="es with brg", algorithm_info="gamo")
    for instance, points in seen.items():
        function = ioh.get_problem(8, instance, 3, ioh.ProblemClass.BBOB)
        function.attach_logger(logger)
        function(points[-100:])
        function.reset()
    logger.close()
    homes = [*Path("results/c/ioh").iterdir(), Path("theirs")]
    ours, theirs = (strict_json(home / "IOHprofiler_f8_Rosenbrock.json") for home in homes)
    for run in theirs["scenarios"][0]["runs"]:
        run["best"]["y"] = pytest.approx(run["best"]["y"])
    assert ours | {"version": ""} == theirs | {"version": ""}
    ours, theirs = (
        np.loadtxt(home / theirs["scenarios"][0]["path"], comments="evaluations", ndmin=2) for home in homes
    )
    assert ours[:, 0].tolist() == theirs[:, 0].tolist()
    assert ours[ours[:, 0] < 100] == pytest.approx(theirs[theirs[:, 0] < 100])


def test_bbob_cells_that_differ_otherwise_are_not_mixed(gamo):
    problem = {"name": "bbob", "variables": [2, 3], "bits": [8, 9]}
    gamo("run", write_config(algorithm="es", problem=problem, representations="sb", runs=2), "--ioh", "--no-plots")
    files = [strict_json(path) for path in sorted(Path("results/c/ioh").glob("*/*.json"))]
    assert [own["algorithm"]["name"] for own in files] == ["es with sb, bits 8", "es with sb, bits 9"]
    assert [[scenario["dimension"] for scenario in own["scenarios"]] for own in files] == [[2, 3]] * 2


def test_another_problem_has_one_id_of_its_own_in_every_experiment(gamo):
    def ids(problems):
        gamo("run", write_config(problem=problems, runs=2), "--ioh", "--no-plots", "--force")
        files = map(strict_json, Path("results/c/ioh").glob("*/*.json"))
        return {own["function_name"]: own["function_id"] for own in files}

    both, alone = ids(["f1", "onemax"]), ids(["onemax"])
    assert alone.items() < both.items() and len(set(both.values())) == 2
    assert min(both.values()) > max(*ioh.ProblemClass.REAL.problems, *ioh.ProblemClass.INTEGER.problems)


def test_runs_with_nothing_feasible(gamo):
    Path("f.py").write_text("import numpy as np\ndef f(x):\n    return np.where(x[:, 0] > 0.8, x[:, 0], np.inf)")
    problem = {"function": "f.py:f", "bounds": [0, 1], "bits": 4}
    gamo("run", write_config(algorithm="es", problem=problem, representations="sb", generations=2), "--ioh")
    [file] = Path("results/c/ioh").glob("*/*.json")
    [scenario], best = strict_json(file)["scenarios"], gamo_cli.load("results/c").runs["best_fitness"]
    assert 0 < np.isinf(best).sum() < 40
    assert [run["best"]["y"] for run in scenario["runs"]] == np.minimum(best, sys.float_info.max).tolist()
    steps = (file.parent / scenario["path"]).read_text()
    assert "inf" not in steps and steps.count("3 None") == np.isinf(best).sum()


def test_a_new_export_replaces_an_older_one_whose_files_had_other_names(gamo):
    gamo("run", write_config(algorithm="es"), "--ioh", "--no-plots")
    expected, manifest = set(Path("results/c/ioh").rglob("*")), Path("results/c/manifest.json")
    stale, listed = "ioh/1-es-with-sb/IOHprofiler_f1_onemax.json", json.loads(manifest.read_text())
    Path("results/c", stale).write_text("{}")
    manifest.write_text(json.dumps(listed | {"files": [*listed["files"], stale]}))
    gamo("run", "c.yaml", "--ioh", "--no-plots")
    assert set(Path("results/c/ioh").rglob("*")) == expected


@pytest.mark.parametrize("goal", ["min", "max"])
def test_a_broken_constraint_is_written_as_any_infeasible_point_is(gamo, goal):
    Path("f.py").write_text("def f(x):\n    return x[:, 0], 0.9 - x[:, 0]")
    problem = {"function": "f.py:f", "bounds": [0, 1], "bits": 16, "goal": goal, "constrained": True}
    algorithms = ["es", {"name": "ga", "population": 2}, {"name": "climber"}]
    config = write_config(algorithm=algorithms, problem=problem, representations="sb", generations=6)
    gamo("run", config, "--ioh", "--no-plots", "--jobs", 1)
    runs = gamo_cli.load("results/c").runs
    overview, steps = as_iohinspector_reads("results/c/ioh")
    has_value = steps["raw_y"].between(0.9, 1)
    assert (has_value | steps["raw_y"].isna() | np.isinf(steps["raw_y"])).all()
    last = steps[has_value].sort_values("evaluations").groupby("data_id")["raw_y"].last()
    for algorithm, ours in runs.groupby("algorithm"):
        theirs = overview[overview["algorithm_name"] == f"{algorithm} with sb"].sort_values("run_id")
        best = ours["best_fitness"]
        assert 0 < np.isinf(best).sum() < 40
        assert theirs["best_y"].tolist() == best.clip(-sys.float_info.max, sys.float_info.max).tolist()
        assert set(theirs["evals"]) == {14 if algorithm == "ga" else 7}
        assert last.reindex(theirs["data_id"]).dropna().tolist() == pytest.approx(best[np.isfinite(best)].tolist())

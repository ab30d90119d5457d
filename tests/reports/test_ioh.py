import warnings

import pytest
from helpers import write_config

import gamo_cli


def test_iohinspector_reads_back_our_runs(gamo):
    config = write_config(algorithm=["es", "ga"], problem=["onemax", "f1"], generations=12, runs=7)
    gamo("run", config, "--ioh", "--no-plots")
    results = gamo_cli.load("results/c")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # its own, about the libraries that it uses
        import iohinspector

        manager = iohinspector.DataManager()
        manager.add_folder("results/c/ioh")
        overview, steps = manager.overview.to_pandas(), manager.load(monotonic=False).to_pandas()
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

"""Which algorithms compete with no algorithm line, or with `all`, and what that does to a folder of gamo 1.2."""

import shutil

import pytest
from helpers import ROOT, read

import gamo_cli
from gamo_cli.tuning.plan import plan_tuning

FLAGS = ("--tuning-runs", 240, "--no-plots", "--jobs", 1, "--out", "tuned")  # 240 was the least that would do


@pytest.fixture
def stored():
    shutil.copytree(ROOT / "tests" / "stored" / "open-1.2", ".", dirs_exist_ok=True)


def test_an_earlier_folder_is_tuned_again_with_no_force_and_cma_competes(stored, gamo):
    assert "cma" not in set(read("tuned/tuning.csv")["algorithm"])
    assert "with fewer algorithms" in gamo("tune", "experiment.yaml", *FLAGS).stderr
    assert "cma" in set(read("tuned/tuning.csv")["algorithm"])
    assert "with fewer algorithms" not in gamo("tune", "tuned/config.yaml", *FLAGS).stderr


def test_an_earlier_folders_own_config_names_the_algorithms_of_its_day(stored, gamo):
    gamo("tune", "tuned/config.yaml", *FLAGS)
    assert "cma" not in set(read("tuned/tuning.csv")["algorithm"])


@pytest.mark.parametrize("change", ["seed=1", "algorithm=[sa, es, ga, chc, climber, de, cma]"])
def test_any_other_change_still_needs_force(stored, gamo, change):
    assert "different experiment" in gamo("tune", "experiment.yaml", *FLAGS, "--set", change, exits=2).stderr


@pytest.mark.parametrize("algorithm", [None, "all", ["ALL", "random-search"]])
@pytest.mark.parametrize(("variables", "has_cma"), [(100, True), (101, False)])
def test_cma_is_left_out_past_its_limit(algorithm, variables, has_cma, caplog):
    config = {"algorithm": algorithm, "problem": {"name": "f1", "variables": variables}, "representations": "native"}
    plan = plan_tuning(config | {"evaluations": 50}, None, None, None, None)
    assert ("cma" in [algorithm.title for algorithm in plan.given.algorithms]) == has_cma
    assert ("cma is left out, since it takes at most 100 variables" in caplog.text) != has_cma
    assert "is not run under" not in caplog.text


def test_all_means_the_same_to_gamo_run():
    config = {"algorithm": ["all", "random-search"], "problem": "f1", "evaluations": 5, "runs": 2}
    names = gamo_cli.run(config, jobs=1).summary["algorithm"].unique().tolist()
    assert names == ["sa", "es", "ga", "chc", "climber", "de", "cma", "random-search"]

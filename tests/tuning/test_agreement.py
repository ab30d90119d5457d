"""gamo tune and gamo compare have one idea of a representation, a metric and a verdict."""

from pathlib import Path

import pytest
from helpers import read

import gamo_cli

ONEMAX = {"name": "onemax", "target": 29}
ANNEALING = {"name": "sa", "cooling": 1, "temperature": [0.3, 3]}
TABLES = ("ranking.csv", "comparisons.csv", "comparisons.md", "ranking.tex", "overall.csv", "algorithms.csv")

pytestmark = pytest.mark.usefixtures("undrawn")


def tune(out=None, metric=None, **config):
    config = {"problem": ONEMAX, "algorithm": ANNEALING, "representations": ["sb", "brg"], "evaluations": 100} | config
    return gamo_cli.tune({"runs": 200} | config, tuning_runs=120, metric=metric, out=out, jobs=1, plots=False)


def tables_in(folder):
    return {name: Path(folder, name).read_bytes() for name in TABLES if Path(folder, name).exists()}


@pytest.mark.parametrize("metric", [None, "online"])
@pytest.mark.parametrize(
    "problem",
    [ONEMAX, ONEMAX | {"target": [15, 29]}, ONEMAX | {"alignment": ["fixed", "random"]}],
    ids=["one", "several", "both alignments"],
)
def test_a_plain_compare_repeats_the_tuning(gamo, problem, metric):
    tuning = tune("tuned", metric, problem=problem)
    answer = tuning.manifest["tuning"]
    written = tables_in("tuned")
    printed = gamo("compare", "tuned").stdout
    assert printed.splitlines()[-1] == f"{answer['verdict']} {answer['scope']}"
    assert printed.count("This holds for") == 1
    assert tables_in("tuned") == written

    comparison = gamo_cli.compare(tuning, metric)
    assert str(comparison) in printed and comparison.sentences == printed.splitlines()[-1:]
    assert comparison.pairs.equals(tuning.comparison.pairs) and comparison.ranking.equals(tuning.comparison.ranking)
    assert "This holds for" in comparison._repr_html_()


def test_another_metric_is_another_comparison_until_the_next_plain_one(gamo):
    tune("tuned", "online")
    written = tables_in("tuned")
    gamo("compare", "tuned", "--metric", "fitness")
    assert set(read("tuned/ranking.csv")["metric"]) == {"fitness"}
    gamo("compare", "tuned")
    assert tables_in("tuned") == written and set(read("tuned/ranking.csv")["metric"]) == {"online"}


def test_a_config_with_the_labels_of_a_tuning_is_no_tuning():
    algorithms = [{"name": "es", "label": "tuned"}, {"name": "sa", "label": "defaults"}]
    config = {"problem": ONEMAX, "algorithm": algorithms, "evaluations": 20, "runs": 5}
    assert set(gamo_cli.compare(gamo_cli.run(config, jobs=1)).ranking["algorithm"]) == {"tuned", "defaults"}


@pytest.mark.parametrize(
    ("representations", "rows", "contenders"),
    [
        (["ubl", {"name": "ubl", "seed": [1, 2, 3]}, "brg"], ["ubl", "ubl (3 draws)", "brg"], None),
        ([{"name": "ubl", "seed": 1}, "ubl"], ["ubl (seed 1)", "ubl"], None),
        (
            [{"name": "shifted-gray", "shift": [1, "random"]}, {"name": "random", "seed": [1, 2]}],
            ["shifted-gray (shift 1)", "shifted-gray (shift random)", "random (2 draws)"],
            ["shifted-gray (shift 1)", "shifted-gray (shift random)", "random"],
        ),
        (
            [{"name": "random", "seed": [1, 2], "label": "x (drawn)"}, {"name": "sb", "label": "x (drawn)"}],
            ["x (drawn) (2 draws)", "x (drawn)"],
            None,
        ),
    ],
)
def test_a_tuning_has_the_rows_that_compare_gives(representations, rows, contenders):
    config = {"problem": ONEMAX, "algorithm": "es", "representations": representations, "evaluations": 20, "runs": 10}
    assert set(gamo_cli.compare(gamo_cli.run(config, jobs=1)).ranking["representation"]) == set(rows)
    tuning = tune(**config)
    assert sorted(row[0] for row in tuning.manifest["tuning"]["table"][1:]) == sorted(rows)
    assert tuning.tried.query("is_chosen")["representation"].tolist() == (contenders or rows)
    assert list(tuning.manifest["tuning"]["best"]) == (contenders or rows)

"""An outside optimiser in a tuning: it gets fresh runs whether it wins or not, and the answer says how it stands."""

from pathlib import Path

import pytest
from helpers import read, table_bytes, write_config
from scipy import stats

import gamo_cli
from gamo_cli import InputError

# The optimum of f1 lies at the middle level. `insider` knows that, to within `miss` levels.
RIVALS = """
from typing import Annotated
from gamo_cli import Range

def insider(cost, space, rng, miss: Annotated[int, Range(2, 200, log=True)] = 200):
    while True:
        cost([count // 2 + rng.integers(-miss, miss + 1) for count in space.level_counts])

def cornered(cost, space, rng):
    while True:
        cost(rng.integers(0, 100, len(space.level_counts)))

def guesser(cost, space, rng):
    while True:
        cost(rng.integers(0, 2, space.length))
"""
INSIDER = {"function": "rivals.py:insider", "on_levels": True}
CORNERED = {"function": "rivals.py:cornered", "on_levels": True}
GUESSER = {"function": "rivals.py:guesser"}
ES = {"name": "es", "mutation_rate": ["2/L", "3/L"]}
QUICK = {"problem": "f1", "representations": ["sb", "brg", "native"], "evaluations": 60, "runs": 25}

pytestmark = pytest.mark.usefixtures("undrawn")


@pytest.fixture(autouse=True)
def rivals():
    Path("rivals.py").write_text(RIVALS)


def tune(algorithm, out=None, **config):
    config = QUICK | {"algorithm": algorithm} | config
    return gamo_cli.tune(config, metric="best_fitness", tuning_runs=120, out=out, jobs=1, plots=False)


def said(shown):
    return " ".join(str(shown).split())


def test_losers_get_fresh_runs_and_change_nothing_of_gamos():
    alone = tune(ES)
    tuning = tune([CORNERED, ES, GUESSER])
    cells = tuning.summary.groupby("algorithm", sort=False)["representation"].agg(list).to_dict()
    every = QUICK["representations"]
    expected = {"tuned": every, "defaults": every, "cornered": ["native"], "guesser": every[:2], "random-search": every}
    assert cells == expected and set(tuning.summary["runs"]) == {25}
    gamos = tuning.summary.query("algorithm in ('tuned', 'defaults', 'random-search')")
    assert gamos["best_fitness"].tolist() == alone.summary["best_fitness"].tolist()

    assert tuning.best["algorithm"][0]["name"] == "es"
    on_guesser, on_cornered = tuning.manifest["tuning"]["standings"]
    assert "cornered with native: it loses head to head to gamo's best, es with" in on_cornered
    assert on_guesser.startswith("As for guesser with") and on_guesser in said(tuning)


def test_a_winner_is_tuned_and_recommended_and_every_command_agrees(gamo):
    config = write_config(**QUICK, algorithm=[ES, INSIDER, GUESSER], generations=None)
    flags = ("--tuning-runs", 120, "--metric", "best_fitness", "--no-plots", "--jobs", 1)
    printed = said(gamo("tune", config, *flags, "--out", "t").stdout)
    answer = gamo_cli.load("t").manifest["tuning"]
    assert printed.startswith("The answer is insider with native, at miss ") and "Tuning helped" in printed
    on_insider, on_guesser = answer["standings"]
    assert on_insider.startswith("As for insider with native: it beats gamo's best, es with")
    assert "it loses head to head to the answer, insider with native (large effect)" in on_guesser
    assert "harmonic" not in printed and "with no search" in printed

    runs = read("t/runs.csv").groupby(["algorithm", "representation"])["best_fitness"]
    for representation in QUICK["representations"]:
        theirs, gamos = runs.get_group(("insider", "native")), runs.get_group(("tuned", representation))
        assert stats.mannwhitneyu(theirs, gamos, alternative="less").pvalue < 0.001

    written = table_bytes("t")
    compared = said(gamo("compare", "t").stdout)
    assert all(sentence in compared for sentence in (answer["choice"], on_insider, answer["verdict"]))
    assert table_bytes("t") == written and read("t/algorithms.csv")["algorithm"][0] == "insider"
    gamo("report", "t")
    assert answer["choice"] in Path("t/report.html").read_text(encoding="utf-8")

    gamo("run", "t/best.yaml", "--out", "best", "--no-plots", "--jobs", 1)
    assert read("best/runs.csv")["best_fitness"].tolist() == runs.get_group(("insider", "native")).tolist()
    assert "def search" not in gamo("export", "t/best.yaml").stdout


def test_one_that_is_no_different_is_not_said_to_win_or_lose():
    tuning = tune([GUESSER, GUESSER | {"label": "twin"}], representations="sb")
    assert "beats" not in said(tuning) and "loses" not in said(tuning) and "gamo's best" not in said(tuning)
    assert {row[1] for row in tuning.manifest["tuning"]["table"][1:]} == {"guesser", "twin"}


def test_alone_it_compares_the_representations():
    tuning = tune(GUESSER, representations=["sb", "brg"])
    assert tuning.summary["algorithm"].unique().tolist() == ["tuned", "defaults", "random-search"]
    assert tuning.manifest["tuning"]["standings"] == [] and "guesser had no setting to tune" in said(tuning)


def test_with_several_problems_and_a_representation_that_only_it_can_use():
    families = ["native", {"name": "random-gray", "seed": [1, 2]}]
    config = {"problem": ["f1", {"name": "onemax", "bits": 10}], "representations": families, "runs": 8}
    tuning = tune([{"name": "de", "population": 6, "weight": 0.5, "crossover_rate": 0.9}, GUESSER], **config)
    rows = {tuple(row[:2]) for row in tuning.manifest["tuning"]["table"][1:]}
    assert rows == {("native", "de"), ("random-gray (2 draws)", "guesser")}
    assert "gamo's best, de with native" in said(tuning) and "on the problems f1 and onemax" in said(tuning)


def test_a_label_that_the_tables_need_is_refused():
    with pytest.raises(InputError, match="Give that optimiser another label"):
        tune([ES, GUESSER | {"label": "defaults"}])

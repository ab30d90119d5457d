"""Several problems end in one result."""

from pathlib import Path

import numpy as np
import pytest
from helpers import ERRORS, read, run, write_config
from scipy import stats

import gamo_cli
from gamo_cli.figures.critical_difference import joined_places
from gamo_cli.statistics.friedman import critical_difference, friedman_p
from gamo_cli.statistics.study import Overall

TARGETS = {"name": "onemax", "bits": 12, "target": list(range(100, 4000, 200))}


def test_the_test_is_iman_and_davenports_form_of_scipys():
    values = np.random.default_rng(0).integers(0, 5, (14, 4)) + np.arange(4) / 2
    chi = stats.friedmanchisquare(*values.T).statistic
    expected = stats.f.sf(13 * chi / (14 * 3 - chi), 3, 39)
    assert friedman_p(stats.rankdata(values, axis=1)) == pytest.approx(expected)


def test_the_critical_difference_is_demsars():
    assert critical_difference(14, 4) == pytest.approx(1.25, abs=0.005)
    assert critical_difference(1, 10) / np.sqrt(110 / 6) == pytest.approx(3.164, abs=0.001)


def test_a_few_problems_that_agree_prove_little():
    assert friedman_p(np.tile([1.0, 2], (4, 1))) == pytest.approx(stats.binomtest(4, 4).pvalue)
    assert friedman_p(np.full((5, 3), 2.0)) == pytest.approx(1)


@pytest.mark.parametrize("shape", [(2, 3), (5, 2), (6, 4), (24, 6)])
def test_false_winners_are_rare(shape):
    trials, least = 1000, critical_difference(*shape)
    tables = stats.rankdata(np.random.default_rng(0).random((trials, *shape)), axis=2)
    alarms = np.mean([np.ptp(ranks.mean(axis=0)) > least and friedman_p(ranks) < 0.05 for ranks in tables])
    assert alarms < 0.05 + ERRORS * np.sqrt(0.05 * 0.95 / trials)


def test_bars_join_those_that_do_not_differ():
    ranks = [1.0, 1.8, 2.5, 4.7]
    assert joined_places(Overall([], ranks, 0.001, 1.0, [], [], []), 4) == [(0, 1), (1, 2)]
    assert joined_places(Overall([], ranks, 0.2, 1.0, [], [], []), 4) == [(0, 3)]


def test_mean_ranks_are_of_all_rows_together():
    algorithms = [{"name": "es", "mutation_rate": [0.1, 0.5]}, "sa"]
    results = run(algorithm=algorithms, problem=TARGETS, representations=["sb", "brg"], generations=9, save_runs=False)
    overall, summary = gamo_cli.compare(results, "online").overall, results.summary
    ranks = summary.assign(rank=summary.groupby("target")["online"].rank(ascending=False))
    keys = ["algorithm", "mutation_rate", "representation"]
    expected = ranks.groupby(keys, dropna=False)["rank"].mean().reset_index().merge(overall, on=keys)
    assert len(expected) == 6 and expected["mean_rank"].tolist() == pytest.approx(expected["rank_x"].tolist())
    assert overall["mean_rank"].is_monotonic_increasing


def test_two_alignments_are_one_problem():
    def overall(targets):
        problem = {"name": "onemax", "target": targets, "alignment": ["fixed", "random"]}
        return gamo_cli.compare(
            run(algorithm="es", problem=problem, representations=["sb", "brg"], generations=5)
        ).overall

    assert overall(7).empty and set(overall([7, 15])["problems"]) == {2}


def test_a_suite_fits_the_screen_and_its_figures_have_every_algorithm(gamo, monkeypatch):
    monkeypatch.setattr("gamo_cli.figures.pages._MOST_PANELS", 3)
    algorithms = ["es", {"name": "es", "mutation_rate": 0, "label": "idle"}, "random-search"]
    gamo("run", write_config(algorithm=algorithms, problem=TARGETS, runs=60), "--no-plots", "--jobs", 1)
    result = gamo("compare", "results/c")
    assert len(result.output.splitlines()) <= 80 and "Over all 20 problems" in result.stdout.splitlines()[-1]
    assert "idle with sb" in next(line for line in result.stdout.splitlines() if "does worse in" in line)
    assert "show 3 of 60 panels. They have every algorithm, and stop at the problem onemax, target 100" in result.stderr
    overall = read("results/c/overall.csv")
    assert overall["mean_rank"].sum() == pytest.approx(21) and overall["algorithm"].tolist()[-2:] == ["idle"] * 2
    assert Path("results/c/comparisons.md").read_text(encoding="utf-8").count("## ") == 40 + 20 + 2
    assert Path("results/c/critical_difference.png").stat().st_size


def test_many_representations_and_settings_fit_the_screen():
    codes = {"name": "shifted-gray", "shift": list(range(12))}
    algorithm = {"name": "es", "mutation_rate": [n / 20 for n in range(1, 9)]}
    results = run(algorithm=algorithm, problem="onemax", representations=codes, generations=5, save_runs=False)
    said = str(gamo_cli.compare(results))
    assert len(said.splitlines()) <= 70 and "and 86 more" in said and "gamo tune" in said

import itertools
from pathlib import Path

import numpy as np
import pytest
from helpers import ERRORS, read, run, write_config
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gamo_cli.figures.comparisons import hitting_curve
from gamo_cli.reports.comparisons import sentence
from gamo_cli.statistics.comparison import compare
from gamo_cli.statistics.intervals import share_interval
from gamo_cli.statistics.rank_tests import holm, mann_whitney, median_interval, vargha_delaney

SAMPLES = st.lists(st.sampled_from([0, 1, 2, 5, np.inf]), min_size=1, max_size=12).map(np.sort)
TRAP = {"algorithm": "es", "problem": {"name": "onemax", "target": 15}, "generations": 200}


@given(SAMPLES, SAMPLES)
def test_a12_is_the_share_of_pairs_won(first, second):
    wins = [(a < b) + (a == b) / 2 for a, b in itertools.product(first, second)]
    assert vargha_delaney(first, second).a12 == pytest.approx(np.mean(wins))


def test_holm_and_mann_whitney_on_worked_examples():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert mann_whitney(np.array([1, 2, 3, 4]), np.array([5, 6, 7, np.inf])) == pytest.approx(2 / 70)
    assert mann_whitney(np.ones(9), np.ones(9)) == 1


def test_intervals_cover_the_truth_95_times_in_100():
    rng, trials, covered = np.random.default_rng(0), 2000, []
    for _ in range(trials):
        first, second = np.sort(rng.normal([[0], [0.5]], size=(2, 150)))
        effect, (low, high) = vargha_delaney(first, second), median_interval(first)
        covered.append([effect.low < stats.norm.cdf(0.5 / 2**0.5) < effect.high, low < 0 < high])
    assert (np.abs(np.mean(covered, axis=0) - 0.95) < ERRORS * np.sqrt(0.95 * 0.05 / trials)).all()
    for hits in (0, 3, 20):
        assert share_interval(hits / 20, 20) == pytest.approx(stats.binomtest(hits, 20).proportion_ci(method="wilson"))


def test_false_positive_rate_on_identical_representations():
    """Three spellings of one code, which get independent runs, on 400 problems."""
    same = ["brg", {"name": "shifted-gray", "shift": 0}, {"name": "shifted-gray", "shift": 512}]
    problem = {"name": "onemax", "bits": 9, "target": range(400)}
    comparisons = compare(run(algorithm="es", problem=problem, representations=same, generations=8, runs=40), "online")
    error = np.sqrt(0.05 * 0.95 / 400)
    assert abs(np.mean([pair.p_value < 0.05 for c in comparisons for pair in c.pairs]) - 0.05) < 3 * error
    alarms = [any(pair.verdict != "indistinguishable" for pair in c.pairs) for c in comparisons]
    assert np.mean(alarms) < 0.05 + 2 * error
    assert all("cannot tell" in sentence(c) for c, alarm in zip(comparisons, alarms, strict=True) if not alarm)


@pytest.mark.parametrize("metric", ["evals_to_optimum", "fitness", "best_fitness"])
def test_the_command_names_the_winner_and_writes_its_files(gamo, metric):
    gamo("run", write_config(**TRAP, runs=400), "--no-plots")
    assert gamo("compare", "results/c", "--metric", metric).stdout.splitlines()[-1].startswith("Use brg: ")
    [pair] = read("results/c/comparisons.csv").itertuples()
    runs = read("results/c/runs.csv").set_index("representation")[metric].fillna(1e9)
    test = stats.mannwhitneyu(runs["brg"], runs["sb"])
    assert (pair.representation, pair.versus) == ("brg", "sb") and pair.p_holm == pytest.approx(test.pvalue)
    assert pair.a12 == pytest.approx(max(test.statistic, 400**2 - test.statistic) / 400**2)
    assert all(Path(f"results/c/{name}").stat().st_size for name in ("distribution.png", "ecdf.pdf", "ranking.tex"))


def test_a_significant_but_negligible_difference_is_called_that():
    [comparison] = compare(run(**TRAP, representations=["ngg", "brg"], runs=30_000))
    assert sentence(comparison).endswith("brg ranks first: its difference from ngg is significant but negligible.")


@pytest.mark.parametrize(
    ("config", "metric"),
    [
        (TRAP, "evals_to_optimum"),
        (TRAP | {"generations": 3}, "best_fitness"),
        (TRAP | {"algorithm": "sa", "generations": 2000}, "fitness"),
    ],
)
def test_the_default_metric_is_the_one_that_tells(config, metric):
    assert compare(run(**config, representations=["sb", "brg"], runs=200))[0].metric == metric


def test_failed_runs_count_as_failures_in_the_ecdf():
    results = run(**TRAP, representations=["sb", "brg"], runs=300)
    curve = hitting_curve(compare(results)[0].group.series[0], 201)
    assert curve.x[-1] == 201 and curve.mean[-1] == results.summary["hit_rate"][0] < 0.7


@pytest.mark.parametrize(
    ("config", "metric", "cause"),
    [
        ({"save_runs": False}, "online", "save_runs=true"),
        ({"method": "exact"}, "online", "--method simulate"),
        ({"representations": "sb"}, "online", "nothing to compare"),
        ({"problem": "count-ones", "representations": ["sb", "unary"]}, "fitness", "not on one scale"),
        ({"problem": "f4"}, "evals_to_optimum", "known optimum"),
    ],
)
def test_what_cannot_be_compared(gamo, config, metric, cause):
    gamo("run", write_config(**config), "--no-plots")
    assert cause in gamo("compare", "results/c", "--metric", metric, exits=2).stderr

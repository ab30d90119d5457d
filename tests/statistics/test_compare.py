import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from helpers import ERRORS, read, run, write_config
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gamo_cli
from gamo_cli.figures.comparisons import hitting_curve
from gamo_cli.reports.verdicts import ranking_verdict
from gamo_cli.statistics.comparison import rankings_in
from gamo_cli.statistics.rank_tests import holm, median_interval, rank_test
from gamo_cli.statistics.study import study_of
from gamo_cli.support.intervals import share_interval

SAMPLES = st.lists(st.sampled_from([0, 1, 2, 5, np.inf]), min_size=1, max_size=12).map(np.sort)
TRAP = {"algorithm": "es", "problem": {"name": "onemax", "target": 15}, "generations": 200}


def runs_test(first, second):
    return rank_test(np.array(first, dtype=float)[:, None], np.array(second, dtype=float)[:, None])


def verdict(ranking):
    return ranking_verdict(ranking, study_of([ranking])).headline


def is_within(share, expected, trials):
    return abs(share - expected) < ERRORS * np.sqrt(expected * (1 - expected) / trials)


@given(SAMPLES, SAMPLES)
def test_a12_is_the_share_of_pairs_won(first, second):
    wins = [(a < b) + (a == b) / 2 for a, b in itertools.product(first, second)]
    difference = runs_test(first, second)
    assert difference.a12 == pytest.approx(np.mean(wins)) and not difference.low >= difference.high
    assert 1 / math.comb(len(first) + len(second), len(first)) <= difference.p_value <= 1


def test_worked_examples():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert runs_test([1, 2, 3, 4], [5, 6, 7, np.inf]).p_value == pytest.approx(2 / 70)
    assert runs_test([0, 0, 0], [1, 1, 1]).p_value == pytest.approx(0.1)
    assert runs_test(np.ones(9), np.ones(9)).p_value == 1
    assert runs_test([0] * 8, [0] * 4 + [1] * 4).p_value == pytest.approx(stats.fisher_exact([[8, 0], [4, 4]]).pvalue)


def test_small_samples_get_the_permutation_test_of_scipys_statistic():
    first, second = [1, 2, 2, 5, 7, 9], [2, 4, 7, 8, 10]
    with np.errstate(all="ignore"):
        test = stats.permutation_test(
            (first, second),
            lambda a, b: abs(stats.brunnermunzel(a, b, distribution="normal")[0]),
            alternative="greater",
        )
    assert runs_test(first, second).p_value == pytest.approx(test.pvalue)


@pytest.mark.parametrize(
    ("sizes", "draw"),
    [
        ((3, 3), lambda rng, n, wide: rng.integers(0, 2, n)),
        ((7, 7), lambda rng, n, wide: rng.integers(0, 3, n)),
        ((8, 8), lambda rng, n, wide: rng.normal(0, 1 + 9 * wide, n)),
        ((100, 30), lambda rng, n, wide: rng.normal(0, 1 + 9 * wide, n)),
        ((200, 200), lambda rng, n, wide: rng.normal(0, 1 + 99 * wide, n)),
    ],
)
def test_ties_and_unequal_spreads_do_not_inflate_false_findings(sizes, draw):
    rng, trials = np.random.default_rng(0), 1500
    alarms = np.mean([runs_test(draw(rng, sizes[0], 0), draw(rng, sizes[1], 1)).p_value < 0.05 for _ in range(trials)])
    assert alarms < 0.05 or is_within(alarms, 0.05, trials)


@pytest.mark.parametrize(("runs", "a12"), [(10, 0.95), (10, 0.7), (30, 0.99), (150, 0.64)])
def test_the_a12_interval_covers_the_truth(runs, a12, monkeypatch):
    monkeypatch.setattr("gamo_cli.statistics.rank_tests._MOST_RUNS_PERMUTED", 0)  # p is not wanted here
    rng, trials, gap = np.random.default_rng(0), 1500, 2**0.5 * stats.norm.ppf(a12)
    differences = [runs_test(*rng.normal([[0], [gap]], size=(2, runs))) for _ in range(trials)]
    covered = np.mean([difference.low < a12 < difference.high for difference in differences])
    assert is_within(covered, 0.95, trials) or (runs < 100 and covered > 0.95)


def test_the_other_intervals():
    rng, trials = np.random.default_rng(0), 2000
    ends = np.array([median_interval(np.sort(rng.normal(size=150))) for _ in range(trials)])
    assert is_within(np.mean(ends.prod(axis=1) < 0), 0.95, trials)
    for hits in (0, 3, 20):
        assert share_interval(hits / 20, 20) == pytest.approx(stats.binomtest(hits, 20).proportion_ci(method="wilson"))


def test_families_that_differ_only_by_their_draws_are_not_told_apart():
    rng, trials = np.random.default_rng(0), 1000
    families = rng.normal(size=(trials, 2, 6, 1)) / 2 + rng.normal(size=(trials, 2, 6, 100))
    alarms = np.mean([rank_test(*pair).p_value < 0.05 for pair in families])
    assert (
        is_within(alarms, 0.05, trials)
        and np.mean([runs_test(*p.reshape(2, -1)).p_value < 0.05 for p in families]) > 0.5
    )


def test_false_positive_rate_on_identical_representations():
    """Three spellings of one code, which get independent runs, on 400 problems."""
    same = ["brg", {"name": "shifted-gray", "shift": 0}, {"name": "shifted-gray", "shift": 512}]
    problem = {"name": "onemax", "bits": 9, "target": range(400)}
    results = run(algorithm="es", problem=problem, representations=same, generations=8, runs=60)
    del results.summary["same_code"]  # or they would not be tested at all
    comparisons = rankings_in(results, "online")
    error = np.sqrt(0.05 * 0.95 / 400)
    assert abs(np.mean([pair.difference.p_value < 0.05 for c in comparisons for pair in c.pairs]) - 0.05) < 3 * error
    alarms = [any(pair.verdict != "indistinguishable" for pair in c.pairs) for c in comparisons]
    assert np.mean(alarms) < 0.05 + 2 * error
    assert all("no winner" in verdict(c) for c, alarm in zip(comparisons, alarms, strict=True) if not alarm)


@pytest.mark.parametrize("metric", ["evals_to_optimum", "fitness", "best_fitness"])
def test_the_command_names_the_winner_and_writes_its_files(gamo, metric):
    gamo("run", write_config(**TRAP, runs=400), "--no-plots")
    assert gamo("compare", "results/c", "--metric", metric).stdout.splitlines()[-1].startswith("Use brg: ")
    [pair] = read("results/c/comparisons.csv").itertuples()
    runs = read("results/c/runs.csv").set_index("representation")[metric].fillna(1e9)
    test = stats.mannwhitneyu(runs["brg"], runs["sb"])
    assert (pair.representation, pair.versus) == ("brg", "sb") and pair.p_holm < 1e-6
    assert pair.a12 == pytest.approx(max(test.statistic, 400**2 - test.statistic) / 400**2)
    assert all(Path(f"results/c/{name}").stat().st_size for name in ("distribution.png", "ecdf.pdf", "ranking.tex"))


def test_a_significant_but_negligible_difference_is_called_that():
    [comparison] = rankings_in(run(**TRAP, representations=["ngg", "brg"], runs=30_000))
    assert verdict(comparison).endswith("it is equivalent to ngg (the difference is significant but negligible).")


@pytest.mark.parametrize(
    ("config", "metric"),
    [
        (TRAP, "evals_to_optimum"),
        (TRAP | {"generations": 3}, "best_fitness"),
        (TRAP | {"algorithm": "sa", "generations": 2000}, "fitness"),
    ],
)
def test_the_default_metric_is_the_one_that_tells(config, metric):
    assert rankings_in(run(**config, representations=["sb", "brg"], runs=200))[0].metric == metric


def test_failed_runs_count_as_failures_in_the_ecdf():
    results = run(**TRAP, representations=["sb", "brg"], runs=300)
    curve = hitting_curve(rankings_in(results)[0].saved_runs.series[0], 201)
    assert curve.x[-1] == 201 and curve.mean[-1] == results.summary["hit_rate"][0] < 0.7


@pytest.mark.parametrize(
    ("config", "metric", "cause"),
    [
        ({"method": "exact"}, "best_fitness", "gives no best_fitness"),
        ({"representations": "sb"}, "online", "nothing to compare"),
        ({"problem": "count-ones", "representations": ["sb", "unary"]}, "fitness", "not on one scale"),
        ({"problem": "f4"}, "evals_to_optimum", "known optimum"),
    ],
)
def test_what_cannot_be_compared(gamo, config, metric, cause):
    gamo("run", write_config(**config), "--no-plots")
    assert cause in gamo("compare", "results/c", "--metric", metric, exits=2).stderr


@pytest.mark.parametrize(("config", "basis"), [({"save_runs": False}, "means"), ({"method": "exact"}, "exact values")])
def test_without_runs_the_means_or_exact_values_are_compared(gamo, config, basis):
    gamo("run", write_config(**TRAP, **config, runs=300), "--no-plots")
    printed = gamo("compare", "results/c").stdout
    assert basis in printed and printed.splitlines()[-1].startswith("Use brg: on expected running time it beats sb")
    comparison = gamo_cli.compare("results/c", "online")
    assert str(gamo_cli.compare(gamo_cli.load("results/c"))) in printed and set(comparison.ranking["basis"]) == {basis}
    if basis == "means":
        online = run(**TRAP, representations=["sb", "brg"], runs=300, seed=0).runs.groupby("representation")["online"]
        welch = stats.ttest_ind(*(values for _, values in online), equal_var=False)
        assert comparison.pairs["p_value"][0] == pytest.approx(welch.pvalue)


@pytest.mark.parametrize(("target", "outcome"), [(15, "survives"), (31, "does not survive")])
def test_a_verdict_says_whether_it_survives_moving_the_optimum(target, outcome):
    def sentences(alignment):
        problem = {"name": "onemax", "target": target, "alignment": alignment}
        return gamo_cli.compare(run(**TRAP | {"problem": problem}, representations=["sb", "brg"], runs=2000)).sentences

    both = sentences(["fixed", "random"])
    assert f"the verdict {outcome} moving" in both[-1] and "this grid only" not in str(both + sentences("random"))
    assert "this grid only" in sentences("fixed")[-1]


def test_too_few_runs_do_not_undo_a_verdict():
    problem = {"name": "onemax", "target": 15, "alignment": ["fixed", "random"]}
    results = run(**TRAP | {"problem": problem}, representations=["sb", "brg"], runs=2000)
    results.runs = results.runs.query("alignment == 'fixed' or run < 3")
    comparison = gamo_cli.compare(results)
    assert comparison.pairs["finding"].tolist() == ["better", "undecided"]
    assert "the verdict is not confirmed" in comparison.sentences[-1]


@pytest.mark.parametrize("config", [{}, {"save_runs": False}, {"method": "exact"}])
def test_one_drawn_table_is_called_that_and_several_are_a_family(config):
    def compared(seed):
        codes = ["brg", {"name": "random", "seed": seed, "label": "mine"}]
        return gamo_cli.compare(run(**TRAP, **config, representations=codes, runs=50))

    assert "For mine that is one drawn table" in compared(3).sentences[-1]
    family = compared(list(range(12)))
    assert family.ranking["representation"].tolist() == ["brg", "mine (12 draws)"]
    assert family.sentences[-1].startswith("Use brg") and "one drawn" not in family.sentences[-1]


def test_an_algorithm_is_held_to_random_search_and_problems_are_totalled():
    algorithms = ["es", {"name": "es", "mutation_rate": 0, "label": "idle"}, {"name": "random-search", "label": "luck"}]
    problem = {"name": "onemax", "bits": 12, "target": [2047, 2048]}
    said = gamo_cli.compare(
        run(algorithm=algorithms, problem=problem, representations=["brg", "sb"], runs=200)
    ).sentences
    assert sum("idle does worse than luck under" in line for line in said) == 2
    assert not any("es does worse than luck under brg" in line or "set evaluations" in line for line in said)
    assert "Across 2 problems under es, wins–ties–losses: brg 2–0–0, sb 0–0–2." in said

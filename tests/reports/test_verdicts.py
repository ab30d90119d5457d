"""A sentence claims only what was shown."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import ERRORS, read, run, write_config

import gamo_cli
from gamo_cli.reports.caveats import Caveat, CaveatKind
from gamo_cli.reports.findings import finding
from gamo_cli.reports.plain_text import listed
from gamo_cli.reports.verdicts import ranking_verdict
from gamo_cli.statistics.comparison import rank_and_test, rankings_in
from gamo_cli.statistics.mean_tests import Mean
from gamo_cli.statistics.metrics import natural_metric
from gamo_cli.statistics.pairs import tested as held_together
from gamo_cli.statistics.study import study_of
from gamo_cli.statistics.treatments import Treatment

BOWL = {"name": "f1", "bits": 32, "tolerance": 0, "alignment": "random"}


def treatment(name, costs, has_runs=True):
    spread, runs = costs.std(ddof=1), len(costs)
    mean = Mean(costs.mean(), spread / runs**0.5, runs, runs, runs, spread)
    return Treatment(name, name, None, mean, costs[:, None] if has_runs else None)


def pair_of(rng, gap, runs, has_runs=True):
    return rank_and_test([treatment(n, rng.normal(at, 1, runs), has_runs) for n, at in (("a", 0), ("b", gap))])[1][0]


@pytest.fixture(scope="module")
def ranking():
    return rankings_in(run(algorithm="es", problem=BOWL, representations=["sb", "brg"], evaluations=5, runs=3))[0]


def verdict(ranking):
    return ranking_verdict(ranking, study_of([ranking])).headline


def verdict_on(ranking, start=100, **samples):
    treatments, pairs = rank_and_test([treatment(name, costs) for name, costs in samples.items()])
    return verdict(replace(ranking, treatments=treatments, pairs=pairs, start=start))


@pytest.mark.parametrize("has_runs", [True, False])
def test_equivalent_is_told_from_too_few_runs(has_runs):
    def said(runs):
        costs = np.linspace(0, 1, runs)
        return finding(held_together([(treatment("a", costs, has_runs), treatment("b", costs, has_runs))])[0])

    assert said(2000) == "a is equivalent to b"
    assert re.fullmatch(r"there are too few runs to tell a from b \(about [78]\d0 runs would do\)", said(60))


@pytest.mark.parametrize("has_runs", [True, False])
@pytest.mark.parametrize("gap", [0, 0.1, 0.3])
def test_the_runs_that_are_said_to_do_settle_it_and_half_as_many_may_not(gap, has_runs):
    rng, trials = np.random.default_rng(0), 200
    pilots = [pair_of(rng, gap, 60, has_runs).effort_to_settle for _ in range(trials)]
    needed = [effort.runs for effort in pilots if effort]

    def share_open(share):
        return np.mean([pair_of(rng, gap, int(share * runs), has_runs).finding == "undecided" for runs in needed])

    assert share_open(1) < 0.02 + ERRORS * np.sqrt(0.02 * 0.98 / len(needed))
    assert gap != 0.1 or share_open(0.5) > 0.2


def test_the_runs_for_a_gap_as_it_looks_give_four_chances_in_five():
    rng, trials = np.random.default_rng(0), 600
    costs = np.sort(rng.normal(size=(4000, 60)), axis=1).mean(axis=0)  # a sample with no luck in it
    [pilot] = held_together([(treatment("a", costs), treatment("b", costs + 0.33))])
    power = np.mean([pair_of(rng, 0.33, pilot.effort_to_confirm.runs).p_holm < 0.05 for _ in range(trials)])
    assert abs(power - 0.8) < ERRORS * np.sqrt(0.8 * 0.2 / trials)


def test_a_gap_that_matters_is_seldom_called_equivalent():
    rng, trials = np.random.default_rng(0), 600
    claims = np.mean([pair_of(rng, 0.2135, 800).finding == "equivalent" for _ in range(trials)])  # A12 is 0.56
    assert claims < 0.025 + ERRORS * np.sqrt(0.025 * 0.975 / trials)


def test_a_leader_chosen_among_many_alike_seldom_beats_any():
    rng, trials = np.random.default_rng(0), 400
    fields = ([treatment(str(n), rng.normal(size=60)) for n in range(12)] for _ in range(trials))
    alarms = np.mean([any(p.p_holm < 0.05 for p in rank_and_test(field, leader_only=True)[1]) for field in fields])
    assert alarms < 0.05 + ERRORS * np.sqrt(0.05 * 0.95 / trials)


def test_a_winner_by_rank_with_the_worse_mean_is_not_simply_recommended(ranking):
    steady = np.linspace(1, 2, 200)
    said = verdict_on(ranking, risky=np.repeat([0.0, 50], [160, 40]), steady=steady)
    assert said.startswith("On best fitness, risky ranks first") and "on average steady is better" in said
    assert "1.500 ± 0.041 against 10.0 ± 2.8" in said
    assert (
        verdict_on(ranking, safe=steady - 1, steady=steady)
        == "Use safe: on best fitness it beats steady (large effect)."
    )


def test_a_gap_is_tiny_against_the_gain_from_the_start(ranking):
    costs = np.linspace(0, 1e-9, 60)
    assert "tiny on this problem's scale: 2e-09" in verdict_on(ranking, a=costs, b=costs + 2e-9)
    assert "tiny" not in verdict_on(ranking, start=1e-7, a=costs, b=costs + 2e-9)


@pytest.mark.parametrize("goal", ["min", "max"])
def test_the_start_comes_from_the_curves_and_may_be_lost(gamo, goal):
    Path("m.py").write_text(f"def f(x):\n    return {'-' * (goal == 'max')}(x[:, 0] - 0.3) ** 2\n")
    problem = {"function": "m.py:f", "bounds": [-1, 1], "bits": 32, "goal": goal}
    algorithms = [{"name": "es", "mutation_rate": rate} for rate in (0.03, 0.3)]
    config = {"algorithm": algorithms, "problem": problem, "representations": "brg", "generations": 1000}
    gamo("run", write_config(**config), "--no-plots", "--jobs", 1)
    assert "is tiny on this problem's scale" in str(gamo_cli.compare("results/c"))
    Path("results/c/curves.csv").unlink()
    assert "tiny" not in str(gamo_cli.compare("results/c"))


def test_nothing_is_recommended_when_the_search_fails():
    algorithms = [{"name": "es", "mutation_rate": 0.002}, "random-search"]
    results = run(algorithm=algorithms, problem="f3", representations=["sb", "brg"], evaluations=100, runs=100)
    [ranking] = rankings_in(results)
    costs = ranking.treatments[0].costs
    treatments, pairs = rank_and_test([ranking.treatments[0], treatment("other", costs + 1000)])
    said = verdict(replace(ranking, treatments=treatments, pairs=pairs))
    assert "it beats other" in said and "Use" not in said
    assert said.endswith(f"nothing to recommend, since even {treatments[0].name} does worse than random-search.")
    assert verdict(replace(ranking, treatments=treatments, pairs=pairs, baseline=None)).startswith("Use")


def test_a_search_with_rare_disasters_does_worse_on_average_than_random_search(ranking):
    stuck, luck = treatment("sb", np.repeat([0.0, 50], 100)), treatment("sb", np.linspace(1, 2, 200))
    baseline = replace(ranking, pairs=held_together([(stuck, luck)]))
    assert "does worse on average than" in verdict(replace(ranking, treatments=[stuck], pairs=[], baseline=baseline))


def test_a_verdict_names_its_budget_settings_and_step_as_far_as_the_folder_knows(gamo):
    ga = {"name": "ga", "selection": "tournament", "population": 10}
    codes = [{"name": "native", "label": "plain"}, {"name": "random", "seed": 1}]
    config = write_config(algorithm=ga, problem="f1", representations=codes, generations=None, evaluations=1200)
    gamo("run", config, "--no-plots", "--jobs", 1)
    [said], [ranking] = gamo_cli.compare("results/c").sentences, rankings_in(gamo_cli.load("results/c"))
    assert said.startswith("Use plain") and "native's harmonic step" in verdict(ranking)
    assert "1,200 evaluations of ga at" in said and "population 10" in said and "mutation_rate 0.01" in said
    assert said.count("gamo tune") == 1 and "holds" not in verdict(ranking) and "tune" not in verdict(ranking)

    manifest = Path("results/c/manifest.json")
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"tuning": {}}))
    [said] = gamo_cli.compare("results/c").sentences
    assert "This holds for 1,200 evaluations." in said and "gamo tune" not in said
    manifest.unlink()
    assert "1,200 evaluations of ga at the settings that were run" in gamo_cli.compare("results/c").sentences[0]


def test_a_sweep_that_disagrees_says_so_once_and_ranks_its_settings():
    algorithm = {"name": "es", "mutation_rate": [1 / 34, 4 / 34]}
    problem, codes = {"name": "f5", "alignment": "random"}, ["brg", "random-gray"]
    comparison = gamo_cli.compare(run(algorithm=algorithm, problem=problem, representations=codes, runs=400))
    said = " ".join(comparison.sentences)
    assert said.count("disagree") == said.count("gamo tune") == 1
    assert "Use es (mutation_rate 2/17) with brg" in said
    best = comparison.algorithms.iloc[0]
    assert (best["mutation_rate"], best["representation"], len(comparison.algorithms)) == (4 / 34, "brg", 4)
    assert comparison.overall.empty


def test_algorithms_with_one_representation_each_are_ranked(gamo):
    de = {"name": "de", "population": 10}
    config = {"algorithm": [de, "climber"], "problem": "f1", "generations": None, "evaluations": 600}
    gamo("run", write_config(**config, representations=["sb", "native"]), "--no-plots", "--jobs", 1)
    printed = gamo("compare", "results/c").stdout
    assert "de with native" in printed and "climber with sb" in printed
    assert rankings_in(gamo_cli.load("results/c"))[0].treatments[0].step is None  # de makes its own moves
    assert read("results/c/comparisons.csv").empty
    assert sorted(read("results/c/algorithms.csv")["algorithm"]) == ["climber", "de"]


def test_an_algorithm_with_a_larger_budget_is_not_recommended():
    algorithms = [{"name": "es", "mutation_rate": 0}, {"name": "sa", "temperature": 0.01}]
    said = " ".join(gamo_cli.compare(run(algorithm=algorithms, problem="f1", runs=20)).sentences)
    assert "sa with sb ranks first: it beats es with sb" in said
    assert "1,001 to 2,001 evaluations" in said and "unequal budgets" in said and "Use" not in said


def test_the_best_so_far_is_never_the_final_fitness():
    problem = {"name": "onemax", "target": 15}
    results = run(algorithm="sa", problem=problem, representations=["sb", "brg"], runs=200)
    [ranking] = rankings_in(results)
    assert ranking.metric == "fitness"
    assert natural_metric([ranking.group], is_best_so_far=True) == "evals_to_optimum"


def test_a_long_list_is_cut():
    assert listed(["a", "b", "c"]) == "a, b and c" and listed(["x" * 100] * 5) == "x" * 100 + " and 4 others"


@pytest.mark.parametrize(
    ("kind", "opening", "is_in_headline"),
    [(CaveatKind.DOUBT, "On best", True), (CaveatKind.DETAIL, "Use a", True), (CaveatKind.LIMIT, "Use a", False)],
)
def test_the_kind_of_a_new_caveat_decides_where_it_is_said(ranking, monkeypatch, kind, opening, is_in_headline):
    monkeypatch.setattr("gamo_cli.reports.caveats.CAVEATS", [lambda grounds: Caveat(kind, "Beware.")])
    costs = np.linspace(0, 1, 60)
    treatments, pairs = rank_and_test([treatment("a", costs), treatment("b", costs + 2)])
    ranking = replace(ranking, treatments=treatments, pairs=pairs)
    said = ranking_verdict(ranking, study_of([ranking]))
    assert said.claim.startswith(opening) and said.text.count("Beware.") == 1
    assert said.headline.endswith("Beware.") == is_in_headline

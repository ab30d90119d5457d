"""A noisy problem's runs are judged by retests, which are held here to the functions' true values."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ERRORS, ROOT, read, run, table_bytes, write_config
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gamo_cli
from gamo_cli.experiments.blocks import Block
from gamo_cli.experiments.config import load_experiment
from gamo_cli.experiments.retests import Retester
from gamo_cli.jobs import pieces
from gamo_cli.statistics.noisy_tests import noisy_test

VARIABLES = {"x": {"integer": [0, 39]}, "y": {"real": [0, 1], "bits": 5}}
HIT_COLUMNS = ["at_optimum", "hit_rate", "evals_to_optimum", "ert"]
MODEL = """
import numpy as np
def cost(x, y, rng):
    return 1 + 0.01 * x + (y - 0.5) ** 2 + rng.normal(size=np.shape(x)) * (0.01 + 0.02 * x)
"""


def truth(x, y):
    return 1 + 0.01 * x + (y - 0.5) ** 2


def deviation(x):
    """The noise is greatest where the function is worst, so the luckiest values are there."""
    return 0.01 + 0.02 * x


def cost(x, y, rng):
    return truth(x, y) + rng.normal(size=np.shape(x)) * deviation(x)


def gain(x, y, rng):
    return -cost(x, y, rng)


def noisy(function=cost, **keys):
    return {"function": function, "variables": VARIABLES, **keys}


def points(column):
    return np.array([json.loads(point) for point in column]).T


def assert_standard_normal(errors):
    count = len(errors)
    assert abs(errors.mean()) < ERRORS / np.sqrt(count)
    assert abs(errors.var() - 1) < ERRORS * np.sqrt(2 / count)


@pytest.mark.parametrize(
    ("algorithm", "representation", "keys"),
    [
        ("es", "sb", {}),
        ("sa", "brg", {"alignment": "random"}),
        ("ga", {"name": "brg", "spare": "reject"}, {}),
        ("ga", {"schedule": [{"use": "ubl", "until": 2}, {"use": "brg"}]}, {"alignment": "random"}),
        ("chc", "brg", {"function": gain, "goal": "max"}),
        ("de", "native", {}),
        ("random-search", "sb", {"vectorized": False}),
    ],
)
def test_the_retested_fitness_is_a_mean_of_fresh_calls_at_the_answer(algorithm, representation, keys):
    results = run(
        algorithm=algorithm, representations=[representation], problem=noisy(**keys), evaluations=130, runs=300
    )
    runs = results.runs
    sign = -1 if "goal" in keys else 1
    x, y = points(runs["answer_x"])
    assert_standard_normal((sign * runs["retested_fitness"] - truth(x, y)) / (deviation(x) / np.sqrt(10)))
    assert sign * runs["best_fitness"].mean() < 1 < sign * runs["retested_fitness"].mean()
    assert (runs["retests_failed"] == 0).all()

    cell = results.summary.iloc[0]
    assert cell["retested_fitness"] == pytest.approx(runs["retested_fitness"].mean())
    assert cell["retested_fitness_se"] == pytest.approx(runs["retested_fitness"].sem())
    assert cell["answer_x"] in set(runs["answer_x"])


def test_an_answer_is_the_better_of_the_best_point_and_the_final_solution():
    def rugged(x, y, rng):  # a hot annealer ends anywhere, and the noise is too small to mislead
        return truth(x, y) + rng.normal(size=np.shape(x)) * 1e-6

    hot = run(algorithm="sa", problem=noisy(rugged), evaluations=100, runs=100).runs
    assert truth(*points(hot["answer_x"])) == pytest.approx(hot["best_fitness"], abs=1e-4)
    assert hot["fitness"].mean() > hot["best_fitness"].mean() + 0.1

    ga = run(algorithm={"name": "ga", "selection": "tournament"}, problem=noisy(), evaluations=600, runs=100).runs
    gains = truth(*points(ga["best_x"])) - truth(*points(ga["answer_x"]))
    assert gains.mean() > ERRORS * gains.std() / np.sqrt(len(gains))


def test_the_point_that_is_shown_is_good_and_its_value_is_not_flattered():
    results = run(
        algorithm={"name": "es", "mutation_rate": list(np.linspace(0.1, 0.5, 60))},
        problem=noisy(),
        evaluations=5,
        runs=200,
    )
    summary = results.summary
    x, y = points(summary["answer_x"])
    assert_standard_normal(
        (summary["answer_fitness"] - truth(x, y)) / (deviation(x) / np.sqrt(summary["answer_calls"]))
    )
    assert truth(x, y).mean() < 1.05 and truth(*points(summary["best_x"])).mean() > 1.25


def test_the_play_off_finds_a_better_point_than_one_retest_does():
    def evenly_noisy(x, y, rng):
        return truth(x, y) + rng.normal(size=np.shape(x)) * 0.3

    sweep = {"name": "es", "mutation_rate": list(np.linspace(0.1, 0.5, 100))}
    results = run(algorithm=sweep, problem=noisy(evenly_noisy), evaluations=1, runs=200)
    first_in_retest = results.runs.loc[results.runs.groupby("mutation_rate")["retested_fitness"].idxmin()]
    gains = truth(*points(first_in_retest["answer_x"])) - truth(*points(results.summary["answer_x"]))
    assert gains.mean() > ERRORS * gains.std() / np.sqrt(len(gains))


@pytest.mark.parametrize("problem", ["f4", noisy()], ids=["f4", "function"])
def test_retests_move_no_other_result(problem):
    config = {"algorithm": ["ga", "es", "climber"], "problem": problem, "evaluations": 90, "runs": 20}
    without = run(**config, retests=0)
    for retests in (1, 10):
        results = run(**config, retests=retests)
        pd.testing.assert_frame_equal(results.curves, without.curves)
        pd.testing.assert_frame_equal(results.runs[without.runs.columns], without.runs)
    assert "retested_fitness" not in without.runs


@pytest.mark.parametrize("is_noisy", [True, False])
def test_rare_noise_from_a_global_generator_is_noise(is_noisy):
    def risk(x, y):
        return x + y + 1000 * (np.random.random() < 0.01 and is_noisy)

    np.random.seed(0)
    results = run(algorithm="es", problem=noisy(risk, vectorized=False), evaluations=5, runs=3)
    assert ("retested_fitness" in results.summary) == is_noisy


def test_a_problem_with_no_noise_is_not_retested(caplog):
    results = run(algorithm="es", problem="f1", evaluations=20, runs=5, retests=3)
    assert list(results.summary)[-1] == "best_x" and list(results.runs)[-1] == "evals_to_optimum"
    assert "retests has no effect" in caplog.text


def test_the_calls_are_outside_the_budget_and_within_what_the_plan_says(gamo):
    calls = []

    def counted(x, y, rng):
        calls.append(x)
        return cost(x, y, rng)

    config = {"algorithm": "es", "problem": noisy(counted, vectorized=False), "representations": "sb"}
    [cell] = load_experiment(config | {"evaluations": 20, "runs": 30, "retests": 7}).cells
    calls.clear()
    Block(0, cell).compute()
    of_the_best = 8 * 1 + 2 * 2 + 1 * 4 + 8  # the rounds of the play-off, and the winner's value
    # An ES ends at its best point, so it has no choice to make. Runs that share an answer shorten the play-off.
    assert 7 * (30 + 8) <= len(calls) - 30 * 20 <= 7 * (30 + of_the_best)

    write_config(problem="f4", representations="sb", runs=30, retests=7)
    assert f"up to {7 * (3 * 30 + of_the_best)} more for retests" in gamo("run", "c.yaml", "--dry-run").stdout


def test_pauses_change_no_byte(monkeypatch):
    config = {"algorithm": ["ga", "chc"], "problem": noisy(), "representations": "sb", "evaluations": 200, "runs": 9}
    gamo_cli.run(config, out="whole", plots=False, jobs=1)
    monkeypatch.setattr(pieces, "_SECONDS_TO_A_PAUSE", -1)
    gamo_cli.run(config, out="paused", plots=False, jobs=1)
    assert table_bytes("paused") == table_bytes("whole")


@given(st.lists(st.lists(st.floats(-9, 9) | st.just(np.inf), min_size=7, max_size=7), min_size=1), st.integers(1, 30))
def test_a_retest_is_the_same_however_it_is_cut_into_batches(values, points_at_once):
    values = np.array(values)  # (points, calls)
    remaining = list(values.T)

    class Replay:
        def costs_in_full(self, genomes, rng, runs):
            costs = np.array([remaining.pop(0) for _ in range(genomes.shape[1])])
            return costs, costs[..., None]

    retest = Retester(Replay(), 7, points_at_once, None).retest(np.zeros((1, len(values))), np.arange(len(values)))
    finite = [row[np.isfinite(row)] for row in values]
    assert not remaining and retest.failures.tolist() == [7 - len(row) for row in finite]
    assert retest.costs == pytest.approx([row.mean() if len(row) > 3 else np.inf for row in finite], abs=1e-9)


@pytest.mark.parametrize("failure", [np.inf, np.nan])
def test_an_answer_is_infeasible_if_most_of_its_retests_fail(failure, caplog):
    def risky(x, y, rng):
        return np.where(rng.random(np.shape(x)) < 0.5, failure, truth(x, y))

    results = run(algorithm="es", problem=noisy(risky, on_error="infeasible"), evaluations=40, runs=400)
    runs = results.runs
    cell = results.summary.iloc[0]
    is_feasible = runs["retests_failed"] <= 5
    assert (np.isinf(runs["retested_fitness"]) != is_feasible).all()
    assert runs["retested_fitness"][is_feasible].tolist() == pytest.approx(
        truth(*points(runs["answer_x"][is_feasible]))
    )
    chance = 638 / 1024  # of at most 5 heads in 10
    assert abs(cell["answers_feasible"] - chance) < ERRORS * np.sqrt(chance * (1 - chance) / 400)
    assert cell["retests_failed"] == runs["retests_failed"].sum()
    assert "give such a limit a margin" in caplog.text


def test_a_point_that_is_feasible_only_by_luck_is_not_recommended(caplog):
    def rarely(x, y, rng):
        return np.where(rng.random(np.shape(x)) < 0.03, truth(x, y), np.inf)

    results = run(algorithm="es", representations=["sb", "brg"], problem=noisy(rarely), evaluations=300, runs=10)
    assert results.summary["best_found"].notna().all() and results.summary["answer_x"].isna().all()
    assert "stayed feasible in its retests, so there is nothing to recommend" in caplog.text
    assert "nothing to recommend" in gamo_cli.compare(results).sentences[0]


def test_one_lucky_value_is_no_hit(caplog):
    config = {"algorithm": "es", "representations": ["sb", "brg"], "evaluations": 200, "runs": 30}
    results = run(problem=noisy(optimum=1, tolerance=0.005), **config)
    assert (results.runs["best_fitness"] < 1).mean() > 0.9
    assert results.summary[HIT_COLUMNS].isna().all(axis=None)
    assert results.curves["at_optimum"].isna().all() and results.runs["evals_to_optimum"].isna().all()
    assert caplog.text.count("One lucky value is no hit") == 1
    with pytest.raises(gamo_cli.InputError, match="not well within the tolerance"):
        gamo_cli.compare(results, "evals_to_optimum")
    with pytest.raises(gamo_cli.InputError, match="no figure"):
        results.plot("distance_to_optimum")
    with pytest.raises(gamo_cli.InputError, match="not well within its tolerance"):
        gamo_cli.tune({"problem": noisy(optimum=1), **config}, metric="evals_to_optimum", tuning_runs=60, jobs=1)


def test_hits_count_if_the_noise_is_well_within_the_tolerance(caplog):
    def quiet(x, y, rng):
        return truth(x, y) + rng.normal(size=np.shape(x)) * 0.0005

    config = {"algorithm": "es", "representations": ["sb", "brg"], "evaluations": 200, "runs": 100}
    results = run(problem=noisy(quiet, optimum=1, tolerance=0.005), **config)
    runs = results.runs
    assert results.summary[HIT_COLUMNS].notna().all(axis=None) and "lucky" not in caplog.text
    assert (truth(*points(runs["best_x"][runs["evals_to_optimum"].notna()])) < 1.008).all()
    assert "luck" not in gamo_cli.compare(results, "evals_to_optimum").sentences[0]
    assert "--metric evals_to_optimum compares how soon" in gamo_cli.compare(results).sentences[0]


@pytest.mark.parametrize("save_runs", [True, False])
def test_the_verdict_names_the_search_whose_answers_are_truly_best(save_runs):
    algorithms = ["es", {"name": "ga", "selection": "tournament"}, "random-search"]
    config = {"algorithm": algorithms, "problem": noisy(), "evaluations": 300, "runs": 60}
    runs = run(**config).runs
    true_means = runs.assign(true=truth(*points(runs["answer_x"]))).groupby("algorithm")["true"].mean()
    assert true_means.idxmin() == "ga"

    results = run(**config, save_runs=save_runs)
    comparison = gamo_cli.compare(results)
    assert "Use ga with sb: on retested fitness" in comparison.sentences[-2]
    assert "On retested fitness, ga beats random-search" in str(comparison)
    by_luck = gamo_cli.compare(results, "best_fitness")
    assert by_luck.algorithms["algorithm"][0] == "es" and "Use" not in str(by_luck)
    assert "On luckiest value" in str(by_luck) and "Go by --metric retested_fitness" in str(by_luck)


def cliff(x, rng):
    """The lowest point has a rare large loss, which makes it worth 10. Its neighbours are worth 1."""
    distance = np.abs(x - 16).sum(axis=-1)
    return distance + 500 * ((distance == 0) & (rng.random(np.shape(distance)) < 0.02))


CLIFF = {"function": cliff, "variables": {"x": {"integer": [0, 31], "count": 6}}}


def test_a_rare_large_loss_does_not_win_by_being_missed():
    config = {"algorithm": "es", "problem": CLIFF, "representations": ["sb", "brg"], "evaluations": 1000}
    results = run(**config, runs=600)
    distances = np.abs(points(results.runs["answer_x"]) - 16).sum(axis=0)
    true_means = results.runs.assign(true=np.where(distances, distances, 10)).groupby("representation")["true"].mean()
    assert true_means["sb"] < 5 < true_means["brg"]
    comparison = gamo_cli.compare(results)
    assert "Use sb" in str(comparison) and comparison.pairs["a12"][0] < 0.5

    shown = results.summary.sort_values("answer_bound").iloc[0]
    assert np.abs(np.array(json.loads(shown["answer_x"])) - 16).sum() == shown["answer_fitness"] == 1
    risky = results.summary.iloc[1]  # nearly all of brg's runs end at the lowest point
    assert risky["answer_fitness"] > 0


def test_the_test_of_retests_holds_its_level_whatever_the_skew_and_keeps_its_power():
    rng = np.random.default_rng(0)
    trials = 300

    def wins_of_first(draw_first, draw_second):
        tests = [noisy_test(draw_first((200, 1)), draw_second((200, 1))) for _ in range(trials)]
        return np.mean([test.p_value < 0.05 and test.is_first_better for test in tests])

    def steady(shape):
        return rng.normal(10, 1, shape)

    def risky(shape):  # it has the same mean, and is usually 0
        return 50.0 * rng.binomial(10, 0.02, shape)

    def with_outliers(shape):
        return steady(shape) + 1 + 1e6 * (rng.random(shape) < 0.005)

    assert wins_of_first(risky, steady) < 0.05 + ERRORS * np.sqrt(0.05 * 0.95 / trials)
    assert wins_of_first(steady, with_outliers) > 0.95


def test_each_problem_gets_its_metric_and_the_columns_survive_a_spreadsheet():
    config = {"algorithm": "es", "problem": ["f4", "f1"], "representations": ["sb", "brg"], "evaluations": 30}
    results = gamo_cli.run(config | {"runs": 20}, out="r", plots=False, jobs=1)
    ranking = gamo_cli.compare(results).ranking
    assert ranking["metric"].tolist() == ["retested_fitness"] * 2 + ["best_fitness"] * 2
    pd.testing.assert_frame_equal(gamo_cli.compare(results, "retested_fitness").ranking, ranking)

    for name in ("summary", "runs"):
        table = getattr(results, name)
        table[table.columns[::-1]].to_csv(f"r/{name}.csv", sep=";", decimal=",", index=False, na_rep="NA")
    assert gamo_cli.compare("r").ranking["mean"].tolist() == pytest.approx(ranking["mean"].tolist())


def test_a_lost_column_is_named():
    config = {"algorithm": "es", "problem": "f4", "representations": "sb", "evaluations": 5, "runs": 3}
    gamo_cli.run(config, out="r", plots=False, jobs=1).summary.drop(columns="answer_fitness").to_csv("r/summary.csv")
    with pytest.raises(gamo_cli.InputError, match="the column 'answer_fitness' is missing"):
        gamo_cli.load("r")


def test_an_average_over_a_sweep_has_the_retested_fitness_and_no_point(gamo, undrawn):
    write_config(problem={"name": "f4", "variables": [2, 20]}, representations="sb")
    gamo("run", "c.yaml", "--out", "r")
    printed = gamo("plot", "r", "--average", "variables").stdout
    average = read("r/over_variables_summary.csv").iloc[0]
    assert average["retested_fitness"] == pytest.approx(read("r/summary.csv")["retested_fitness"].mean())
    assert "best found" not in printed and "feasible" not in printed


def test_the_summary_the_figures_and_the_report_lead_with_retests(gamo, blank_figures):
    Path("m.py").write_text(MODEL)
    write_config(algorithm="es", problem=noisy("m.py:cost"))
    printed = gamo("run", "c.yaml", "--out", "r").stdout
    assert "representation  retested fitness" in printed and "luckiest value" in printed
    best = read("r/summary.csv").sort_values("answer_bound").iloc[0]
    [line] = [line for line in printed.splitlines() if "best found" in line]
    assert float(line.split()[2]) == pytest.approx(best["answer_fitness"], abs=0.005)
    assert f"x = {json.loads(best['answer_x'])[0]}," in line and "100 further calls" in line

    assert Path("r/retested_fitness.png").exists()
    assert "mean retested fitness" in gamo_cli.load("r").plot("fitness").axes[-1].get_xlabel()
    gamo("report", "r")
    page = Path("r/report.html").read_text(encoding="utf-8")
    assert "did best in the retests" in page and "retested fitness, lower is better" in page


def test_a_tuning_races_and_judges_by_retests():
    algorithms = [{"name": "es", "mutation_rate": 0.5}, {"name": "ga", "selection": "tournament", "population": 20}]
    config = {"algorithm": algorithms, "problem": noisy(), "representations": "brg", "evaluations": 400, "runs": 50}
    tuning = gamo_cli.tune(config, tuning_runs=200, jobs=1)
    assert tuning.best["algorithm"][0]["name"] == "ga" and "The mean retested fitness" in str(tuning)
    by_retests = truth(*points(tuning.runs.query("algorithm == 'tuned'")["answer_x"]))

    by_luck = gamo_cli.tune(config, tuning_runs=200, jobs=1, metric="best_fitness")
    luckiest = truth(*points(by_luck.runs.query("algorithm == 'tuned'")["best_x"]))
    assert stats.ttest_ind(luckiest, by_retests, equal_var=False).statistic > ERRORS
    assert "rests on each run's luckiest values" in " ".join(str(by_luck).split())


@pytest.fixture
def stored():
    shutil.copytree(ROOT / "tests" / "stored" / "noisy-1.2", ".", dirs_exist_ok=True)


@pytest.mark.parametrize("folder", ["results", "tuned"])
def test_an_earlier_folder_says_what_it_rests_on_and_is_made_again_in_place(stored, folder, gamo, undrawn):
    gamo("report", folder)
    for text in (gamo("compare", folder).stdout, Path(folder, "report.html").read_text(encoding="utf-8")):
        assert "luckiest values" in text and "These results have no retests" in text
    assert "no retests" not in gamo("compare", folder, "--metric", "online").stdout

    before = read(f"{folder}/summary.csv")
    if folder == "results":
        gamo("run", "experiment.yaml", "--out", folder)
        pd.testing.assert_frame_equal(read("results/summary.csv")[before.columns], before)
    else:
        gamo("tune", "experiment.yaml", "--out", folder, "--tuning-runs", 60)
    printed = gamo("compare", folder).stdout
    assert "retested fitness" in printed and "luckiest" not in printed


def test_an_earlier_folder_that_does_not_show_its_noise_gets_a_condition(stored):
    Path("results/runs.csv").unlink()
    assert "if the function is noisy" in str(gamo_cli.compare("results"))


def test_an_earlier_folder_that_shows_no_noise_gets_no_caveat():
    config = {"algorithm": "es", "problem": noisy(truth), "representations": ["sb", "brg"], "evaluations": 50}
    results = gamo_cli.run(config | {"runs": 30}, jobs=1)
    del results.manifest["records_noise"]
    assert "luck" not in str(gamo_cli.compare(results))

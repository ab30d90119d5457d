"""Each vectorised algorithm against the plain version, and against the paper."""

import random

import numpy as np
import pytest
import reference as plain
from helpers import CONFIGS, ERRORS, assert_same_mean, run
from scipy import stats

import gamo_cli

TABLE = np.random.default_rng(5).permutation(16).tolist()
# A problem, a representation, and the plain function, sign, variables, gene bits and decoder for them.
ONEMAX = ({"name": "onemax", "bits": 4, "target": 9}, TABLE, (plain.onemax(4, 9), -1, 1, 4, plain.from_table(TABLE)))
LONG = ({"name": "onemax", "bits": 7, "target": 9, "variables": 11}, "brg", (plain.onemax(7, 9), -1, 11, 7, plain.gray))
TRIPLE = (
    {"name": "onemax", "bits": 4, "target": 8, "variables": 3},
    "sb",
    (plain.onemax(4, 8), -1, 3, 4, plain.binary),
)
UNARY = ({"name": "onemax", "bits": 3, "target": 6, "variables": 2}, "unary", (plain.onemax(3, 6), -1, 2, 7, sum))
LONG_UNARY = ({"name": "onemax", "bits": 7, "target": 80}, "unary", (plain.onemax(7, 80), -1, 1, 127, sum))
F1 = ("f1", "brg", (plain.f1, 1, 3, 10, plain.gray))
F2 = ("f2", "sb", (plain.f2, 1, 2, 12, plain.binary))
F3 = ("f3", "sb", (plain.f3, 1, 5, 10, plain.binary))
F4 = ({"name": "f4", "variables": 2}, "sb", (plain.f4, 1, 2, 8, plain.binary))
COUNT = ({"name": "count-ones", "bits": 9}, "brg", (lambda xs, rng: sum(xs), -1, 1, 9, sum))

CASES = [
    ("sa", {"temperature": 8, "cooling": 0.95}, ONEMAX),
    ("sa", {"temperature": 0}, TRIPLE),
    ("sa", {"temperature": 20, "cooling": 1}, LONG),
    ("sa", {"temperature": 2}, UNARY),
    ("sa", {"temperature": 5, "cooling": 0.9}, F1),
    ("sa", {"temperature": 1}, F4),
    ("es", {}, ONEMAX),
    ("es", {}, LONG),
    ("es", {"mutation_rate": 0.3}, TRIPLE),
    ("es", {}, LONG_UNARY),
    ("es", {}, F2),
    ("es", {}, F4),
    ("es", {}, COUNT),
    ("ga", {"population": 6}, F1),
    ("ga", {"population": 7, "elitism": 0, "mutation_rate": 0.05}, TRIPLE),
    ("ga", {"population": 8, "elitism": 3, "crossover": "two-point"}, LONG),
    ("ga", {"population": 8, "selection": "tournament", "tournament_size": 3, "crossover": "uniform"}, F3),
    ("ga", {"population": 6, "crossover_rate": 0.4, "mutation_rate": 0}, LONG),
    ("ga", {"population": 5, "mutation_rate": 0.1}, F4),
    ("ga", {"population": 6, "mutation_rate": 0.1}, ONEMAX),
    ("ga", {"population": 6}, LONG_UNARY),
    ("chc", {"population": 4}, TRIPLE),
    ("chc", {"population": 3, "divergence": 0.2}, UNARY),
    ("chc", {"population": 5}, LONG),
    ("climber", {}, TRIPLE),
    ("climber", {}, ONEMAX),
    ("climber", {}, UNARY),
    ("de", {"population": 4}, (TRIPLE[0], "native", TRIPLE[2])),
    ("de", {"population": 7, "weight": 0.9, "crossover_rate": 0.2}, ("f3", "native", F3[2])),
]
EVALUATIONS = 58  # ends within a generation of every population above


def assert_same_runs(results, algorithm, parameters, setting):
    rng, sign, optimum = random.Random(1), setting[1], results.summary["optimum"][0]
    expected = {"fitness": [], "best_fitness": [], "online": [], "evals_to_optimum": []}
    for _ in range(800):
        plain_run = plain.Run(*setting, rng)
        expected["fitness"].append(sign * getattr(plain, algorithm)(plain_run, EVALUATIONS, **parameters))
        expected["best_fitness"].append(sign * min(plain_run.counted))
        expected["online"].append(sign * np.mean(plain_run.counted))
        hits = [count for count, cost in enumerate(plain_run.counted, start=1) if abs(sign * cost - optimum) < 1e-8]
        expected["evals_to_optimum"].append(min(hits, default=2 * EVALUATIONS))
    for column, values in expected.items():
        ours = results.runs[column].fillna(2 * EVALUATIONS).round(9)
        assert_same_mean(ours, np.round(values, 9))
        assert stats.ks_2samp(ours, np.round(values, 9), method="asymp").pvalue > 1e-5, column


@pytest.mark.parametrize(("algorithm", "parameters", "case"), CASES)
def test_agrees_in_distribution_with_the_plain_version(algorithm, parameters, case):
    problem, representation, setting = case
    results = run(
        algorithm={"name": algorithm, **parameters},
        problem=problem,
        representations=[representation],
        evaluations=EVALUATIONS,
        runs=8000,
    )
    assert_same_runs(results, algorithm, parameters, setting)


@pytest.mark.parametrize(
    ("algorithm", "problem", "code", "evaluations", "runs", "column", "expected", "error"),
    [
        ("chc", "schwefel", "brg", 25_000, 100, "evals_to_optimum", 9810, 70),
        ("climber", "schwefel", "sb", 10_000, 200, "best_fitness", -3666.1, 2.4),
        ("climber", "schwefel", "brg", 10_000, 200, "best_fitness", -3413.0, 4.0),
        ({"name": "de", "crossover_rate": 0.1}, "schwefel", "native", 14_000, 100, "evals_to_optimum", 10_118, 11),
    ],
)
def test_agrees_with_two_other_implementations(algorithm, problem, code, evaluations, runs, column, expected, error):
    config = {"problem": problem, "representations": code, "evaluations": evaluations, "runs": runs, "curve_points": 2}
    row = run(algorithm=algorithm, **config).summary.iloc[0]
    assert abs(row[column] - expected) <= ERRORS * np.hypot(row[f"{column}_se"], error)


def test_a_switch_in_the_ga_agrees_with_the_plain_version():
    parameters = {"population": 6, "mutation_rate": 0.08}
    results = run(
        algorithm={"name": "ga", **parameters},
        problem=TRIPLE[0],
        representations={"schedule": [{"use": "sb", "until": 3}, {"use": TABLE}]},
        evaluations=EVALUATIONS,
        runs=8000,
    )
    assert_same_runs(results, "ga", parameters | {"switch": (4, TABLE)}, TRIPLE[2])


def test_sa_a15_at_full_size_ends_at_the_known_shares():
    summary = gamo_cli.run(CONFIGS / "sa_a15.yaml").summary
    assert (summary["runs"] == 100_000).all() and (summary["generations"] == 2000).all()
    gaps = (summary["at_optimum"] - [0.607, 1, 1, 0.746]).abs()
    assert (gaps <= ERRORS * summary["at_optimum_se"] + 0.0005).all()


def test_summary_is_the_mean_and_error_of_the_runs_across_blocks():
    results = run(algorithm="ga", problem={"name": "onemax", "bits": 8, "target": 77}, generations=4, runs=2000)
    row, runs = results.summary.iloc[0], results.runs
    assert runs["run"].tolist() == list(range(2000))
    for column in ("fitness", "best_fitness", "online", "evals_to_optimum"):
        assert row[column] == pytest.approx(runs[column].mean())
        assert row[f"{column}_se"] == pytest.approx(runs[column].sem())
    hit, spent = runs["evals_to_optimum"].notna().to_numpy(), runs["evals_to_optimum"].fillna(150).to_numpy()
    assert 0 < row["hit_rate"] == pytest.approx(hit.mean()) and not hit.all()
    assert row["ert"] == pytest.approx(spent.sum() / hit.sum())
    left_out = (spent.sum() - spent) / (hit.sum() - hit)
    assert row["ert_se"] == pytest.approx(left_out.std() * np.sqrt(len(hit) - 1), rel=0.01)  # the jackknife's


@pytest.mark.parametrize("algorithm", ["sa", "es", "ga"])
def test_every_algorithm_runs_on_every_problem_and_representation(algorithm):
    problems = [{"name": name, "bits": 4} for name in ("onemax", "count-ones", "f1", "f2", "f3", "f4", "f5", "bbob")]
    names = ["sb", "brg", "ngg", "ubl", "random", "harper-min", "harper-max", "random-gray", "shifted-gray", "unary"]
    schedule = {"schedule": [{"use": "random", "every": 2, "until": 3}, {"use": "brg"}]}
    results = run(
        algorithm=algorithm, problem=problems, representations=[*names, TABLE, schedule], generations=6, runs=5
    )
    summary = results.summary
    assert len(summary) == 8 * 12 and np.isfinite(summary[["fitness", "online", "best_fitness"]].to_numpy()).all()
    sign = np.where(summary["goal"] == "max", -1, 1)
    assert not (sign * (summary["best_found"] - summary["optimum"]) < -1e-9).any()

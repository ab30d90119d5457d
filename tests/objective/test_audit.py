"""A sample of the evaluations that a job made in batches is compared with the function at each point alone."""

import json
import random

import numpy as np
import pytest
from helpers import cell, run
from hypothesis import given, settings
from hypothesis import strategies as st

import gamo_cli
from gamo_cli.experiments.config import load_problem
from gamo_cli.jobs import pieces
from gamo_cli.objective import audit
from gamo_cli.objective.checks import steps
from gamo_cli.objective.slow import planning

AGAIN = "the work is done again"
PAIR = {name: {"integer": [0, 63]} for name in "ab"}
ES = {"algorithm": "es", "representations": "brg", "evaluations": 300, "runs": 20}
MODULES_GENERATOR = np.random.default_rng(0)


def distance(a, b):
    return abs(a - 40) + abs(b - 21)


def spoilt_on_a_ring(a, b):
    """Right for one point. In a batch, a row on the ring spoils the others, and no point of the trial is on it."""
    return distance(a, b) + 50 * np.any(distance(a, b) == 1)


def assert_best_values_are_true(runs, function):
    assert runs["best_fitness"].tolist() == [function(*json.loads(x)) for x in runs["best_x"]]


@pytest.fixture(autouse=True, scope="module")
def never_slow():
    """Keep a busy machine from sending these functions by the slow route, which takes longer."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(planning, "SLOW_SECONDS", np.inf)
        yield


@pytest.fixture
def audit_alone(monkeypatch):
    """Leave out the trial's own batches of special points, so that only the audit can find a fault."""
    others = tuple(step for step in steps.TRIAL_STEPS if step is not steps.check_probes_in_batches)
    monkeypatch.setattr(steps, "TRIAL_STEPS", others)


@pytest.fixture
def audited(monkeypatch):
    """Collect the evaluations that each audit is given."""
    samples = []
    find_row_fault = audit.find_row_fault

    def collect(caller, trial, evaluations):
        evaluations = list(evaluations)
        samples.append([(evaluation.rows.tobytes(), evaluation.value) for evaluation in evaluations])
        return find_row_fault(caller, trial, evaluations)

    monkeypatch.setattr(audit, "find_row_fault", collect)
    return samples


VALUES = np.array([9, 4, 7, 3, 8, 6, 5, 9, 2, 7, 6, 8.0])
WEIGHTS = np.array([[5, 3, 6, 2, 7, 4, 3, 8, 2, 5, 4, 6], [2, 4, 3, 5, 2, 6, 4, 3, 5, 2, 4, 3.0]]).T
TAKE = {"take": {"choice": [False, True], "count": 12}}


def knapsack(take):
    return np.where(np.all(take @ WEIGHTS <= 0.25 * WEIGHTS.sum(axis=0)), take @ VALUES, -np.inf)


@pytest.mark.parametrize("has_probes", [True, False])
def test_one_overweight_row_does_not_spoil_the_rest(request, has_probes, caplog):
    if not has_probes:
        request.getfixturevalue("audit_alone")
    every_choice = (np.arange(2**12)[:, None] >> np.arange(12) & 1).astype(bool)
    row = cell(**ES, problem={"function": knapsack, "variables": TAKE, "goal": "max"})
    assert row["best_found"] == max(map(knapsack, every_choice)) and "one point at a time" in caplog.text


REDUCTIONS = {
    "any": lambda x, limit: np.any(x > limit),
    "all": lambda x, limit: np.all(x <= limit),
    "min": lambda x, limit: np.min(x) < 30 - limit,
    "max": lambda x, limit: np.max(x) > limit,
    "sum": lambda x, limit: np.sum(x > limit) > 0,
    "norm": lambda x, limit: np.linalg.norm(np.maximum(x - limit, 0)) > 0,
}
EFFECTS = {
    "a penalty": lambda value, is_met: value + 100 * is_met,
    "a penalty unless": lambda value, is_met: np.where(is_met, value, value + 100),
    "a small reward": lambda value, is_met: 1e7 + value - is_met,
    "infeasible": lambda value, is_met: np.where(is_met, np.inf, value),
}


@settings(max_examples=20, derandomize=True)
@given(
    st.sampled_from(list(REDUCTIONS)),
    st.sampled_from(list(EFFECTS)),
    st.sampled_from([25, 50, 75, 88, 89]),  # of the 90 that x can sum to, so from nearly always to hardly ever
    st.sampled_from([[3, 4, 5], [29, 30, 30]]),
    st.sampled_from(["es", "ga"]),
    st.integers(0, 99),
)
def test_a_reduction_over_the_batch_gives_what_single_points_do(reduction, effect, limit, target, algorithm, seed):
    def of_one_point(x):
        is_met = REDUCTIONS[reduction](x @ np.ones(3) / 3, limit / 3)
        return EFFECTS[effect](np.abs(x - target) @ np.ones(3), is_met)

    def runs(function, **more):
        named = lambda x: function(x)  # noqa: E731 (its name seeds the runs)
        problem = {"function": named, "variables": {"x": {"integer": [0, 30], "count": 3}}} | more
        return run(algorithm=algorithm, problem=problem, evaluations=150, runs=12, seed=seed).runs

    # Runs whose batches are dropped after the first checks keep the random numbers of batches.
    actual = runs(of_one_point)
    row_by_row = runs(lambda rows: np.array([of_one_point(x) for x in rows]), vectorized=True)
    assert actual.equals(row_by_row) or actual.equals(runs(of_one_point, vectorized=False))


def test_a_rare_batch_that_flatters_some_runs_is_found(audit_alone, monkeypatch):
    monkeypatch.setattr(audit, "_PICKS", 1)
    monkeypatch.setattr(audit, "_EARLY_PICKS", 0)

    def cost(a, b):
        """The first run to reach the optimum takes the others of that batch nearly as low."""
        return np.where(np.any(distance(a, b) == 0), distance(a, b) / 1000, distance(a, b))

    runs = run(**ES | {"evaluations": 50}, problem={"function": cost, "variables": PAIR}).runs
    assert_best_values_are_true(runs, cost)
    assert runs["best_fitness"].min() == 0 < runs["best_fitness"].max()


@pytest.mark.parametrize("is_slow", [False, True])
def test_a_long_job_is_corrected_early(monkeypatch, audit_alone, is_slow, caplog):
    monkeypatch.setattr(pieces, "_SECONDS_TO_A_PAUSE", 0)
    monkeypatch.setattr(planning, "SLOW_SECONDS", 0 if is_slow else np.inf)
    rows_in_batches = []

    def cost(a, b):
        rows_in_batches.append(np.ndim(a) and len(a))
        return spoilt_on_a_ring(a, b)

    problem = {"function": cost, "variables": PAIR, "cache": False}
    runs = run(**ES | {"evaluations": 600}, problem=problem).runs
    assert_best_values_are_true(runs, spoilt_on_a_ring)
    assert caplog.text.count(AGAIN) == 1 and sum(rows_in_batches) < 600 * 20 / 2


def test_a_tuning_is_done_again(audit_alone, caplog):
    def tuned(**problem):
        config = ES | {"problem": {"variables": PAIR} | problem, "evaluations": 100, "runs": 10}
        return gamo_cli.tune(config, tuning_runs=60, jobs=1, plots=False).runs

    def row_by_row(a, b):
        return np.array(list(map(spoilt_on_a_ring, a, b)))

    row_by_row.__name__ = "spoilt_on_a_ring"  # the name seeds the runs
    assert tuned(function=spoilt_on_a_ring).equals(tuned(function=row_by_row, vectorized=True))
    assert caplog.text.count(AGAIN) == 1


def test_the_exact_method_and_a_landscape_are_audited(audit_alone, caplog):
    problem = {"function": spoilt_on_a_ring, "variables": PAIR}
    row = cell(algorithm="random-search", problem=problem, generations=0, method="exact")
    assert row["fitness"] == pytest.approx(np.mean([spoilt_on_a_ring(a, b) for a in range(64) for b in range(64)]))
    configs = ({"problem": problem | more, "representations": "brg"} for more in ({}, {"vectorized": False}))
    corrected, expected = (gamo_cli.landscape(config, jobs=1) for config in configs)
    assert corrected.equals(expected) and caplog.text.count(AGAIN) == 2


@pytest.mark.parametrize(
    "function", [distance, lambda a, b, rng: distance(a, b) + rng.normal(size=np.shape(a))], ids=["plain", "noisy"]
)
def test_the_sample_does_not_depend_on_pauses_or_the_route(monkeypatch, audited, function):
    def sample():
        audited.clear()
        run(**ES | {"algorithm": ["es", "ga"]}, problem={"function": function, "variables": PAIR})
        return {evaluation for evaluations in audited for evaluation in evaluations}

    whole = sample()
    monkeypatch.setattr(pieces, "_SECONDS_TO_A_PAUSE", 0)
    assert len(whole) > 50 and sample() == whole
    monkeypatch.setattr(planning, "SLOW_SECONDS", 0)
    assert sample() == whole


@pytest.mark.parametrize("is_noisy", [False, True])
@pytest.mark.parametrize("evaluations", [20, 2000])
def test_it_adds_at_most_a_tenth_and_nothing_if_batches_are_vouched_for(monkeypatch, is_noisy, evaluations):
    rows = []
    added = []
    find_row_fault = audit.find_row_fault

    def counting(*arguments):
        rows.clear()
        finding = find_row_fault(*arguments)
        added.append(sum(rows))
        return finding

    def plain(x):
        rows.append(x.size // 3)
        return x.sum(axis=-1)

    def noisy(x, rng):
        return plain(x) + rng.normal(size=x.shape[:-1])

    monkeypatch.setattr(audit, "find_row_fault", counting)
    problem = {"function": noisy if is_noisy else plain, "variables": 3, "bounds": [0, 1]}
    config = {"algorithm": "random-search", "evaluations": evaluations, "runs": 20}
    run(**config, problem=problem | {"vectorized": True})
    job_rows = sum(rows)
    assert not added
    run(**config, problem=problem)
    assert min(300, evaluations) <= sum(added) <= job_rows / 10


@pytest.mark.parametrize(
    "function",
    [
        lambda x: spoilt_on_a_ring(x[:, 0], x[:, 1]),
        lambda x, rng: spoilt_on_a_ring(x[:, 0], x[:, 1]) + rng.normal(size=len(x)),
    ],
)
def test_a_function_of_nothing_but_batches_gets_a_warning(function, caplog):
    problem = {"function": function, "variables": PAIR}
    vouched_for = run(**ES, problem=problem | {"vectorized": True}).runs
    assert "other rows" not in caplog.text
    assert run(**ES, problem=problem).runs.equals(vouched_for) and caplog.text.count("without the other rows") == 1


LOADS = {"servers": {"integer": [1, 8]}, "loads": {"integer": [0, 9], "count": 6}}


@pytest.mark.parametrize(
    "function",
    [
        lambda servers, loads, rng: rng.normal(servers, 0.01) - 10 * loads.min(),
        lambda servers, loads, rng: servers + 0.01 * rng.poisson(servers) - 10 * loads.min(),
        lambda servers, loads: np.random.normal(servers, 0.01) - 10 * loads.min(),
        lambda servers, loads: MODULES_GENERATOR.normal(servers, 0.01) - 10 * loads.min(),
        lambda servers, loads: np.random.default_rng().normal(servers, 0.01) - 10 * loads.min(),
    ],
)
def test_noise_hides_no_reduction_over_the_batch(function, audit_alone, caplog):
    np.random.seed(0)
    runs = run(**ES, problem={"function": function, "variables": LOADS}).runs
    truths = [servers - 10 * min(loads) for servers, *loads in map(json.loads, runs["best_x"])]
    assert runs["best_fitness"].tolist() == pytest.approx(truths, abs=0.3) and np.mean(truths) < -25


def test_noise_hides_no_division_by_the_size_of_the_batch():
    def mean_square(x, rng):
        return (x**2).sum(axis=-1) / x.size + rng.normal(0, 0.01, size=x.shape[:-1])

    runs = run(**ES, problem={"function": mean_square, "variables": 6, "bounds": [1, 5], "bits": 6}).runs
    truths = [np.mean(np.square(json.loads(x))) for x in runs["answer_x"]]
    assert runs["retested_fitness"].tolist() == pytest.approx(truths, abs=0.02)


def test_a_fault_that_shows_at_the_ends_gives_the_very_runs_of_single_points():
    for problem in (
        {"function": knapsack, "variables": TAKE, "goal": "max"},
        {"function": lambda servers, loads, rng: rng.normal(servers, 0.01) - 10 * loads.min(), "variables": LOADS},
    ):
        assert run(**ES, problem=problem).runs.equals(run(**ES, problem=problem | {"vectorized": False}).runs)
        assert load_problem(problem).fingerprint()["vectorized"]  # as in the folders that earlier releases wrote


def rejecting(a, b, rng):
    noise = np.atleast_1d(rng.normal(size=np.shape(a)))
    while (is_rejected := noise < -np.atleast_1d(a) / 20).any():
        noise[is_rejected] = rng.normal(size=is_rejected.sum())
    return distance(a, b) + noise.reshape(np.shape(a))


@pytest.mark.parametrize(
    "function",
    [
        lambda a, b, rng: rng.poisson(distance(a, b)),
        lambda a, b, rng: rng.binomial(distance(a, b), 0.1) + rng.normal(size=np.shape(a)),  # 0 trials draw nothing
        rejecting,
        lambda a, b, rng: rng.spawn(1)[0].normal(distance(a, b)),
        lambda a, b, rng: distance(a, b) + rng.normal(size=(5, *np.shape(a))).mean(axis=0),
        lambda a, b: np.random.normal(distance(a, b)),
        lambda a, b: MODULES_GENERATOR.poisson(distance(a, b)),
        lambda a, b: distance(a, b) + np.reshape([random.random() for _ in range(np.size(a))], np.shape(a)),
        lambda x, rng: rng.poisson(distance(*x[:, :2].T), size=(5, len(x))).mean(axis=0),
        lambda x: (
            np.tanh(x.astype("f4") @ np.linspace(-0.01, 0.01, 600, dtype="f4").reshape(2, -1)) @ np.ones(300, "f4")
        ),
        lambda x: np.random.default_rng().random(len(x)) + x[:, 0],
    ],
)
def test_a_function_that_is_right_keeps_its_batches(function, caplog):
    np.random.seed(0)
    random.seed(0)
    run(**ES | {"evaluations": 1000}, problem={"function": function, "variables": PAIR})
    assert "one point at a time" not in caplog.text and "other rows" not in caplog.text


def test_an_overflow_is_found_through_noise_that_cannot_be_fixed(caplog):
    def cost(p, q):
        return (1_022_117 - p * q) ** 2 + np.random.default_rng().random(len(p))

    variables = {name: {"integer": [2, 65535]} for name in "pq"}
    assert cell(**ES, problem={"function": cost, "variables": variables})["best_found"] >= 0
    assert "Python integers" in caplog.text


def test_an_overflow_is_found_if_only_that_point_gives_a_numpy_integer():
    def cost(p, q):
        return np.prod([p, q, p, q]) if p == q == 2**16 else float(p + q)  # which wraps round to 0

    problem = {"function": cost, "variables": {name: {"integer": [2, 2**16]} for name in "pq"}, "vectorized": False}
    with pytest.raises(gamo_cli.InputError, match="overflows 64-bit integers at p = 65536"):
        run(**ES, problem=problem)

"""Outside optimisers, with small ones that keep what they were told."""

import contextlib
import copy
import functools
import math
import multiprocessing.pool
import pickle
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
import pytest
from helpers import assert_same_mean, cell, read, run, table_bytes, write_config

import gamo_cli
from gamo_cli import AskTell, InputError, Range
from gamo_cli.experiments.config import load_experiment

GRID = {"a": {"integer": [0, 9]}, "b": {"integer": [0, 4]}}


def sample(cost, space, rng):
    highest = space.level_counts if space.on_levels else 2
    while True:
        cost(rng.integers(0, highest, space.length))


def on_grid(optimiser, function=lambda a, b: 10 * a + b, evaluations=20, runs=1, **problem):
    """Run an optimiser on levels that are the variables' own values."""
    return run(
        algorithm={"function": optimiser, "on_levels": True},
        problem={"function": function, "variables": GRID, "vectorized": False, **problem},
        representations="native",
        evaluations=evaluations,
        runs=runs,
    )


def told(genomes, **config):
    """Return what cost gives for each of these, in one run."""
    costs = []

    def ask(cost, space, rng):
        costs.extend(cost(genome) for genome in genomes)
        sample(cost, space, rng)

    on_grid(ask, **config)
    return costs


def fault_of(optimiser, **config):
    with pytest.raises(InputError) as caught:
        on_grid(optimiser, **config)
    return str(caught.value)


def place_in(function, lines_down=0):
    return f"{__file__}, line {function.__code__.co_firstlineno + lines_down}: {function.__name__} "


# What cost takes and gives


def test_any_sequence_is_rounded_and_clipped():
    genomes = [[3, 1], (2.6, 0.4), np.array([9, 4], dtype=np.uint8), [-7, 99], [math.inf, True], range(2)]
    costs = told(genomes)
    assert costs == [31, 30, 94, 4, 91, 1] and {type(cost) for cost in costs} == {float}


def test_rows_give_an_array_that_is_the_optimisers_own():
    def spoil(cost, space, rng):
        costs = cost([[1, 1], [2, 2]])
        assert costs.tolist() == [11, 22] and cost(np.empty((0, 2))).shape == (0,)
        costs[:] = -5

    assert on_grid(spoil, evaluations=2).runs["best_fitness"].tolist() == [11]


@pytest.mark.parametrize("code", ["sb", "brg", "unary", "native"])
def test_a_genome_of_several_words_means_what_it_does_to_a_class(code):
    variables = {"fixed": {"integer": [2, 2]}, "x": {"integer": [0, 99], "count": 12}, "last": {"integer": [1, 1]}}
    problem = {"function": lambda fixed, x, last: float(x @ np.arange(1, 13)), "variables": variables}
    pairs = []

    class Keeper(AskTell):
        population = 20
        on_levels = code == "native"

        def start(self, state, rng):
            pairs[:] = zip(state["genomes"][0], state["costs"][0], strict=True)

        def ask(self, state, rng):
            return state["genomes"]

        def tell(self, state, children, costs, rng):
            return None

    def repeat(cost, space, rng):
        assert [cost(genome) for genome, _ in pairs] == [value for _, value in pairs]

    config = {"problem": problem | {"vectorized": False}, "representations": code, "evaluations": 21, "runs": 1}
    run(algorithm=Keeper, **config)
    assert len({value for _, value in pairs}) > 10
    run(algorithm={"function": repeat, "on_levels": code == "native"}, **config | {"evaluations": 20})


def test_infeasible_points_have_finite_costs_in_order_and_the_tables_keep_the_truth():
    def function(a, b):
        if b == 4:
            raise ValueError("no")
        return a, [b - 1]

    config = {"function": function, "constrained": True, "on_error": "infeasible", "goal": "max"}
    expected = [-7, 1e15 * (1 + math.log(2)), 1e15 * (1 + math.log(3)), 1e18]
    genomes = [[7, 1], [9, 2], [9, 3], [9, 4]]
    assert told(genomes, **config) == pytest.approx(expected, rel=1e-12)
    assert told([genomes], **config)[0] == pytest.approx(expected, rel=1e-12)

    results = on_grid(lambda cost, space, rng: cost(genomes), evaluations=4, **config)
    assert results.runs[["best_fitness", "online", "violation"]].to_numpy().tolist() == [[7, 7, 0]]
    results = on_grid(lambda cost, space, rng: cost(genomes[1:]), evaluations=3, **config)
    assert results.runs["violation"].tolist() == [1] and results.summary["best_fitness"].isna().all()


def test_infeasible_points_stay_behind_huge_values():
    costs = told([[0, 4], [9, 0]], function=lambda a, b: math.inf if b == 4 else 1e30 * (a + 1))
    assert 1e31 * 1000 <= costs[0] < math.inf and costs[1] == 1e31


def test_a_rejected_genome_costs_the_most():
    costs = []
    run(
        algorithm=lambda cost, space, rng: costs.extend([cost([1, 1, 1, 1]), cost([1, 0, 0, 1])]),
        problem={"function": lambda a: a, "variables": {"a": GRID["a"]}},
        representations={"name": "sb", "spare": "reject"},
        evaluations=2,
        runs=1,
    )
    assert costs == [1e18, 9]


# A run


def test_the_tables_follow_the_calls_to_the_end_of_the_budget():
    def overrun(cost, space, rng):
        for genome in ([5, 0], [7, 0], [3, 0]):
            cost(genome)
        with contextlib.suppress(Exception):
            cost([[4, 0], [2, 0], [0, 0]])
        raise AssertionError

    results = on_grid(overrun, evaluations=5, optimum=20)
    assert results.curves["fitness"].tolist() == [50, 50, 30, 30, 20]
    assert results.curves["evaluations"].tolist() == [1, 2, 3, 4, 5]
    [row] = results.runs.to_dict("records")
    assert (row["fitness"], row["online"], row["evals_to_optimum"]) == (20, 42, 5)


def test_sampling_at_random_does_as_well_as_random_search_on_aligned_problems_and_drawn_tables():
    problem = {"name": "f1", "bits": 4, "alignment": "random"}
    results = run(algorithm=[sample, "random-search"], problem=problem, representations="ubl", evaluations=9, runs=300)
    ours, theirs = (runs["best_fitness"] for _, runs in results.runs.groupby("algorithm"))
    assert_same_mean(ours, theirs)


def test_each_run_has_its_own_alignment_and_noise():
    def zeros(cost, space, rng):
        cost([0] * space.length)

    problems = [{"name": "f1", "alignment": "random"}, "f4"]
    runs = run(algorithm=zeros, problem=problems, evaluations=1, runs=130).runs
    assert (runs.groupby("problem")["fitness"].nunique() > 120).all()
    noisy = runs[runs["problem"] == "f4"]
    assert noisy["retested_fitness"].std() < noisy["fitness"].std() / 2


def test_one_that_returns_early_is_called_on_what_is_left(caplog):
    budgets = []

    def in_fours(cost, space, rng):
        budgets.append(space.budget)
        if space.budget >= 4:
            cost(rng.integers(0, 5, (4, 2)))

    assert on_grid(in_fours, evaluations=10, runs=2).summary["evaluations"].tolist() == [10]
    assert budgets == [10, 6, 2, 10] * 2
    assert "in_fours returned before its budget was spent in 2 of 2 runs" in caplog.text and "4 times" in caplog.text


def draw_globally(cost, space, rng):
    while True:
        cost([random.randrange(10), np.random.normal(2)])


def test_the_global_generators_are_seeded_for_each_run_and_put_back():
    random.seed(1)
    np.random.seed(1)
    first = on_grid(draw_globally, runs=3).runs
    assert (random.random(), np.random.random()) == (random.Random(1).random(), np.random.RandomState(1).random())
    assert first.equals(on_grid(draw_globally, runs=3).runs) and first["online"].nunique() == 3


@pytest.mark.parametrize(
    "disturb",
    [lambda: random.seed(42), lambda: np.random.seed(42), lambda: np.random.normal(), lambda: np.random.random()],
)
def test_the_objective_cannot_disturb_them(disturb):
    def function(a, b):
        return 10 * a + b

    plain = on_grid(draw_globally, function, runs=3).runs["online"]

    def function(a, b):
        if a > 6:
            disturb()
        return 10 * a + b

    assert plain.equals(on_grid(draw_globally, function, runs=3).runs["online"])


def test_noise_from_a_global_generator_still_differs_from_call_to_call():
    costs = told([[0, 0]] * 10, function=lambda a, b: np.random.normal() + random.random())
    assert len(set(costs)) == 10


@pytest.mark.parametrize(
    ("genome_from", "warning"),
    [
        (lambda rng: rng.uniform(-5, 5, 3), "out of range in 8"),
        (lambda rng: rng.uniform(0, 5, 3), "never left the lowest 10%"),
        (lambda rng: [500, 3, 2], "the very same calls in all 3 runs"),
        (lambda rng: rng.uniform(0, 1023, 3), None),
    ],
)
def test_doubtful_conduct_is_warned_of(caplog, genome_from, warning):
    def optimiser(cost, space, rng):
        while True:
            cost(genome_from(rng))

    cell(
        algorithm={"function": optimiser, "on_levels": True},
        problem="f1",
        representations="native",
        evaluations=300,
        runs=3,
    )
    assert len(caplog.records) == bool(warning) and (warning or "") in caplog.text


# Mistakes


@pytest.mark.parametrize(
    ("genome", "words"),
    [
        ([1, 2, 3], "a genome of length 3. Expected a sequence of space.length numbers, here 2"),
        ([1, math.nan], "NaN at index 1"),
        (np.zeros((2, 5)), "call cost(x.T)"),
        ({"a": 1, "b": 2}, "the dict {'a': 1, 'b': 2}"),
        ("01", "the str '01'"),
        ([[1, 2], [1]], "the list [[1, 2], [1]]"),
    ],
)
def test_a_bad_genome_names_the_line_even_if_the_error_is_swallowed(genome, words):
    def careless(cost, space, rng):
        with contextlib.suppress(BaseException):
            cost(genome)

    message = fault_of(careless)
    assert message.startswith(place_in(careless, 2)) and words in message


def test_an_error_of_its_own_names_the_line_and_the_settings():
    def divide(cost, space, rng, by=1):
        cost([1 // by])

    with pytest.raises(InputError, match=r"ZeroDivisionError.*\nThat was with by 0") as caught:
        run(algorithm={"function": divide, "by": 0}, problem="f1")
    assert str(caught.value).startswith(place_in(divide, 1))


def test_an_error_of_the_objective_comes_through_a_library_that_wraps_it():
    def function(a, b):
        if (a, b) == (7, 3):
            raise KeyError("deep")
        return a

    def wrap(cost, space, rng):
        try:
            cost([7, 3])
        except BaseException as error:
            raise RuntimeError("wrapped") from error

    message = fault_of(wrap, function=function)
    assert "the function 'function' raised KeyError" in message and "wrapped" not in message


def test_one_that_makes_no_call_or_will_not_stop_is_ended():
    def idle(cost, space, rng):
        return [0, 0]

    def stubborn(cost, space, rng):
        while True:
            with contextlib.suppress(BaseException):
                cost([0, 0])

    assert fault_of(idle).startswith(place_in(idle) + "returned without calling cost")
    assert fault_of(stubborn).startswith(place_in(stubborn, 3) + "keeps calling cost after its budget")


def test_one_that_loops_without_a_call_is_ended(monkeypatch):
    def spin(cost, space, rng):
        while True:
            pass

    monkeypatch.setattr("gamo_cli.support.limits.ALGORITHM_SECONDS", 0.0)
    monkeypatch.setattr("gamo_cli.algorithms.outside.search._SECONDS_BETWEEN_LOOKS", 0.05)
    assert "spin has stopped calling cost" in fault_of(spin)


def test_cost_may_be_copied_or_called_from_one_other_thread():
    def copies(cost, space, rng):
        sample(copy.deepcopy({"cost": cost})["cost"], space, rng)

    def one_thread(cost, space, rng):
        with multiprocessing.pool.ThreadPool(1) as pool:
            pool.map(cost, [[9, 0]] * 19 + [[1, 0]] + [[0, 0]] * 30)

    assert on_grid(copies).summary["evaluations"].tolist() == [20]
    assert on_grid(one_thread).runs["fitness"].tolist() == [10]


def test_cost_refuses_pickling_and_threads():
    def pickles(cost, space, rng):
        pickle.dumps(cost)

    def threads(cost, space, rng):
        together = threading.Barrier(2)
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda genome: (together.wait(), cost(genome)), [[0, 0]] * 2))

    assert fault_of(pickles).startswith(place_in(pickles, 1)) and "--jobs" in fault_of(pickles)
    assert "two threads at once" in fault_of(threads)


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ({"algorithm": lambda cost: 0}, r"line \d+: lambda takes \(cost\). Expected"),
        ({"algorithm": lambda cost, rng, space: 0}, "in that order"),
        ({"algorithm": lambda cost, space, size=3: 0}, "in that order"),
        ({"algorithm": lambda cost, space, rng, size: 0}, "algorithm.size: this key is required"),
        ({"algorithm": lambda cost, space, rng, label=1: 0}, "that name is reserved"),
        ({"algorithm": {"function": sample, "on_level": True}}, "Did you mean 'on_levels'"),
        ({"algorithm": {"function": AskTell}}, "write `class` in place of `function`"),
        ({"algorithm": {"class": sample}}, r"write \{function: file.py:sample\}"),
        ({"generations": 5}, "generations: .* Give the budget as evaluations"),
        ({"method": "exact"}, "no chain for sample"),
        ({"representations": "native"}, "unless it has on_levels: true"),
        ({"representations": {"schedule": [{"use": "sb", "until": 3}, {"use": "brg"}]}}, "one code for a whole run"),
    ],
)
def test_what_does_not_apply_is_refused_before_any_work(config, words):
    with pytest.raises(InputError, match=words):
        load_experiment({"algorithm": sample, "problem": "f1"} | config)


# Keys


def test_parameters_are_keys_and_columns(gamo):
    Path("r.py").write_text(
        "from __future__ import annotations\n"
        "def f(cost, space: NotImported, rng, F: float = '2/L', size=1, pair=(1, 2), key=abs, **options):\n"
        "    print(F, size, pair, options)\n"
        "    cost([0] * space.length)\n"
    )
    algorithm = {"function": "r.py:f", "size": [0.5, 3], "pair": [3, 4], "maxIter": "some"}
    config = write_config(
        algorithm=algorithm,
        problem={"name": "onemax", "bits": 8},
        representations="sb",
        generations=None,
        evaluations=1,
        runs=1,
    )
    printed = gamo("run", config, "--no-plots", "--jobs", 1, "-q").stdout
    assert printed.splitlines() == [f"0.25 {size} (3, 4) {{'maxiter': 'some'}}" for size in (0.5, 3)]
    assert read("results/c/summary.csv")["size"].tolist() == [0.5, 3]
    assert gamo("run", "results/c/config.yaml", "--no-plots", "--jobs", 1, "-q", "--out", "again").stdout == printed
    assert table_bytes("again") == table_bytes("results/c")


def near(cost, space, rng, centre: Annotated[int, Range(0, 1023)] = 0, spread: Literal[0, 300] = 300):
    cost(centre + rng.normal(0, spread + 1, (space.budget, space.length)))


def test_tuning_searches_the_ranges_that_a_partial_leaves_open():
    algorithm = {"function": functools.partial(near, spread=0), "on_levels": True}
    config = {"algorithm": algorithm, "problem": "f1", "representations": "native", "evaluations": 3, "runs": 5}
    [best] = gamo_cli.tune(config, tuning_runs=200, jobs=1).best["algorithm"]
    assert abs(best["centre"] - 512) < 100 and best["spread"] == 0


def test_a_partial_is_known_by_its_function():
    algorithms = [{"function": functools.partial(near, centre=centre), "on_levels": True} for centre in (0, 500)]
    summary = run(algorithm=algorithms, problem="f1", representations="native", evaluations=3, runs=2).summary
    assert summary[["algorithm", "centre"]].to_numpy().tolist() == [["near", 0], ["near", 500]]


# A class that keeps an optimiser on self


class Walker:
    def __init__(self, seed):
        self.rng = random.Random(int(seed))

    def ask(self, bits):
        return self.rng.choices([False, True], k=bits)


class Wrapper(AskTell):
    def start(self, state, rng):
        self.walker = Walker(rng.integers(2**32))

    def ask(self, state, rng):
        return np.array([[self.walker.ask(self.space.length)] for _ in state["costs"]])

    def tell(self, state, children, costs, rng):
        return {"genomes": children, "costs": costs}


@pytest.mark.parametrize("evaluations", [6, 500])
def test_a_class_whose_results_a_pause_changes_is_refused(evaluations):
    with pytest.raises(InputError, match=r"(?s)line \d+: Wrapper gives other results .* self.walker.*\{function: "):
        run(algorithm=Wrapper, problem="f1", evaluations=evaluations)


def test_a_memo_or_a_log_on_self_is_allowed(caplog):
    class Remembering(Wrapper):
        def start(self, state, rng):
            self.memo = {}
            self.log = []

        def ask(self, state, rng):
            rate = self.memo.setdefault(int(state["generation"][0]) % 3, 0.1)
            self.log.append(rate)
            return state["genomes"] ^ (rng.random(state["genomes"].shape) < rate)

    assert cell(algorithm=Remembering, problem="f1", evaluations=50, runs=5)["evaluations"] == 50
    assert not caplog.records

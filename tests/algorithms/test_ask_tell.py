"""An algorithm of the user's own: what it is promised, and what it is told when it is wrong."""

import json
import shutil
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np
import own_algorithms as examples
import pytest
from helpers import CONFIGS, ERRORS, assert_same_mean, cell, read, run, table_bytes, write_config
from hypothesis import given
from hypothesis import strategies as st

import gamo_cli
from gamo_cli import AskTell, InputError
from gamo_cli.engine.evaluator import evaluators
from gamo_cli.engine.genomes import Layout
from gamo_cli.experiments.blocks import Block
from gamo_cli.experiments.config import load_experiment
from gamo_cli.jobs import pieces
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.results import Finished
from gamo_cli.statistics.averages import average_over
from gamo_cli.storage.columns import CURVES
from gamo_cli.support import limits

ONEMAX = {"name": "onemax", "bits": 4, "variables": 3, "target": 9}
ON_BITS = [
    examples.Umda,
    examples.OnePlusLambdaLambda,
    examples.OwnRates,
    examples.CommaStrategy,
    examples.BudgetAnnealing,
    examples.WholeVariables,
]
SHIFTING = {"name": "shifted-gray", "shift": "random"}


@pytest.fixture
def in_file():
    shutil.copy(examples.__file__, "mine.py")


@pytest.mark.parametrize("algorithm", [*ON_BITS, examples.IntegerStrategy], ids=lambda kind: kind.__name__)
def test_an_algorithm_from_the_literature_beats_random_search(algorithm, caplog):
    code = "native" if algorithm.on_levels else "brg"
    config = {"problem": {"name": "onemax", "variables": 6, "target": 9}, "evaluations": 600, "runs": 30}
    ours, chance = (
        row for _, row in run(algorithm=[algorithm, "random-search"], representations=code, **config).summary.iterrows()
    )
    assert ours["fitness"] - ERRORS * ours["fitness_se"] > chance["fitness"] + ERRORS * chance["fitness_se"]
    assert ours["evaluations"] == 600 and not caplog.text


@pytest.mark.parametrize("idle", [0, 0.6])
@pytest.mark.parametrize(
    ("problem", "code"),
    [
        ({"name": "onemax", "bits": 3, "variables": 2, "target": 4}, "sb"),
        ({"name": "onemax", "levels": 11, "target": 4, "alignment": "random"}, {"name": "brg", "spare": "reject"}),
    ],
)
def test_a_strategy_agrees_with_the_exact_chain(problem, code, idle):
    config = {"problem": problem, "representations": [code], "evaluations": 30}
    exact = run(algorithm="es", method="exact", **config)
    ours = run(algorithm={"class": examples.OnePlusOne, "idle": idle}, runs=6000, **config)
    assert ours.curves["evaluations"].tolist() == list(range(1, 31))
    for table, columns in (
        ("curves", ["fitness", "at_optimum", "solved_share", "feasible"]),
        ("summary", ["hit_rate", "evals_to_optimum", "ert", "best_fitness", "online"]),
    ):
        theirs, found = getattr(exact, table), getattr(ours, table)
        for column in [column for column in columns if theirs[column].notna().all()]:
            assert ((found[column] - theirs[column]).abs() <= ERRORS * found[f"{column}_se"] + 1e-3).all(), column
    assert abs(ours.summary["generations"][0] - 29 / (1 - idle)) <= 1


def test_a_schedule_counts_asks_and_agrees_with_the_exact_chain():
    schedule = {"schedule": [{"use": "ubl", "until": 6}, {"use": "brg"}]}
    config = {"problem": {"name": "onemax", "target": 15}, "representations": [schedule], "generations": 14}
    exact, ours = (
        run(algorithm="es", method="exact", **config),
        run(algorithm=examples.OnePlusOne, runs=20_000, **config),
    )
    assert ours.curves[["generation", "evaluations"]].equals(exact.curves[["generation", "evaluations"]])
    assert ((ours.curves["fitness"] - exact.curves["fitness"]).abs() <= ERRORS * ours.curves["fitness_se"]).all()


@pytest.mark.parametrize("evaluations", [3, 5, 39, 40, 41, 200])
def test_the_record_is_that_of_the_calls_made(evaluations):
    """One run of a comma strategy, followed by hand: within an ask, the last parents still count."""
    values = []

    def cost(x):
        values.append(float(np.sin(x).sum()))
        return values[-1]

    problem = {"function": cost, "bounds": [0, 9], "variables": 3, "bits": 8, "vectorized": False}
    experiment = load_experiment(
        {
            "algorithm": examples.CommaStrategy,
            "problem": problem,
            "representations": "sb",
            "evaluations": evaluations,
            "runs": 1,
        }
    )
    values.clear()
    result = Block(0, experiment.cells[0], save_runs=True, trace=True).compute().arrays
    assert len(values) == evaluations
    expected, last = [], []
    for number in range(1, evaluations + 1):
        start = 0 if number <= 5 else 5 + (number - 6) // 35 * 35
        is_whole = number == 5 or number - start == 35
        expected.append(min(values[start:number] + ([] if is_whole else last)))
        last = [expected[-1]] if is_whole else last
    assert result["curve_cost"][:, 1].tolist() == expected and result["run_cost"][0] == expected[-1]
    assert result["run_online"][0] == pytest.approx(np.mean(values))
    records = [[0, n + 1, value] for n, value in enumerate(values) if value < min(values[:n], default=np.inf)]
    assert result["improvements"].tolist() == records and cost(result["run_best_x"][0]) == records[-1][2]


@pytest.mark.parametrize("evaluations", [3, 5, 39, 40, 100])
@pytest.mark.parametrize("algorithm", [examples.CommaStrategy, examples.OnePlusLambdaLambda, examples.OnePlusOne])
def test_the_final_genomes_have_the_final_costs(algorithm, evaluations):
    """Runs end in different asks and under different codes, and the search is paused after each step."""
    schedule = {"schedule": [{"use": SHIFTING, "every": 3}]}
    problem = {"name": "f1", "bits": 6}
    config = {"algorithm": algorithm, "problem": problem, "representations": [schedule], "evaluations": evaluations}
    [cell] = load_experiment(config | {"runs": 9}).cells
    alignments = partial(cell.alignments, 0)
    search = state = None
    while search is None or not search.is_finished:
        asks = int(state["asks"]) if state else 0
        stages = evaluators(cell.problem, cell.representation, cell.problem.values, alignments, asks, loose=False)
        search = cell.algorithm.new_search(stages, cell.budget, 9, cell.generator(0), trace=False)
        search.run_for(-1, state)
        search.advance()
        state = search.state()
    points = search.evaluator.points(search.final_genomes, np.arange(9))
    assert (points**2).sum(axis=0) == pytest.approx(search.final_costs)


def test_what_an_algorithm_is_given():
    seen = {}

    class Spy(examples.OnePlusOne):
        population: int = 2

        def ask(self, state, rng):
            seen.update(space=self.space, ask=dict(state))
            return np.broadcast_to(np.array([1, 0, 0, 1, 1], dtype=bool), (len(state["costs"]), 1, 5))

        def tell(self, state, children, costs, rng):
            seen.update(tell=dict(state), costs=costs)
            return {"genomes": children, "costs": costs}

    variables = {"n": {"integer": [0, 7]}, "fixed": {"integer": [1, 1]}, "c": {"choice": [10, 20, 30, 40]}}
    problem = {"function": lambda n, fixed, c: n + c, "variables": variables, "goal": "max"}
    assert cell(algorithm=Spy, problem=problem, evaluations=5, runs=3)["fitness"] == 44
    space = seen["space"]
    assert (space.widths.tolist(), space.level_counts.tolist(), space.budget) == ([3, 0, 2], [8, 1, 4], 5)
    assert space.is_choice.tolist() == [False, False, True] and seen["costs"].tolist() == [[-44]] * 3
    counts = [[seen[call][name].tolist() for name in ("generation", "evaluations")] for call in ("ask", "tell")]
    assert counts == [[[2] * 3, [4] * 3], [[3] * 3, [5] * 3]]


@given(st.lists(st.integers(0, 150), min_size=1, max_size=6).filter(any), st.integers(0, 99))
def test_bits_go_into_words_and_back(widths, seed):
    layout = Layout(widths)
    rows = np.random.default_rng(seed).random((5, sum(widths))) < 0.5
    assert (rows == layout.bits(layout.from_bits(rows)).T).all()
    ones = [part.sum(axis=1) for part in np.split(rows, np.cumsum(widths)[:-1], axis=1)]
    assert (layout.ones(layout.from_bits(rows)) == ones).all()


@pytest.mark.parametrize("budget", [{"evaluations": 150}, {"generations": 12}], ids=str)
def test_pauses_and_workers_change_no_byte(in_file, gamo, monkeypatch, budget):
    names = [f"mine.py:{kind.__name__}" for kind in [*ON_BITS, examples.IntegerStrategy]]
    schedule = {"schedule": [{"use": SHIFTING, "every": 2, "until": 5}, {"use": "sb"}]}
    config = write_config(
        algorithm=[*names, {"name": "chc", "population": 6}, "climber", {"name": "de", "population": 5}],
        problem=[ONEMAX | {"alignment": "random"}, {"name": "f4", "variables": 2}],
        representations=[schedule, "native"],
        runs=5,
        **{"generations": None} | budget,
    )
    gamo("run", config, "--jobs", 1, "--no-plots", "--out", "whole")
    monkeypatch.setattr("gamo_cli.workers.dispatch._SECONDS_WORTH_A_POOL", 0)
    gamo("run", "whole/config.yaml", "--jobs", 2, "--no-plots", "--out", "workers")
    monkeypatch.setattr(pieces, "_SECONDS_TO_A_PAUSE", -1)
    monkeypatch.setattr("gamo_cli.jobs.checkpoints.Checkpoints.save", saving_seldom())
    gamo("run", config, "--jobs", 1, "--no-plots", "--out", "paused")
    assert table_bytes("whole") == table_bytes("workers") == table_bytes("paused")


def saving_seldom():
    """Saves time: only every seventh pause goes through the disk."""
    save = Checkpoints.save

    def saved(checkpoints, piece, result):
        if isinstance(result, Finished):
            save(checkpoints, piece, result)
        elif result.state["asks"] % 7 == 0:
            save(checkpoints, piece, result)
            result.state.update(checkpoints.load_paused(piece).state)

    return saved


def test_an_edit_makes_saved_work_stale(in_file, gamo, monkeypatch, computed):
    config = write_config(algorithm="mine.py:OnePlusOne")
    monkeypatch.setattr("gamo_cli.jobs.checkpoints.Checkpoints.clear", lambda _: None)  # as if it had been stopped
    for edit, blocks in (("", 2), ("", 0), ("\nOnePlusOne.mutation_rate = 0.5\n", 2), ("# a comment\n", 2)):
        Path("mine.py").write_text(Path("mine.py").read_text("utf-8") + edit, "utf-8")
        computed.clear()
        gamo("run", config, "--jobs", 1, "--no-plots", "--force")
        assert len(computed) == blocks


def test_a_slow_function_is_called_once_for_each_point(monkeypatch):
    calls = []
    problem = {
        "function": lambda x: calls.append(x[0]) or (x[0] - 3) ** 2,
        "bounds": [0, 15],
        "bits": 4,
        "vectorized": False,
    }
    config = {"algorithm": [examples.OwnRates, "chc"], "problem": problem, "evaluations": 300, "runs": 6}
    direct = run(**config).runs
    monkeypatch.setattr("gamo_cli.objective.slow.planning.SLOW_SECONDS", 0)
    calls.clear()
    assert run(**config).runs.equals(direct) and len(calls) < 100


def test_the_example_gets_all_that_a_built_in_does(gamo):
    gamo("init", "my_algorithm")
    flags = ["--runs", 8, "--set", "evaluations=300", "--set", "problem.variables=[2, 3]", "--jobs", 1]
    assert "OnePlusLambda on rastrigin, offspring 16" in gamo("run", "my_algorithm.yaml", "--ioh", *flags).stdout
    assert "chc" in set(gamo_cli.compare("results/my_algorithm").overall["algorithm"])
    assert Path("results/my_algorithm/fitness.png").is_file()
    described = json.loads(min(Path("results/my_algorithm/ioh").glob("*/*.json")).read_text())
    assert [stored["evals"] for stored in described["scenarios"][0]["runs"]] == [300] * 8
    averaged = average_over(gamo_cli.load("results/my_algorithm").curves, CURVES, "variables")
    assert len(averaged) == 8 * 300
    assert (CONFIGS / "my_algorithm.py").read_text("utf-8").split('"""\n\n', 1)[1] in (
        CONFIGS / "../docs/algorithms.md"
    ).read_text("utf-8")


MANY = """
class Many(OnePlusOne):
    seed: int = 0
    batch: bool = True
    CR: float | None = 0.5
    mode: Literal["a", "b c", 3] = "a"
    title: str = "x"
    sizes: list[int] = [1]
    shape: tuple[int, int] = (1, 2)
    table: np.ndarray

    def start(self, state, rng):
        assert self.sizes == [2, 3] and self.shape == (4, 5) and self.CR is None and self.mode in ("b c", 3)
        assert self.mutation_rate in (0.4, 0.1) and type(self.batch) is bool and type(self.seed) is int
"""
SWEEPS = """
algorithm:
  class: mine.py:Many
  seed: [1, 2]
  batch: [yes, no]
  CR: null
  mode: [b c, 3]
  title: ['=a, b', z]
  sizes: [2, 3]
  shape: [4, 5]
  mutation_rate: [2/L, 0.1]
problem: onemax
representations: [sb, brg]
evaluations: 3
runs: 2
"""


def test_fields_are_keys_and_columns(gamo):
    text = Path(examples.__file__).read_text("utf-8")
    Path("mine.py").write_text(f"from __future__ import annotations\n{text}{MANY}", "utf-8")
    Path("c.yaml").write_text(SWEEPS)
    gamo("run", "c.yaml", "--no-plots", "--jobs", 1)
    gamo("run", "results/c/config.yaml", "--no-plots", "--jobs", 1)
    summary = gamo_cli.load("results/c").summary
    found = {key: set(summary[key]) for key in ("algorithm_seed", "batch", "title", "mutation_rate")}
    assert found == {
        "algorithm_seed": {1, 2},
        "batch": {True, False},
        "title": {"=a, b", "z"},
        "mutation_rate": {"2/L", "0.1"},
    }
    assert len(gamo_cli.compare("results/c").ranking) == 64


def test_a_run_that_wants_nothing_ends(gamo, monkeypatch):
    monkeypatch.setattr(limits, "IDLE_ASKS", 20)
    Path("mine.py").write_text(
        Path(examples.__file__).read_text("utf-8") + "class Quits(OnePlusOne):\n    def ask(self, state, rng):\n"
        "        return super().ask(state, rng)[0], state['evaluations'][:, None] < 7\n",
        "utf-8",
    )
    config = write_config(algorithm="mine.py:Quits", representations="sb", generations=None, evaluations=50, runs=200)
    assert "200 of the runs of Quits on onemax ended early" in gamo("run", config, "--no-plots", "--ioh").stderr
    curves, runs = read("results/c/curves.csv"), read("results/c/runs.csv")
    assert np.allclose(curves["fitness"][6:], runs["fitness"].mean())
    spent = runs["evals_to_optimum"].fillna(7).sum()
    assert read("results/c/summary.csv")["ert"][0] == pytest.approx(spent / runs["evals_to_optimum"].count())
    described = json.loads(min(Path("results/c/ioh").glob("*/*.json")).read_text())
    assert {stored["evals"] for stored in described["scenarios"][0]["runs"]} == {7}


TEMPLATE = """import random
import numpy as np
import gamo_cli

class Mine(gamo_cli.AskTell):
    population: int = 3
    {field}
    def ask(self, state, rng):
        parents = state["genomes"]
        {before}
        return {ask}
    def tell(self, state, children, costs, rng):
        return {tell}
"""
RIGHT = {
    "field": "",
    "before": "pass",
    "ask": "parents ^ (rng.random(parents.shape) < 0.2)",
    "tell": "{'genomes': children, 'costs': costs}",
}
LATE = "state['generation'][0] > 40"


def run_mine(gamo, exits, **parts):
    Path("mine.py").write_text(TEMPLATE.format(**RIGHT | parts))
    code = "native" if "on_levels" in parts.get("field", "") else "sb"
    config = write_config(algorithm="mine.py:Mine", representations=code, generations=50, runs=4)
    return gamo("run", config, "--no-plots", "--jobs", 1, exits=exits).stderr


@pytest.mark.parametrize(
    ("parts", "line", "words"),
    [
        ({"ask": "parents[:, 0]"}, 11, "(13, 5). Expected booleans of shape (runs, n, bits), here (13, n, 5)"),
        ({"ask": "parents ^ rng.integers(0, 2, parents.shape)"}, 11, "int64 of shape (13, 3, 5). Expected booleans"),
        ({"ask": "None"}, 11, "are None. Expected booleans"),
        ({"ask": "parents, np.ones(len(parents), bool)"}, 11, "`wanted` that is bool of shape (13,)"),
        ({"ask": f"parents[:1] if {LATE} else parents"}, 11, "shape (1, 3, 5). Expected booleans"),
        ({"before": "parents ^= True"}, 10, "changed a read-only array in place"),
        ({"before": "state['costs'][0] = 0"}, 10, "changed a read-only array in place"),
        ({"before": "self.space.widths[0] = 1"}, 10, "read-only"),
        ({"before": "self.last = parents"}, 10, "keep this in state['last']"),
        ({"before": "state['rate'] = 0.1"}, 11, "state['rate'] as the float 0.1. Expected an array with runs on its"),
        ({"before": "state['weights'] = np.ones(5)"}, 11, "shape (5,). Expected an array with runs on its first axis"),
        ({"before": "1 / 0"}, 10, "raised ZeroDivisionError"),
        ({"before": f"while {LATE}: pass"}, 10, "had not returned after"),
        ({"tell": "{'genomes': children, 'costs': costs.argsort(axis=1)}"}, 13, "never a rank"),
        ({"tell": "{'genomes': children, 'costs': 1.0 * costs.argsort(axis=1)}"}, 13, "Keep ranks or scaled costs"),
        ({"tell": "{'genomes': children, 'costs': np.sort(costs)}"}, 13, "in the same order"),
        ({"tell": "{'genomes': children}"}, 13, "the true cost of each"),
        ({"tell": "{'genomes': children, 'costs': costs[:, 0]}"}, 13, "floats of shape (13, 3)"),
        ({"tell": f"{{'genomes': children, 'costs': costs - 99 * ({LATE})}}"}, 13, "whose best child cost"),
        ({"tell": "children, costs"}, 13, "Expected a dict"),
        ({"ask": "parents, np.zeros(parents.shape[:2], bool)"}, 13, "to keep its parents"),
        ({"field": "on_levels = True", "ask": "parents + 32"}, 11, "Expected 0 to 31"),
        ({"field": "on_levels = True", "ask": "parents / 2"}, 11, "Expected integers of shape (runs, n, variables)"),
        ({"field": "name: str = 'x'"}, 8, "that name is reserved"),
        ({"field": "size: int = 0.5"}, 8, "does not suit its field 'size'"),
        ({"field": "def __init__(self): pass"}, 7, "has a constructor"),
    ],
)
def test_a_mistake_is_named_with_its_line(gamo, monkeypatch, parts, line, words):
    monkeypatch.setattr(limits, "ALGORITHM_SECONDS", 0.5 if "while" in str(parts) else 60)
    said = run_mine(gamo, 2, **parts)
    assert f"mine.py, line {line}: Mine" in said and words in said


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"ask": "parents ^ (np.random.rand(*parents.shape) < 0.2)"}, "line 11: Mine draws random numbers"),
        ({"before": "rng = np.random.default_rng()"}, "line 10: Mine draws random numbers"),
        ({"before": f"if {LATE}: random.random()"}, "line 10: Mine draws random numbers"),
        ({"field": "seen = []", "before": "self.seen.append(rng.random(len(self.seen)))"}, "outside `state`"),
        ({"tell": "None"}, "kept no better child"),
    ],
)
def test_what_may_be_a_mistake_gets_a_warning(gamo, parts, words):
    assert words in run_mine(gamo, 0, **parts)


@pytest.mark.parametrize(
    ("before", "error"),
    [
        ("raise RuntimeError('the archive was opened read-only')", "RuntimeError: the archive was opened read-only"),
        ("raise ValueError(f'archive {len(parents)} is read-only')", "ValueError: archive 13 is read-only"),
        ("np.broadcast_to(0, 3)[0] = 1", "ValueError: assignment destination is read-only"),
        ("mine = np.broadcast_to(False, parents.shape); mine ^= parents", "ValueError: output array is read-only"),
    ],
)
def test_an_error_that_is_no_write_to_our_arrays_is_shown_with_no_advice(gamo, before, error):
    assert run_mine(gamo, 2, before=before).endswith(f"mine.py, line 10: Mine.ask raised {error}\n")


@pytest.mark.parametrize(
    "parts",
    [
        {"before": "first = parents[:, 0]; first[0] = True"},
        {"before": "np.put(state['costs'], 0, 1)"},
        {"before": "rng.shuffle(parents)"},
        {"before": "self.space.level_counts.sort()"},
        {"field": "def start(self, state, rng): self.weights = np.ones(5)", "before": "self.weights[0] = 2"},
    ],
)
def test_a_write_to_our_arrays_is_shown_with_advice(gamo, parts):
    error, advice = run_mine(gamo, 2, **parts).splitlines()[-2:]
    assert "line 10: Mine.ask raised ValueError: " in error and error.endswith(" is read-only")
    assert advice.startswith("It changed a read-only array in place. Expected a new one")


def test_auto_in_a_users_field_is_only_a_word(caplog):
    class Restarting(examples.OnePlusOne):
        restart: Literal["auto", "never"] = "auto"

    annealing = {"name": "sa", "cooling": "auto"}
    experiment = load_experiment({"algorithm": [Restarting, annealing], "problem": "onemax", "representations": "sb"})
    assert [cell.algorithm.keys_to_fit() for cell in experiment.cells] == [[], ["cooling"]]
    assert cell(algorithm=Restarting, problem="onemax", evaluations=20, runs=2)["evaluations"] == 20
    assert "Restarting" not in caplog.text


def test_a_field_with_no_default_is_required(gamo):
    assert run_mine(gamo, 2, field="size: int").endswith("algorithm.size: this key is required\n")


def test_a_schedule_warns_of_an_algorithms_own_arrays(caplog):
    schedule = {"schedule": [{"use": "sb", "until": 2}, {"use": "brg"}]}
    run(
        algorithm=[examples.OnePlusOne, examples.OnePlusLambdaLambda],
        problem="onemax",
        representations=[schedule],
        evaluations=9,
        runs=2,
    )
    assert caplog.text.count("re-encodes") == 1 and "(size, mutant)" in caplog.text


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ({"algorithm": {"class": examples.Umda, "selectd": 3}}, "Did you mean 'selected'"),
        ({"algorithm": {"class": examples.Umda, "selected": "many"}}, "algorithm.selected: expected a whole number"),
        ({"algorithm": examples.Umda()}, "as the class itself"),
        ({"algorithm": {"class": examples.take}}, "expected a subclass of gamo_cli.AskTell"),
        ({"algorithm": AskTell}, "has no method ask"),
        ({"algorithm": examples.Umda, "method": "exact"}, "no chain for Umda"),
        (
            {"algorithm": {"name": "de", "population": 3}, "representations": "native"},
            "de needs a population of at least 4",
        ),
        ({"algorithm": "de"}, "de works on levels.*nothing to run"),
        ({"algorithm": {"name": "chc", "population": 100_000}, "problem": "f4"}, "the limit is 20,000,000"),
    ],
)
def test_a_config_that_cannot_run_is_refused(config, words):
    with pytest.raises(InputError, match=words):
        run(**{"problem": "onemax"} | config)


def test_cells_that_cannot_be_are_left_out_with_a_note(caplog):
    summary = gamo_cli.run(
        {"algorithm": ["chc", "de"], "problem": "onemax", "evaluations": 60, "runs": 2}, jobs=1
    ).summary
    assert summary.groupby("algorithm")["representation"].agg(list).to_dict() == {
        "chc": ["sb", "brg", "ngg", "ubl"],
        "de": ["native"],
    }
    assert "chc works on bits, so it is not run under native." in caplog.text


def test_a_rate_may_be_written_for_the_genomes_length():
    config = {"problem": ONEMAX, "generations": 20}
    exact = [
        cell(algorithm={"name": "es", "mutation_rate": rate}, method="exact", **config) for rate in ("3 / l", 0.25)
    ]
    assert exact[0]["fitness"] == exact[1]["fitness"]
    online = [
        run(algorithm={"name": "ga", "mutation_rate": rate}, runs=300, **config).runs["online"]
        for rate in ("3/L", 0.25)
    ]
    assert_same_mean(*online)
    assert gamo_cli.locality("brg", 8, mutation_rate="2/L") == gamo_cli.locality("brg", 8, mutation_rate=0.25)


def test_a_class_that_never_repeats_is_warned_of_what_it_keeps_on_self(caplog):
    class Unseeded(gamo_cli.AskTell):
        def start(self, state, rng):
            self.optimiser = np.random.default_rng()

        def ask(self, state, rng):
            return self.optimiser.random(state["genomes"].shape) < 0.5

        def tell(self, state, children, costs, rng):
            return {"genomes": children, "costs": costs}

    run(algorithm=Unseeded, problem={"name": "onemax", "variables": 8}, evaluations=5, runs=2)
    assert "cannot check whether it relies on self.optimiser" in caplog.text

"""A class whose runs would share a random draw is called for one run at a time. A sound class is left alone."""

import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import own_algorithms as examples
import pytest
from helpers import ERRORS, assert_same_mean, run, table_bytes, write_config

from gamo_cli.algorithms import chc, climber, cma, de
from gamo_cli.experiments.blocks import Block
from gamo_cli.experiments.config import load_experiment
from gamo_cli.jobs import pieces

# A small GA. Each case puts one line into one of its methods.
TEMPLATE = """import random
import numpy as np
from numpy.random import default_rng, rand as uniform
from random import randrange
from gamo_cli import AskTell
import toolbox

def mask(rng, shape):
    return rng.random(shape) < 0.05

class Mine(AskTell):
    population: int = 4

    def sketch(self):
        return np.random.random(5)

    def start(self, state, rng):
        runs, size, n = state["genomes"].shape
        {start}
        return {{"stalls": np.zeros(runs, dtype=int)}}

    def ask(self, state, rng):
        (runs, size, n), generation = state["genomes"].shape, state["generation"][0]
        parents = state["genomes"][np.arange(runs)[:, None], rng.integers(size, size=(runs, size))]
        kids = parents ^ mask(rng, parents.shape)
        stalled = state["stalls"] == 120
        {ask}
        return kids

    def tell(self, state, children, costs, rng):
        moves = costs <= state["costs"]
        {tell}
        return {{
            "genomes": np.where(moves[..., None], children, state["genomes"]),
            "costs": np.where(moves, costs, state["costs"]),
            "stalls": np.where((costs < state["costs"]).any(axis=1), 0, state["stalls"] + 1),
        }}
"""
TOOLBOX = "from numpy.random import randint\n\ndef cut(n):\n    return randint(1, n)\n"
LINES = {"start": 19, "ask": 27, "tell": 32}
CROSS = "kids = np.where(np.arange(n) < {}, kids, parents[:, ::-1])"

SHARED = [
    ("ask", "if (state['costs'] < 3).any(): kids ^= rng.random(n) < 0.05"),
    ("ask", "if (state['costs'] > 1000).any(): kids ^= rng.random(n) < 0.05"),
    ("ask", "kids ^= rng.random(kids.shape if generation < 10 else n) < 0.05"),
    ("ask", "kids ^= rng.random(n) < 1 / n"),
    ("ask", "kids ^= rng.random((1, 1, n)) < 1 / n"),
    ("ask", "kids ^= rng.random((size, n)) < 1 / n"),
    ("ask", "kids ^= rng.random(parents.shape) < 0.1 * rng.random()"),
    ("ask", "if rng.random() < 0.9: kids = kids[:, ::-1]"),
    ("ask", "if rng.random() < 1e-4: kids = rng.random(kids.shape) < 0.5"),
    ("ask", CROSS.format("rng.integers(1, n)")),
    ("ask", "kids = kids[:, rng.permutation(size)]"),
    ("ask", "kids = rng.permutation(kids, axis=1)"),
    ("ask", "kids = rng.permuted(kids, axis=0)"),
    ("ask", "rng.shuffle(kids, axis=1)"),
    ("ask", "rng.shuffle(kids)"),
    ("ask", "kids = rng.choice(kids, size, axis=1)"),
    ("ask", "kids[..., rng.choice(n, 2, replace=False)] ^= True"),
    ("ask", "kids ^= rng.random(parents.shape).argsort(axis=2) < rng.binomial(n, 1 / n)"),
    ("ask", "for i in range(size): kids[:, i, rng.integers(n)] ^= True"),
    ("ask", "kids[..., rng.integers(n, size=3)] ^= True"),  # as many as the runs that are watched
    ("ask", "kids[..., rng.integers(n, size=13)] ^= True"),  # as many as those of the trial
    ("ask", "if generation % 50 == 0: kids ^= rng.random(n) < 0.5"),
    ("ask", "kids ^= generation == 190 and rng.random(n) < 0.5"),
    ("ask", "if state['evaluations'][0] > 0.95 * self.space.budget: kids ^= rng.random(n) < 0.5"),
    ("ask", "if self.population > 1 and generation == 99: kids ^= rng.random(n) < 0.5"),
    ("ask", "for r in np.flatnonzero(stalled)[:1]: kids[stalled] = rng.random(n) < 0.5"),
    ("ask", "if stalled.any(): kids[stalled] = rng.random((size, n)) < 0.5"),
    ("ask", CROSS.format("default_rng(rng.integers(2**32)).integers(1, n)")),
    ("ask", CROSS.format("rng.spawn(1)[0].integers(1, n)")),
    ("ask", CROSS.format("np.random.randint(1, n)")),
    ("ask", CROSS.format("randrange(1, n)")),
    ("ask", "if random.random() < 0.01: kids = ~kids"),
    ("ask", "kids ^= uniform(n) < 1 / n"),
    ("start", "self.order = rng.permutation(n)"),
    ("start", "state['rate'] = np.full(runs, rng.uniform(0.01, 0.1))"),
    ("tell", "moves |= rng.random() < 0.01"),
    ("tell", "moves |= rng.random(self.population) < 0.01"),
]
# These are seen only by their effect, so the note gives the line of the method.
SHARED_UNSEEN = [
    "kids = state['genomes'] ^ (np.random.RandomState(rng.integers(2**32)).rand(n) < 0.1)",
    "kids = state['genomes'] ^ mask(rng, kids.shape) ^ (rng.random(kids.shape)[0] < 0.1)",
]
SOUND = [
    ("ask", "pass"),
    ("ask", "kids ^= rng.random(kids.size).reshape(kids.shape) < 0.1"),
    ("ask", "kids ^= rng.random((n, size, runs)).T < 0.1"),
    ("ask", "for r in range(runs): kids[r, :, rng.integers(n)] ^= True"),
    ("ask", "for r in range(runs): kids[r] ^= rng.random() < 0.05 and rng.random(n) < 0.5"),
    ("ask", "for r in range(runs): rng.shuffle(kids[r])"),
    ("ask", "kids = rng.permuted(kids, axis=1)"),
    ("ask", "kids ^= rng.choice([True, False], kids.shape, p=[0.1, 0.9])"),
    ("ask", "some = rng.random(runs) < 0.02; kids[some] = rng.random((some.sum(), size, n)) < 0.5"),
    ("ask", "if stalled.any(): kids[stalled] = rng.random((stalled.sum(), size, n)) < 0.5"),
    ("ask", "kids.flat[rng.choice(kids.size, rng.binomial(kids.size, 0.01), replace=False)] ^= True"),
    ("ask", "kids ^= default_rng(rng.integers(2**32)).random(kids.shape) < 0.1"),
    ("ask", "kids ^= default_rng(int(1e9 * rng.random())).random(kids.shape) < 0.1"),
    ("ask", "kids ^= np.random.RandomState(rng.integers(2**32)).rand(*kids.shape) < 0.1"),
    ("ask", "if self.population > 9: kids ^= np.random.rand(n) < 0.5"),
    ("start", "self.rows = np.arange(runs); state['rate'] = rng.uniform(0.01, 0.1, runs)"),
    ("tell", "moves |= rng.random(moves.shape) < 0.01"),
]
ONEMAX = {"name": "onemax", "bits": 4, "variables": 3, "target": 9}


def write_class(method, line):
    Path("toolbox.py").write_text(TOOLBOX)
    Path("mine.py").write_text(TEMPLATE.format(**dict.fromkeys(LINES, "pass") | {method: line}))
    return "mine.py:Mine"


def is_slowed(algorithm, **config):
    config = {"algorithm": algorithm, "problem": ONEMAX, "representations": "sb", "evaluations": 800} | config
    [cell] = load_experiment(config).cells
    return cell.algorithm.trial.shares_draws


@pytest.mark.parametrize(("method", "line"), SHARED)
def test_a_shared_draw_is_found_and_named(method, line, caplog):
    assert is_slowed(write_class(method, line))
    assert f"mine.py, line {LINES[method]}: Mine.{method} makes a random draw that all its runs" in caplog.text


@pytest.mark.parametrize(
    ("line", "place"),
    [
        ("kids ^= mask(rng, n)", "mine.py, line 9"),
        (CROSS.format("toolbox.cut(n)"), "toolbox.py, line 4"),
        *((line, "mine.py, line 22") for line in SHARED_UNSEEN),
    ],
)
def test_a_shared_draw_is_found_in_a_helper_or_by_its_effect(line, place, caplog):
    assert is_slowed(write_class("ask", line))
    assert f"{place}: Mine.ask makes a random draw" in caplog.text


@pytest.mark.parametrize(("method", "line"), SOUND)
def test_a_sound_class_keeps_its_speed_and_gets_no_warning(method, line, caplog):
    assert not is_slowed(write_class(method, line))
    assert not caplog.text


@pytest.mark.parametrize(
    ("line", "is_watched_to_the_end"),
    [
        ("pass", False),
        ("if generation < 0: raise ValueError('never')", False),
        ("kids ^= mask(rng, kids.shape) if self.population in (4, 5) else rng.random(n) < 0.5", False),
        ("if self.population > 9 and generation == 99: kids ^= rng.random(n) < 0.5", False),
        ("if generation == 99: kids ^= mask(rng, kids.shape)", True),
    ],
)
def test_a_trial_is_long_only_if_the_class_may_do_something_new(line, is_watched_to_the_end):
    assert not is_slowed(write_class("ask", f"open(f'asked {{generation}}', 'w').close()\n        {line}"))
    assert Path("asked 190").exists() == is_watched_to_the_end


@pytest.mark.parametrize("built_in", [chc.Chc, climber.Climber, de.De, cma.Cma])
def test_the_built_in_classes_pass_as_a_users_would(built_in):
    class Mine(built_in):
        def ask(self, state, rng):
            return super().ask(state, rng)

    assert not is_slowed(Mine, representations="native" if built_in.on_levels else "sb")


@pytest.mark.parametrize(
    ("line", "place"),
    [
        ("kids ^= uniform(*kids.shape) < 0.1", "mine.py, line 27"),
        ("for r in range(runs): kids[r, 0, randrange(n)] ^= True", "mine.py, line 27"),
        ("for r in range(runs): kids[r, 0, toolbox.cut(n)] ^= True", "toolbox.py, line 4"),
        ("import numpy.random as nr; kids ^= generation > 150 and nr.rand(*kids.shape) < 0.1", "mine.py, line 27"),
        ("from scipy.stats import uniform; kids ^= uniform.rvs(size=kids.shape) < 0.1", "mine.py, line 14"),
    ],
)
def test_a_global_generator_is_warned_of_however_it_is_imported(line, place, caplog):
    assert not is_slowed(write_class("ask", line))
    assert f"{place}: Mine draws random numbers that are not from `rng`" in caplog.text


def test_the_watch_leaves_the_global_generators_as_they_were():
    def seen():
        return [dict(vars(np.random)), dict(vars(random)), np.random.get_state()[1].tolist(), random.getstate()]

    before = seen()
    assert is_slowed(write_class("ask", "if generation == 40: kids ^= uniform(n) < random.random()"))
    assert seen() == before


class OneMask(examples.OnePlusOne):
    def ask(self, state, rng):
        bits = state["genomes"].shape[2]
        return state["genomes"] ^ (rng.random(bits) < 1 / bits)


def test_one_run_at_a_time_agrees_with_the_exact_chain():
    config = {"problem": {"name": "onemax", "bits": 3, "variables": 2, "target": 4}, "evaluations": 25}
    exact = run(algorithm="es", method="exact", **config).curves
    ours = run(algorithm=OneMask, runs=600, **config).curves
    assert ((ours["fitness"] - exact["fitness"]).abs() <= ERRORS * ours["fitness_se"]).all()


def test_runs_are_as_far_apart_in_one_block_as_in_two():
    """The mean of n independent runs has 1/n of their variance, which is what every test of runs relies on."""
    config = {"problem": {"name": "onemax", "bits": 1, "variables": 12, "target": 1}, "evaluations": 12, "runs": 20}
    [cell] = load_experiment({"algorithm": OneMask, "representations": "sb", **config}).cells
    seeds = 60
    costs = np.array(
        [Block(0, replace(cell, seed=seed), save_runs=True).compute().arrays["run_cost"] for seed in range(seeds)]
    )
    ratio = cell.runs * costs.mean(axis=1).var(ddof=1) / costs.var(axis=1, ddof=1).mean()
    assert abs(ratio - 1) < ERRORS * np.sqrt(2 / (seeds - 1))


RAGGED = """
class Ragged(OnePlusOne):
    def start(self, state, rng):
        self.rate = rng.uniform(0.1, 0.3)

    def ask(self, state, rng):
        parent = state["genomes"][:, :1]
        return parent ^ (rng.random((rng.integers(1, 5), parent.shape[2])) < self.rate)

    def tell(self, state, children, costs, rng):
        assert len(costs) > 1 or np.isfinite(costs).all()
        return best_of(state, children, costs, rng.integers(1, 4))
"""


def plain_ragged_run(rng, bits, evaluations):
    """Return the most ones that one run of `Ragged` finds."""
    rate = rng.uniform(0.1, 0.3)
    parent = rng.random(bits) < 0.5
    left = evaluations - 1
    while left:
        children = [parent ^ (rng.random(bits) < rate) for _ in range(min(rng.integers(1, 5), left))]
        left -= len(children)
        parent = max([*children, parent], key=np.sum)
    return parent.sum()


@pytest.fixture
def ragged():
    Path("mine.py").write_text(Path(examples.__file__).read_text("utf-8") + RAGGED, "utf-8")
    return "mine.py:Ragged"


def test_runs_may_differ_in_their_shapes(ragged):
    problem = {"name": "onemax", "bits": 1, "variables": 20, "target": 1}
    ours = run(algorithm=ragged, problem=problem, evaluations=30, runs=300).runs["best_fitness"]
    rng = np.random.default_rng(0)
    assert_same_mean(ours, np.array([plain_ragged_run(rng, 20, 30) for _ in range(1000)]))


def test_pauses_and_workers_change_no_byte(ragged, gamo, monkeypatch):
    schedule = {"schedule": [{"use": {"name": "shifted-gray", "shift": "random"}, "every": 2}]}
    config = write_config(
        algorithm=ragged, problem=ONEMAX, representations=[schedule, "sb"], runs=6, generations=None, evaluations=25
    )
    assert gamo("run", config, "--jobs", 1, "--no-plots", "--out", "whole").stderr.count("one run at a time") == 1
    monkeypatch.setattr("gamo_cli.workers.dispatch._SECONDS_WORTH_A_POOL", 0)
    gamo("run", config, "--jobs", 2, "--no-plots", "--out", "workers")
    monkeypatch.setattr(pieces, "_SECONDS_TO_A_PAUSE", -1)
    gamo("run", config, "--jobs", 1, "--no-plots", "--out", "paused")
    assert table_bytes("whole") == table_bytes("workers") == table_bytes("paused")


def test_blocks_made_with_the_runs_together_are_not_used_again(monkeypatch):
    def fingerprint():
        return load_experiment({"algorithm": OneMask, "problem": ONEMAX, "runs": 5}).cells[0].fingerprint

    separate = fingerprint()
    monkeypatch.setattr("gamo_cli.algorithms.ask_tell.sharing.SharingCheck.shared_draw_in", lambda *_: None)
    assert fingerprint() != separate

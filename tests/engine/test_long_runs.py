"""What makes few long runs quick must change no result."""

import numpy as np
import pandas as pd
import pytest
from helpers import ERRORS, cell, run, table_bytes, write_config
from hypothesis import given
from hypothesis import strategies as st

from gamo_cli.engine import walks
from gamo_cli.engine.budget import Budget
from gamo_cli.engine.look_ahead import Window
from gamo_cli.engine.pausing import generator_state, restore_generator
from gamo_cli.experiments import blocks
from gamo_cli.jobs import pieces

COLD = {"name": "sa", "temperature": 2, "cooling": 0.98}
SCHEDULE = {
    "schedule": [{"use": "sb", "until": 70}, {"use": {"name": "shifted-gray", "shift": "random"}, "every": 150}]
}


@pytest.mark.parametrize("runs", [1, 30])
@pytest.mark.parametrize(
    ("problem", "representation"),
    [
        ({"name": "f1", "variables": 20}, "brg"),
        ({"name": "f2", "alignment": "random"}, SCHEDULE),
        ({"name": "onemax", "variables": 4, "levels": 20}, {"name": "sb", "spare": "reject"}),
        ({"name": "onemax", "variables": 3, "target": 9}, "native"),
        ({"name": "onemax", "variables": 2, "target": 9}, "unary"),
        ("onemax", "ubl"),
    ],
)
def test_looking_ahead_goes_where_single_steps_go(gamo, monkeypatch, problem, representation, runs):
    algorithms, windows = [COLD, "es", "random-search"], []
    config = write_config(
        algorithm=algorithms, problem=problem, representations=[representation], runs=runs, generations=600
    )
    monkeypatch.setattr(walks, "Window", lambda *given: windows.append(given) or Window(*given))
    gamo("run", config, "--no-plots", "--ioh", "--out", "ahead")
    seen = len(windows)
    monkeypatch.setattr(walks, "_MOST_MOVES_TO_LOOK_AHEAD", -1)
    gamo("run", config, "--no-plots", "--ioh", "--out", "single")
    assert 0 < seen == len(windows) and table_bytes("ahead") == table_bytes("single")


def test_a_users_function_is_called_only_at_counted_mutants():
    rows = []
    problem = {"function": lambda x: rows.append(len(x)) or (x * x).sum(axis=1), "bounds": [-1, 1], "variables": 3}
    run(algorithm="es", problem=problem | {"vectorized": True}, runs=30, generations=2000)  # with no audit
    assert rows.count(30) == 2001 and sum(rows) < 1.01 * 30 * 2001  # the rest are checks


@pytest.mark.parametrize("loss", [1, 6])
def test_annealing_accepts_a_loss_with_its_boltzmann_chance(loss):
    problem = {"function": lambda x: loss * x[:, 0], "bounds": [0, 1], "bits": 1, "optimum": 0}
    algorithm = {"name": "sa", "temperature": 1, "cooling": 1}
    online = cell(algorithm=algorithm, problem=problem, runs=200, generations=3000)
    exact = cell(algorithm=algorithm, problem=problem, method="exact", generations=3000)
    assert exact["online"] == pytest.approx(loss / (1 + np.exp(-loss)), rel=1e-3)
    assert abs(online["online"] - exact["online"]) < ERRORS * online["online_se"]


@pytest.mark.parametrize("algorithm", ["sa", "es"])
def test_a_word_for_each_gene_of_mixed_widths_agrees_with_packed_words(algorithm):
    variables = {"a": {"integer": [0, 900]}, "b": {"integer": [3, 3]}, "c": {"integer": [0, 5]}, "d": {"real": [0, 9]}}
    problem = {"function": lambda a, b, c, d: abs(a - 300) / 50 + b * c + d, "variables": variables, "bits": 9}
    config = {"algorithm": algorithm, "problem": problem, "representations": "brg", "generations": 40}
    loose = cell(**config, runs=4000)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "is_wide", lambda genomes: True)
        packed = cell(**config, runs=4000, seed=2)
    assert abs(loose["online"] - packed["online"]) < ERRORS * np.hypot(loose["online_se"], packed["online_se"])


@given(st.integers(0, 10**9), st.integers(2, 3000))
def test_kept_generations_are_distinct_and_reach_both_ends(generations, points):
    kept = Budget(generations + 1, 1, points).kept_generations()
    assert len(kept) == min(points, generations + 1) and (kept[0], kept[-1]) == (0, generations)
    assert (np.diff(kept) > 0).all()


def test_kept_generations_suit_both_kinds_of_axis():
    kept = Budget(500_001, 1, 200).kept_generations()
    assert np.diff(kept).max() < 500_000 / 99 and (kept[11:] / kept[10:-1]).max() < 1.2


@pytest.mark.parametrize(
    "config",
    [
        {"algorithm": [COLD, "es", "ga"], "runs": 7, "problem": {"name": "onemax", "variables": 4, "levels": 20}},
        {"algorithm": [COLD, "es"], "runs": 5000, "problem": "onemax"},
        {"algorithm": [COLD, "es"], "method": "exact", "problem": {"name": "onemax", "levels": 20}},
    ],
)
def test_curve_points_changes_no_other_result(config):
    config = config | {"representations": [{"name": "brg", "spare": ["scale", "reject"]}], "evaluations": 1000}
    whole, thinned = run(**config), run(**config, curve_points=12)
    pd.testing.assert_frame_equal(whole.summary, thinned.summary, check_exact=True)
    assert whole.runs is None or whole.runs.equals(thinned.runs)
    assert len(thinned.curves) == 12 * len(whole.summary) == len(whole.curves.merge(thinned.curves))


def test_curve_points_lifts_the_limits_on_generations(gamo):
    many = {"problem": {"name": "onemax", "target": list(range(24))}, "generations": 500_000}
    for config in ({"generations": 2_000_000}, many):
        assert "curve_points: 1000" in gamo("run", write_config(**config), "--dry-run", exits=2).stderr
        gamo("run", write_config(**config, curve_points=1000), "--dry-run")
    row = cell(algorithm="es", problem="onemax", representations="brg", runs=1, generations=2_000_000, curve_points=9)
    flipped = np.array([[(16 ^ code ^ code >> 1).bit_count(), code] for code in range(32)])
    at_the_optimum = (0.2 ** flipped[:, 0] * 0.8 ** (5 - flipped[:, 0])) @ flipped[:, 1]
    assert abs(row["online"] - at_the_optimum) < ERRORS * 16 / 2_000_000**0.5


@pytest.mark.parametrize("flags", [("--runs", 3, "--ioh"), ("--method", "exact")])
def test_pauses_change_no_byte_of_thinned_curves(gamo, monkeypatch, flags):
    schedule = {"schedule": [{"use": "sb", "until": 20}, {"use": "brg"}]}
    problem = {"name": "onemax", "bits": 3, "variables": 2}
    config = write_config(
        algorithm=[COLD, "es"], problem=problem, representations=[schedule], generations=80, curve_points=20
    )
    gamo("run", config, "--no-plots", *flags, "--out", "whole")
    monkeypatch.setattr(pieces, "_SECONDS_TO_A_PAUSE", -1)
    gamo("run", config, "--no-plots", *flags, "--out", "paused")
    assert table_bytes("paused") == table_bytes("whole")


def test_a_restored_generator_spawns_what_it_would_have():
    rng = np.random.Generator(np.random.SFC64(5))
    rng.spawn(3)
    restored = np.random.Generator(np.random.SFC64(5))
    restore_generator(restored, generator_state(rng))
    assert restored.spawn(1)[0].random() == rng.spawn(1)[0].random()

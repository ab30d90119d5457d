"""A range is searched all along, however narrow it is beside its size."""

from typing import Annotated, Literal

import numpy as np
import own_algorithms as examples
import pytest

import gamo_cli
from gamo_cli import Range
from gamo_cli.algorithms.ranges import NearOne, mutation_rates
from gamo_cli.reading.fields import chance
from gamo_cli.tuning.dimensions import Scale

BITS = 30


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(
    ("low", "high", "printed"),
    [
        (0.99, 0.9999, "0.99 to 0.9999"),
        (0.999999999991, 0.999999999999, "0.999999999991 to 0.999999999999"),
        (1.001, 1.2, "1.001 to 1.2"),
        (1000.0, 1001.5, "1000 to 1001.5"),
        (1.01e-9, 1.02e-9, "1.01e-09 to 1.02e-09"),
        (0.127, 454.0, "0.127 to 454"),
        (10**12, 10**12 + 90, "1000000000000 to 1000000000090"),
        ("1/L", "1.05/L", "1/L to 1.05/L"),
        ("0.125/L", "8/L", "0.125/L to 8/L"),
        ("1/L", 0.035, "1/L to 1.05/L"),
    ],
)
def test_values_cover_the_range_and_stay_within_it(low, high, printed, log):
    scale = Scale(Range(low, high, log), BITS)
    positions = np.linspace(0, 1, 21)
    values = [scale.value_at(position) for position in positions]
    assert all(chance(low, BITS) <= chance(value, BITS) <= chance(high, BITS) for value in values)
    assert [scale.position_of(value) for value in values] == pytest.approx(positions, abs=0.015)
    assert str(scale) == printed


@pytest.mark.parametrize(
    ("searched", "bits", "values"),
    [
        (mutation_rates(1), 1, ["0.25/L", "0.31/L", "0.5/L"]),
        (mutation_rates(30), 30, ["0.25/L", "0.71/L", "8/L"]),
        (Range(0.05, 200.0, log=True), 30, [0.05, 0.6, 200]),
        (NearOne(0.98, 0.99998, log=True), 30, [0.98, 0.9975, 0.99998]),
        (Range(0.05, 0.5), 30, [0.05, 0.185, 0.5]),
    ],
)
def test_the_built_in_ranges_keep_their_few_digits(searched, bits, values):
    assert [Scale(searched, bits).value_at(position) for position in (0, 0.3, 1)] == values


def test_tuning_finds_the_middle_of_a_narrow_range():
    class Narrow(examples.OnePlusOne):
        decay: Annotated[float, Range(0.99, 0.9999, log=True)] = 0.9999

        def ask(self, state, rng):
            rate = 0.1 if 0.992 < self.decay < 0.998 else 0.002
            return state["genomes"] ^ (rng.random(state["genomes"].shape) < rate)

    config = {"algorithm": Narrow, "problem": {"name": "f1", "bits": 5}, "representations": "brg", "evaluations": 40}
    tuning = gamo_cli.tune(config | {"runs": 20}, tuning_runs=120, jobs=1)
    [best] = tuning.best["algorithm"]
    assert 0.992 < best["decay"] < 0.998


def test_a_drawn_setting_whose_runs_share_a_draw_gets_one_run_at_a_time():
    runs_in_an_ask = {"each": set(), "one": set()}

    class Mixed(examples.OnePlusOne):
        masks: Literal["each", "one"] = "each"

        def ask(self, state, rng):
            parent = state["genomes"]
            if np.isclose(state["costs"], state["costs"].round()).all():  # the real problem, and not the stand-in
                runs_in_an_ask[self.masks].add(len(parent))
            return parent ^ (rng.random(parent.shape if self.masks == "each" else parent.shape[2]) < 0.2)

    config = {"algorithm": Mixed, "problem": "onemax", "representations": "brg", "evaluations": 10, "runs": 10}
    gamo_cli.tune(config, tuning_runs=60, jobs=1)
    assert runs_in_an_ask["one"] == {1}
    assert min(runs_in_an_ask["each"]) > 1

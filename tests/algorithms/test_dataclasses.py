"""An algorithm may be a dataclass, and then gets what Python's own constructor would give it."""

import copy
import dataclasses
from pathlib import Path

import numpy as np
import own_algorithms as examples
import pytest
import yaml
from helpers import read, table_bytes, write_config

import gamo_cli
from gamo_cli.algorithms.ask_tell.base import Space
from gamo_cli.experiments.config import load_experiment

IMPORTS = """
import dataclasses
from dataclasses import KW_ONLY, InitVar, dataclass, field
from typing import Annotated, ClassVar
from gamo_cli import Range
"""
CLASSES = """
@dataclass({options})
class Parent(OnePlusOne):
    weights: list[float] = field(default_factory=lambda: [1.0, 2.0])
    size: int = 2
    KIND: ClassVar[str] = "mine"

@dataclass({options})
class Mine(Parent):
    flips: InitVar[Annotated[float, Range(0.5, 4)]] = 1.0
    _: KW_ONLY
    size: int = field(default=3)
    table: np.ndarray = field(default_factory=lambda: np.arange(3), repr=False)
    names: dict = field(default_factory=dict)
    total: float = field(init=False, default=0.0)
    rate: float = field(init=False)

    def __post_init__(self, flips):
        if self.size < 0:
            raise ValueError("the size must not be negative")
        self.weights.append(4.0)
        object.__setattr__(self, "total", sum(self.weights))
        object.__setattr__(self, "rate", flips / 5)

    def ask(self, state, rng):
        assert self.weights[-1] == 4.0 and self.weights.count(4.0) == 1
        return state["genomes"] ^ (rng.random(state["genomes"].shape) < self.rate)
"""


def write_classes(options="", future="", classes=CLASSES):
    text = Path(examples.__file__).read_text("utf-8")
    Path("mine.py").write_text(future + IMPORTS + text + classes.format(options=options), "utf-8")


def first_cell(**keys):
    return load_experiment({"algorithm": {"class": "mine.py:Mine", **keys}, "problem": "onemax"}).cells[0]


@pytest.mark.parametrize("future", ["", "from __future__ import annotations\n"], ids=["types", "strings"])
@pytest.mark.parametrize("options", ["", "frozen=True", "slots=True", "kw_only=True", "frozen=True, slots=True"])
@pytest.mark.parametrize("keys", [{}, {"weights": [5.0], "size": 7, "flips": 2.0}], ids=["defaults", "given"])
def test_an_instance_is_the_one_that_python_makes(future, options, keys, caplog):
    write_classes(options, future)
    algorithm = first_cell(**keys).algorithm
    assert set(algorithm.parameters()) == {"population", "idle", "mutation_rate", "weights", "size", "flips"}

    ours = algorithm.instance(Space(np.array([5]), np.array([32]), np.array([False]), budget=10))
    pythons = algorithm.algorithm_class()(**copy.deepcopy(keys))
    for field in dataclasses.fields(pythons):
        assert repr(getattr(ours, field.name)) == repr(getattr(pythons, field.name))
    assert not caplog.text


def test_it_is_swept_saved_sent_to_workers_and_tuned(gamo, monkeypatch):
    write_classes("frozen=True, slots=True")
    config = write_config(algorithm={"class": "mine.py:Mine", "flips": [1, 2]}, representations="sb")
    gamo("run", config, "--jobs", 1, "--no-plots", "--out", "first")
    saved = yaml.safe_load(Path("first/config.yaml").read_text("utf-8"))
    assert [(entry["flips"], entry["weights"]) for entry in saved["algorithm"]] == [(1, [1, 2]), (2, [1, 2])]
    monkeypatch.setattr("gamo_cli.workers.dispatch._SECONDS_WORTH_A_POOL", 0)
    gamo("run", "first/config.yaml", "--jobs", 2, "--no-plots", "--out", "again")
    assert table_bytes("first") == table_bytes("again")

    config = write_config(algorithm="mine.py:Mine", representations="sb", generations=None, evaluations=10)
    gamo("tune", config, "--jobs", 1, "--no-plots", "--tuning-runs", 100, "--out", "tuned")
    assert read("tuned/tuning.csv")["flips"].nunique() > 3


def test_an_error_in_post_init_names_its_line():
    write_classes()
    line = Path("mine.py").read_text("utf-8").split("raise ValueError")[0].count("\n") + 1
    with pytest.raises(
        gamo_cli.InputError, match=f"mine.py, line {line}: Mine raised ValueError.*must not be negative"
    ):
        first_cell(size=-1)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("sizes: list = field(default_factory=lambda: 1 / 0)", "default_factory for 'sizes' that raised ZeroDivision"),
        ("sizes: list = field(default_factory=int)", "does not suit its field 'sizes'"),
        ("size: int = field(kw_only=True)", "algorithm.size: this key is required"),
    ],
)
def test_a_faulty_field_is_named(body, words):
    write_classes(classes=f"\n@dataclass(slots=True)\nclass Mine(OnePlusOne):\n    {body}\n")
    with pytest.raises(gamo_cli.InputError, match=words) as raised:
        first_cell()
    assert "<string>" not in str(raised.value)


def test_a_plain_subclass_may_change_a_default():
    write_classes(classes=CLASSES.replace("class Mine", "class Middle") + "\nclass Mine(Middle):\n    size = 9\n")
    assert first_cell().algorithm.parameters()["size"] == 9

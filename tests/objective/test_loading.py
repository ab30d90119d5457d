"""A function's trial is a step of loading a config, and what it leaves behind can be read again."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

from gamo_cli import InputError
from gamo_cli.experiments.config import load_experiment, load_problem
from gamo_cli.experiments.sections import PROBLEMS
from gamo_cli.objective import agreement
from gamo_cli.objective.calling.locations import FunctionLines
from gamo_cli.objective.calling.ways import FlagForm, IntegerForm, PointForm, Way
from gamo_cli.objective.memory.evidence import Sample
from gamo_cli.objective.memory.history import History
from gamo_cli.reading.places import Place
from gamo_cli.support.version import __version__

# As 1.2.0 saved it, but for the version.
SAVED_HISTORY = {
    "stamp": "00ff",
    "evidence": {
        "key": {
            "trial": {
                "way": [False, "point", "object", "plain"],
                "vectorized": True,
                "takes_rng": False,
                "values": [1.0, 2.0],
                "repeats": True,
                "divisible": True,
                "call_seconds": 0.0,
                "row_seconds": 0.5,
                "random_values": [],
                "notes": ["is odd."],
            },
            "first_points": [[1.0], [2.0]],
            "best": [[1.0], 1.0, None],
            "others": [[[3.0], 3.0, 7]],
            "offered": 1,
            "slots": "/tmp/gamo-calls-x/0",
        }
    },
    "modules": {"lib/helper.py": ["/project/lib/helper.py", "abc"]},
    "version": __version__,
}


def read_history(content):
    Path("history.json").write_text(json.dumps(content))
    return History.read(Path("history.json"))


def test_validating_a_problem_never_calls_its_function():
    batches = []

    def cost(x):
        batches.append(x)
        return x.sum(axis=1)

    entry = {"function": cost, "bounds": [0, 1]}
    assert PROBLEMS.parse(entry, Place()).title == "cost" and not batches
    assert load_problem(entry).way_of_calling == (True, "row", "int64", "numpy") and batches
    assert load_problem({"name": "f1"}).way_of_calling is None


@pytest.mark.parametrize("later_fault", [{}, {"bits": [4, 999]}])
def test_faults_show_in_the_order_in_which_they_are_written(later_fault):
    problems = [{"function": lambda x: None, "bounds": [0, 1]} | later_fault, {"name": "nonsense"}]
    with pytest.raises(InputError, match=r"^problem\.function: .*returned None"):
        load_experiment({"algorithm": "es", "problem": problems})


def test_a_saved_history_is_read_and_written_again():
    history = read_history(SAVED_HISTORY)
    evidence = history.evidence["key"]
    assert evidence.trial.way == Way(False, PointForm.PLAIN, IntegerForm.PYTHON, FlagForm.PYTHON)
    assert evidence.samples == [Sample([1.0], 1.0), Sample([3.0], 3.0, 7)] and evidence.slots_folder is None
    assert read_history(json.loads(history.as_json())) == history


@pytest.mark.parametrize("damage", [{"version": "0.1"}, {"evidence": {"key": {}}}, {"modules": {"a.py": 1}}])
def test_a_history_that_does_not_fit_is_ignored(damage):
    assert read_history(SAVED_HISTORY | damage) is None


@pytest.mark.parametrize("ending", [None, ValueError, KeyboardInterrupt])
def test_the_profile_hook_is_put_back_however_a_call_ends(ending):
    def cost():
        if ending:
            raise ending
        return 1

    def hook(frame, event, argument):
        pass

    previous_hook = sys.getprofile()
    sys.setprofile(hook)
    try:
        if ending:
            with pytest.raises(ending):
                FunctionLines(cost).line_that_returns(cost)
        else:
            assert FunctionLines(cost).line_that_returns(cost).endswith(f"line {cost.__code__.co_firstlineno + 3}")
        assert sys.getprofile() is hook
    finally:
        sys.setprofile(previous_hook)


@pytest.mark.parametrize(
    ("allowance", "most"),
    [
        (agreement.REPEATED_CALL, 1e-12),
        (agreement.DOUBLES, 1e-9),
        (agreement.ANOTHER_PROCESS, 1e-6),
        (agreement.ANOTHER_BATCH, 1e-5),
    ],
)
def test_values_agree_within_their_allowance(allowance, most):
    assert agreement.agree(1 + most / 2, 1, allowance) and not agreement.agree(1 + most * 2, 1, allowance)
    assert not agreement.agree([1, np.nan], [1, 2], allowance)
    assert agreement.agree([1, np.nan], [1, 2], allowance, skip_failures=True)

"""gamo tune says what gamo run would say of the same config, once, and with the counts of the whole tuning."""

from typing import Annotated, Literal

import numpy as np
import pytest

import gamo_cli
from gamo_cli.experiments.blocks import Block
from gamo_cli.support.notices import Topic, note, warn
from gamo_cli.tuning.plan import plan_tuning
from gamo_cli.tuning.telling import RepeatFilter

QUICK = {"algorithm": "es", "problem": "onemax", "representations": ["sb", "brg"], "evaluations": 20, "runs": 10}
GRID = {"variables": 2, "bounds": [-1, 1], "bits": 8}


def tune(out=None, **config):
    return gamo_cli.tune(QUICK | config, tuning_runs=120, out=out, jobs=1, plots=False)


def told(caplog, topic):
    return [record.notice for record in caplog.records if record.notice.topic is topic]


def bowl(x):
    return (x**2).sum(axis=-1)


def fails_on_the_right(x):
    return np.where(x[..., 0] > 0.8, np.nan, bowl(x))


def fails_on_the_left(x):
    return np.where(x[..., 0] < -0.2, np.nan, bowl(x))


def test_each_function_has_its_failures_counted_once_over_the_whole_tuning(caplog, monkeypatch, tmp_path):
    functions = (fails_on_the_right, fails_on_the_left)
    problems = [GRID | {"function": function, "on_error": "infeasible"} for function in functions]
    failures = dict.fromkeys((function.__name__ for function in functions), 0)
    blocks_until_the_stop = []
    compute = Block.compute

    def counting(block):
        if blocks_until_the_stop and blocks_until_the_stop.pop():
            raise KeyboardInterrupt
        result = compute(block)
        failures[block.problem.title] += result.failures.count
        return result

    def counts():
        return [(notice.subject, notice.counts["evaluations"]) for notice in told(caplog, Topic.FAILED_CALLS)]

    monkeypatch.setattr(Block, "compute", counting)
    tune(problem=problems)
    expected = list(failures.items())
    assert counts() == expected and min(failures.values()) > 100

    caplog.clear()
    blocks_until_the_stop += [True, *[False] * 40]
    with pytest.raises(KeyboardInterrupt):
        tune(tmp_path / "stopped", problem=problems)
    tune(tmp_path / "stopped", problem=problems)
    assert counts() == expected


@pytest.mark.parametrize(
    ("algorithms", "warnings"),
    [
        ([{"selection": "roulette"}], 1),
        ([{"selection": ["roulette", "tournament"], "population": [4, 6]}], 1),
        ([{}, {"selection": "roulette", "population": 6}], 1),
        ([{"selection": "tournament"}], 0),
        ([{"crossover_rate": 0, "crossover": "uniform"}], 0),
    ],
)
def test_a_setting_is_idle_only_if_the_config_makes_it_so(caplog, algorithms, warnings):
    entries = [{"name": "ga", "tournament_size": 5} | keys for keys in algorithms]
    plan_tuning(QUICK | {"algorithm": entries}, overrides=None, out=None, metric=None, runs=None)
    assert len(told(caplog, Topic.IDLE_SETTING)) == warnings


@pytest.mark.parametrize("label", ["mine", "defaults", "tuned"])
def test_each_problem_is_warned_of_once_whatever_the_labels(caplog, label):
    hot = {"name": "sa", "temperature": 1e6, "cooling": 0.999, "label": label}
    problems = [{"name": "f1", "bits": 8}, GRID | {"function": bowl, "optimum": 1, "label": label}]
    tune(algorithm=hot, problem=problems, evaluations=100, runs=100)
    assert [notice.subject for notice in told(caplog, Topic.ENDED_HOT)] == ["tuned", "tuned"]
    assert [notice.subject for notice in told(caplog, Topic.OPTIMUM_BEATEN)] == [label]


def test_a_setting_of_the_configs_is_warned_of_though_it_loses_the_race(caplog):
    hot = {"name": "sa", "temperature": 1e6, "cooling": 0.999}
    tuning = tune(
        algorithm=[hot, {"name": "es", "mutation_rate": 0.1}], problem="f1", representations="brg", evaluations=500
    )
    assert tuning.best["algorithm"][0]["name"] == "es"
    assert [notice.subject for notice in told(caplog, Topic.ENDED_HOT)] == ["sa"]


def test_a_repeat_is_dropped_and_another_notice_on_the_same_subject_is_not(caplog):
    repeats = RepeatFilter()
    for job in range(3):
        with repeats.around_a_job():
            note(Topic.WORKERS, "first", "f")
            if job > 0:
                note(Topic.WORKERS, "second", "f")
            warn(Topic.OVERFLOW, f"of one function, in job {job}", "f")
            warn(Topic.OVERFLOW, f"of its namesake, in job {job}", "f")
    texts = [record.notice.text for record in caplog.records]
    assert texts == ["first", "of one function, in job 0", "of its namesake, in job 0", "second"]


class SometimesShared(gamo_cli.AskTell):
    """Its runs share their mutation, but only at a setting that is not the default."""

    mask: Literal["for each run", "for all"] = "for each run"
    rate: Annotated[float, gamo_cli.Range(0.1, 0.3)] = 0.2

    def ask(self, state, rng):
        genomes = state["genomes"]
        return genomes ^ (rng.random(genomes.shape[-1] if self.mask == "for all" else genomes.shape) < self.rate)

    def tell(self, state, children, costs, rng):
        return {"genomes": children, "costs": costs}


def test_a_shared_draw_at_a_drawn_setting_is_told_once(caplog):
    config = {"algorithm": SometimesShared, "problem": "onemax", "representations": "sb", "evaluations": 8, "runs": 4}
    gamo_cli.tune(config, tuning_runs=60, jobs=1)
    assert [notice.subject for notice in told(caplog, Topic.CALLING)] == ["SometimesShared"]

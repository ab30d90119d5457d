import json

import pytest
from helpers import assert_same_mean, run, write_config

from gamo_cli.reading.places import Place
from gamo_cli.representations import REPRESENTATIONS

PROBLEM = {"name": "onemax", "bits": 4, "target": 7, "variables": 2}


@pytest.mark.parametrize("algorithm", ["sa", "es", {"name": "ga", "population": 4}])
def test_a_schedule_that_never_changes_code_is_that_code(algorithm):
    config = {"algorithm": algorithm, "problem": PROBLEM, "generations": 20}
    config["representations"] = ["ubl", {"label": "same", "schedule": [{"use": "ubl", "until": 5}, {"use": "ubl"}]}]
    runs = run(**config, runs=5000).runs.set_index("representation")
    for column in ("fitness", "online"):
        assert_same_mean(runs.loc["ubl", column], runs.loc["same", column])
    if algorithm in ("sa", "es"):
        curves = run(**config, method="exact").curves.set_index("representation")["fitness"]
        assert curves["same"].tolist() == pytest.approx(curves["ubl"].tolist())


@pytest.mark.parametrize("algorithm", ["sa", "es", "ga"])
def test_the_best_solution_keeps_its_fitness_through_switches(algorithm):
    schedule = {"schedule": [{"use": "random", "every": 1}]}
    problem = {"name": "onemax", "bits": 9, "target": 7, "variables": 9}
    runs = run(algorithm=algorithm, problem=problem, representations=schedule, generations=12, runs=50).runs
    assert [sum(511 - abs(x - 7) for x in json.loads(xs)) for xs in runs["best_x"]] == runs["best_fitness"].tolist()


def test_a_switch_changes_no_phenotype():
    frozen = {"name": "ga", "mutation_rate": 0, "crossover_rate": 0, "population": 1, "elitism": 0}
    schedule = {"schedule": [{"use": "shifted-gray", "every": 1}]}
    curves = run(algorithm=frozen, problem="f1", representations=schedule, generations=6, runs=9).curves
    assert curves["fitness"].nunique() == 1


def test_every_draws_a_new_code_on_time():
    entry = {"schedule": [{"use": "sb", "until": 3}, {"use": "random", "every": 10, "until": 28}, {"use": "brg"}]}
    phases = list(REPRESENTATIONS.parse(entry, Place()).phases())
    assert [until for _, until in phases] == [3, 13, 23, 28, None]
    assert len({tuple(stage.code(5).table) for stage, _ in phases}) == 5


@pytest.mark.parametrize(
    ("stages", "cause"),
    [
        ([{"use": "unary", "until": 3}, {"use": "sb"}], "bijection"),
        ([{"use": "sb"}, {"use": "brg"}], "every stage but the last"),
        ([{"use": "sb", "until": 5}, {"use": "brg", "until": 5}, {"use": "sb"}], "after the previous"),
        ([{"use": "sb", "every": 5}], "cannot be drawn anew"),
    ],
)
def test_bad_schedules(gamo, stages, cause):
    assert cause in gamo("run", write_config(representations={"schedule": stages}), exits=2).stderr

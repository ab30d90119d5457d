"""Representations that are the same on a problem are called so, and are neither tested nor tuned apart."""

import itertools

import numpy as np
import pytest
from helpers import run, write_config
from hypothesis import given
from hypothesis import strategies as st

import gamo_cli

BITS = {"function": lambda x: x.sum(axis=-1), "variables": {"x": {"integer": [0, 1], "count": 12}}, "goal": "max"}
FLAGS = BITS | {"variables": {"x": {"choice": [False, True], "count": 12}}}
THREE_LEVELS = BITS | {"variables": {"x": {"integer": [0, 2], "count": 4}}}
DRAWS = {"name": "random", "seed": [1, 2, 3]}
SMALL = {"algorithm": "es", "evaluations": 20, "runs": 10}


class Greedy(gamo_cli.AskTell):
    """It prefers 1s, so a code with an inverted bit is another search."""

    def ask(self, state, rng):
        return state["genomes"] | (rng.random(state["genomes"].shape) < 0.1)

    def tell(self, state, children, costs, rng):
        return {"genomes": children, "costs": costs}


def my_gray(genotype, bits):
    return int(np.bitwise_xor.reduce(genotype >> np.arange(bits)))


def sets_of_the_same(**config):
    summary = run(**SMALL | config).summary
    if "same_code" not in summary:
        return []
    return [list(rows["representation"]) for _, rows in summary.groupby("same_code")]


@pytest.mark.parametrize(
    ("problem", "representations", "expected"),
    [
        (
            BITS,
            ["sb", "harper-min", "shifted-gray", "unary", "native"],
            [["sb", "harper-min", "shifted-gray", "unary"]],
        ),
        (FLAGS, ["sb", "native"], [["sb", "native"]]),
        ({"name": "onemax", "bits": 2, "target": 1}, ["sb", "brg", "ngg"], [["brg", "ngg"]]),
        ({"name": "count-ones", "bits": 4}, ["sb", "ubl", "unary"], [["sb", "ubl"]]),
        ({"name": "f1", "bits": 10}, ["sb", "brg", my_gray], [["brg", "my_gray"]]),
        ({"name": "f1", "bits": 30}, ["sb", "brg", {"name": "sb", "label": "b", "spare": "wrap"}], [["sb", "b"]]),
        (THREE_LEVELS, ["sb", {"name": "sb", "label": "wrapped", "spare": "wrap"}], []),
        ("onemax", ["sb", "brg", "ngg", "ubl", "native", {"name": "shifted-gray", "shift": "random"}], []),
    ],
)
def test_which_are_the_same(problem, representations, expected):
    assert sets_of_the_same(problem=problem, representations=representations) == expected


def test_an_inverted_bit_matters_to_a_users_algorithm():
    inverted = {"table": [1, 0], "lists": "phenotypes", "label": "inverted"}
    config = {"problem": BITS, "representations": ["sb", "brg", inverted]}
    assert sets_of_the_same(**config, algorithm={"class": Greedy}) == [["sb", "brg"]]
    assert sets_of_the_same(**config) == [["sb", "brg", "inverted"]]


@given(st.permutations(range(8)), st.integers(0, 7), st.permutations(range(8)))
def test_the_same_codes_have_the_same_exact_results(table, inverted_bits, other):
    tables = [table, [table[genotype ^ inverted_bits] for genotype in range(8)], other]
    codes = [{"table": table, "lists": "phenotypes", "label": f"t{n}"} for n, table in enumerate(tables)]
    problem = {"name": "onemax", "bits": 3, "target": 3}
    summary = run(algorithm="es", problem=problem, representations=codes, generations=5, method="exact").summary
    assert summary["same_code"][0] == summary["same_code"][1]
    for (_, first), (_, second) in itertools.combinations(summary.iterrows(), 2):
        if first["same_code"] == second["same_code"]:
            assert first["fitness"] == pytest.approx(second["fitness"])


@pytest.mark.parametrize("save_runs", [True, False])
def test_they_keep_their_rows_and_are_never_tested(save_runs):
    results = run(**SMALL, problem=BITS, representations=["sb", "brg", DRAWS], save_runs=save_runs)
    comparison = gamo_cli.compare(results)
    assert len(results.summary) == 5 and comparison.ranking["rank"].tolist() == [1, 1, 1]
    assert set(comparison.pairs["finding"]) == {"same"}
    assert comparison.pairs[["p_value", "p_holm", "a12", "runs_needed"]].isna().all(axis=None)
    assert comparison.sentences == [
        "On this problem sb, brg and random (3 draws) are the same, so the choice does not matter. "
        "Any gap between their runs is luck."
    ]


def test_they_are_still_tested_against_others_and_against_random_search():
    config = {"problem": BITS, "representations": ["sb", "brg", "native"], "evaluations": 40, "runs": 200}
    comparison = gamo_cli.compare(run(algorithm=["es", "random-search"], **config))
    assert "Use sb: on best fitness it beats native" in str(comparison) and "same as brg" in str(comparison)
    assert comparison.ranking["rank"].tolist() == [1, 1, 3]
    pairs = comparison.pairs.set_index(["representation", "versus"])
    assert pairs.loc[("brg", "random-search"), "finding"] == "better"
    against_native = pairs.xs("native", level="versus")
    assert against_native["p_holm"].min() == pytest.approx(2 * against_native["p_value"].min())  # two tests, not three


def test_over_several_algorithms_and_problems():
    problems = [BITS | {"label": "a"}, BITS | {"label": "b", "goal": "min"}]
    config = {"problem": problems, "representations": ["sb", "brg"], "evaluations": 60, "runs": 20}
    assert "On these problems es with sb and es with brg are the same" in str(
        gamo_cli.compare(run(algorithm="es", **config))
    )
    algorithms = gamo_cli.compare(run(algorithm=["es", "sa"], **config)).algorithms
    assert algorithms["finding"].tolist()[1:4] == ["same", "better", "better"]


def test_they_are_tuned_once(computed):
    config = SMALL | {"problem": BITS, "representations": ["sb", "brg", DRAWS]}
    tuning = gamo_cli.tune(config, tuning_runs=60, jobs=1)
    assert {block.cell.representation.title for block in computed} == {"sb"}
    assert "sb, brg and random are the same" in str(tuning)

    tuning = gamo_cli.tune(config | {"representations": ["sb", "native", "brg"]}, tuning_runs=60, jobs=1)
    assert set(tuning.tried["representation"]) == {"sb", "native"}
    assert "sb and brg are the same here, so they were tuned as one." in str(tuning)

    on_two_problems = config | {"problem": [BITS, "onemax"], "representations": ["sb", "brg"]}
    tuning = gamo_cli.tune(on_two_problems, tuning_runs=120, jobs=1)
    assert set(tuning.tried["representation"]) == {"sb", "brg"} and "the same" not in str(tuning)


def test_a_run_says_so_below_its_table(gamo):
    write_config(problem="count-ones")
    assert "sb and brg are the same on this problem" in gamo("run", "c.yaml", "--no-plots").stdout

"""What is typed reaches the function as it was meant, and the config that gamo saves means the same."""

import json
from pathlib import Path

import pytest
from helpers import write_config
from hypothesis import given, settings
from hypothesis import strategies as st

from gamo_cli.experiments.config import load_experiment
from gamo_cli.reading.yaml_writer import yaml_text

ODD_TEXTS = ["None", "inf", "1/2", "1e-3", "+1", "010", "1.10", "no", "null", "~", "", " a", "“a”", "a\tb", "−1", "<<"]
SCALARS = st.one_of(
    st.sampled_from([*ODD_TEXTS, "(1, 2)", "(1", "a: b", "1,5", "```", "a\xa0b", None, True, False, 1e-5, 1e22, 5]),
    st.integers(),
    st.floats(allow_nan=False),
    st.text(max_size=6),
)
VALUES = st.recursive(SCALARS, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(SCALARS, inner, max_size=3))
CHOICES = st.lists(
    SCALARS | st.lists(SCALARS, max_size=2),
    min_size=2,
    max_size=5,
    unique_by=(repr, lambda v: str(v) if isinstance(v, list) else v),
)


@pytest.fixture(autouse=True)
def model(in_empty_folder):
    Path("m.py").write_text("def cost(v, data=None):\n    return 0\n")


def read(choice="[a, b]", data="1"):
    problem = f"{{function: m.py:cost, variables: {{v: {{choice: {choice}}}}}, args: {{data: {data}}}}}"
    Path("c.yaml").write_text(f"algorithm: es\nproblem: {problem}\n")
    [problem] = load_experiment("c.yaml").problems
    return problem.choices[0], problem.args["data"]


@settings(max_examples=150)
@given(CHOICES, VALUES, st.sampled_from([{}, {"vectorized": False}, {"on_error": "infeasible", "goal": "max"}]))
def test_the_saved_config_means_what_the_original_did(caplog, choices, data, more):
    problem = {"function": "m.py:cost", "variables": {"v": {"choice": choices}}, "args": {"data": data}} | more
    original = load_experiment({"algorithm": "es", "problem": problem, "representations": "sb"})
    Path("saved.yaml").write_text(yaml_text(original.as_config(Path())), encoding="utf-8")
    saved = load_experiment("saved.yaml")
    [again] = saved.problems
    assert repr((again.choices[0], again.args["data"])) == repr((choices, data))
    assert saved.fingerprint() == original.fingerprint() and "Warning" not in caplog.text
    assert ("vectorized" in again.model_fields_set) == ("vectorized" in more)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("[-1, +1]", [-1, 1]),
        ("[scale, 1e-3, 1e3, 0.00002, .5, +2]", ["scale", 0.001, 1000.0, 2e-5, 0.5, 2]),
        ("['1e-3', \"+1\", 2]", ["1e-3", "+1", 2]),
        ("[010, 7, -1, 1e-3]", ["010", "7", -1, 0.001]),
        ("[“a b”, \"say “hi”, ok\", 'or ‘no’, c']", ["a b", "say “hi”, ok", "or ‘no’, c"]),
        ("[the '90s, “b”, boys']", ["the '90s", "b", "boys'"]),
        ("[1.10, beta]", ["1.10", "beta"]),
        ("[[128, 64], [1e-3, null], .inf]", [[128, 64], [0.001, None], float("inf")]),
    ],
)
def test_choices_are_typed_by_how_they_are_written(written, meant):
    assert repr(read(written)[0]) == repr(meant)


def test_keys_inside_args_keep_their_type():
    data = read(data="{5: 50, '7': a, 0.5: null, 6: null, true: {null: 1, Key: 2}}")[1]
    assert repr(data) == repr({5: 50, "7": "a", 0.5: None, 6: None, True: {None: 1, "Key": 2}})
    assert load_experiment("c.yaml", {"problem.args.data.5": 1}).problems[0].args["data"][5] == 1


@pytest.mark.parametrize(("word", "spelling"), [("None", "null"), ("-inf", "-.inf"), ("1/2", "0.5"), ("010", "zeros")])
def test_a_bare_word_with_another_meaning_is_warned_of(word, spelling, caplog):
    assert read(f"['{word}', b]")[0] == [word, "b"] and "Warning" not in caplog.text
    assert read(f"[{word}, b]")[0] == [word, "b"] and spelling in caplog.text and f"'{word}' in quotes" in caplog.text


@pytest.mark.parametrize("written", [{"choice": "[(32, 16, 8), (64, 16, 8)]"}, {"data": "[(1, 2)]"}])
def test_a_tuple_is_refused_with_a_spelling_that_works(written):
    with pytest.raises(ValueError, match=r"line 2.*no tuples.*\[128, 64\]"):
        read(**written)


def test_a_key_is_checked_as_a_value_is(caplog):
    with pytest.raises(ValueError, match="nest the mappings"):
        read(data="{(0, 1): 5}")
    assert read(data="{None: 5}")[1] == {"None": 5} and "write null" in caplog.text


def test_the_number_that_made_text_of_the_others_is_named(caplog):
    read("[auto, 0.05, 0.10]")
    assert "0.10 is read as text" in caplog.text and "0.05 is" not in caplog.text


def test_a_count_is_shown_as_one_array_and_stays_flat_in_the_tables(gamo):
    Path("m.py").write_text("def cost(v, w):\n    return v.sum() + w\n")
    variables = {"v": {"integer": [1, 3], "count": 3}, "w": {"choice": [2, 5]}}
    printed = gamo(
        "run", write_config(algorithm="ga", problem={"function": "m.py:cost", "variables": variables}), "--ioh"
    ).stdout
    assert "v[0] to v[2]" in printed and "5 at v = [1, 1, 1], w = 2" in printed
    assert json.dumps([1, 1, 1, 2]) in Path("results/c/summary.csv").read_text()

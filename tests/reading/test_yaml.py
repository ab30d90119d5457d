"""Reading, changing and writing the YAML of a config."""

import pickle
from pathlib import Path

import pytest

from gamo_cli.reading.overrides import apply_overrides, read_assignments
from gamo_cli.reading.places import Place
from gamo_cli.reading.text import read_text
from gamo_cli.reading.values import check_spelling, typed, typed_choices
from gamo_cli.reading.yaml_reader import read_yaml
from gamo_cli.reading.yaml_writer import yaml_text
from gamo_cli.support.errors import InputError


def read(text):
    return read_yaml(text, lambda line: f"line {line}")


def test_scalars_stay_as_typed_and_keys_know_their_lines():
    config = read("Seed: 015\nsave-runs: no\nlabel: “it's”\nalgorithm: {cooling: 0,995}\n")
    assert config == {"seed": "015", "save_runs": "no", "label": "it's", "algorithm": {"cooling": "0,995"}}
    assert config.origins["label"] == "line 3"


def test_the_users_names_stay_as_typed_and_their_data_is_typed():
    config = read("args: {My-Name: {1: a, null: b}}\nvariables: {Big X: {Real: [0, 1]}}\n")
    assert config["args"] == {"My-Name": {1: "a", None: "b"}}
    assert config["variables"] == {"Big X": {"real": ["0", "1"]}}


def test_a_merged_key_keeps_its_line_and_gives_way():
    merged = read("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}\n")["b"]
    assert merged == {"x": "1", "y": "3"}
    assert merged.origins == {"x": "line 1", "y": "line 2"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: 1\nA: 2\n", "a: given twice, on line 1 and line 2"),
        ("{bits:5}", "'bits:5' needs a space after its colon"),
        ("a: *b\n", r"the alias \*b is not defined"),
        ("a: 1\n---\nb: 2\n", "line 3: a second document"),
        ("[" * 21 + "]" * 21, "nested deeper"),
    ],
)
def test_faults_are_named(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_in_a_list_a_number_picks_one_entry_and_a_key_reaches_all():
    config = {"algorithms": ["sa", {"name": "es"}], "generations": 5}
    assignments = ["algorithms.label=x", "algorithms.0.cooling=0.9", "evaluations=7"]
    changed = apply_overrides(config, read_assignments((assignment, "--set") for assignment in assignments))
    assert changed == {
        "algorithms": [{"name": "sa", "label": "x", "cooling": "0.9"}, {"name": "es", "label": "x"}],
        "evaluations": "7",
    }
    assert config == {"algorithms": ["sa", {"name": "es"}], "generations": 5}


def test_values_are_typed_by_their_spelling():
    assert typed(read("[1e5, 015, 0x1F, no, true, '7', -.inf]")) == [1e5, 15, 31, "no", True, "7", float("-inf")]
    assert typed_choices(read("[010, 5, -1]")) == ["010", "5", -1]


def test_each_other_meaning_is_warned_of_once(caplog):
    written = read("[1/5, 2/5, None, inf, -inf]")
    check_spelling(written, typed(written), Place("line 1", "args.x"))
    assert caplog.messages == [
        "Warning: line 1: args.x: 1/5 is read as text. For the number, write 0.2. For text, write '1/5' in quotes.",
        "Warning: line 1: args.x: None is read as text. For Python's None, write null. "
        "For text, write 'None' in quotes.",
        "Warning: line 1: args.x: inf is read as text. For infinity, write .inf. For text, write 'inf' in quotes.",
    ]


def test_text_that_looks_like_something_else_reads_back_as_text():
    config = {"texts": ["1e5", "None", "(1, 2)", "“quoted”", "null", "```"]}
    assert typed(read(yaml_text(config))) == config


def test_a_files_text_keeps_its_guesses_when_it_is_pickled():
    Path("old.yaml").write_bytes("label: café\r\n".encode("cp1252"))
    text = pickle.loads(pickle.dumps(read_text(Path("old.yaml"), limit=100)))
    assert text == "label: café\n"
    assert text.guessed == {"é"}

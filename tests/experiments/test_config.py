"""Configs as people really write them, and the errors for those that are wrong."""

import json
from pathlib import Path

import jsonschema
import pytest
import yaml
from helpers import CONFIGS, ROOT, read, write_config

from gamo_cli.experiments.config import load_experiment

CLEAN = """\
# Expérience
algorithm:
  name: sa
  cooling: 0.995
problem: {name: onemax, bits: 5, target: 15}
representations: [brg]
runs: 100000
"""


def meaning(content):
    Path("c.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_experiment("c.yaml").fingerprint()


def test_the_clean_config():
    clean = meaning(CLEAN)
    assert (clean["algorithm"][0]["cooling"], clean["problem"][0]["target"], clean["runs"]) == (0.995, 15, 100_000)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(encoding):
    assert meaning(CLEAN.replace("\n", "\r\n").encode(encoding)) == meaning(CLEAN)


def test_a_windows_comment_in_a_utf8_file_leaves_its_other_accents():
    labelled = CLEAN.replace("[brg]", "{name: brg, label: réfléchi}").encode()
    assert meaning(labelled + "# à 20 °C".encode("cp1252"))["representations"][0]["label"] == "réfléchi"


@pytest.mark.parametrize(
    ("clean", "written"),
    [
        *(("100000", runs) for runs in ("1e5", "100_000", "'100000'", "100,000", "100000.0", "1.0E+5", "100 000")),
        *(("0.995", cooling) for cooling in ("0,995", "995e-3", "199/200", '"0.995"', ".995", "99.5%", "“0.995”")),
        ("target: 15", "target: 015"),
        ("name: sa", "name: SA"),
        ("[brg]", "Gray"),
        ("[brg]", "{name: BRG}"),
        ("\n  ", "\n\t"),
        (": ", ":\t"),
        ("runs", "Runs"),
        ("\n  name: sa\n  cooling: 0.995", " {name: sa, cooling: 0,995}"),
        ("\n  name: sa\n  cooling: 0.995", " sa"),
        ("# Expérience", "---"),
        (CLEAN, f"```yaml\n{CLEAN}```\n"),
    ],
)
def test_spellings(clean, written):
    assert clean in CLEAN and meaning(CLEAN.replace(clean, written)) == meaning(CLEAN)


@pytest.mark.parametrize(("written", "rate"), [("1e-2", 0.01), ("1/5", 0.2)])
def test_rates(written, rate):
    assert (
        meaning(f"algorithm: {{name: es, mutation_rate: {written}}}\nproblem: f1")["algorithm"][0]["mutation_rate"]
        == rate
    )


BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))


@pytest.mark.parametrize(
    ("clean", "written", "parts"),
    [
        ("cooling", "coling", ["c.yaml, line 4", "algorithm.coling", "Did you mean 'cooling'"]),
        ("runs", "rnus", ["c.yaml, line 7", "Did you mean 'runs'"]),
        ("onemax", "onmax", ["line 5", "Did you mean 'onemax'"]),
        ("[brg]", "\n  - sb\n  - bgr", ["line 8", "Did you mean 'brg'"]),
        ("0.995", "1.5", ["line 4", "algorithm.cooling", "from 0 to 1", "1.5"]),
        ("0.995", ".nan", ["line 4", "expected a number"]),
        ("15}", "32}", ["line 5", "problem.target", "0 to 31"]),
        ("100000", "2.5", ["line 7", "whole number"]),
        ("100000", "yes", ["line 7", "whole number"]),
        ("100000", "100.000", ["line 7", "could mean 100000 or 100"]),
        ("100000", "5\nruns: 6", ["given twice", "line 7 and line 8"]),
        ("100000", "5\ngenerations: 5\nevaluations: 5", ["line 9", "not both"]),
        ("[brg]", "[brg, gray]", ["line 6", "given twice"]),
        ("[brg]", "[brg", ["not valid YAML", "line 6"]),
        ("[brg]", "[[0, 1, 3, 2]]", ["line 6", "2 bits, not 5"]),
        (CLEAN, "", ["c.yaml", "empty"]),
        (CLEAN, "problem: f1", ["'algorithm' is missing"]),
        (CLEAN, "- sa", ["key: value"]),
        ("bits: 5", "bits: 33", ["1 to 32"]),
        ("bits: 5", "bits: 5, variables: 1e6", ["1 to 10,000"]),
        ("sa\n  cooling: 0.995", "ga\n  population: 1e6", ["1 to 100,000"]),
        ("bits: 5, target: 15", f"bits: 9, target: {list(range(200))}, variables: {list(range(1, 99))}", ["10,000"]),
        ("100000", "[" * 50 + "]" * 50, ["20 levels"]),
        (CLEAN, BOMB, ["aliases expanded"]),
        ("# Expérience", "#" * 9_000_000, ["8 MB"]),
    ],
    ids=range(25),
)
def test_errors_name_the_place_and_come_before_any_work(gamo, clean, written, parts):
    Path("c.yaml").write_text(CLEAN.replace(clean, written), encoding="utf-8")
    message = gamo("run", "c.yaml", exits=2).stderr
    assert [part for part in parts if part not in message] == [], message
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("flags", "part"),
    [
        (["--runs", "0"], "--runs: runs: expected a whole number"),
        (["--method", "exakt"], "Did you mean 'exact'"),
        (["--set", "problem.traget=3"], "--set problem.traget=3: problem.traget: unknown key. Did you mean 'target'"),
        (["--set", "target=3"], "problem.target"),
        (["--set", "runs"], "KEY=VALUE"),
        (["--set", "algorithm.temperature=10,50"], "could mean 10.5 or [10, 50]"),
        (["--set", "algorithm={name: ga, population: 50,100}"], "could mean 50100 or [50, 100]"),
        (["--set", "seed=[1, 2]"], "cannot be swept"),
        (["--jobs", "0"], "--jobs"),
        (["--ioh", "--method", "exact"], "the exact method has none"),
    ],
)
def test_bad_flags(gamo, flags, part):
    assert part in gamo("run", write_config(), *flags, exits=2).stderr
    assert not Path("results").exists()


def test_sweeps_and_overrides(gamo):
    config = write_config(algorithm=[{"name": "sa", "temperature": [1, 2]}, "es"])
    flags = ["--set", "problem.target=[3, 4]", "--set", "evaluations=7", "--runs", "1e1", "--no-plots"]
    assert "12 cells, 840 evaluations" in gamo("run", config, *flags, "--dry-run").stdout
    assert not Path("results").exists()
    gamo("run", config, *flags)
    summary = read("results/c/summary.csv")
    assert list(summary)[:6] == ["algorithm", "problem", "representation", "bits", "target", "temperature"]
    assert summary["temperature"].fillna(0).tolist() == [1] * 4 + [2] * 4 + [0] * 4
    assert summary["target"].tolist() == [3, 3, 4, 4] * 3 and set(summary["runs"] * summary["evaluations"]) == {70}


@pytest.mark.parametrize("path", sorted(CONFIGS.glob("*.yaml")), ids=lambda path: path.stem)
def test_each_example_is_copied_out_runs_and_fits_the_schema(gamo, path):
    gamo("init", path.stem)
    narrower = ["--set", "problem.bits=6"] * path.stem.startswith("ga_")  # wide tables are slow to draw
    fewer = {"problem.target": 0} if path.stem == "spare_rules" else {}  # it has 2,224 cells
    shorter = ["--set", "generations=2", "--runs", 2, *narrower, *["--set", "problem.target=0"] * bool(fewer)]
    gamo("run", path.name, *shorter, "--no-plots", "--jobs", 1)
    assert len(read(f"results/{path.stem}/summary.csv")) == len(load_experiment(path, fewer).cells)
    assert load_experiment(path).cells
    schema = json.loads(gamo("schema").stdout)
    for config in (path, Path(f"results/{path.stem}/config.yaml")):
        jsonschema.Draft202012Validator(schema).validate(yaml.safe_load(config.read_text(encoding="utf-8")))


def test_the_published_schema_is_current_and_rejects_a_typo(gamo):
    schema = json.loads((ROOT / "docs/config.schema.json").read_text(encoding="utf-8"))
    assert schema == json.loads(gamo("schema").stdout)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"algorithm": {"name": "sa", "coling": 1}, "problem": "f1"}, schema)


def test_init_keeps_an_edited_file(gamo):
    Path("sa_a15.yaml").write_text("mine")
    assert "already here" in gamo("init", exits=2).stderr
    assert Path("sa_a15.yaml").read_text() == "mine"
    assert "Did you mean 'ga_table'" in gamo("init", "ga_tabel", exits=2).stderr


def test_commas_that_can_only_be_a_sweep_are_one():
    assert meaning(CLEAN.replace("target: 15", "target: 7,15")) == meaning(CLEAN.replace("15", "[7, 15]"))


@pytest.mark.parametrize(
    ("config", "warning"),
    [
        ({"algorithm": {"name": "ga", "tournament_size": 5}}, "no effect under roulette"),
        ({"algorithm": {"name": "ga", "tournament_size": 5, "selection": "tournament"}}, ""),
        ({"representations": {"schedule": [{"use": "ubl", "until": 30}, "brg"]}}, "never reaches its last stage"),
        ({"representations": {"schedule": [{"use": "ubl", "until": 29}, "brg"]}}, ""),
    ],
)
def test_a_setting_with_no_effect_is_warned_of(gamo, config, warning):
    message = gamo("run", write_config(**config), "--dry-run").stderr
    assert warning in message and bool(message) == bool(warning)

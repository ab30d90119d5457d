import threading
from pathlib import Path

import numpy as np
import pytest
from helpers import SMALL, table_bytes, write_config

import gamo_cli


def test_the_public_names():
    names = {
        "AskTell",
        "Range",
        "Tuning",
        "tune",
        "run",
        "load",
        "representation",
        "landscape",
        "locality",
        "Results",
        "Code",
        "GamoError",
        "InputError",
        "__version__",
    }
    names |= {"compare", "Comparison"}
    assert set(gamo_cli.__all__) == names and all(getattr(gamo_cli, name) for name in names)
    assert Path(gamo_cli.__file__).with_name("py.typed").exists()


def test_a_dict_a_path_and_the_command_agree(gamo):
    in_memory = gamo_cli.run(SMALL, overrides={"problem.target": np.arange(2)})
    assert in_memory.folder is None and not list(Path().iterdir())
    gamo_cli.run(Path(write_config()), out="api", overrides={"problem.target": [0, 1]}, plots=False)
    gamo("run", "c.yaml", "--set", "problem.target=[0, 1]", "--no-plots")
    assert table_bytes("api") == table_bytes("results/c")
    loaded = gamo_cli.load("api")
    assert all(getattr(loaded, name).equals(getattr(in_memory, name)) for name in ("summary", "curves", "runs"))


def test_a_closure_runs_on_workers():
    centre = np.array([1.0, 2.0])
    problem = {
        "function": lambda x: float(((x - centre) ** 2).sum()),
        "bounds": [0, 3],
        "variables": 2,
        "vectorized": False,
    }
    config = SMALL | {"problem": problem, "generations": 200, "runs": 300}
    assert gamo_cli.run(config, jobs=2).runs.equals(gamo_cli.run(config, jobs=1).runs)


def test_a_function_that_cannot_be_sent_says_what_to_do():
    lock = threading.Lock()
    problem = {"function": lambda x: x[:, 0] + lock.locked(), "bounds": [0, 1]}
    with pytest.raises(gamo_cli.InputError, match="jobs=1"):
        gamo_cli.run(SMALL | {"problem": problem, "runs": 10**6}, jobs=2)


def test_results_do_not_mix_two_experiments():
    first = gamo_cli.run(SMALL, out="out", plots=False)
    gamo_cli.run(SMALL | {"seed": 5}, out="out", plots=False, force=True)
    with pytest.raises(gamo_cli.GamoError, match="has changed"):
        _ = first.runs


def test_a_code_can_be_measured_and_run():
    code = gamo_cli.representation(np.array([0, 1, 3, 2]))
    assert gamo_cli.locality(code) == gamo_cli.locality("brg", 2)
    results = gamo_cli.run(SMALL | {"problem": {"name": "onemax", "bits": 2}, "representations": [code]})
    assert results.summary["representation"].tolist() == ["table"]
    named = [gamo_cli.representation(name, 5) for name in ("brg", "ubl")]
    assert gamo_cli.run(SMALL | {"representations": named}).summary["representation"].tolist() == ["brg", "ubl"]


@pytest.mark.parametrize("name", ["brg", "ubl"])
@pytest.mark.parametrize("values", [[32], -1, "101", [1.5]])
def test_a_code_refuses_what_is_not_a_genotype_or_phenotype(name, values):
    code = gamo_cli.representation(name, 5)
    for convert in (code.decode, code.encode):
        with pytest.raises(gamo_cli.InputError, match="0 to 31"):
            convert(values)


def test_closures_with_the_same_code_are_different_experiments():
    def config(scale):
        return SMALL | {"problem": {"function": lambda x: scale * x[:, 0], "bounds": [0, 1]}}

    for _ in range(2):
        gamo_cli.run(config(1), out="out", plots=False)
    with pytest.raises(gamo_cli.InputError, match="function's values"):
        gamo_cli.run(config(100), out="out", plots=False)


def test_overrides_must_be_a_dict():
    with pytest.raises(gamo_cli.InputError, match="expected a dict"):
        gamo_cli.run(SMALL, overrides=["runs=5"])

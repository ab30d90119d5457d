"""Reading a user's files, and running them apart from each other."""

import shutil
import sys
import threading
import time
from pathlib import Path

import pytest

from gamo_cli import InputError
from gamo_cli.reading.places import Place
from gamo_cli.user_code.program import read_program
from gamo_cli.user_code.sources import read_source
from gamo_cli.user_code.time_limit import NeverEndedError, time_limit
from gamo_cli.user_code.tracing import exceptions_met


def write_files(texts):
    for name, text in texts.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def model_in(folder, scale):
    """Return the source of a model that imports its `params` only when it is called."""
    model = "def cost():\n    import params\n    return params.SCALE\n"
    write_files({f"{folder}/model.py": model, f"{folder}/params.py": f"SCALE = {scale}"})
    return read_source(f"{folder}/model.py:cost", Place())


def test_a_program_holds_the_files_that_it_imports_and_no_others():
    write_files(
        {
            "model.py": "import importlib, json, helper\nfrom tools.a import b\nimportlib.import_module('late')",
            "helper.py": "import broken",
            "broken.py": "def (",
            "late.py": "",
            "tools/a.py": "",
            "json.py": "",
            "unused.py": "",
        }
    )
    program = read_program(Path("model.py").resolve())
    assert [file.name for file in program.files] == ["model.py", "helper.py", "late.py", "tools/a.py", "broken.py"]


def test_a_file_in_a_package_may_import_its_neighbours():
    model = "from .params import SCALE\ndef cost():\n    return __name__, SCALE\n"
    write_files({"plant/__init__.py": "", "plant/model.py": model, "plant/params.py": "SCALE = 2"})
    with read_source("plant/model.py:cost", Place()).loaded() as cost:
        assert cost() == ("plant.model", 2)
    assert not [name for name in sys.modules if name.split(".")[0] == "plant"]


def test_two_models_each_have_their_params():
    first = model_in("first", scale=1)
    second = model_in("second", scale=2)
    with first.loaded() as first_cost:
        assert first_cost() == 1
        with second.loaded() as second_cost:
            assert second_cost() == 2
        assert first_cost() == 1


def test_a_thread_waits_while_another_is_in_a_different_model():
    first = model_in("first", scale=1)
    second = model_in("second", scale=2)
    values = []

    def call_second():
        with second.loaded() as cost:
            values.append(cost())

    thread = threading.Thread(target=call_second)
    with first.loaded() as cost:
        thread.start()
        thread.join(0.05)
        values.append(cost())
    thread.join()
    assert values == [1, 2]


def test_a_model_runs_as_it_was_read_even_once_its_files_are_edited_or_gone():
    edited = model_in("edited", scale=1)
    gone = model_in("gone", scale=2)
    Path("edited/params.py").write_text("SCALE = 9")
    shutil.rmtree("gone")
    with edited.loaded() as cost:
        assert cost() == 1
    with gone.loaded() as cost:
        assert cost() == 2


def test_an_error_names_the_users_file_and_not_its_copy():
    write_files({"job/model.py": "\nopen(__file__ + '.csv')"})
    source = read_source("job/model.py:cost", Place())
    shutil.rmtree("job")
    with pytest.raises(InputError) as raised:
        source.load()
    model = Path("job/model.py").resolve()
    assert str(raised.value).startswith(f"{model}, line 2: loading the file raised FileNotFoundError")
    assert str(raised.value).count("model.py") == 2 and "gamo-" not in str(raised.value)


def test_a_module_from_a_folder_that_the_model_adds_is_noted_and_kept_private():
    write_files({"model.py": "import sys\nsys.path.append('lib')\nimport extra\ncost = abs", "lib/extra.py": ""})
    source = read_source("model.py:cost", Place())
    source.load()
    assert source.other_files() == [Path("lib/extra.py").resolve()]
    assert "extra" not in sys.modules


def test_an_exception_that_the_model_catches_is_seen():
    write_files({"model.py": "def cost():\n    try:\n        1 / 0\n    except Exception:\n        pass\n"})
    cost = read_source("model.py:cost", Place()).load()
    callers_trace = sys.gettrace()
    with pytest.raises(KeyboardInterrupt), exceptions_met(Path.cwd()) as exception_classes:
        cost()
        raise KeyboardInterrupt
    assert exception_classes == [ZeroDivisionError]
    assert sys.gettrace() is callers_trace


def test_a_call_that_makes_no_progress_is_stopped():
    with pytest.raises(NeverEndedError), time_limit(0.1, progress=lambda: 0):
        while True:
            time.sleep(0.01)

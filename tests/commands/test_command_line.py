"""What the commands share: the list of files, paths to copy, and what becomes of an error."""

import logging
import math
from pathlib import Path

import pytest

from gamo_cli.commands import printing
from gamo_cli.support.errors import GamoError, InputError


def test_the_list_of_files_names_each_folder_and_figure_once(capsys):
    files = ["curves.png", "curves.pdf", "summary.csv", "ioh/a.json", "ioh/b.json", "final.png", "final.pdf"]
    printing.say_written(Path("out"), files)
    assert capsys.readouterr().out == "Wrote to out:\n  summary.csv, ioh/\n  curves.png, final.png (also as PDF)\n"


def test_a_path_is_quoted_only_if_a_shell_needs_that():
    assert printing.as_typed(Path("my_model-tuned")) == "my_model-tuned"
    assert printing.as_typed(Path("my model")) == '"my model"'


def test_infinity_is_null_in_json(capsys):
    printing.print_rows([{"time": math.inf}], "json")
    assert capsys.readouterr().out == '[\n  {\n    "time": null\n  }\n]\n'


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (GamoError("it failed"), 1, "Error: it failed\n"),
        (InputError("it is wrong"), 2, "Error: it is wrong\n"),
        (MemoryError(), 1, "Error: out of memory. Try fewer --jobs.\n"),
        (KeyboardInterrupt(), 130, "\nInterrupted. The same command carries on from the finished work.\n"),
    ],
)
def test_an_error_becomes_one_line_and_an_exit_status(gamo, monkeypatch, error, status, message):
    def fail(name):
        raise error

    monkeypatch.setattr("gamo_cli.commands.init.copy_example", fail)
    handlers = list(logging.getLogger("gamo_cli").handlers)
    assert gamo("init", exits=status).stderr == message
    assert logging.getLogger("gamo_cli").handlers == handlers


def test_init_copies_nothing_if_it_would_lose_an_edit(gamo):
    assert gamo("init", "my_model").stdout == "Wrote my_model.yaml and my_model.py. Next: gamo tune my_model.yaml\n"
    Path("my_model.yaml").unlink()
    Path("my_model.py").write_text("edited")
    assert "my_model.py is already here" in gamo("init", "my_model", exits=2).stderr
    assert not Path("my_model.yaml").exists()

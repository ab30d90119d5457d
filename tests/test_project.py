"""The project's own rules: imports point one way, start-up is light, and the docs are complete and true."""

import ast
import re
import shlex
import subprocess
import sys
from collections import Counter
from pathlib import Path

import click
import pytest
from helpers import ROOT

from gamo_cli.commands import main
from gamo_cli.experiments.experiment import Settings
from gamo_cli.experiments.sections import SECTIONS
from gamo_cli.storage.columns import CURVES, RUNS, SUMMARY

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def test_each_package_imports_only_from_those_below_it():
    layers = [re.findall(r"(\w+)/", line) for line in blocks("architecture.md", "text")[0].splitlines()]
    depth = {package: index for index, layer in enumerate(layers) for package in layer}
    for path in (ROOT / "gamo_cli").glob("*/**/*.py"):
        room = path.relative_to(ROOT).parts[1]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("gamo_cli."):
                imported = node.module.split(".")[1]
                assert imported == room or depth[imported] > depth[room], (path, imported)


def nodes_of(kind):
    for path in (ROOT / "gamo_cli").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, kind):
                yield node


def test_no_two_classes_share_a_name():
    counts = Counter(node.name for node in nodes_of(ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []


def test_the_files_that_the_architecture_names_are_there():
    names = re.findall(r"`([\w/]+/\w+\.py)`", page("architecture.md"))
    assert len(names) > 20
    assert [name for name in names if not (ROOT / name).exists() and not (ROOT / "gamo_cli" / name).exists()] == []


def test_the_quick_tests_are_there_and_touch_every_room():
    entries = (ROOT / "tests" / "quick.txt").read_text(encoding="utf-8").splitlines()
    for entry in entries:
        path, _, test = entry.partition("::")
        assert (ROOT / path).exists(), entry
        assert not test or f"def {test.partition('[')[0]}(" in (ROOT / path).read_text(encoding="utf-8"), entry
    rooms = {path.parent.name for path in (ROOT / "gamo_cli").glob("*/__init__.py")}
    assert rooms - {entry.split("/")[1] for entry in entries} == set()


@pytest.mark.parametrize("arguments", ["--help", "locality --bits 5 --target 3", "locality --bits 5 --format csv"])
def test_light_commands_import_neither_pandas_nor_matplotlib(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "gamo_cli", *arguments.split()]
    imports = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    assert "click" in imports and "pandas" not in imports and "matplotlib" not in imports


@pytest.mark.parametrize("name", main.commands)
def test_each_command_and_flag_is_documented(gamo, name):
    assert f"Example:\n    gamo {name}" in gamo(name, "--help").stdout
    section = page("commands.md").split(f"## gamo {name}\n")[1].split("\n## ")[0]
    flags = [parameter.opts[0] for parameter in main.commands[name].params if isinstance(parameter, click.Option)]
    assert [flag for flag in flags if flag not in section] == []


def test_each_config_key_and_column_is_documented():
    kinds = [kind for registry in SECTIONS.values() for kind in registry]
    names = {
        *Settings.model_fields,
        *(kind.name for kind in kinds),
        *(field.alias or key for kind in kinds for key, field in kind.model_fields.items()),
    }
    assert [name for name in names if not re.search(rf"`\{{?{name}\b", page("config.md"))] == []
    columns = {
        column
        for table in (SUMMARY, CURVES, RUNS)
        for column in table.columns_with(table.optional_columns)
        if not column.endswith("_se")
    }
    assert [column for column in columns if f"`{column}`" not in page("outputs.md")] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    links = re.findall(r"\]\(([^)#:]+)[)#]", path.read_text(encoding="utf-8"))
    assert [link for link in links if not (path.parent / link).exists()] == []


def test_the_tutorial_and_the_readme_show_what_their_commands_print(gamo):
    printed = {}
    for line in "".join(blocks("tutorial.md", "sh")).splitlines():
        command, _, file = line.partition(" > ")
        arguments = shlex.split(command)[1:]
        printed[arguments[0]] = gamo(*arguments).stdout
        if file:
            Path(file).write_text(printed[arguments[0]], encoding="utf-8")
    assert blocks("tutorial.md", "text")[0] in printed["tune"] and len(printed["tune"].splitlines()) <= 40
    assert "best found" in printed["run"] and "1,568" in printed["landscape"] and "1,986" in printed["landscape"]
    assert "Use native" in Path("results/my_model-tuned/report.html").read_text(encoding="utf-8")
    script = [sys.executable, "-c", blocks("tutorial.md", "python")[1] + "print(point)"]
    assert "'tanks':" in subprocess.run(script, check=True, capture_output=True, text=True).stdout
    for language, name in (("python", "my_model.py"), ("yaml", "my_model.yaml")):
        assert blocks("tutorial.md", language)[0] in Path(name).read_text(encoding="utf-8")

    own, paper = blocks("../README.md", "console")
    for command in re.findall(r"^\$ (.*?) *#", own, re.MULTILINE):
        assert f"{command}\n" in blocks("tutorial.md", "sh")
    assert all(excerpt in printed["tune"] for excerpt in own.split("...\n")[1:-1])
    assert all(line in page("../results/paper/README.md") for line in paper.split("...\n")[1].splitlines())


def test_the_api_pages_examples_run():
    names = {}
    exec("".join(blocks("api.md", "python")), names)
    assert len(names["results"].summary) == 2 and names["code"].bits == 5

"""The project's own rules: imports point one way, start-up is light, and the docs are complete and true."""

import ast
import re
import shlex
import subprocess
import sys

import click
import pytest
from helpers import ROOT

from gamo_cli.commands import main
from gamo_cli.experiments.config import SECTIONS
from gamo_cli.experiments.experiment import Settings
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
        *(key for kind in kinds for key in kind.model_fields),
    }
    assert [name for name in names if not re.search(rf"`\{{?{name}\b", page("config.md"))] == []
    columns = {column for table in (SUMMARY, CURVES, RUNS) for column in table.columns if not column.endswith("_se")}
    assert [column for column in columns if f"`{column}`" not in page("outputs.md")] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    links = re.findall(r"\]\(([^)#:]+)[)#]", path.read_text(encoding="utf-8"))
    assert [link for link in links if not (path.parent / link).exists()] == []


def test_the_tutorial_runs_and_ends_in_an_answer(gamo):
    printed = []
    for line in "".join(blocks("tutorial.md", "sh")).splitlines():
        command, _, file = line.partition(" > ")
        printed.append(gamo(*shlex.split(command, comments=True)[1:]).stdout)
        if file:
            with open(file, "w", encoding="utf-8") as output:
                output.write(printed[-1])
    assert "best found" in printed[1] and f"> {printed[2].splitlines()[-1]}\n" in page("tutorial.md")
    assert "my_code" in printed[-1]
    own, paper = (block.split("...\n")[1] for block in blocks("../README.md", "console"))
    assert printed[2].endswith(own) and all(line in page("../results/paper/README.md") for line in paper.splitlines())
    for language, name in (("python", "my_model.py"), ("yaml", "my_model.yaml")):
        assert blocks("tutorial.md", language)[0] in (ROOT / "configs" / name).read_text(encoding="utf-8")


def test_the_api_pages_examples_run():
    names = {}
    exec("".join(blocks("api.md", "python")), names)
    assert len(names["results"].summary) == 2 and names["code"].bits == 5

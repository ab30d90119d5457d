"""A guess at a file's encoding is told of when it matters, and no character is lost on the way out."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from helpers import GAMO, write_config

CONFIG = "algorithm: es\nproblem: onemax\nrepresentations: {{name: brg, label: {}}}  # {}\n"


@pytest.mark.parametrize(("encoding", "label"), [("cp1251", "Грей"), ("gbk", "格雷码"), ("shift_jis", "符号")])
def test_a_config(gamo, encoding, label):
    def warnings(text, encoding):
        Path("c.yaml").write_bytes(text.encode(encoding))
        return gamo("run", "c.yaml", "--dry-run").stderr

    assert warnings(CONFIG.format(label, ""), encoding).startswith(
        "Warning: c.yaml is not Unicode, so it is read as Windows-1252"
    )
    assert warnings(CONFIG.format("Gray", label), encoding) == warnings(CONFIG.format(label, ""), "utf-8") == ""


def test_a_python_file(gamo):
    config = write_config(problem={"function": "f.py:f", "bounds": [0, 1]}, algorithm="es")
    for body, is_told in (('"Грей"  # Грей\n    return x[:, 0]', False), ('return x[:, 0] * len("Грей")', True)):
        Path("f.py").write_bytes(f"def f(x):\n    {body}\n".encode("cp1251"))
        assert ("Windows-1252" in gamo("run", config, "--dry-run").stderr) == is_told


def test_results_that_a_spreadsheet_saved(gamo):
    gamo("run", write_config(representations=["sb", {"name": "brg", "label": "Грей"}]), "--no-plots")
    for path in Path("results/c").glob("*.csv"):
        path.write_bytes(path.read_text(encoding="utf-8").encode("cp1251"))
    assert "summary.csv is not Unicode" in gamo("compare", "results/c").stderr


@pytest.mark.parametrize("form", ["csv", "json"])
def test_data_on_stdout_keeps_every_character(form):
    command = [*GAMO, "locality", "--bits", "3", "--rep", "{name: brg, label: Грей ≥ 格}", "--format", form]
    printed = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True).stdout
    label = json.loads(printed)[0]["representation"] if form == "json" else printed.decode().splitlines()[1]
    assert label.split(",")[0] == "Грей ≥ 格"

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import ROOT, write_config

from gamo_cli.reports.latex import latex_table
from gamo_cli.reports.latex_text import latex_text

LABELS = [
    "Gray (σ=2, ≥3)",  # noqa: RUF001
    "Hélène's µ² → ∞, Größe Ω",
    "Грей 格雷",
    "W" * 100,
    "a label that is long enough to need wrapping, with 50% & $5 #1 a_b ~ ^ \\ {x}",
]


def compile_latex(*files):
    inputs = "\n\n".join(f"\\input{{{file}}}" for file in files)
    Path("a.tex").write_text(f"\\documentclass{{article}}\\begin{{document}}\n{inputs}\n\\end{{document}}")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "a.tex"], capture_output=True)
    log = Path("a.log").read_text(errors="replace")
    assert done.returncode == 0 and re.findall(r"Overfull \\hbox.*|Missing character.*", log) == [], log[-3000:]


needs_pdflatex = pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")


@needs_pdflatex
def test_tables_compile_and_fit_a_default_article(gamo):
    codes = [{"name": "random", "seed": seed, "label": label} for seed, label in enumerate(LABELS)]
    problems = [{"name": "f3", "label": LABELS[0]}, {"name": "onemax", "label": LABELS[3]}, "schwefel"]
    gamo("run", write_config(algorithm="es", problem=problems, representations=codes, generations=200), "--no-plots")
    gamo("compare", "results/c")
    compile_latex("results/c/ranking.tex", *(ROOT / "results/paper").glob("*.tex"))


@needs_pdflatex
def test_any_character_compiles():
    characters = [chr(point) for point in [*range(33, 0x500), *range(0x2000, 0x2300), 0x4E2D, 0x1F600]]
    rows = [["code"], *([character] for character in characters if character.isprintable())]
    Path("t.tex").write_text(latex_table(rows), encoding="utf-8")
    compile_latex("t.tex")


def test_a_table_says_what_it_is_of(gamo):
    gamo("run", write_config(problem="f3"), "--no-plots")
    gamo("compare", "results/c")
    printed = [line for line in Path("results/c/ranking.tex").read_text().splitlines() if not line.startswith("%")]
    assert any("sa on f3: best fitness, lower is better" in line for line in printed)


def test_one_kind_of_minus():
    assert latex_text("-2 (-3.5 to -1e-05) −inf") == "$-$2 ($-$3.5 to $-$1e$-$05) $-$inf"
    assert latex_text("random-gray, a-1, 5-bit") == "random-gray, a-1, 5-bit"

"""A few whole outputs, so that a change to what users see shows in review as a diff of expected/.

After a change that is meant, write them again with: make test ARGS="tests/whole_outputs --rewrite-outputs"
"""

import re
from pathlib import Path

import pytest
from helpers import CONFIGS, untimed, write_config

import gamo_cli

EXPECTED = Path(__file__).with_name("expected")


@pytest.fixture
def check(request):
    """Hold a text to the file of that name, apart from gamo's version and the report's line on when it was made."""

    def same_as_stored(name, text):
        text = re.sub(r"The results were written on [^<]*", "WHEN", text)
        text = text.replace(f"gamo {gamo_cli.__version__}", "gamo VERSION")
        if request.config.getoption("--rewrite-outputs"):
            (EXPECTED / name).write_text(text, encoding="utf-8", newline="\n")
        assert text == (EXPECTED / name).read_text(encoding="utf-8")

    return same_as_stored


def printed(result):
    return untimed(result.stderr) + result.stdout


def test_a_run_its_comparison_and_its_report(gamo, check, undrawn):
    config = write_config(
        algorithm=["sa", "es", "random-search"],
        problem={"name": "onemax", "target": [15, 29]},
        representations=["sb", "brg", "native"],
        generations=60,
    )
    check("run.txt", printed(gamo("run", config, "--no-plots", "--jobs", 1)))
    check("compare.txt", printed(gamo("compare", "results/c")))
    check("comparisons.md", Path("results/c/comparisons.md").read_text(encoding="utf-8"))
    gamo("report", "results/c")
    check("report.html", Path("results/c/report.html").read_text(encoding="utf-8"))


def test_a_tuning(gamo, check):
    config = write_config(algorithm="es", problem={"name": "onemax", "bits": 8, "target": 128}, generations=None)
    flags = ("--set", "evaluations=80", "--tuning-runs", 200, "--no-plots", "--jobs", 1)
    check("tune.txt", printed(gamo("tune", config, *flags)))


def test_an_exported_file(gamo, check):
    check("export.txt", gamo("export", CONFIGS / "my_model.yaml", "--rep", "brg", "--set", "algorithm=ga").stdout)


def test_a_landscape_and_the_locality_of_its_codes(gamo, check):
    config = write_config(problem={"name": "onemax", "target": 15}, representations=["sb", "brg", "ngg", "ubl"])
    check("landscape.txt", printed(gamo("landscape", config, "--no-plots", "--jobs", 1)))
    check("locality.txt", printed(gamo("locality", "--bits", 5, "--target", 15)))

"""A label changes the names in a report, and nothing else."""

import html
import re
from pathlib import Path

import pytest
from helpers import run, write_config

import gamo_cli
from gamo_cli.reports.best_points import ShownPoint
from gamo_cli.reports.verdicts import tuning_verdict
from gamo_cli.statistics.comparison import rankings_in

ON_THE_GRID = "for this grid only"
PLAIN_LABEL = "PLAIN"
AWKWARD_LABEL = "This holds for {}; {rival}, alignment fixed"  # pieces of gamo's own sentences
TINY = {"evaluations": 40, "generations": None, "runs": 12}


def sentences_of(config):
    return gamo_cli.compare(run(**config)).sentences


def test_a_label_changes_only_the_names_in_a_comparison():
    def sentences(label):
        config = {
            "algorithm": [{"name": "es", "label": label}, {"name": "random-search", "label": f"{label} too"}],
            "problem": [{"name": "f1", "bits": 6, "alignment": ["fixed", "random"], "label": label}, "onemax"],
            "representations": [{"name": "sb", "label": label}, "brg"],
        }
        return sentences_of(config | TINY)

    plain_label = "P" * len(AWKWARD_LABEL)  # as long, so that a long list is cut at the same place
    plain = sentences(plain_label)
    assert any("moving the optimum" in sentence or "optimum moved" in sentence for sentence in plain)
    assert sentences(AWKWARD_LABEL) == [sentence.replace(plain_label, AWKWARD_LABEL) for sentence in plain]


@pytest.mark.parametrize(
    ("problem", "has_grid"),
    [
        ({"name": "count-ones"}, False),
        ({"name": "count-ones", "label": "ones"}, False),
        ({"name": "onemax", "label": "count-ones"}, True),
    ],
)
def test_the_caveat_on_the_grid_goes_by_the_kind_of_problem(problem, has_grid):
    [verdict] = sentences_of({"algorithm": "es", "problem": problem, "representations": ["sb", "brg"]} | TINY)
    assert (ON_THE_GRID in verdict) == has_grid


@pytest.mark.parametrize(("problem", "has_grid"), [("count-ones", False), ("onemax", True)])
def test_with_no_manifest_it_goes_by_the_title(gamo, problem, has_grid):
    gamo("run", write_config(problem=problem), "--no-plots", "--jobs", 1)
    Path("results/c/manifest.json").unlink()
    [verdict] = gamo_cli.compare("results/c").sentences
    assert (ON_THE_GRID in verdict) == has_grid


@pytest.mark.parametrize(("algorithm", "label"), [("climber", "random-search"), ("random-search", "es2")])
def test_random_search_is_known_by_its_kind(algorithm, label):
    def sentences(label):
        algorithms = ["es", {"name": algorithm, "label": label}]
        return sentences_of({"algorithm": algorithms, "problem": "f1", "representations": ["sb", "brg"]} | TINY)

    assert sentences(label) == [sentence.replace(PLAIN_LABEL, label) for sentence in sentences(PLAIN_LABEL)]


def test_a_tuning_renames_the_metric_and_not_a_label_that_looks_like_it():
    codes = [{"name": "brg", "label": "best fitness"}, {"name": "random", "seed": 1}]
    [ranking] = rankings_in(run(algorithm="es", problem="f1", representations=codes, evaluations=300), "best_fitness")
    verdict = tuning_verdict(ranking, [ranking], "This holds for now.", "rank", twins=[])
    assert verdict.claim.startswith("Use best fitness: on rank it beats")


@pytest.mark.parametrize("label", ["This holds for", "all algorithms"])
def test_a_label_changes_only_the_names_on_a_page(gamo, monkeypatch, label):
    monkeypatch.setattr("gamo_cli.api.report._draw_figures", lambda *_: {})

    def claims_and_headings(label, folder):
        config = write_config(algorithm=[{"name": "es", "label": label}, "random-search", "climber"], **TINY)
        gamo("run", config, "--out", folder, "--no-plots", "--jobs", 1)
        gamo("report", folder)
        page = Path(folder, "report.html").read_text(encoding="utf-8")
        return [html.unescape(text) for text in re.findall(r'(?:<p class="claim">|<summary>)(.*?)</', page)]

    expected = [text.replace(PLAIN_LABEL, label) for text in claims_and_headings(PLAIN_LABEL, "plain")]
    assert claims_and_headings(label, "labelled") == expected


def test_only_the_elements_of_an_array_are_shown_as_one():
    cell = {"best_x": "[1, 2, 3, 4]"}
    assert ShownPoint(cell, is_retested=False).values(["a[]", "b", "b[0]", "b[1]"]) == [
        ("a[]", "1"),
        ("b", "2"),
        ("b", "[3, 4]"),
    ]

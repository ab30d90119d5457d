"""What a notebook shows."""

from pathlib import Path
from xml.etree import ElementTree

import pytest
from helpers import SMALL, run
from matplotlib.figure import Figure

import gamo_cli

LABEL = "<b>$1 & $2</b>"
LABELLED = SMALL | {"representations": ["sb", {"name": "brg", "label": LABEL}]}


def rows(shown):
    tree = ElementTree.fromstring(f"<div>{shown._repr_html_()}</div>")
    assert tree.find(".//b") is None
    return [["".join(cell.itertext()) for cell in row] for row in tree.iter("tr")]


def test_results_comparisons_and_tunings_are_tables_in_which_labels_stay_text():
    results = run(**LABELLED)
    assert [row[0] for row in rows(results)] == ["representation", "sb", LABEL]
    assert {row[1] for row in rows(gamo_cli.compare(results))} == {"representation", "sb", LABEL}
    tuning = gamo_cli.tune(LABELLED | {"algorithm": {"name": "es", "mutation_rate": 0.2}}, jobs=1)
    assert rows(tuning) == tuning.manifest["tuning"]["table"] and "This holds for" in tuning._repr_html_()


def test_the_answer_comes_before_the_tables_and_a_shared_caveat_is_said_once():
    comparison = gamo_cli.compare(run(**SMALL | {"algorithm": ["sa", "es"]}))
    shown = comparison._repr_html_()
    assert shown.index("and the settings that were run") < shown.index("<table>")
    assert shown.count("this grid only") == 1
    tuning = gamo_cli.tune(SMALL | {"algorithm": {"name": "es", "mutation_rate": 0.2}}, jobs=1)
    shown = tuning._repr_html_()
    assert shown.index("at mutation_rate 0.2") < shown.index("The best point") < shown.index("This holds for")


def test_a_large_study_is_cut_short():
    results = run(**SMALL | {"problem": {"name": "onemax", "target": list(range(30))}, "generations": 1, "runs": 5})
    assert len(rows(results)) == 24 * 3 and "12 more cells" in results._repr_html_()
    assert len(rows(gamo_cli.compare(results))) == 3


def test_a_code_is_a_table():
    code = gamo_cli.representation("brg", 2)
    assert repr(code) == "<gamo code: brg, 2 bits>"
    assert rows(code) == [["phenotype", "genotype"], ["0", "00"], ["1", "01"], ["2", "11"], ["3", "10"]]
    long = gamo_cli.representation({"name": "sb", "label": LABEL}, 32)
    assert len(rows(long)) == 33 and "and 4,294,967,264 more" in long._repr_html_()
    assert rows(gamo_cli.representation("unary", 2))[0] == ["phenotype", "1s among its 3 bits"]


def test_plot_returns_a_figure_that_shows_itself_and_writes_nothing():
    results = run(**SMALL)
    figure = results.plot("online")
    assert isinstance(figure, Figure) and figure._repr_png_().startswith(b"\x89PNG")
    assert figure.axes[0].get_xlabel().startswith("online") and not list(Path().iterdir())
    with pytest.raises(gamo_cli.InputError, match=r"no figure 'feasible'\. They have fitness, "):
        results.plot("feasible")


def test_results_show_the_best_point_by_the_names_of_its_variables():
    problem = {"function": lambda depth: (depth, 3 - depth), "constrained": True}
    results = run(
        algorithm="es", problem=problem | {"variables": {"depth": {"integer": [0, 7]}}}, evaluations=50, runs=5
    )
    assert "3 at depth = 3" in results._repr_html_()

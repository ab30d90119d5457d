"""What is drawn, and that a user's label stays text everywhere."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from helpers import SMALL, read, run, write_config
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import gamo_cli
from gamo_cli.figures import canvas
from gamo_cli.figures.style import styles_for
from gamo_cli.locality_metrics.measures import level_table
from gamo_cli.locality_metrics.steps import LevelGraph
from gamo_cli.reports.latex import latex_table
from gamo_cli.reports.markdown import markdown_table
from gamo_cli.storage.csv_reader import read_csv
from gamo_cli.storage.csv_writer import write_csv

LABELS = [r"$\bad{ 5$", "a|b_c 5%", "../../up", "=1+1", "_hidden", "007", "NA", 'say "hi", twice']


@pytest.fixture
def drawn(monkeypatch):
    """Each figure that is saved, by file name."""
    figures, save = {}, Figure.savefig

    def record(figure, file, **options):
        figures[figure.get_label()] = figure
        save(figure, file, **options)

    monkeypatch.setattr(Figure, "savefig", record)
    return figures


def test_plot_redraws_from_the_tables_alone(gamo, drawn):
    gamo("run", write_config(problem=["onemax", "f1"]), "--no-plots")
    for name in ("manifest.json", "config.yaml", "runs.csv"):
        Path("results/c", name).unlink()
    gamo("plot", "results/c")
    panels = drawn["fitness.png"].axes[:2]
    assert [axes.get_title() for axes in panels] == ["sa on onemax, target 31", "sa on f1"]
    assert all(axes.get_xlabel() and axes.get_ylabel() and len(axes.collections) == 2 for axes in panels)
    plotted = np.concatenate([line.get_ydata() for axes in panels for line in axes.lines])
    assert plotted.tolist() == pytest.approx(read("results/c/curves.csv")["fitness"].tolist())
    assert Path("results/c/fitness.png").read_bytes()[:4] == b"\x89PNG"
    assert Path("results/c/fitness.pdf").read_bytes()[:4] == b"%PDF"


def test_a_representation_keeps_its_colour_and_line(gamo, drawn):
    def looks(representations):
        gamo("run", write_config(representations=representations, problem="f4", generations=2), "--force")
        return [(line.get_color(), line.get_linestyle()) for line in drawn["fitness.png"].axes[0].lines]

    four = looks(["sb", "brg", "ngg", "ubl"])
    assert looks(["ubl", "gray"]) == [four[3], four[1]]
    assert all(len(set(part)) == 4 for part in zip(*four, strict=True))


@pytest.mark.parametrize(
    "config", [{"runs": 1}, {"generations": 0}, {"method": "exact"}, {"problem": {"name": "onemax", "bits": 1}}]
)
def test_degenerate_results_are_drawn(gamo, drawn, config):
    gamo("run", write_config(**config))
    assert len(drawn["fitness.png"].axes[0].lines) == 2


def test_averaging_over_a_parameter(gamo):
    gamo("run", write_config(problem={"name": "onemax", "target": [3, 20, 31]}), "--no-plots")
    gamo("plot", "results/c", "--average", "target")
    cells = read("results/c/curves.csv").groupby(["representation", "generation"], sort=False)
    averaged = read("results/c/over_target_curves.csv")
    assert averaged["fitness"].tolist() == pytest.approx(cells["fitness"].mean().tolist())
    assert averaged["fitness_se"].tolist() == pytest.approx(cells["fitness_se"].agg(np.linalg.norm).div(3).tolist())
    assert "not a swept parameter" in gamo("plot", "results/c", "--average", "seed", exits=2).stderr


def test_locality_plot_shows_the_cliff_and_where_one_flip_leads(gamo, drawn):
    gamo("locality", "--bits", 4, "--rep", "sb", "brg", "unary", "--plot", "figures/codes.svg")
    binary, gray, binary_arcs, gray_arcs, unary, _, unary_arcs, _ = drawn["codes.svg"].axes
    assert [bar.get_height() for bar in binary.patches] == [1, 2, 1, 3, 1, 2, 1, 4, 1, 2, 1, 3, 1, 2, 1]
    assert {bar.get_height() for bar in [*gray.patches, *unary.patches]} == {1} and gray.axis() == binary.axis()
    assert binary.get_title() == "The step from 7 to 8 takes 4 flips, from 0111 to 1000"
    leads = [axes.get_title().split("leads to ")[1] for axes in (binary_arcs, gray_arcs, unary_arcs)]
    assert leads == ["3, 5, 6 or 15, but not to 8", "0, 4, 6 or 8", "6 or 8"]


def test_locality_plot_keeps_the_cliff_of_a_long_code(gamo, drawn):
    gamo("locality", "--bits", 16, "--rep", "sb", "--plot", "codes.png")
    flips, moves = drawn["codes.png"].axes
    assert len(flips.patches) == 128 and max(bar.get_height() for bar in flips.patches) == 16
    before, after = moves.collections[0].get_offsets().astype(int).T
    assert set(before ^ after) == {2**bit for bit in range(16)} and len(before) < 10_000


@pytest.mark.parametrize("spare", ["scale", "clamp", "wrap", "reject"])
@pytest.mark.parametrize("levels", [9, 13, 16])
def test_the_steps_between_levels_match_brute_force(spare, levels):
    code = gamo_cli.representation("random", 4)
    table, steps = level_table(code, levels, spare).tolist(), LevelGraph(code, levels, spare)
    pairs = [(table[a], table[b], (a ^ b).bit_count()) for a in range(16) for b in range(16)]
    fewest = [min(flips for a, b, flips in pairs if (a, b) == (level, level + 1)) for level in range(levels - 1)]
    assert steps.flips_to_next().tolist() == fewest
    assert set(zip(*steps.moves(), strict=True)) == {(a, b) for a, b, n in pairs if n == 1 and levels > a != b < levels}


@pytest.mark.parametrize(
    ("config", "metric", "column"),
    [
        ({"problem": "f1", "algorithm": ["es", "random-search"], "generations": 200}, "best_fitness", "best_fitness"),
        ({"generations": 200}, "fitness", "fitness"),
        (
            {"problem": {"name": "onemax", "target": 16}, "algorithm": "es", "generations": 60},
            "evals_to_optimum",
            "ert",
        ),
    ],
)
def test_the_fitness_figure_has_a_close_up_of_the_verdicts_measure(config, metric, column):
    results = run(**SMALL | config)
    assert set(gamo_cli.compare(results).ranking["metric"]) == {metric}
    close_up = results.plot().axes[len(results.summary) // 2]
    assert [row.lines[0].get_xdata()[0] for row in close_up.containers] == results.summary[column][:2].tolist()
    ends = np.concatenate([row.lines[2][0].get_segments()[0][:, 0] for row in close_up.containers])
    assert np.ptp(ends) > 0.7 * np.ptp(close_up.get_xlim())


def test_a_survey_says_when_a_correlation_is_undefined(gamo, drawn):
    gamo("survey", "--bits", 2, "--all")  # under ES every code ends at the optimum
    assert drawn["scatter_es.png"].axes[-1].get_title() == "es: Spearman's rho is undefined"


def test_labels_stay_text(gamo, drawn, tmp_path):
    labelled = [{"name": "random", "seed": seed, "label": label} for seed, label in enumerate(LABELS)]
    gamo("run", write_config(problem={"name": "onemax", "label": "$x_$"}, representations=labelled), "--ioh")
    gamo("compare", "results/c")
    assert gamo_cli.load("results/c").summary["representation"].tolist() == LABELS
    shown = [text.get_text().replace(r"\$", "$") for text in drawn["fitness.png"].legends[0].get_texts()]
    assert shown == LABELS
    for path in Path("results/c").glob("*.csv"):
        fields = {field for row in csv.reader(path.read_text().splitlines()) for field in row}
        assert {"'=1+1", "'007"} <= fields and "=1+1" not in fields
    assert {path.name for path in tmp_path.iterdir()} == {"c.yaml", "results"}
    assert [path.name for path in Path("results").iterdir()] == ["c"]
    names = {json.loads(path.read_text())["algorithm"]["name"] for path in Path("results/c/ioh").glob("*/*.json")}
    assert names == {f"sa with {label}" for label in LABELS}
    assert r"| a\|b\_c 5% |" in Path("results/c/comparisons.md").read_text(encoding="utf-8")
    assert r"& a\textbar{}b\_c 5\% &" in Path("results/c/ranking.tex").read_text(encoding="utf-8")


def test_markup():
    assert markdown_table([["a"], ["$1$ <b>"]]) == "| a |\n| --- |\n| \\$1\\$ \\<b\\> |\n"
    assert r"{[}\$\textbackslash{}x\&] \\" in latex_table([["a"], [r"[$\x&]"]])


@given(
    st.text(st.characters(min_codepoint=32, exclude_categories=["Cs"]), min_size=1).map(str.strip).filter(bool),
    st.floats(allow_nan=False),
)
def test_any_label_and_number_survive_a_csv(label, number):
    write_csv(Path("t.csv"), [{"label": label, "number": number}])
    assert read_csv(Path("t.csv"), ["label", "number"], {"label"}).iloc[0].tolist() == [label, number]


def test_curves_that_coincide_have_their_markers_apart(gamo, drawn):
    gamo("run", write_config(problem="count-ones", method="exact", representations=["sb", "brg", "ngg"]))
    lines = drawn["fitness.png"].axes[0].lines
    assert all(line.get_ydata().tolist() == lines[0].get_ydata().tolist() for line in lines)
    marked = [place for line in lines for place in line.get_markevery()]
    assert len(set(marked)) == len(marked) == 15 and len({line.get_marker() for line in lines}) == 3


def test_a_gap_that_touches_zero_is_drawn_without_a_comb(gamo, drawn):
    gamo("run", write_config(representations="brg", generations=2000, runs=20))
    gaps = 31 - read("results/c/curves.csv")["fitness"].to_numpy()
    first = np.argmax(gaps == 0)
    assert np.count_nonzero(np.diff(gaps == 0)) > 10  # as it stands, it flickers
    _, line = drawn["distance_to_optimum.png"].axes[0].lines
    x, y = line.get_data()
    assert y.min() > 0 and y[:first].tolist() == pytest.approx(gaps[:first].tolist())
    assert y[first:] @ np.diff(x[first - 1 :]) == pytest.approx(gaps[first:].sum())
    assert not gaps[int(x[-1]) + 1 :].any()


def test_algorithms_on_one_problem_share_their_scales_and_count_evaluations(gamo, drawn):
    gamo("run", write_config(algorithm=["es", "ga"], problem=["f1", "f3"]))
    gamo("compare", "results/c")
    es, other_problem, ga, *_ = drawn["fitness.png"].axes
    assert [axes.lines[0].get_xdata()[-1] for axes in (es, ga)] == [31, 31 * 30]
    assert es.get_xlabel() == ga.get_xlabel() and es.get_xlabel().startswith("evaluations")
    assert es.axis() == ga.axis() and es.get_ylim() != other_problem.get_ylim()
    for name in ("online.png", "distribution.png"):
        assert drawn[name].axes[0].get_xlim() == drawn[name].axes[2].get_xlim() != drawn[name].axes[1].get_xlim()


def test_a_labelled_code_keeps_its_colour_and_a_switch_is_marked(gamo, drawn):
    schedule = {"schedule": [{"use": "ubl", "until": 12}, {"use": "brg"}]}
    labelled = [{"name": "gray", "label": "Gray"}, {"name": "sb", "label": "Binary"}]
    gamo("run", write_config(representations=[*labelled, schedule]), "--no-plots")
    gamo("plot", "results/c")
    gray, binary, switch, switching = drawn["fitness.png"].axes[0].lines
    assert [gray.get_color(), binary.get_color()] == [style.color for style in styles_for(["brg", "sb"]).values()]
    assert list(switch.get_xdata()) == [12, 12] and switch.get_color() == switching.get_color()


def test_no_algorithm_is_left_out_in_silence(gamo, drawn, monkeypatch):
    monkeypatch.setattr("gamo_cli.figures.pages._MOST_PANELS", 2)
    algorithms = [{"name": "es", "mutation_rate": [0.2, 0.3]}, {"name": "es", "mutation_rate": 0, "label": "idle"}]
    problem = {"name": "onemax", "bits": 12, "target": 0}
    warned = gamo("run", write_config(algorithm=algorithms, problem=problem, generations=300, runs=5)).stderr
    assert "at_optimum figures show 2 of 3 panels. They leave out es (mutation_rate 0.3)." in warned
    assert [axes.get_title().split()[0] for axes in drawn["at_optimum.png"].axes] == ["es", "idle"]
    low, high = drawn["at_optimum.png"].axes[1].get_ylim()
    assert -0.051 * high < low < 0


def test_a_long_curve_that_starts_left_of_its_axis_keeps_its_markers():
    figure = Figure()
    axes = figure.add_subplot()
    axes.plot(np.arange(1, 3001), np.arange(3000), marker="o", gid=canvas.STAGGERED)
    axes.set_xlim(2000, 3000)
    canvas._stagger_markers(axes)
    figure.savefig("long.png")
    assert min(axes.lines[0].get_markevery()) > 2000

"""The measures of a landscape, against brute force and published counts."""

import io
import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import CONFIGS, ERRORS, read, write_config
from hypothesis import given
from hypothesis import strategies as st

from gamo_cli import landscape, representation
from gamo_cli.jobs import pieces
from gamo_cli.landscapes.census import take_census
from gamo_cli.landscapes.landscape import Estimate, Landscape, Measured
from gamo_cli.problems.onemax import OneMax

MEASURES = ["local_optima", "local_optima_with_ties", "traps", "basin_share", "end_fitness"]
CORRELATION = "fitness_distance_correlation"


def row(problem, code="sb", **options):
    return landscape({"problem": problem, "representations": code}, jobs=1, **options).iloc[0]


def brute_force(costs):
    """From the cost of genome 0, 1, 2, ... Also returns each feasible genome's cost and distance."""
    bits = len(costs).bit_length() - 1
    feasible = [genome for genome, cost in enumerate(costs) if cost < np.inf]
    best = [genome for genome in feasible if costs[genome] <= min(costs) + 1e-11]

    def neighbour(genome):
        return min((genome ^ 1 << bit for bit in reversed(range(bits))), key=costs.__getitem__)

    def end(genome):
        return end(neighbour(genome)) if costs[neighbour(genome)] < costs[genome] else genome

    stuck = [genome for genome in feasible if end(genome) == genome]
    measures = [
        sum(costs[neighbour(genome)] > costs[genome] for genome in stuck),
        len(stuck),
        len(set(stuck) - set(best)),
        np.mean([end(genome) in best for genome in range(len(costs))]),
        np.mean([costs[end(genome)] for genome in feasible]),
    ]
    return measures, [(costs[genome], min((genome ^ goal).bit_count() for goal in best)) for genome in feasible]


def assert_is_brute_force(measured, costs_by_alignment, sign=1):
    measures, pairs = zip(*map(brute_force, costs_by_alignment), strict=True)
    assert measured["method"] == "exact"
    assert measured[MEASURES].tolist() == pytest.approx((np.mean(measures, axis=0) * [1, 1, 1, 1, sign]).tolist())
    pairs = np.concatenate(pairs).T
    if np.ptp(pairs, axis=1).min() > 0:
        assert measured[CORRELATION] == pytest.approx(np.corrcoef(pairs)[0, 1], abs=1e-9)


@given(
    st.lists(st.sampled_from([0, 1, 2, 3, 4, 5, 6, 7, np.inf]), min_size=32, max_size=32).filter(lambda v: min(v) < 9),
    st.sampled_from(["sb", "brg", "random"]),
)
def test_any_function_with_ties_and_infeasible_points(values, code):
    grid = np.array(values, dtype=float).reshape(4, 8)
    problem = {"function": lambda a, b: grid[a, b], "variables": {"a": {"integer": [0, 3]}, "b": {"integer": [0, 7]}}}
    genomes = itertools.product(representation(code, 2).table, representation(code, 3).table)
    assert_is_brute_force(row(problem, code), [[grid[point] for point in genomes]])


@pytest.mark.parametrize("alignment", ["fixed", "random"])
@pytest.mark.parametrize("spare", ["scale", "clamp", "wrap", "reject"])
def test_a_sum_of_terms_under_each_spare_rule_and_alignment(spare, alignment):
    rules = {"scale": lambda p: p * 5 // 8, "clamp": lambda p: min(p, 4), "wrap": lambda p: p % 5, "reject": int}
    levels = [rules[spare](p) for p in representation("random", 3).table.tolist()]

    def costs(turns):
        terms = [[abs((level + turn) % 5 - 3) - 4 if level < 5 else np.inf for level in levels] for turn in turns]
        return [sum(summands) for summands in itertools.product(*terms)]

    problem = {"name": "onemax", "levels": 5, "target": 3, "variables": 2, "alignment": alignment}
    alignments = itertools.product(range(5 if alignment == "random" else 1), repeat=2)
    assert_is_brute_force(row(problem, {"name": "random", "spare": spare}), list(map(costs, alignments)), sign=-1)


def test_a_sum_whose_variables_have_bounds_of_their_own():
    x, y = (np.linspace(*ends, 16)[representation("brg", 4).table] for ends in ([-500, 470], [-90, 300]))
    costs = [-a * np.sin(abs(a) ** 0.5) - b * np.sin(abs(b) ** 0.5) for a in x for b in y]
    assert_is_brute_force(row({"name": "schwefel", "bits": 4, "bounds": [[-500, 470], [-90, 300]]}, "brg"), [costs])


def test_published_counts_of_optima():
    config = {"problem": ["rastrigin", "schwefel", "griewank"], "representations": ["sb", "brg"]}
    assert landscape(config, overrides={"problem.variables": 1})["local_optima"].tolist() == [19, 5, 12, 5, 18, 22]
    assert row("schwefel")["local_optima"] == 12**10


def test_gray_and_binary_over_every_3_bit_function():
    """D. Whitley, A free lunch proof for Gray versus binary encodings, 1999."""
    functions = np.array(list(itertools.permutations(range(8))), dtype=float)
    sb, brg = (
        take_census(functions[:, representation(name, 3).table], 0, 0, 1).totals.strict_optima for name in ("sb", "brg")
    )
    assert sb.sum() == brg.sum() == 80_640
    assert [(brg < sb).sum(), (brg > sb).sum(), (brg == sb).sum()] == [13_920, 11_040, 15_360]


@pytest.mark.parametrize("alignment", ["fixed", "random"])
@pytest.mark.parametrize("code", ["sb", "brg", "ubl"])
def test_descents_estimate_the_exact_measures(code, alignment):
    problem = {"name": "schwefel", "variables": 2, "bits": 6, "alignment": alignment}
    exact, estimated = row(problem, code), row(problem, code, descents=4000)
    assert estimated["method"] == "estimated" and "4,000 descents" in estimated["note"]
    for name in ["basin_share", "end_fitness", CORRELATION, "local_optima"]:
        error = (estimated[f"{name}_high"] - estimated[f"{name}_low"]) / 4
        assert abs(estimated[name] - exact[name]) <= ERRORS * error + 1e-9, name
        assert error < max(abs(exact[name]) / 2, 0.05), name


@pytest.mark.parametrize(("bits", "descents"), [(3, 200), (3, None), (5, None)], ids=["estimated", "exact", "mixed"])
@pytest.mark.parametrize("codes", [["sb", "unary"], ["unary", "sb"]])
def test_each_code_has_its_own_best_count_of_ones(codes, bits, descents):
    config = {"problem": {"name": "count-ones", "bits": bits, "variables": 2}, "representations": codes}
    frame = landscape(config, jobs=1, descents=descents).set_index("representation").loc[["sb", "unary"]]
    assert frame["traps"].tolist() == [0, 0] and frame["basin_share"].tolist() == [1, 1]
    assert frame["end_fitness"].tolist() == pytest.approx([2 * bits, 2 * (2**bits - 1)])


@pytest.mark.parametrize("descents", [50, 200, 1000])
@pytest.mark.parametrize("problem", ["f3", {"name": "rastrigin", "variables": 4, "bits": 6, "bounds": [-5.12, 5.12]}])
def test_no_correlation_is_estimated_from_only_some_of_the_best_points(problem, descents):
    estimated = row(problem, descents=descents)
    assert pd.isna(estimated[CORRELATION]) and "the correlation needs" in estimated["note"]


def test_the_correlation_is_estimated_once_all_best_points_are_met_often():
    problem = {"function": lambda x: ((x * x - 4) ** 2).sum(axis=1), "bounds": [-4, 4], "variables": 3, "bits": 5}
    estimated = row(problem, "brg", descents=1000)
    error = (estimated[f"{CORRELATION}_high"] - estimated[f"{CORRELATION}_low"]) / 4
    assert abs(estimated[CORRELATION] - row(problem, "brg")[CORRELATION]) <= ERRORS * error < 0.2


@pytest.mark.parametrize("is_slow", [False, True])
def test_each_point_is_evaluated_once_for_all_codes(monkeypatch, is_slow):
    monkeypatch.setattr("gamo_cli.objective.slow.planning.SLOW_SECONDS", 0 if is_slow else np.inf)
    calls = []

    def cost(x):
        calls.append(tuple(x))
        return np.sin(x[0] * x[1])

    problem = {"function": cost, "bounds": [0, 9], "variables": 2, "bits": 5, "vectorized": False}
    frame = landscape({"problem": problem | {"alignment": ["fixed", "random"]}}, jobs=1)
    assert len(frame) == 8 and len(set(calls)) == 1024 and len(calls) < 1024 + 200  # and the checks


@pytest.mark.parametrize("descents", [None, 50])
def test_neither_pauses_nor_the_slow_route_change_a_result(monkeypatch, descents):
    problem = {"function": lambda x: np.sin(x[:, 0] * x[:, 1]), "bounds": [0, 9], "variables": 2, "bits": 6}
    usual = row(problem, descents=descents)
    monkeypatch.setattr(pieces, "_SECONDS_TO_A_PAUSE", -1)
    assert row(problem, descents=descents).equals(usual)
    monkeypatch.setattr("gamo_cli.objective.slow.planning.SLOW_SECONDS", 0)
    assert row(problem, descents=descents).equals(usual)


def test_the_command_ends_in_a_sentence_and_can_share_a_runs_folder(gamo):
    config = write_config(problem={"name": "rastrigin", "variables": 1}, representations=["sb", "brg", "native"])
    gamo("run", config, "--out", "out", "--no-plots")
    printed = gamo("landscape", config, "--out", "out").stdout
    assert printed.splitlines()[-1].startswith("On rastrigin, brg leaves the fewest traps (4, against 18 for sb).")
    assert {"summary.csv", "landscape_optima.png", "landscape_ends.pdf"} <= {
        path.name for path in Path("out").iterdir()
    }
    rows = json.loads(gamo("landscape", config, "--format", "json", "--no-plots").stdout)
    assert [(shown["local_optima"], shown["note"]) for shown in rows] == [
        (19, None),
        (5, None),
        (None, "it has no bits to flip"),
    ]
    shown = pd.read_csv(io.StringIO(gamo("landscape", config, "--format", "csv", "--no-plots").stdout))
    assert shown.equals(read("out/landscape.csv")) and list(shown) == list(rows[0])


def test_a_large_problem_is_estimated_and_says_so(gamo):
    config = CONFIGS / "my_model.yaml"
    assert "evaluations: " in gamo("landscape", config, "--dry-run").stdout and not Path("results").exists()
    assert "from 100 descents" in gamo("landscape", config, "--descents", 100).stdout


@pytest.mark.parametrize(
    ("problem", "flags", "cause"),
    [
        ("f4", [], "'f4' is noisy"),
        ({"name": "griewank", "variables": 500}, [], "descents work to 4,096"),
        ("f1", ["--descents", 3], "descents: expected"),
    ],
)
def test_refusals(gamo, problem, flags, cause):
    assert cause in gamo("landscape", write_config(problem=problem), *flags, exits=2).stderr


@pytest.mark.parametrize("stated", [{"optimum": 0}, {"optimum": 5}, {"optimum": 0, "tolerance": 0.5}])
def test_the_global_optimum_is_the_best_point_of_the_grid_whatever_is_stated(stated):
    problem = {"function": lambda x: ((x - 1) ** 2).sum(axis=1), "bounds": [-5, 5], "variables": 2, "bits": 6}
    exact, estimated = row(problem)["basin_share"], row(problem | stated, descents=2000)["basin_share"]
    assert 0 < exact < 1 and abs(estimated - exact) <= ERRORS * (exact * (1 - exact) / 2000) ** 0.5


def test_an_offset_hides_no_trap():
    def traps(offset):
        return row({"function": lambda x: offset + np.sin(3 * x[:, 0]) + x[:, 0] / 9, "bounds": [-5, 5], "bits": 6})[
            "traps"
        ]

    assert traps(1e12) == traps(0) > 0


def test_counts_past_a_float_are_not_called_equal():
    config = {"problem": {"name": "schwefel", "variables": 500}, "representations": ["sb", "brg"]}
    assert "do not tell the codes apart" in landscape(config).attrs["sentences"][0]


def test_a_row_reads_back_as_the_measures_and_notes_that_it_was_made_from():
    measures = {"traps": Estimate(3), "basin_share": Estimate(0.5, 0.25, 0.75)}
    written = Landscape(OneMax(), None, "estimated", measures, ["one note", "another"])
    assert Measured.from_columns(written.columns()) == Measured("estimated", measures, ["one note", "another"])
    assert Measured.from_columns(Landscape(OneMax(), None).columns()) == Measured(None, {}, [])

import io
import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import reference as plain
from hypothesis import given
from hypothesis import strategies as st

from gamo_cli import locality, representation

TABLES = st.integers(1, 6).flatmap(lambda bits: st.permutations(range(2**bits)))


def hamming(a, b):
    return (a ^ b).bit_count()


def brute_mutation_jump(table, rate):
    bits = len(table).bit_length() - 1
    return sum(
        abs(table[a] - table[b]) * rate ** hamming(a, b) * (1 - rate) ** (bits - hamming(a, b))
        for a, b in itertools.product(range(len(table)), repeat=2)
    ) / len(table)


@given(TABLES, st.floats(0, 1), st.data())
def test_every_metric_equals_brute_force(table, rate, data):
    size, bits = len(table), len(table).bit_length() - 1
    target = data.draw(st.integers(0, size - 1))
    pairs = list(itertools.combinations(range(size), 2))
    jumps = [abs(table[a] - table[b]) for a, b in pairs if hamming(a, b) == 1]
    reverse = [hamming(table.index(x), table.index(x + 1)) for x in range(size - 1)]
    margins = {
        table[g]: min(abs(table[g ^ 1 << bit] - target) - abs(table[g] - target) for bit in range(bits))
        for g in range(size)
    }
    expected = {
        "point_locality": np.mean(jumps),
        "general_locality": np.mean([abs(abs(table[a] - table[b]) - hamming(a, b)) for a, b in pairs]),
        "rothlauf_dm": sum(jump - 1 for jump in jumps),
        "is_gray": max(reverse) == 1,
        "jump_min": min(jumps),
        "jump_max": max(jumps),
        "jump_sd": np.std(jumps),
        "jump_by_bit": [np.mean([abs(table[g] - table[g ^ 1 << bit]) for g in range(size)]) for bit in range(bits)][
            ::-1
        ],
        "reverse_mean": np.mean(reverse),
        "reverse_max": max(reverse),
        "mutation_jump": brute_mutation_jump(table, rate),
        "local_optima_at": sorted(x for x, margin in margins.items() if margin > 0),
        "local_optima_with_ties_at": sorted(x for x, margin in margins.items() if margin >= 0),
    }
    measured = locality(table, target=target, mutation_rate=rate)
    for name, value in expected.items():
        assert measured[name] == pytest.approx(value), name
    assert (
        measured["point_locality_lower_bound"] <= measured["point_locality"] <= measured["point_locality_upper_bound"]
    )


def test_mutation_jump_across_many_bands():
    table = representation("random", 9).table.tolist()
    assert locality(table, mutation_rate=0.07)["mutation_jump"] == pytest.approx(brute_mutation_jump(table, 0.07))


def test_unary_has_point_locality_1_and_says_what_needs_a_bijection():
    measured, table = locality("unary", 3, mutation_rate=0.2), representation("unary", 3).table.tolist()
    assert {abs(table[g] - table[g ^ 1 << bit]) for g in range(128) for bit in range(7)} == {measured["point_locality"]}
    assert measured["mutation_jump"] == pytest.approx(brute_mutation_jump(table, 0.2))
    assert measured["general_locality"] is None and "bijection" in measured["note"]


def test_20_bits_do_not_overflow():
    measured = locality("ubl", 20)
    assert measured["point_locality"] == 2**19 and measured["rothlauf_dm"] == 20 * 2**19 * (2**19 - 1)
    # The mean phenotype distance less the mean Hamming distance, to within the few pairs that cross.
    assert measured["general_locality"] == pytest.approx((2**20 + 1) / 3 - 10, abs=1e-3)


def test_the_papers_four_by_default(gamo):
    rows = json.loads(gamo("locality", "--bits", 5, "--format", "json").stdout)
    assert {row["representation"]: row["point_locality"] for row in rows} == {
        "sb": 6.2,
        "brg": 6.2,
        "ngg": 8.35,
        "ubl": 16,
    }
    assert list(pd.read_csv(io.StringIO(gamo("locality", "--bits", 5, "--format", "csv").stdout))) == list(rows[0])


def test_general_locality_at_11_bits(gamo):
    [line] = [
        line for line in gamo("locality", "--bits", 11, "--rep", "sb", "brg").stdout.splitlines() if "general" in line
    ]
    assert line.split()[-2:] == ["677.5019", "677.4973"]


@pytest.mark.parametrize("bits", [1, 2, 5])
def test_rep_reads_back_what_table_prints(gamo, bits):
    Path("code.csv").write_text(gamo("table", "--bits", bits, "--rep", "random", "--seed", 4).stdout)
    assert (
        representation("code.csv").table.tolist() == representation({"name": "random", "seed": 4}, bits).table.tolist()
    )
    rows = json.loads(gamo("locality", "--rep", "code.csv", "--rep", "sb", "--format", "json").stdout)
    assert [(row["representation"], row["bits"]) for row in rows] == [("code", bits), ("sb", bits)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--bits", 5, "--rep", "gary"], "Did you mean 'gray'"),
        (["--rep", "sb"], "--bits"),
        (["--bits", 21], "1<=x<=20"),
        (["--bits", 5, "--target", 32], "0 to 31"),
        (["--bits", 3, "--rep", "[0, 1, 3, 2]"], "2 bits, not 3"),
        (["--bits", 3, "--rep", "sb", "--seed", 1], "takes a seed"),
        (["--bits", 3, "--plot", "x.docx"], ".png"),
        (["--rep", "missing.csv"], "no such file"),
    ],
)
def test_bad_flags(gamo, arguments, cause):
    assert cause in gamo("locality", *arguments, exits=2).stderr


@given(st.permutations(range(16)), st.integers(9, 15), st.sampled_from(list(plain.SPARE)), st.floats(0.05, 0.9))
def test_metrics_with_spare_genotypes_equal_brute_force(table, levels, spare, rate):
    level = {g: v for g, p in enumerate(table) if (v := plain.SPARE[spare](p, levels, 4)) is not None}
    pairs = [((a ^ b).bit_count(), abs(level[a] - level[b])) for a in level for b in level]
    jumps, counts = [jump for flips, jump in pairs if flips == 1], np.bincount(list(level.values()))
    chances = [rate**flips * (1 - rate) ** (4 - flips) for flips, _ in pairs]
    optima = [g for g in level if all(level[g] < level.get(g ^ 1 << bit, 99) for bit in range(4))]
    expected = {
        "point_locality": np.mean(jumps),
        "neutral_share": jumps.count(0) / len(jumps),
        "mutation_jump": np.average([jump for _, jump in pairs], weights=chances),
        "genotypes_per_level_max": counts.max(),
        "coverage_unevenness": sum(max(count / len(level) - 1 / levels, 0) for count in counts),
        "rejected_share": 1 - len(level) / 16,
        "local_optima": len(optima),
    }
    ours = locality(table, levels=levels, spare=spare, mutation_rate=rate, target=0)
    assert {key: ours[key] for key in expected} == pytest.approx(expected) and ours["general_locality"] is None


def test_the_command_takes_levels(gamo):
    [row] = json.loads(gamo("locality", "--levels", 20, "--spare", "clamp", "--rep", "sb", "--format", "json").stdout)
    assert (row["bits"], row["genotypes_per_level_min"], row["genotypes_per_level_max"]) == (5, 1, 13)
    assert "take 5 bits" in gamo("locality", "--levels", 20, "--bits", 4, exits=2).stderr


def test_a_table_shows_each_genotypes_level(gamo):
    def levels(*flags):
        return [row.split(",")[2] for row in gamo("table", "--levels", 3, *flags).stdout.split()]

    assert levels("--rep", "brg") == ["level", "0", "0", "2", "1"]
    assert levels("--rep", "{name: brg, spare: wrap}") == ["level", "0", "1", "0", "2"]
    assert levels("--rep", "brg", "--spare", "reject") == ["level", "0", "1", "rejected", "2"]
    with open("code.csv", "w") as file:
        file.write(gamo("table", "--levels", 3, "--rep", "brg", "--spare", "reject").stdout)
    assert gamo("table", "--rep", "code.csv").stdout == gamo("table", "--bits", 2, "--rep", "brg").stdout
    assert "--levels" in gamo("table", "--bits", 2, "--rep", "sb", "--spare", "wrap", exits=2).stderr
    assert "take 2 bits" in gamo("table", "--bits", 3, "--rep", "sb", "--levels", 3, exits=2).stderr

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gamo_cli import locality


def drift(table, parents):
    masks = [2**tail - 1 for tail in range(len(table).bit_length())]
    children = [(table[a & ~mask | b & mask], *sorted([table[a], table[b]])) for a, b in parents for mask in masks]
    return np.mean([max(low - child, child - high, 0) for child, low, high in children])


@given(st.integers(1, 5).flatmap(lambda bits: st.permutations(range(2**bits))))
def test_drift_equals_brute_force(table):
    all_pairs = list(itertools.product(range(len(table)), repeat=2))
    measured = locality(table)
    assert measured["crossover_drift"] == pytest.approx(drift(table, all_pairs))
    near = [(a, b) for a, b in all_pairs if abs(table[a] - table[b]) == 1]
    assert measured["crossover_drift_near"] == pytest.approx(drift(table, near))


def test_drift_with_spare_genotypes():
    all_pairs = list(itertools.product(range(16), repeat=2))
    measured = locality("sb", levels=11, spare="wrap")["crossover_drift"]
    assert measured == pytest.approx(drift([p % 11 for p in range(16)], all_pairs))


@pytest.mark.parametrize(
    ("name", "expected"),
    [("sb", [0.515625, 0.387097]), ("brg", [0.515625, 0]), ("ngg", [1.142578, 0]), ("ubl", [2.776042, 5.583333])],
)
def test_the_papers_codes(name, expected):
    measured = locality(name, 5)
    assert [measured["crossover_drift"], measured["crossover_drift_near"]] == pytest.approx(expected, abs=5e-7)

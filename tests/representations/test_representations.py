import itertools

import numpy as np
import pytest
import reference as plain
from hypothesis import given
from hypothesis import strategies as st

from gamo_cli import InputError, locality, representation

BIJECTIONS = ["sb", "brg", "ngg", "ubl", "random", "harper-min", "harper-max", "random-gray", "shifted-gray"]
SEEDS = st.integers(0, 2**63 - 1)


def is_gray(table):
    return all((int(a) ^ int(b)).bit_count() == 1 for a, b in itertools.pairwise(np.argsort(table)))


@given(st.sampled_from(BIJECTIONS), st.integers(1, 9))
def test_each_is_a_bijection_that_encode_inverts(name, bits):
    code = representation(name, bits)
    assert sorted(code.table) == list(range(2**bits))
    assert code.encode(code.table).tolist() == list(range(2**bits))


@given(st.integers(1, 32), st.data())
def test_computed_codes_to_32_bits(bits, data):
    genotype, shift = data.draw(st.integers(0, 2**bits - 1)), data.draw(st.integers(-(2**40), 2**40))
    digits = [int(digit) for digit in f"{genotype:0{bits}b}"]
    assert representation("binary", bits).decode(genotype) == plain.binary(digits)
    assert representation("Gray", bits).decode(genotype) == plain.gray(digits)
    shifted = representation({"name": "shifted-gray", "shift": shift}, bits)
    assert shifted.decode(genotype) == (plain.gray(digits) + shift) % 2**bits
    assert shifted.encode(shifted.decode(genotype)) == genotype


def test_ngg_is_the_papers_path_reflected():
    assert representation("ngg", 4).encode(range(16)).tolist() == [0, 1, 3, 7, 5, 4, 6, 2, 10, 14, 12, 13, 15, 11, 9, 8]
    assert is_gray(representation("ngg", 5).table)


@given(st.integers(1, 6), SEEDS)
def test_harper_min_always_numbers_a_vertex_with_the_most_numbered_neighbours(bits, seed):
    numbered = set()
    for vertex in np.argsort(representation({"name": "harper-min", "seed": seed}, bits).table).tolist():
        counts = {v: sum(v ^ (1 << bit) in numbered for bit in range(bits)) for v in set(range(2**bits)) - numbered}
        assert counts[vertex] == max(counts.values())
        numbered.add(vertex)


@given(st.integers(1, 10), SEEDS)
def test_harpers_codes_meet_the_bounds(bits, seed):
    assert locality({"name": "harper-min", "seed": seed}, bits)["point_locality"] == pytest.approx((2**bits - 1) / bits)
    assert locality({"name": "harper-max", "seed": seed}, bits)["point_locality"] == 2 ** (bits - 1)


@given(st.integers(1, 8), SEEDS)
def test_random_gray_is_gray(bits, seed):
    assert is_gray(representation({"name": "random-gray", "seed": seed}, bits).table)


def test_random_gray_at_12_bits_has_weak_locality():
    measured = locality("random-gray", 12)
    assert measured["is_gray"] and measured["point_locality"] > 2 * measured["point_locality_lower_bound"]


@pytest.mark.parametrize("name", ["random", "harper-min", "harper-max", "random-gray", "ubl"])
def test_the_seed_decides_the_table(name):
    assert len({tuple(representation({"name": name, "seed": seed}, 6).table) for seed in (1, 1, 2, 3)}) == 3


def test_unary():
    code = representation("unary", 2)
    assert code.table.tolist() == [0, 1, 1, 2, 1, 2, 2, 3]
    with pytest.raises(InputError, match="bijection"):
        code.encode([1])


def test_tables_work_to_20_bits_and_no_further():
    assert len(np.unique(representation("harper-min", 20).table)) == 2**20
    with pytest.raises(InputError, match="20 bits"):
        representation("ubl", 21)

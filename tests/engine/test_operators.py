"""Each operator's frequencies against its closed form."""

import numpy as np
import pytest
from helpers import ERRORS
from hypothesis import given
from hypothesis import strategies as st

from gamo_cli.engine.draws import random_below
from gamo_cli.engine.genomes import Layout
from gamo_cli.engine.operators import bitstrings
from gamo_cli.engine.operators.acceptance import SmallLosses
from gamo_cli.engine.operators.crossover import CROSSOVERS
from gamo_cli.engine.operators.mutation import BitFlips, SingleFlip
from gamo_cli.engine.operators.selection import roulette, tournament
from gamo_cli.engine.operators.variation import Variation
from gamo_cli.engine.recording.moments import mean_and_error, merge, moments

INF = np.inf


@pytest.fixture
def rng():
    return np.random.Generator(np.random.SFC64(3))


def assert_shares(counts, total, expected):
    expected = np.asarray(expected, dtype=float)
    assert (np.abs(counts / total - expected) <= ERRORS * np.sqrt(expected * (1 - expected) / total) + 1e-15).all()


def set_bits(layout, masks):
    """(bits, genomes), in the genome's order."""
    return (masks.reshape(layout.words, -1)[layout.word_of_bit] & layout.mask_of_bit[:, None]) != 0


@pytest.mark.parametrize("runs", [1, 3, 400])
@pytest.mark.parametrize(
    ("costs", "weights"),
    [
        ([1, 2, 4], [3, 2, 0]),
        ([-30, -10, -20, -10, -25], [20, 0, 10, 0, 15]),
        ([7, 7, 7], [1, 1, 1]),
        ([5], [1]),
        ([1, INF, 3, 2], [2, 0, 0, 1]),
        ([INF, 4, INF], [0, 1, 0]),
        ([INF, INF], [1, 1]),
        ([-1.5e308, 1.5e308, 0], [2, 0, 1]),
        ([5e-324, 1.5e-323, 0], [2, 0, 3]),
    ],
)
def test_roulette(costs, weights, runs, rng):
    chosen = roulette(np.tile(np.array(costs, dtype=float)[:, None], runs), rng.random((120_000 // runs, runs)))
    assert (chosen % runs == np.arange(runs)).all()
    assert_shares(
        np.bincount(chosen.ravel() // runs, minlength=len(costs)), chosen.size, np.divide(weights, sum(weights))
    )


@pytest.mark.parametrize("size", [1, 2, 5])
def test_tournament(size, rng):
    chosen = tournament(np.tile(np.arange(6.0)[:, None], 100), rng.integers(0, 6, (size, 1000, 100)))
    assert_shares(
        np.bincount(chosen.ravel() // 100, minlength=6), chosen.size, -np.diff((np.arange(6, -1, -1) / 6) ** size)
    )


@pytest.mark.parametrize("limit", [1, 3, 5, 6, 31, 1000, 1025])
def test_random_below_is_uniform(limit, rng):
    assert_shares(np.bincount(random_below(limit, (4_000_000,), rng), minlength=limit), 4_000_000, [1 / limit] * limit)


@pytest.mark.parametrize("temperature", [1.0, 0.7, 0.15])
@pytest.mark.parametrize("loss", [-3, 0, 1, 3, 4, 6, 9])
def test_metropolis_does_not_round_a_small_chance(loss, temperature, rng):
    accepted = SmallLosses([50, temperature]).accepts(np.full((1, 2_000_000), loss, dtype=np.int8), 1, rng)
    assert_shares(accepted.sum(), accepted.size, min(1, np.exp(-loss / temperature)))


@pytest.mark.parametrize("temperature", [0, 5e-324])
def test_metropolis_when_frozen_accepts_just_what_is_no_loss(temperature, rng):
    losses = np.arange(-126, 127, dtype=np.int8).repeat(1000)
    assert np.array_equal(SmallLosses([temperature]).accepts(losses, 0, rng), losses <= 0)


@pytest.mark.parametrize("count", [50_000, 50_001])
def test_moments_of_the_largest_small_costs_do_not_overflow(count):
    values = np.full(count, -63, dtype=np.int8)
    values[0] = 63
    assert moments(values) == pytest.approx((count, values.mean(), count * values.var()))


@pytest.mark.parametrize("rate", [0.2, 0.01, 0.5, 0.97])
def test_every_short_mutation_mask_has_its_chance(rate, rng):
    masks = BitFlips(Layout([3]), rate).draw((8_000_000,), rng)
    flips = np.bitwise_count(np.arange(8)).astype(int)
    assert_shares(np.bincount(masks[0], minlength=8), masks.size, rate**flips * (1 - rate) ** (3 - flips))


@pytest.mark.parametrize("widths", [[5], [10] * 3, [10] * 7, [32, 32], [127, 127], [3, 0, 30, 17, 1, 32, 9]])
def test_mutation_and_crossover_reach_each_bit_with_its_chance(widths, rng):
    layout, shape = Layout(widths), (2, 10_000)
    flips = set_bits(layout, BitFlips(layout, 0.05).draw(shape, rng))
    assert_shares(flips.sum(axis=1), 20_000, 0.05)
    assert_shares((flips[0] & flips[1]).sum(), 20_000, 0.05**2)
    single = set_bits(layout, SingleFlip(layout).draw(shape, rng))
    assert (single.sum(axis=0) == 1).all()
    assert_shares(single.sum(axis=1), 20_000, 1 / layout.length)
    after_cut = np.arange(1, layout.length + 1) / (layout.length + 1)
    for name, chance in (("one-point", after_cut), ("two-point", 2 * after_cut * (1 - after_cut)), ("uniform", 0.5)):
        assert_shares(set_bits(layout, CROSSOVERS[name](Variation(layout), shape, rng)).sum(axis=1), 20_000, chance)


@pytest.mark.parametrize("bits", [70, 700])
def test_every_half_of_the_differing_bits_is_equally_likely(bits, rng):
    differing = [0, 9, 63, 64, bits - 1]
    rows = np.zeros((5000, bits), dtype=bool)
    rows[:, differing] = True
    masks = bitstrings.packed(rows)
    halves = np.zeros((1, *rows.shape), dtype=bool)
    bitstrings.put_unpacked(halves, np.arange(5000), bitstrings.random_half(masks, bitstrings.count_ones(masks), rng))
    subsets, counts = np.unique(halves[0][:, differing], axis=0, return_counts=True)
    assert (halves.sum(axis=2) == 2).all() and (subsets.sum(axis=1) == 2).all()
    assert_shares(counts, 5000, [0.1] * 10)


def test_the_lowest_costs_go_to_the_earlier_of_a_tie():
    costs = np.array([[3, 1, 3, 3], [INF, INF, 2, INF], [4, 3, 2, 1]])
    assert bitstrings.lowest_in_each_run(costs, 2).tolist() == [[1, 1, 0, 0], [1, 0, 1, 0], [0, 0, 1, 1]]


WIDTHS = st.lists(st.integers(0, 32), min_size=1, max_size=12).filter(any)
UNARY_WIDTHS = st.lists(st.sampled_from([0, 1, 3, 31, 63, 127, 255]), min_size=1, max_size=6).filter(any)


@given(WIDTHS, st.integers(0, 99))
def test_packing_keeps_genes_in_order_most_significant_first(widths, seed):
    layout, genes = (
        Layout(widths),
        np.random.default_rng(seed).integers(0, 2 ** np.array(widths)[:, None], (len(widths), 3)),
    )
    genomes = layout.pack(genes)
    assert (layout.genes(genomes) == genes).all() and (np.array(list(layout.each_gene(genomes))) == genes).all()
    expected = "".join(f"{gene:0{bits}b}" for gene, bits in zip(genes[:, 0], widths, strict=True) if bits)
    assert "".join(str(int(bit)) for bit in set_bits(layout, genomes)[:, 0]) == expected


@given(WIDTHS | UNARY_WIDTHS, st.integers(0, 99))
def test_operators_keep_to_the_genomes_bits_at_any_widths(widths, seed):
    layout, rng, shape = Layout(widths), np.random.default_rng(seed), (1, 40)
    everything = BitFlips(layout, 1).draw(shape, rng)
    assert (np.bitwise_count(everything).sum(axis=0) == sum(widths)).all() and set_bits(layout, everything).all()
    genomes, single = layout.random(shape, rng), SingleFlip(layout).draw(shape, rng)
    crossings = {name: cross(Variation(layout), shape, rng) & everything for name, cross in CROSSOVERS.items()}
    assert not any((masks & ~everything).any() for masks in (genomes, single, BitFlips(layout, 0.3).draw(shape, rng)))
    assert (set_bits(layout, single).sum(axis=0) == 1).all()
    for name, most_edges in (("one-point", 1), ("two-point", 2)):
        assert np.diff(set_bits(layout, crossings[name]), axis=0, prepend=False).sum(axis=0).max() <= most_edges
    ones = [gene.sum(axis=0) for gene in np.split(set_bits(layout, genomes), np.cumsum(widths)[:-1])]
    assert (layout.ones(genomes[:, 0]) == ones).all()


@given(st.lists(st.lists(st.floats(-100, 100), max_size=6), min_size=1, max_size=5), st.sampled_from([0, 1e9]))
def test_merged_moments_equal_those_of_all_the_values(parts, offset):
    parts = [offset + np.array(part) for part in [[0.0, 1.0], *parts]]
    merged = np.zeros(3)
    for part in parts:
        merged = merge(merged, np.array(moments(part)))
    values = np.concatenate(parts)
    assert mean_and_error(merged) == pytest.approx(
        (values.mean(), values.std(ddof=1) / len(values) ** 0.5), rel=1e-5, abs=1e-9
    )

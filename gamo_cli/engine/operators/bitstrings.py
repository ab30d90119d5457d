"""Quick work on the genomes of an AskTell algorithm, which are booleans of shape (runs, population, bits).

Packed into words, one operation serves 64 bits. A packed array has shape (words, n), with a column for each genome.
A place is an index into the runs and the population flattened: run × population + member.
"""

import numpy as np

from gamo_cli.support.arrays import Array, as_items

_WORD_BITS = 64
_MOST_WORDS_FOR_A_LOOP = 8

# These decide which random numbers a run gets, so changing them changes simulated results.
_WORDS_OF_COINS = 2**13  # tossed at once, so that a numpy call is worth its fixed cost
_FEWEST_TOSSES = 4
_MOST_TOSSES = 64

_TOSS_NUMBERS = np.arange(1, _MOST_TOSSES + 1, dtype=np.uint8)[:, None]


def packed(rows: Array) -> Array:
    """Return booleans, (n, bits), as words, (words, n)."""
    count, bits = rows.shape
    words = -(-bits // _WORD_BITS)
    padded = np.zeros((count, _WORD_BITS * words), dtype=bool)
    as_items(padded[:, :bits])[:] = as_items(rows)
    return np.ascontiguousarray(np.packbits(padded).view(np.uint64).reshape(count, words).T)


def put_unpacked(genomes: Array, places: Array, words: Array) -> None:
    """Unpack words, (words, n), into these places of the genomes, (runs, population, bits)."""
    as_bytes = np.ascontiguousarray(words.T).view(np.uint8)
    padded = np.unpackbits(as_bytes).view(bool).reshape(-1, _WORD_BITS * len(words))
    as_items(genomes).put(places, as_items(padded[:, : genomes.shape[-1]]))


def count_ones(words: Array) -> Array:
    """Return the count of 1 bits in each column of words, (words, ...)."""
    return np.add.reduce(np.bitwise_count(words), dtype=np.min_scalar_type(_WORD_BITS * len(words)))


def random_half(masks: Array, ones: Array, rng: np.random.Generator) -> Array:
    """Return a uniformly chosen half, rounded down, of the 1 bits in each mask, (words, n). `ones` counts those bits.

    A coin is tossed for each of a mask's 1 bits, again and again until just half are heads. So every half is equally
    likely. Each round makes several tosses for every mask that still waits.
    """
    words = len(masks)
    halves = np.empty(masks.shape, dtype=masks.dtype)
    # These two shrink with `masks`, to the masks that still wait.
    columns = np.arange(len(ones))
    heads_wanted = ones // 2
    while count := len(columns):
        tosses = min(max(_WORDS_OF_COINS // (words * count), _FEWEST_TOSSES), _MOST_TOSSES)
        heads = rng.bit_generator.random_raw((words, tosses, count))
        heads &= masks[:, None]
        fits = count_ones(heads) == heads_wanted
        last_fit = np.maximum.reduce(fits.view(np.uint8) * _TOSS_NUMBERS[:tosses])  # 0 if none does

        # A mask with no fit takes some toss too, which a later round replaces.
        chosen = last_fit * np.intp(count) + np.arange(-count, 0)
        _put_columns(halves, columns, heads.reshape(words, -1).take(chosen, axis=1))
        waiting = (last_fit == 0).nonzero()[0]
        columns = columns.take(waiting)
        masks = masks.take(waiting, axis=1)
        heads_wanted = heads_wanted.take(waiting)
    return halves


def _put_columns(words: Array, columns: Array, new: Array) -> None:
    """Do words[:, columns] = new, more quickly."""
    if len(words) > _MOST_WORDS_FOR_A_LOOP:
        words.put(np.arange(0, words.size, words.shape[1])[:, None] + columns, new)
        return
    for word in range(len(words)):
        words[word][columns] = new[word]


class PackedPopulation:
    """A packed copy of an algorithm's genomes, which saves packing them all for each ask.

    It is only a cache, so it may be kept on `self`. It packs afresh whenever it is given genomes other than those it
    last saw, as after a pause, the end of some runs, or a schedule's change of code.
    """

    def __init__(self) -> None:
        self._genomes: Array | None = None
        self._words: Array = np.empty((0, 0), dtype=np.uint64)

    def words_of(self, genomes: Array) -> Array:
        """Return the genomes packed, with a column for each place."""
        if genomes is not self._genomes:
            self._genomes = genomes
            self._words = packed(genomes.reshape(-1, genomes.shape[-1]))
        return self._words

    def replace(self, genomes: Array, leaving: Array, children: Array, entering: Array) -> Array:
        """Return new genomes, in which the children at the places `entering` have taken the places `leaving`."""
        newcomers = children.reshape(-1, children.shape[-1]).take(entering, axis=0)
        _put_columns(self.words_of(genomes), leaving, packed(newcomers))
        self._genomes = genomes.copy()
        as_items(self._genomes).put(leaving, as_items(newcomers))
        return self._genomes


def lowest_in_each_run(costs: Array, count: int) -> Array:
    """Return which of the costs, (runs, n), are the `count` lowest of their run. A tie goes to the earlier one."""
    cutoffs = np.partition(costs, count - 1, axis=1)[:, count - 1, None]
    is_chosen = costs <= cutoffs
    excess = is_chosen.sum(axis=1, dtype=np.int32) - count
    tied_runs = excess.nonzero()[0]
    if tied_runs.size:
        is_tied = costs[tied_runs] == cutoffs[tied_runs]
        ties_from_end = is_tied[:, ::-1].cumsum(axis=1, dtype=np.int32)[:, ::-1]
        is_chosen[tied_runs] ^= is_tied & (ties_from_end <= excess[tied_runs, None])
    return is_chosen

"""CHC: elitist selection, half-uniform crossover between unlike parents only, and restarts.

Source: L. J. Eshelman, The CHC adaptive search algorithm, Foundations of Genetic Algorithms 1, 1991.
"""

from typing import Annotated

import numpy as np

from gamo_cli.algorithms.ask_tell.base import AskTell, State
from gamo_cli.algorithms.ranges import Range
from gamo_cli.support.arrays import Array, as_items

_WORDS_OF_COINS = 2**13  # tossed at once, so that a numpy call is worth its fixed cost


class Chc(AskTell):
    """CHC: cross unlike parents, keep the best of parents and children, and restart near the best."""

    population: Annotated[int, Range(4, 200, log=True)] = 50
    divergence: Annotated[float, Range(0.05, 0.5)] = 0.35

    def start(self, state: State, rng: np.random.Generator) -> State:
        if self.population < 2 or not 0 <= self.divergence <= 1:
            raise ValueError("chc needs a population of at least 2, and a divergence from 0 to 1")
        runs, _, bits = state["genomes"].shape
        self._last_packed: list[Array] = []
        return {"threshold": np.full(runs, bits // 4)}

    def _members(self, genomes: Array) -> Array:
        """Packed. They are packed afresh only if gamo has changed the genomes since `tell`, as a schedule does."""
        if not self._last_packed or self._last_packed[0] is not genomes:
            self._last_packed[:] = genomes, _packed(genomes.reshape(-1, genomes.shape[2]))
        return self._last_packed[1]

    def ask(self, state: State, rng: np.random.Generator) -> tuple[Array, Array]:
        runs, size, bits = state["genomes"].shape
        members, threshold, pairs = self._members(state["genomes"]), state["threshold"], size // 2
        order = rng.permuted(np.arange(runs * size).reshape(runs, size), axis=1)
        parents = members.take(order[:, :pairs].ravel(), axis=1)
        differing = parents ^ members.take(order[:, pairs : 2 * pairs].ravel(), axis=1)
        distances = _ones(differing)
        mates = (distances > np.where(threshold < 0, bits, 2 * threshold).repeat(pairs)).nonzero()[0]
        differing = differing.take(mates, axis=1)
        made = parents.take(mates, axis=1) ^ _half_of(differing, distances.take(mates), rng)
        places = 2 * mates + mates // pairs * (size % 2)
        made, places = np.concatenate([made, made ^ differing], axis=1), np.concatenate([places, places + 1])
        children, wanted = np.zeros((runs, size, bits), dtype=bool), np.zeros((runs, size), dtype=bool)
        as_items(children).put(places, as_items(_unpacked(made)[:, :bits]))
        wanted.put(places, True)

        if (restarting := (threshold < 0).nonzero()[0]).size:
            best = state["genomes"][restarting, state["costs"][restarting].argmin(axis=1), None]
            turns = rng.permuted(np.tile(np.arange(bits), (len(restarting), size - 1, 1)), axis=2)
            children[restarting, :-1], wanted[restarting, :-1] = best ^ (turns < round(self.divergence * bits)), True
        return children, wanted

    def tell(self, state: State, children: Array, costs: Array, rng: np.random.Generator) -> State:
        _, size, bits = children.shape
        everyone = np.concatenate([state["costs"], costs], axis=1)
        last = np.partition(everyone, size - 1, axis=1)[:, size - 1, None]
        survives = everyone <= last
        excess = survives.sum(axis=1) - size
        if (tied := excess.nonzero()[0]).size:  # the last of those that tie are dropped, so parents win
            ties = everyone[tied] == last[tied]
            survives[tied] ^= ties & (ties[:, ::-1].cumsum(axis=1)[:, ::-1] <= excess[tied, None])
        threshold = state["threshold"] - ~survives[:, size:].any(axis=1)

        if (restarting := (state["threshold"] < 0).nonzero()[0]).size:
            survives[restarting] = np.arange(2 * size) == state["costs"][restarting].argmin(axis=1)[:, None]
            survives[restarting, size:-1] = True
            threshold[restarting] = int(self.divergence * (1 - self.divergence) * bits + 1e-9)

        # In each run, as many parents leave as children enter.
        leaving, entering = np.flatnonzero(~survives[:, :size]), np.flatnonzero(survives[:, size:])
        members, genomes, kept_costs = self._members(state["genomes"]), state["genomes"].copy(), state["costs"].copy()
        newcomers = children.reshape(-1, bits).take(entering, axis=0)
        as_items(genomes).put(leaving, as_items(newcomers))
        kept_costs.put(leaving, costs.take(entering))
        _put(members, leaving, _packed(newcomers))
        self._last_packed[0] = genomes
        return {"genomes": genomes, "costs": kept_costs, "threshold": threshold}


def _packed(rows: Array) -> Array:
    """(n, bits) to (words, n), so that one operation serves 64 bits."""
    words = -(-rows.shape[1] // 64)
    padded = np.zeros((len(rows), 64 * words), dtype=bool)
    as_items(padded[:, : rows.shape[1]])[:] = as_items(rows)
    return np.ascontiguousarray(np.packbits(padded).view(np.uint64).reshape(-1, words).T)


def _unpacked(words: Array) -> Array:
    return np.unpackbits(np.ascontiguousarray(words.T).view(np.uint8)).view(bool).reshape(-1, 64 * len(words))


def _put(words: Array, columns: Array, new: Array) -> None:
    """words[:, columns] = new, which is slower."""
    words.put(np.arange(0, words.size, words.shape[1])[:, None] + columns, new)


def _ones(words: Array) -> Array:
    return np.add.reduce(np.bitwise_count(words), dtype=np.min_scalar_type(64 * len(words)))


def _half_of(differing: Array, distances: Array, rng: np.random.Generator) -> Array:
    """Half of each column's 1 bits, rounded down.

    A coin is tossed for each of them, again and again until just so many are heads. So every half is equally likely.
    """
    chosen, left, words = differing.copy(), np.arange(len(distances)), len(differing)
    while left.size:
        tosses = min(max(_WORDS_OF_COINS // (words * left.size), 4), 64)
        heads = rng.bit_generator.random_raw((words, tosses, left.size))
        heads &= differing.take(left, axis=1)[:, None]
        fitting = (_ones(heads) == distances.take(left) // 2).ravel().nonzero()[0]
        toss = np.full(left.size, -1)
        toss[fitting - fitting // left.size * left.size] = fitting  # numpy's % is slow
        _put(chosen, left, heads.reshape(words, -1).take(toss, axis=1))
        left = left[toss < 0]
    return chosen

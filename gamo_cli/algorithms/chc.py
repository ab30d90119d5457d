"""CHC: elitist selection, half-uniform crossover between unlike parents only, and restarts.

It has four steps:

1. Pairing. The members are paired at random, and a pair mates only if half its Hamming distance is over a threshold.
   That starts at a quarter of the genome's length.
2. Crossover. Mates exchange half of the bits in which they differ, which makes two children. There is no mutation.
3. Survival. The best of the parents and the children survive. If no child does, the threshold falls by 1.
4. Restart. Once the threshold is below 0, the run's next generation is its best member and mutants of it, in place of
   steps 1 to 3.

Each run has its own threshold, so in one ask some runs may restart while the others mate.

Source: L. J. Eshelman, The CHC adaptive search algorithm, Foundations of Genetic Algorithms 1, 1991.
"""

from typing import Annotated, NamedTuple

import numpy as np

from gamo_cli.algorithms.ask_tell.base import AskTell, State
from gamo_cli.algorithms.ranges import Range
from gamo_cli.engine.operators import bitstrings
from gamo_cli.support.arrays import Array

_ROUNDING = 1e-9  # so that a whole number, worked out in floats, is not rounded down to the one below


class Mates(NamedTuple):
    """The pairs that mate, of all runs together. The genomes are packed, as (words, pairs)."""

    first_parents: Array
    differing_bits: Array  # between the two parents
    distances: Array  # the count of those bits
    places: Array  # of each pair's first child among all the children. The second is the next


class Survivors(NamedTuple):
    """Who makes up each run's next population, and the threshold that it goes on with."""

    parent_stays: Array  # (runs, population)
    child_enters: Array  # (runs, population)
    threshold: Array  # (runs,)


class Chc(AskTell):
    """CHC: cross unlike parents, keep the best of parents and children, and restart near the best."""

    # A Range is what gamo tune searches. A config may give any value that `start` accepts.
    population: Annotated[int, Range(4, 200, log=True)] = 50
    divergence: Annotated[float, Range(0.05, 0.5)] = 0.35  # the share of bits that a restart flips

    def start(self, state: State, rng: np.random.Generator) -> State:
        if self.population < 2 or not 0 <= self.divergence <= 1:
            raise ValueError("chc needs a population of at least 2, and a divergence from 0 to 1")
        runs, _, bits = state["genomes"].shape
        self._packed = bitstrings.PackedPopulation()
        return {"threshold": np.full(runs, bits // 4)}

    def ask(self, state: State, rng: np.random.Generator) -> tuple[Array, Array]:
        """Return the children, (runs, population, bits), and which of those places are to be evaluated."""
        mates = self.pairing(state, rng)
        children, wanted = self.crossover(state, mates, rng)

        restarting = _is_restarting(state).nonzero()[0]
        if restarting.size:  # such a run needs one child fewer than its population, since its best member stays
            children[restarting, :-1] = self.restart_mutants(state, restarting, rng)
            wanted[restarting, :-1] = True
        return children, wanted

    def tell(self, state: State, children: Array, costs: Array, rng: np.random.Generator) -> State:
        """Return the next population, and each run's next threshold."""
        survivors = self.survival(state, costs)
        restarting = _is_restarting(state).nonzero()[0]
        if restarting.size:
            self.restart_survival(state, restarting, survivors)

        # In each run, as many parents leave as children enter.
        leaving = (~survivors.parent_stays).ravel().nonzero()[0]
        entering = survivors.child_enters.ravel().nonzero()[0]
        new_genomes = self._packed.replace(state["genomes"], leaving, children, entering)
        new_costs = state["costs"].copy()
        new_costs.put(leaving, costs.take(entering))
        return {"genomes": new_genomes, "costs": new_costs, "threshold": survivors.threshold}

    def pairing(self, state: State, rng: np.random.Generator) -> Mates:
        """Pair each run's members at random, and return the pairs that are unlike enough to mate."""
        runs, size, bits = state["genomes"].shape
        pairs = size // 2
        members = self._packed.words_of(state["genomes"])
        shuffled = rng.permuted(np.arange(runs * size).reshape(runs, size), axis=1)
        first_parents = members.take(shuffled[:, :pairs].ravel(), axis=1)
        second_parents = members.take(shuffled[:, pairs : 2 * pairs].ravel(), axis=1)

        differing_bits = first_parents ^ second_parents
        distances = bitstrings.count_ones(differing_bits)
        too_near = np.where(_is_restarting(state), bits, 2 * state["threshold"])  # none mate in a run that restarts
        mating = (distances > too_near.repeat(pairs)).nonzero()[0]
        return Mates(
            first_parents=first_parents.take(mating, axis=1),
            differing_bits=differing_bits.take(mating, axis=1),
            distances=distances.take(mating),
            places=2 * mating + mating // pairs * (size % 2),  # an odd population leaves a gap at the end of each run
        )

    def crossover(self, state: State, mates: Mates, rng: np.random.Generator) -> tuple[Array, Array]:
        """Return the two children of each pair of mates, (runs, population, bits), and which places hold a child."""
        exchanged_bits = bitstrings.random_half(mates.differing_bits, mates.distances, rng)
        first_children = mates.first_parents ^ exchanged_bits
        second_children = first_children ^ mates.differing_bits

        places = np.concatenate([mates.places, mates.places + 1])
        children = np.zeros(state["genomes"].shape, dtype=bool)
        bitstrings.put_unpacked(children, places, np.concatenate([first_children, second_children], axis=1))
        wanted = np.zeros(state["costs"].shape, dtype=bool)
        wanted.put(places, True)
        return children, wanted

    def survival(self, state: State, child_costs: Array) -> Survivors:
        """Keep the best of the parents and the children, with a tie going to a parent."""
        costs = np.concatenate([state["costs"], child_costs], axis=1)
        survives = bitstrings.lowest_in_each_run(costs, self.population)
        parent_stays = survives[:, : self.population]
        child_enters = survives[:, self.population :]
        no_child_survived = ~child_enters.any(axis=1)
        return Survivors(parent_stays, child_enters, threshold=state["threshold"] - no_child_survived)

    def restart_mutants(self, state: State, runs: Array, rng: np.random.Generator) -> Array:
        """Return mutants of the best member of each of these runs, (len(runs), population - 1, bits)."""
        _, size, bits = state["genomes"].shape
        best = state["genomes"][runs, state["costs"][runs].argmin(axis=1), None]
        # Each mutant ranks the bits at random, and flips the first so many.
        ranks = rng.permuted(np.tile(np.arange(bits), (len(runs), size - 1, 1)), axis=2)
        return best ^ (ranks < round(self.divergence * bits))

    def restart_survival(self, state: State, runs: Array, survivors: Survivors) -> None:
        """Change the survivors of these runs: the best member stays, and all its mutants enter whatever they cost."""
        _, size, bits = state["genomes"].shape
        best = state["costs"][runs].argmin(axis=1)
        survivors.parent_stays[runs] = np.arange(size) == best[:, None]
        survivors.child_enters[runs] = np.arange(size) < size - 1
        # The threshold starts again at half the expected distance between two of the mutants.
        half_distance = self.divergence * (1 - self.divergence) * bits
        survivors.threshold[runs] = int(half_distance + _ROUNDING)


def _is_restarting(state: State) -> Array:
    return state["threshold"] < 0

"""How genomes are drawn, mutated and cut: bit by bit under a code, or variable by variable with none."""

from typing import Protocol

import numpy as np

from gamo_cli.engine.draws import random_below
from gamo_cli.engine.genomes import Layout
from gamo_cli.engine.operators.mutation import BitFlips, SingleFlip
from gamo_cli.engine.operators.native import LevelSteps, NativeSteps
from gamo_cli.support.arrays import Array


class Mutation(Protocol):
    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Changes, (rows, *shape). They do not depend on the genomes, so they can be drawn ahead."""

    def apply(self, genomes: Array, changes: Array) -> Array:
        """The mutants, (words, *shape)."""


class Variation:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.bytes_of_a_change = layout.words * layout.dtype.itemsize

    def random(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Uniformly random genomes."""
        return self.layout.random(shape, rng)

    def one_change(self) -> Mutation:
        return SingleFlip(self.layout)

    def changes_at(self, rate: float) -> Mutation:
        """`rate` is for a bit."""
        return BitFlips(self.layout, rate)

    def cuts(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Counts of bits, uniform over the places where a genome may be cut, both ends included."""
        return random_below(self.layout.length + 1, shape, rng)

    def halves(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Masks that hold each part of the genome with probability one half."""
        return self.layout.random(shape, rng)


class NativeVariation(Variation):
    """A gene is its variable's level, in standard binary."""

    def __init__(self, layout: Layout, steps: NativeSteps) -> None:
        super().__init__(layout)
        self.steps = steps
        self.bytes_of_a_change = 8 * layout.variables

    def random(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        return self._packed(rng.integers(0, self.steps.level_counts, (self.layout.variables, np.prod(shape))), shape)

    def one_change(self) -> Mutation:
        return LevelSteps(self.layout, self.steps, rate=None)

    def changes_at(self, rate: float) -> Mutation:
        return LevelSteps(self.layout, self.steps, rate)

    def cuts(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        places = np.unique([*self.layout.gene_starts, self.layout.length])
        return places.take(random_below(len(places), shape, rng))

    def halves(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        chosen = rng.integers(0, 2, (self.layout.variables, np.prod(shape)))
        return self._packed(chosen * (2**self.steps.widths - 1), shape)

    def _packed(self, genes: Array, shape: tuple[int, ...]) -> Array:
        return self.layout.pack(genes).reshape(-1, *shape)


class Restart:
    """A mutation that forgets its parent."""

    def __init__(self, variation: Variation) -> None:
        self.draw = variation.random

    def apply(self, genomes: Array, changes: Array) -> Array:
        return changes.copy()  # a walk may write to its mutants

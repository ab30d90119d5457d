"""How genomes are drawn, mutated and cut: bit by bit under a code, or variable by variable with none."""

from typing import Protocol

import numpy as np

from gamo_cli.engine.draws import random_below
from gamo_cli.engine.genomes import Layout
from gamo_cli.engine.operators.mutation import BitFlips, SingleFlip
from gamo_cli.engine.operators.native import LevelSteps, NativeSteps
from gamo_cli.support.arrays import Array


class Mutation(Protocol):
    """A mutation in two parts, so that the changes of many generations can be drawn at once."""

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Return random changes, (rows, *shape), which do not depend on the genomes."""

    def apply(self, genomes: Array, changes: Array) -> Array:
        """Return the mutants, (words, *shape), as a new array."""


class Variation:
    """The operators for genomes that are bitstrings. An algorithm that takes them from here also runs under native."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.bytes_of_a_change = layout.words * layout.dtype.itemsize  # that a mutation draws for one genome

    def random(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Return uniformly random genomes, (words, *shape)."""
        return self.layout.random(shape, rng)

    def one_change(self) -> Mutation:
        """Return the mutation that changes one part of a genome: a bit, or under native a variable."""
        return SingleFlip(self.layout)

    def mutation_at_rate(self, rate: float) -> Mutation:
        """Return the mutation that changes each part independently, at this rate for a bit."""
        return BitFlips(self.layout, rate)

    def cuts(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Return counts of bits, uniform over the places where a genome may be cut, both ends included."""
        return random_below(self.layout.length + 1, shape, rng)

    def uniform_masks(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Return masks, (words, *shape), that hold each part of the genome with probability one half."""
        return self.layout.random(shape, rng)


class NativeVariation(Variation):
    """The operators for no encoding. A gene is its variable's level in standard binary, and is never split."""

    def __init__(self, layout: Layout, steps: NativeSteps) -> None:
        super().__init__(layout)
        self.steps = steps
        self.bytes_of_a_change = 8 * layout.variables  # an int64 step for each

    def random(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        levels = rng.integers(0, self.steps.level_counts, (self.layout.variables, np.prod(shape)))
        return self._packed(levels, shape)

    def one_change(self) -> Mutation:
        return LevelSteps(self.layout, self.steps, rate=None)

    def mutation_at_rate(self, rate: float) -> Mutation:
        return LevelSteps(self.layout, self.steps, rate)

    def cuts(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        places = np.unique([*self.layout.gene_starts, self.layout.length])
        return places.take(random_below(len(places), shape, rng))

    def uniform_masks(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        is_chosen = rng.integers(0, 2, (self.layout.variables, np.prod(shape)))
        whole_genes = 2**self.steps.widths - 1
        return self._packed(is_chosen * whole_genes, shape)

    def _packed(self, genes: Array, shape: tuple[int, ...]) -> Array:
        return self.layout.pack(genes).reshape(-1, *shape)


class Restart:
    """A mutation that forgets its parent: its change is a whole new random genome."""

    def __init__(self, variation: Variation) -> None:
        self.draw = variation.random

    def apply(self, genomes: Array, changes: Array) -> Array:
        return changes.copy()  # a walk may write to its mutants

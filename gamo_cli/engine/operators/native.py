"""Mutation with no encoding: a variable steps from one level to another."""

import math

import numpy as np

from gamo_cli.engine.genomes import Layout
from gamo_cli.problems import Problem
from gamo_cli.support.arrays import Array


class NativeSteps:
    """How each variable steps. Arrays over the variables have shape (variables, 1)."""

    def __init__(self, problem: Problem, kind: str) -> None:
        self.kind = kind
        self.level_counts, self.widths = np.array(problem.level_counts)[:, None], np.array(problem.widths)[:, None]
        self.movable: list[int] = np.flatnonzero(self.widths).tolist()
        # A step to any other level is a step upwards that goes round past the last.
        self.goes_round = np.array([[kind == "uniform" or n in problem.choices] for n in range(len(self.widths))])

    def draw(self, variables: Array, rng: np.random.Generator) -> Array:
        """A step for each of these variables."""
        counts, goes_round = self.level_counts.take(variables), self.goes_round.take(variables)
        steps = 2 * rng.integers(0, 2, len(variables)) - 1
        if self.kind == "harmonic":
            steps *= _harmonic(counts, rng)
        steps[goes_round] = rng.integers(1, counts[goes_round])
        return steps

    def chances(self, variable: int, old: Array, new: Array) -> Array:
        """Of a step from one level to another that differs."""
        count, distance = self.level_counts.item(variable), np.maximum(np.abs(new - old), 1)
        if self.goes_round[variable]:
            return np.full(distance.shape, 1 / (count - 1))
        return (distance == 1) / 2 if self.kind == "unit" else 1 / (2 * distance * (1 / np.arange(1, count)).sum())


def _harmonic(counts: Array, rng: np.random.Generator) -> Array:
    """From 1 to count - 1, with chance in proportion to 1 / j.

    The floor of count^u has chance in proportion to log(1 + 1 / j), and rejection turns that into 1 / j exactly.
    """
    sizes, waiting = np.empty(len(counts), dtype=np.int64), np.arange(len(counts))
    while waiting.size:
        drawn = np.minimum(np.floor(counts[waiting] ** rng.random(len(waiting))), counts[waiting] - 1)
        sizes[waiting] = drawn
        waiting = waiting[rng.random(len(waiting)) * drawn * np.log1p(1 / drawn) > math.log(2)]
    return sizes


class LevelSteps:
    """Move each variable with chance min(1, rate × its width); or with no rate, one variable."""

    def __init__(self, layout: Layout, steps: NativeSteps, rate: float | None) -> None:
        self._layout, self._steps, self._rate = layout, steps, rate

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        changes = np.zeros((self._layout.variables, math.prod(shape)), dtype=np.int64)
        if self._rate is None:
            genomes = np.arange(changes.shape[1])
            variables = rng.choice(self._steps.movable, len(genomes))
        else:
            variables, genomes = (rng.random(changes.shape) < self._rate * self._steps.widths).nonzero()
        changes[variables, genomes] = self._steps.draw(variables, rng)
        return changes.reshape(-1, *shape)

    def apply(self, genomes: Array, changes: Array) -> Array:
        counts = self._steps.level_counts[..., None]
        old = self._layout.genes(genomes.reshape(len(genomes), -1)).reshape(-1, *genomes.shape[1:])
        new = old + changes
        if self._steps.goes_round.any():
            new -= counts * ((new >= counts) & self._steps.goes_round[..., None])
        new = np.where((new >= 0) & (new < counts), new, old)  # a step past a bound changes nothing
        return self._layout.pack(new.reshape(len(new), -1)).reshape(-1, *new.shape[1:])

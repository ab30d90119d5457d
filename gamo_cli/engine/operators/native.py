"""Mutation with no encoding: a variable steps from one level to another."""

import math

import numpy as np

from gamo_cli.engine.genomes import Layout
from gamo_cli.problems import Problem
from gamo_cli.support.arrays import Array


class NativeSteps:
    """How each variable steps. Arrays over the variables have shape (variables, 1).

    `kind` is the config's word. A "unit" step goes up or down by 1, a "harmonic" one by j with a chance in proportion
    to 1 / j, and a "uniform" one to any other level. A variable that is a choice always steps uniformly.
    """

    def __init__(self, problem: Problem, kind: str) -> None:
        self.kind = kind
        self.level_counts = np.array(problem.level_counts)[:, None]
        self.widths = np.array(problem.widths)[:, None]
        self.movable: list[int] = np.flatnonzero(self.widths).tolist()  # the variables with more than one level
        # A step to any other level is a step upwards that goes round past the last.
        goes_round = [kind == "uniform" or variable in problem.choices for variable in range(len(self.widths))]
        self.goes_round = np.array(goes_round)[:, None]

    def draw(self, variables: Array, rng: np.random.Generator) -> Array:
        """Return a step, in levels, for each of these variables."""
        level_counts = self.level_counts.take(variables)
        steps = 2 * rng.integers(0, 2, len(variables)) - 1
        if self.kind == "harmonic":
            steps *= _harmonic_sizes(level_counts, rng)
        goes_round = self.goes_round.take(variables)
        steps[goes_round] = rng.integers(1, level_counts[goes_round])
        return steps

    def chances(self, variable: int, old: Array, new: Array) -> Array:
        """Return the chance that a step of this variable leads from each old level to a new one that differs."""
        level_count = self.level_counts.item(variable)
        distances = np.maximum(np.abs(new - old), 1)
        if self.goes_round[variable]:
            return np.full(distances.shape, 1 / (level_count - 1))
        if self.kind == "unit":
            return (distances == 1) / 2
        harmonic_sum = (1 / np.arange(1, level_count)).sum()
        return 1 / (2 * distances * harmonic_sum)


def _harmonic_sizes(level_counts: Array, rng: np.random.Generator) -> Array:
    """Return a size j from 1 to count - 1 for each count, with a chance in proportion to 1 / j.

    The floor of count^u has a chance in proportion to log(1 + 1 / j), and rejection turns that into 1 / j exactly.
    """
    sizes = np.empty(len(level_counts), dtype=np.int64)
    waiting = np.arange(len(level_counts))
    while waiting.size:
        counts = level_counts[waiting]
        proposed = np.minimum(np.floor(counts ** rng.random(len(waiting))), counts - 1)
        sizes[waiting] = proposed
        is_rejected = rng.random(len(waiting)) * proposed * np.log1p(1 / proposed) > math.log(2)
        waiting = waiting[is_rejected]
    return sizes


class LevelSteps:
    """A mutation that steps each variable with chance min(1, rate × its width); or with no rate, one variable."""

    def __init__(self, layout: Layout, steps: NativeSteps, rate: float | None) -> None:
        self._layout = layout
        self._steps = steps
        self._rate = rate

    def draw(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Return the step of each variable, (variables, *shape), which is 0 for most."""
        changes = np.zeros((self._layout.variables, math.prod(shape)), dtype=np.int64)
        if self._rate is None:
            mutants = np.arange(changes.shape[1])
            variables = rng.choice(self._steps.movable, len(mutants))
        else:
            variables, mutants = (rng.random(changes.shape) < self._rate * self._steps.widths).nonzero()
        changes[variables, mutants] = self._steps.draw(variables, rng)
        return changes.reshape(-1, *shape)

    def apply(self, genomes: Array, changes: Array) -> Array:
        level_counts = self._steps.level_counts[..., None]
        old = self._layout.genes(genomes.reshape(len(genomes), -1)).reshape(-1, *genomes.shape[1:])
        new = old + changes
        if self._steps.goes_round.any():
            new -= level_counts * ((new >= level_counts) & self._steps.goes_round[..., None])
        new = np.where((new >= 0) & (new < level_counts), new, old)  # a step past a bound changes nothing
        return self._layout.pack(new.reshape(len(new), -1)).reshape(-1, *new.shape[1:])

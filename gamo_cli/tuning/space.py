"""The settings that one algorithm of a config leaves open."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gamo_cli.algorithms import Algorithm
from gamo_cli.algorithms.ranges import Range
from gamo_cli.engine.algorithm import AUTO
from gamo_cli.problems import Problem
from gamo_cli.reading.fields import chance
from gamo_cli.representations import Representation
from gamo_cli.support.errors import InputError
from gamo_cli.tuning.dimensions import Dimension, Options, Scale, takes_a_jump

_MOST_BASES_COMPARED = 50  # in looking for a near one, since a sweep may have thousands


@dataclass(frozen=True)
class Setting:
    """One point of a SettingSpace: an algorithm that is ready to run."""

    space: "SettingSpace"
    base: Algorithm  # as the config gives it
    position: dict[str, Any]  # in each of the space's dimensions
    algorithm: Algorithm  # the base, with the values at that position

    @cached_property
    def identity(self) -> str:
        """The same for settings that act alike, such as rates of "1/L" and 0.125 on 8 bits."""
        return repr([self.space.number, *map(self.algorithm.parameters_at, self.space.genome_lengths)])

    def values_at_an_edge(self) -> dict[str, Any]:
        """Return, by key, the drawn values that lie at an end of their ranges."""
        values = self.algorithm.parameters()
        dimensions = self.space.dimensions
        fitted = self.algorithm.keys_to_fit()
        drawn = [key for key in self.algorithm.given_keys() if key in dimensions and key not in fitted]
        return {key: values[key] for key in drawn if dimensions[key].is_at_an_edge(values[key])}


class SettingSpace:
    """All the settings of one entry of the config's algorithms, under one representation.

    `number` is the entry's place in the config, and `bases` are the combinations of what it sweeps. Each key that it
    leaves out is a dimension, which covers what any of the problems would have searched.
    """

    def __init__(
        self,
        number: int,
        bases: list[Algorithm],
        problems: list[Problem],
        representation: Representation,
        evaluations: int,
    ) -> None:
        def genome_bits(problem: Problem) -> int:
            return representation.genome_bits(problem.widths)

        self.number = number
        self.bases = bases
        self.genome_lengths = sorted(set(map(genome_bits, problems)))
        self.dimensions = _open_dimensions(bases[0], problems, evaluations, bits=self.genome_lengths[-1])
        self._evaluations = evaluations
        self._largest_problem = max(problems, key=genome_bits)
        # Of a sweep, the combination that is nearest to the algorithm's defaults stands for them.
        nearest_to_defaults = min(bases, key=lambda base: len(base.identity()))
        self.default = self._setting_of(nearest_to_defaults, base=nearest_to_defaults)

    @cached_property
    def choices(self) -> dict[str, Dimension]:
        """All that there is to choose, by key: what the config sweeps, and then the dimensions."""
        swept: dict[str, Dimension] = {}
        for key in self.bases[0].given_keys():
            values = [str(base.parameters().get(key)) for base in self.bases]
            distinct_values = tuple(dict.fromkeys(values))
            if len(distinct_values) > 1:
                swept[key] = Options(distinct_values)
        return swept | self.dimensions

    def starters(self) -> list[Setting]:
        """Return what is always worth trying: the defaults, and `auto` wherever it may be used."""
        base = self.default.base
        autos = {key: AUTO for key in self.dimensions if key in base.fittable_keys()}
        if not autos:
            return [self.default]
        return [self.default, self._setting_of(base.with_values(autos), base)]

    def shuffled_sweep(self, rng: np.random.Generator) -> list[Setting]:
        """Return each combination that the config sweeps, with the other keys at their defaults."""
        bases = [self.bases[place] for place in rng.permutation(len(self.bases))]
        return [self._setting_of(base, base) for base in bases]

    def draw_anywhere(self, rng: np.random.Generator) -> Setting:
        """Draw a setting from the whole space. Raise InputError if its values cannot go together."""
        position = {key: dimension.draw_anywhere(rng) for key, dimension in self.dimensions.items()}
        base = self.bases[rng.integers(len(self.bases))]
        return self._setting_at(position, base)

    def draw_near(self, parent: Setting, spread: float, rng: np.random.Generator) -> Setting:
        """Draw a setting near another. Raise InputError if its values cannot go together."""
        base = parent.base
        if len(self.bases) > 1 and (takes_a_jump(spread, rng) or not self.dimensions):
            base = self._draw_neighbour(base, rng)
        position = {
            key: dimension.draw_near(parent.position[key], spread, rng) for key, dimension in self.dimensions.items()
        }
        return self._setting_at(position, base)

    def _draw_neighbour(self, base: Algorithm, rng: np.random.Generator) -> Algorithm:
        """Draw another combination of the sweep, which differs from this one in as few keys as possible."""
        values = base.parameters()

        def distance(other: Algorithm) -> float:
            changes = sum(value != values.get(key) for key, value in other.parameters().items())
            return changes if changes > 0 else math.inf

        places = rng.permutation(len(self.bases))[:_MOST_BASES_COMPARED]
        candidates: list[Algorithm] = [self.bases[place] for place in places]
        return min(candidates, key=distance)

    def _setting_of(self, algorithm: Algorithm, base: Algorithm) -> Setting:
        """Return the setting of an algorithm as it is. Its position is where its defaults, or `auto`, fall."""
        if not self.dimensions:
            return Setting(self, base, {}, algorithm)
        values = algorithm.fitted_to(self._largest_problem, self._evaluations - 1).parameters()
        position = {key: dimension.position_of(values.get(key)) for key, dimension in self.dimensions.items()}
        return Setting(self, base, position, algorithm)

    def _setting_at(self, position: dict[str, Any], base: Algorithm) -> Setting:
        """Return the setting at a position. A key that has no effect there is left at its default."""
        values = {key: dimension.value_at(position[key]) for key, dimension in self.dimensions.items()}
        idle_keys = base.with_values(values).idle_keys()
        active_values = {key: value for key, value in values.items() if key not in idle_keys}
        return Setting(self, base, position, base.with_values(active_values))


def _open_dimensions(base: Algorithm, problems: list[Problem], evaluations: int, bits: int) -> dict[str, Dimension]:
    """Return a dimension for each key that the algorithm can have searched, and that the config leaves out."""
    searched_by_problem: list[dict[str, Any]] = [base.tuning_space(problem, evaluations, bits) for problem in problems]
    dimensions: dict[str, Dimension] = {}
    for key, searched in searched_by_problem[0].items():
        if key in base.given_keys():
            continue
        if not isinstance(searched, Range):
            dimensions[key] = Options(searched)
            continue
        try:
            dimensions[key] = Scale(_covering([ranges[key] for ranges in searched_by_problem], bits), bits)
        except InputError as error:
            raise InputError(f"{base.title}.{key}: {error}") from None
    return dimensions


def _covering(ranges: list[Range], bits: int) -> Range:
    """Return the narrowest range that holds them all."""

    def as_number(end: float | str) -> float:
        return chance(end, bits)

    low = min((searched.low for searched in ranges), key=as_number)
    high = max((searched.high for searched in ranges), key=as_number)
    return replace(ranges[0], low=low, high=high)

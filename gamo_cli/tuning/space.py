"""The settings that one algorithm of a config leaves open."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gamo_cli.algorithms import Algorithm
from gamo_cli.algorithms.ranges import NearOne, Range
from gamo_cli.problems import Problem
from gamo_cli.reading.fields import chance
from gamo_cli.support.errors import InputError

_NEAR_AN_END = 0.02


class Scale:
    """A range of numbers, laid along positions from 0 to 1."""

    def __init__(self, searched: Range, bits: int) -> None:
        self._bits, self._is_near_one, self._log = bits, isinstance(searched, NearOne), searched.log
        ends = searched.low, searched.high
        self._is_whole = all(isinstance(end, int) for end in ends)
        self._is_per_bit = any(isinstance(end, str) for end in ends)
        self._low, self._high = (chance(end, bits) for end in ends)
        if self._low > self._high or (self._log and self._low <= 0):
            raise InputError(f"expected a Range with its low end first, and above 0 on a log scale, got {ends}")
        margin = 0.499 * self._is_whole  # so that each end is drawn as often as its neighbour
        self._ends = self._stretched(self._low - margin), self._stretched(self._high + margin)

    def _stretched(self, value: float) -> float:
        return math.log(max(1 - value if self._is_near_one else value, 1e-300)) if self._log else value

    def position_of(self, value: Any) -> float:
        first, last = self._ends
        number = chance("1/L" if value is None else value, self._bits)
        return min(max((self._stretched(number) - first) / (last - first or 1), 0), 1)

    def value_at(self, position: float) -> Any:
        """With two digits, which is finer than runs can tell apart, and easy to type."""
        value = self._ends[0] + position * (self._ends[1] - self._ends[0])
        value = math.exp(value) if self._log else value
        if self._is_whole:
            return round(value)
        if self._is_per_bit:
            return f"{float(f'{value * self._bits:.2g}'):g}/L"
        if self._is_near_one:
            return round(1 - float(f"{value:.2g}"), 12)
        digits = 2 - math.floor(math.log10(value * 10 if self._log else self._high - self._low or 1))
        return min(max(round(value, digits), self._low), self._high)

    def draw(self, near: float, spread: float, rng: np.random.Generator) -> float:
        return min(max(near + spread * rng.normal(), 0), 1)

    def is_at_an_edge(self, value: Any) -> bool:
        """Of the range, where a wider one could exist."""
        number, position = chance(value, self._bits), self.position_of(value)
        is_at_end = number in (self._low, self._high) or min(position, 1 - position) < _NEAR_AN_END
        return is_at_end and number not in (0, 1) and (self._log or self._ends != (0, 1))

    def __str__(self) -> str:
        ends = (self._low, self._high) if self._is_whole else (self.value_at(0), self.value_at(1))
        return " to ".join(end if isinstance(end, str) else f"{end:.10g}" for end in ends)


@dataclass(frozen=True)
class Options:
    """Values with no order. A position is one of the values itself."""

    values: tuple[Any, ...]

    def position_of(self, value: Any) -> Any:
        return value

    def value_at(self, position: Any) -> Any:
        return position

    def draw(self, near: Any, spread: float, rng: np.random.Generator) -> Any:
        return self.values[rng.integers(len(self.values))] if rng.random() < 2 * spread else near

    def is_at_an_edge(self, value: Any) -> bool:
        return False

    def __str__(self) -> str:
        return " or ".join(filter(None, [", ".join(map(str, self.values[:-1])), str(self.values[-1])]))


@dataclass(frozen=True)
class Setting:
    space: "SettingSpace"
    base: Algorithm  # what the config gives
    position: dict[str, Any]
    algorithm: Algorithm

    @cached_property
    def name(self) -> str:
        """The same for settings that act alike."""
        return repr([self.space.number, *map(self.algorithm.parameters_at, self.space.lengths)])

    def edges(self) -> list[str]:
        values, dimensions = self.algorithm.parameters(), self.space.dimensions
        drawn = [key for key in self.algorithm.given_keys() if key in dimensions and values[key] != "auto"]
        return [f"{key} {values[key]}" for key in drawn if dimensions[key].is_at_an_edge(values[key])]


class SettingSpace:
    """`bases` are the combinations of what the config sweeps. The keys that it leaves out are the dimensions.

    Each problem comes with its genome's length, and a dimension covers what any of them would search.
    """

    def __init__(
        self, number: int, bases: list[Algorithm], problems: list[tuple[Problem, int]], evaluations: int
    ) -> None:
        self.number, self.bases, self._evaluations = number, bases, evaluations
        self._problem, bits = max(problems, key=lambda pair: pair[1])
        self.lengths = sorted({length for _, length in problems})
        self.dimensions: dict[str, Scale | Options] = {}
        each = [bases[0].searched(problem, evaluations, bits) for problem, _ in problems]
        for key, searched in each[0].items():
            if key not in bases[0].given_keys():
                try:
                    self.dimensions[key] = (
                        Scale(_covering([own[key] for own in each], bits), bits)
                        if isinstance(searched, Range)
                        else Options(searched)
                    )
                except InputError as error:
                    raise InputError(f"{bases[0].title}.{key}: {error}") from None
        # The sweep's nearest to the algorithm's defaults stands for them.
        self.default = self._as_it_is(min(bases, key=lambda base: len(base.identity())))

    def _as_it_is(self, algorithm: Algorithm, base: Algorithm | None = None) -> Setting:
        fitted = algorithm.fitted_to(self._problem, self._evaluations - 1).parameters() if self.dimensions else {}
        position = {key: own.position_of(fitted.get(key)) for key, own in self.dimensions.items()}
        return Setting(self, base or algorithm, position, algorithm)

    def starters(self) -> Iterator[Setting]:
        """What is worth trying before anything drawn: the defaults, `auto` where it may be used, and the sweep."""
        yield self.default
        base = self.default.base
        if autos := {key: "auto" for key in self.dimensions if (kind := base.kind_of(key)) and kind.accepts("auto")}:
            yield self._as_it_is(base.with_values(autos), base)

    def sweep(self, rng: np.random.Generator) -> Iterator[Setting]:
        return (self._as_it_is(self.bases[place]) for place in rng.permutation(len(self.bases)))

    def anywhere(self, rng: np.random.Generator) -> Setting:
        position = {
            key: rng.random() if isinstance(own, Scale) else own.draw(None, 1, rng)
            for key, own in self.dimensions.items()
        }
        return self._at(self.bases[rng.integers(len(self.bases))], position)

    def near(self, parent: Setting, spread: float, rng: np.random.Generator) -> Setting:
        base, values = parent.base, parent.base.parameters()
        if len(self.bases) > 1 and (rng.random() < 2 * spread or not self.dimensions):
            others = [self.bases[place] for place in rng.permutation(len(self.bases))[:50]]
            changes = [sum(own != values.get(key) for key, own in other.parameters().items()) for other in others]
            base = others[int(np.argmin([count or math.inf for count in changes]))]
        return self._at(
            base, {key: own.draw(parent.position[key], spread, rng) for key, own in self.dimensions.items()}
        )

    def _at(self, base: Algorithm, position: dict[str, Any]) -> Setting:
        """Raises InputError if those values cannot go together."""
        values = {key: own.value_at(position[key]) for key, own in self.dimensions.items()}
        idle = base.with_values(values).idle_keys()
        return Setting(self, base, position, base.with_values({key: values[key] for key in values if key not in idle}))

    @cached_property
    def described(self) -> list[str]:
        """What is searched, by key."""
        taken = {
            key: dict.fromkeys(str(base.parameters().get(key)) for base in self.bases)
            for key in self.bases[0].given_keys()
        }
        swept = {key: Options(tuple(own)) for key, own in taken.items() if len(own) > 1}
        return [f"{key} {own}" for key, own in (swept | self.dimensions).items()]


def _covering(ranges: list[Range], bits: int) -> Range:
    low = min((own.low for own in ranges), key=lambda end: chance(end, bits))
    return replace(ranges[0], low=low, high=max((own.high for own in ranges), key=lambda end: chance(end, bits)))

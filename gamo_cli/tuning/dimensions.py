"""One key that a tuning searches: a range of numbers, or a few options.

A setting has a *position* in each dimension. New settings are drawn as positions, and then turned into values.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from gamo_cli.algorithms.ranges import NearOne, Range
from gamo_cli.reading.fields import chance
from gamo_cli.support.errors import InputError

_NEAR_AN_END = 0.02  # as a share of the range
_ALMOST_A_HALF = 0.499
_LEAST_WIDE_RATIO = 2  # of a range's ends. In a narrower one, two digits would leave too few values


class Scale:
    """A range of numbers, laid along positions from 0 to 1. `bits` is the L of a rate such as "2/L"."""

    def __init__(self, searched: Range, bits: int) -> None:
        ends = (searched.low, searched.high)
        self._bits = bits
        self._is_log = searched.log
        self._is_near_one = isinstance(searched, NearOne)
        self._is_whole = all(isinstance(end, int) for end in ends)
        self._is_per_bit = any(isinstance(end, str) for end in ends)
        self._low = chance(searched.low, bits)
        self._high = chance(searched.high, bits)
        if self._low > self._high or (self._is_log and self._low <= 0):
            raise InputError(f"expected a Range with its low end first, and above 0 on a log scale, got {ends}")

        # Whole numbers are drawn by rounding. The margin lets each end be drawn as often as its neighbour.
        margin = _ALMOST_A_HALF if self._is_whole else 0.0
        self._axis_start = self._on_the_axis(self._low - margin)
        self._axis_end = self._on_the_axis(self._high + margin)

    def position_of(self, value: Any) -> float:
        """Return the position that is nearest to a value. A rate that is None stands for 1/L."""
        number = chance("1/L" if value is None else value, self._bits)
        length = self._axis_end - self._axis_start or 1
        return _within_0_and_1((self._on_the_axis(number) - self._axis_start) / length)

    def value_at(self, position: float) -> Any:
        """Return the value at a position, rounded so that it is easy to type and still finer than runs tell apart."""
        number = self._axis_start + position * (self._axis_end - self._axis_start)
        if self._is_log:
            number = math.exp(number)
        if self._is_whole:
            return min(max(round(number), self._low), self._high)
        if self._is_near_one:
            return round(1 - _with_two_digits(number), 12)
        if self._is_per_bit:
            return _per_bit(self._rounded(number, unit=self._bits))
        return self._rounded(number, unit=1)

    def _rounded(self, number: float, unit: int) -> float:
        """Return `number * unit`, within the range, to two digits or else to the third digit of the range's width."""
        low, number, high = (value * unit for value in (self._low, number, self._high))
        is_wide = high >= _LEAST_WIDE_RATIO * low
        if is_wide and (self._is_log or self._is_per_bit):
            rounded = _with_two_digits(number)
        else:
            rounded = round(number, 2 - math.floor(math.log10(high - low or 1)))
        return min(max(rounded, low), high)

    def draw_anywhere(self, rng: np.random.Generator) -> float:
        """Return a position, any one being as likely as another."""
        return rng.random()

    def draw_near(self, position: float, spread: float, rng: np.random.Generator) -> float:
        """Return a position from a normal distribution about this one."""
        return _within_0_and_1(position + spread * rng.normal())

    def is_at_an_edge(self, value: Any) -> bool:
        """Return whether a value lies at an end of the range, past which there could be more to try."""
        number = chance(value, self._bits)
        position = self.position_of(value)
        is_at_an_end = number in (self._low, self._high) or min(position, 1 - position) < _NEAR_AN_END
        covers_every_chance = not self._is_log and (self._axis_start, self._axis_end) == (0, 1)
        return is_at_an_end and number not in (0, 1) and not covers_every_chance

    def __str__(self) -> str:
        ends = (self._low, self._high)
        if self._is_per_bit:
            return " to ".join(_per_bit(end * self._bits) for end in ends)
        if self._is_near_one:
            ends = (self.value_at(0), self.value_at(1))
        return " to ".join(f"{end:.15g}" for end in ends)

    def _on_the_axis(self, number: float) -> float:
        """Return where a number lies on the axis along which positions are evenly spaced."""
        if not self._is_log:
            return number
        if self._is_near_one:
            number = 1 - number
        return math.log(max(number, 1e-300))


@dataclass(frozen=True)
class Options:
    """Values with no order. It has the methods of a Scale, and a position is one of the values itself."""

    values: tuple[Any, ...]

    def position_of(self, value: Any) -> Any:
        return value

    def value_at(self, position: Any) -> Any:
        return position

    def draw_anywhere(self, rng: np.random.Generator) -> Any:
        """Return any of the values."""
        return self.draw_near(None, spread=1, rng=rng)

    def draw_near(self, position: Any, spread: float, rng: np.random.Generator) -> Any:
        """Return the same value, or by chance any of them."""
        if takes_a_jump(spread, rng):
            return self.values[rng.integers(len(self.values))]
        return position

    def is_at_an_edge(self, value: Any) -> bool:
        return False

    def __str__(self) -> str:
        *others, last = map(str, self.values)
        leading = ", ".join(others)
        return " or ".join(part for part in (leading, last) if part)


Dimension = Scale | Options


def takes_a_jump(spread: float, rng: np.random.Generator) -> bool:
    """Draw whether a new setting leaves its parent's choice among things that have no order."""
    return rng.random() < 2 * spread


def _within_0_and_1(position: float) -> float:
    return min(max(position, 0), 1)


def _per_bit(flips: float) -> str:
    return f"{flips:.12g}/L"


def _with_two_digits(number: float) -> float:
    return float(f"{number:.2g}")

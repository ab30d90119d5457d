"""The sequences of a real variable's values. They work each one out when asked, as there may be billions."""

import math
from fractions import Fraction
from typing import Any


class Reals:
    """Evenly spaced values, each the float nearest to its exact decimal value."""

    def __init__(self, low: float, high: float, levels: int) -> None:
        self.low = Fraction(repr(low))
        self.levels = levels
        self.step = (Fraction(repr(high)) - self.low) / max(levels - 1, 1)

    def __len__(self) -> int:
        return self.levels

    def __getitem__(self, level: int) -> float:
        return float(self.low + self.step * range(self.levels)[level])


class Floats:
    """Evenly spaced values, worked out in floating point."""

    def __init__(self, low: float, high: float, levels: int) -> None:
        self.low = low
        self.high = high
        self.levels = levels

    def __len__(self) -> int:
        return self.levels

    def __getitem__(self, level: int) -> float:
        share = range(self.levels)[level] / (self.levels - 1)
        return min(max(self.low * (1 - share) + self.high * share, self.low), self.high)


class LogScale:
    """Values in equal ratios. The ends and whole powers of ten are exact."""

    def __init__(self, low: float, high: float, exponents: Any) -> None:
        self.low = low
        self.high = high
        self.exponents = exponents

    def __len__(self) -> int:
        return len(self.exponents)

    def __getitem__(self, level: int) -> float:
        if level in (0, -1, len(self) - 1):
            return self.high if level else self.low
        exponent = self.exponents[level]
        whole = math.floor(exponent)
        return min(max(float(f"1e{whole}") * 10 ** (exponent - whole), self.low), self.high)

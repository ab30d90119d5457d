"""The integer problems. Source: F. Rothlauf, Representations for Genetic and Evolutionary Algorithms, 2006."""

from typing import Annotated

import numpy as np
from pydantic import model_validator

from gamo_cli.problems.base import SeparableProblem
from gamo_cli.reading.fields import Bits, Whole
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import ParameterError


class OneMax(SeparableProblem):
    """Maximise the largest x less |x - target|, summed over the variables. The default target is the largest x."""

    name = "onemax"

    bits: Bits = 5
    levels: Annotated[int, Whole(2, limits.LEVELS)] | None = None
    target: Annotated[int, Whole(0, limits.LEVELS - 1)] | None = None

    @model_validator(mode="after")
    def _settle_bits_and_target(self) -> "OneMax":
        self._settle_bits()
        self._settle_target()
        return self

    def _settle_bits(self) -> None:
        """Take the bits from the count of levels, if one is given."""
        if self.levels is None:
            return
        bits = self._largest.bit_length()
        if "bits" in self.model_fields_set and self.bits != bits:
            raise ParameterError("levels", f"{self.levels} levels take {bits} bits, not {self.bits}. Leave out bits.")
        self.settle("bits", bits)

    def _settle_target(self) -> None:
        """Fill in the default target, or check the one that is given."""
        if self.target is None:
            self.settle("target", self._largest)
        elif self.target > self._largest:
            size = f"{self.levels} levels" if self.levels else f"{self.bits} bits"
            raise ParameterError("target", f"expected 0 to {self._largest} for {size}, got {self.target}")

    @property
    def _largest(self) -> int:
        """The largest x."""
        return (self.levels or 2**self.bits) - 1

    @property
    def level_counts(self) -> tuple[int, ...]:
        return (self._largest + 1,) * self.variables

    @property
    def maximise(self) -> bool:
        return True

    def terms(self, points: Array) -> Array:
        assert self.target is not None  # validation fills it in
        return self._largest - np.abs(points - self.target)

    def best_value(self, gene_bits: int) -> float:
        return self.variables * self._largest

    def solved_level(self, gene_bits: int) -> int | None:
        return self.target


class CountOnes(SeparableProblem):
    """Maximise the count of 1 bits in the genotype, whatever the representation."""

    name = "count-ones"
    counts_ones = True

    bits: Bits = 5

    @property
    def maximise(self) -> bool:
        return True

    def terms(self, points: Array) -> Array:
        return points  # with `counts_ones`, a variable's point is already its count of 1 bits

    def random_points(self, count: int, seed: int) -> Array:
        """Return the counts of random genes, which are not spread evenly over the levels."""
        return np.random.default_rng(seed).binomial(self.bits, 0.5, (self.variables, count))

    def best_value(self, gene_bits: int) -> float:
        return self.variables * gene_bits

    def solved_level(self, gene_bits: int) -> int:
        return gene_bits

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
    """Maximise 2^bits - 1 - |x - target|, summed over the variables. The default target is the largest x."""

    name = "onemax"

    bits: Bits = 5
    target: Annotated[int, Whole(0, 2**limits.BITS - 1)] | None = None

    @model_validator(mode="after")
    def _settle_target(self) -> "OneMax":
        largest = 2**self.bits - 1
        if self.target is None:
            self.settle("target", largest)
        elif self.target > largest:
            raise ParameterError("target", f"expected 0 to {largest} for {self.bits} bits, got {self.target}")
        return self

    @property
    def maximise(self) -> bool:
        return True

    def terms(self, points: Array) -> Array:
        return 2**self.bits - 1 - np.abs(points - (self.target or 0))

    def best_value(self, gene_bits: int) -> float:
        return self.variables * (2**self.bits - 1)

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
        return points

    def best_value(self, gene_bits: int) -> float:
        return self.variables * gene_bits

    def solved_level(self, gene_bits: int) -> int:
        return gene_bits

"""The representations that gamo knows by name."""

from collections.abc import Callable
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import model_validator

from gamo_cli.reading.fields import Choice, Seed, Whole, WordOr
from gamo_cli.representations import hamiltonian, harper
from gamo_cli.representations.base import Representation
from gamo_cli.representations.codes import BinaryCode, Code, GrayCode, TableCode, UnaryCode, invert
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import ParameterError
from gamo_cli.support.hashing import digest

# The two 5-bit tables are from the footnotes of Shastri and Frachtenberg.
# Each lists the phenotype of genotype 0, 1, 2, ...
_PAPER_BITS = 5
# fmt: off
_NGG_5_BITS = (0, 1, 19, 2, 31, 28, 20, 3, 23, 26, 24, 25, 22, 27, 21, 4,
               13, 14, 18, 15, 30, 29, 17, 16, 12, 9, 11, 10, 7, 8, 6, 5)
_UBL_5_BITS = (24, 1, 4, 19, 15, 16, 21, 13, 9, 26, 18, 0, 23, 12, 6, 22,
               3, 28, 20, 14, 30, 7, 5, 27, 29, 10, 8, 31, 2, 17, 25, 11)
# fmt: on

# At other widths NGG starts from this Gray code, the genotypes of phenotype 0 to 7, and reflects it for each extra bit.
_NGG_PATH_BITS = 3
_NGG_PATH = (0b000, 0b001, 0b011, 0b111, 0b101, 0b100, 0b110, 0b010)


@lru_cache(maxsize=8)
def _drawn_code(draw_table: Callable[[int, np.random.Generator], Array], bits: int, seed: int) -> Code:
    """Return the code that this seed draws. It is cached, since a wide table is slow to draw."""
    return TableCode(draw_table(bits, np.random.default_rng(seed)))


def _redrawn_number(number: int | None, draw: int) -> int:
    """Return a new seed or shift, which depends only on the entry's and on the draw."""
    return int(digest([number or 0, draw]), 16) & limits.SEED


class StandardBinary(Representation):
    """Standard binary."""

    name = "sb"
    aliases = ("binary",)
    max_bits = limits.BITS

    def code(self, bits: int) -> Code:
        return BinaryCode(bits)


class ReflectedGray(Representation):
    """The binary reflected Gray code."""

    name = "brg"
    aliases = ("gray",)
    max_bits = limits.BITS

    def code(self, bits: int) -> Code:
        return GrayCode(bits)


class ShiftedGray(Representation):
    """The reflected Gray code with its phenotypes rotated by `shift`."""

    name = "shifted-gray"
    max_bits = limits.BITS

    shift: Annotated[Any, WordOr("random", Whole(-limits.SEED, limits.SEED))] = 1

    @property
    def has_shifts_per_run(self) -> bool:
        return self.shift == "random"

    def code(self, bits: int) -> Code:
        return GrayCode(bits, 0 if self.has_shifts_per_run else self.shift)

    def redrawn(self, draw: int) -> Representation:
        if self.has_shifts_per_run:
            return self
        return self.model_copy(update={"shift": _redrawn_number(self.shift, draw)})


class NonGreedyGray(Representation):
    """The paper's Gray code with suboptimal point locality."""

    name = "ngg"

    def code(self, bits: int) -> Code:
        if bits == _PAPER_BITS:
            return TableCode(np.array(_NGG_5_BITS))
        if bits < _NGG_PATH_BITS:  # every Gray code this small is optimal
            return GrayCode(bits)
        path = np.array(_NGG_PATH)
        for bit in range(_NGG_PATH_BITS, bits):
            reflected = path[::-1] | (1 << bit)
            path = np.concatenate([path, reflected])
        return TableCode(invert(path))


class Seeded(Representation):
    """The base of the codes whose table is drawn at random from a seed."""

    seed: Seed | None = 0

    @classmethod
    def is_drawn(cls, bits: int, has_seed: bool) -> bool:
        return True

    @staticmethod
    def draw_table(bits: int, rng: np.random.Generator) -> Array:
        """Return the phenotype of genotype 0, 1, 2, ..., with shape (2**bits,)."""
        raise NotImplementedError

    def code(self, bits: int) -> Code:
        return _drawn_code(self.draw_table, bits, self.seed or 0)

    def redrawn(self, draw: int) -> Representation:
        return self.model_copy(update={"seed": _redrawn_number(self.seed, draw)})


class HarperMin(Seeded):
    """A random code with the least possible point locality."""

    name = "harper-min"

    @staticmethod
    def draw_table(bits: int, rng: np.random.Generator) -> Array:
        return harper.minimising_table(bits, rng)


class HarperMax(Seeded):
    """A random code with the greatest possible point locality."""

    name = "harper-max"

    @staticmethod
    def draw_table(bits: int, rng: np.random.Generator) -> Array:
        return harper.maximising_table(bits, rng)


class UpperBoundLocality(HarperMax):
    """The paper's worst-locality code: its own table at 5 bits with no seed, else harper-max."""

    name = "ubl"

    seed: Seed | None = None

    @classmethod
    def is_drawn(cls, bits: int, has_seed: bool) -> bool:
        return has_seed or bits != _PAPER_BITS

    def code(self, bits: int) -> Code:
        if self.is_drawn(bits, has_seed=self.seed is not None):
            return super().code(bits)
        return TableCode(np.array(_UBL_5_BITS))


class RandomTable(Seeded):
    """A uniformly random bijection."""

    name = "random"

    @staticmethod
    def draw_table(bits: int, rng: np.random.Generator) -> Array:
        return rng.permutation(2**bits)


class RandomGray(Seeded):
    """A random Gray code: a Hamiltonian path on the hypercube."""

    name = "random-gray"

    @staticmethod
    def draw_table(bits: int, rng: np.random.Generator) -> Array:
        return invert(hamiltonian.random_path(bits, rng))


class Unary(Representation):
    """Redundant: the phenotype is the count of 1s in 2^bits - 1 bits."""

    name = "unary"
    max_bits = limits.UNARY_BITS
    bijective = False

    def gene_bits(self, bits: int) -> int:
        return 2**bits - 1

    def code(self, bits: int) -> Code:
        return UnaryCode(bits)


class Native(Representation):
    """No encoding: a mutation moves a variable to another level, by a step that is usually small."""

    name = "native"
    max_bits = limits.BITS
    is_encoding = False

    step: Annotated[str, Choice("harmonic", "unit", "uniform")] = "harmonic"

    @model_validator(mode="after")
    def _check_spare(self) -> "Native":
        if self.spare_if_set():
            raise ParameterError("spare", "native has no encoding, and so no spare genotypes")
        return self

    @property
    def spare_rule(self) -> str:
        return "clamp"  # a gene is its level, and no operator makes one past the last

    @property
    def native_step(self) -> str:
        return self.step

    def code(self, bits: int) -> Code:
        return BinaryCode(bits)

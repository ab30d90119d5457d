"""How a code joins a variable's levels: the flips from each to the next, and where one flip leads."""

import numpy as np

from gamo_cli.representations import Code
from gamo_cli.representations.spares import SPARE_RULES
from gamo_cli.support.arrays import Array

_MOST_FLIPS = 2**13


class LevelSteps:
    """With no count of `levels`, each phenotype is one."""

    def __init__(self, code: Code, levels: int | None = None, spare: str | None = None) -> None:
        self.code, self.count = code, levels or 2**code.bits
        self._level_of = SPARE_RULES[spare or code.spare](
            np.arange(2**code.bits), np.array(self.count), np.array(code.bits)
        )

    def flips_to_next(self) -> Array:
        """The fewest flips from level 0 to 1, from 1 to 2, and so on."""
        if not self.code.bijective:
            return np.ones(self.count - 1, dtype=np.int64)
        phenotypes = np.flatnonzero(self._level_of < self.count)
        phenotypes = phenotypes[np.argsort(self._level_of[phenotypes], kind="stable")]
        levels, genotypes = self._level_of[phenotypes], self.code.genotypes_of(phenotypes)
        starts = levels.searchsorted(np.arange(self.count))
        # Only the last level can have more than two genotypes, so the first and last of the one before are all it has.
        before = (genotypes[starts[levels - 1]], genotypes[starts[levels] - 1])
        flips = np.minimum(*(np.bitwise_count(genotypes ^ own) for own in before))
        return np.minimum.reduceat(flips, starts)[1:].astype(np.int64)

    def moves(self) -> Array:
        """The levels before and after each flip that changes the level, (2, n). Of very many flips, a sample."""
        size, choices = 2**self.code.bits, self.code.bits if self.code.bijective else 2
        # At random, because an even stride would hide the low bits.
        flips = np.random.default_rng(0).choice(size * choices, min(size * choices, _MOST_FLIPS), replace=False)
        start, choice = np.divmod(flips, choices)
        if self.code.bijective:
            end = self.code.phenotypes_of(self.code.genotypes_of(start) ^ (1 << choice))
        else:
            end = np.clip(start + 2 * choice - 1, 0, size - 1)
        moves = self._level_of[np.array([start, end])]
        return np.unique(moves[:, (moves[0] != moves[1]) & (moves.max(axis=0) < self.count)], axis=1)

    def genotype(self, level: int) -> str:
        """Empty if a level may have several."""
        is_only = self.code.bijective and self.count == 2**self.code.bits
        return f"{int(self.code.encode(level)):0{self.code.bits}b}" if is_only else ""

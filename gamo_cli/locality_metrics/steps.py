"""How a code joins a variable's levels: the flips from each to the next, and where one flip leads."""

import numpy as np

from gamo_cli.representations import Code
from gamo_cli.representations.spares import SPARE_RULES
from gamo_cli.support.arrays import Array

_MOST_FLIPS = 2**13  # past this, `moves` takes a sample


class LevelGraph:
    """A variable's levels, joined by the flips of a code. With no count of `levels`, each phenotype is a level."""

    def __init__(self, code: Code, levels: int | None = None, spare: str | None = None) -> None:
        self.code = code
        self._phenotype_count = 2**code.bits
        self.count = levels or self._phenotype_count  # of levels
        spare_rule = SPARE_RULES[spare or code.spare]
        # The level of each phenotype. That of a rejected one is past the last.
        self._level_of = spare_rule(np.arange(self._phenotype_count), np.array(self.count), np.array(code.bits))

    def flips_to_next(self) -> Array:
        """Return the fewest flips from level 0 to 1, from 1 to 2, and so on."""
        if not self.code.bijective:
            return np.ones(self.count - 1, dtype=np.int64)
        kept = np.flatnonzero(self._level_of < self.count)
        phenotypes = kept[np.argsort(self._level_of[kept], kind="stable")]  # in the order of their levels
        levels = self._level_of[phenotypes]
        genotypes = self.code.genotypes_of(phenotypes)
        level_starts = levels.searchsorted(np.arange(self.count))
        # Only the last level can have more than two genotypes, so the first and last of the one before are all it has.
        first_before = genotypes[level_starts[levels - 1]]
        last_before = genotypes[level_starts[levels] - 1]
        flips = np.minimum(np.bitwise_count(genotypes ^ first_before), np.bitwise_count(genotypes ^ last_before))
        fewest_by_level = np.minimum.reduceat(flips, level_starts)
        return fewest_by_level[1:].astype(np.int64)  # level 0 has none before it

    def moves(self) -> Array:
        """Return the levels before and after each flip that changes the level, (2, n). Of very many, take a sample."""
        # In a unary code, a flip can only lower or raise the count by one.
        choice_count = self.code.bits if self.code.bijective else 2
        flip_count = self._phenotype_count * choice_count
        # At random, because an even stride would hide the low bits.
        flips = np.random.default_rng(0).choice(flip_count, min(flip_count, _MOST_FLIPS), replace=False)
        before, choices = np.divmod(flips, choice_count)
        if self.code.bijective:
            after = self.code.phenotypes_of(self.code.genotypes_of(before) ^ (1 << choices))
        else:
            after = np.clip(before + 2 * choices - 1, 0, self._phenotype_count - 1)
        moves = self._level_of[np.array([before, after])]
        changes_level = moves[0] != moves[1]
        both_kept = moves.max(axis=0) < self.count
        return np.unique(moves[:, changes_level & both_kept], axis=1)

    def genotype(self, level: int) -> str:
        """Return the level's genotype as 0s and 1s, or an empty string if a level may have several."""
        if not self.code.bijective or self.count != self._phenotype_count:
            return ""
        return f"{int(self.code.encode(level)):0{self.code.bits}b}"

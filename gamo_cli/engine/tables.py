"""Looking up what would otherwise be computed again and again. A table holds the very same numbers."""

import math
from collections.abc import Callable

import numpy as np

from gamo_cli.engine.encoding import Encoding
from gamo_cli.engine.genomes import Layout
from gamo_cli.support.arrays import Array

GENOME_TABLE_BITS = 16
_GENE_TABLE_SIZE = 2**16
_GENES_IN_CACHE = 2**16
_GENOMES_FOR_A_LOOP = 2000  # enough to hide the cost of a few numpy calls for each variable


def in_slices(
    compute: Callable[[Array, Array | None], Array], genomes: Array, runs: Array | None, variables: int
) -> Array:
    """(words, n) to (n). Unpacked genes are much larger than genomes, so take few enough to stay in cache."""
    count = genomes.shape[1]
    if count * variables <= _GENES_IN_CACHE or count < 128:
        return compute(genomes, runs)
    slices = min(math.ceil(count * variables / _GENES_IN_CACHE), count // 64)
    owners = [None] * slices if runs is None else np.array_split(runs, slices)
    return np.concatenate(list(map(compute, np.array_split(genomes, slices, axis=1), owners)))


class GeneTable:
    """A number for each gene of each variable, such as its point or its term of a sum."""

    def __init__(self, layout: Layout, numbers: Array) -> None:
        self._layout = layout
        self._numbers = numbers
        self._offsets = np.arange(0, numbers.size, numbers.shape[1])[:, None]

    @classmethod
    def of(cls, encoding: Encoding, of_levels: Callable[[Array], Array]) -> "GeneTable | None":
        """None if it would be large, or if a gene alone does not say what a variable is worth."""
        counts = encoding.gene_counts
        if counts is None or len(counts) * counts.max() > _GENE_TABLE_SIZE:
            return None
        genes = np.minimum(np.arange(counts.max()), counts - 1)
        return cls(encoding.layout, of_levels(encoding.levels_of_genes(genes)))

    def look_up(self, genomes: Array) -> Array:
        """(words, n) to (variables, n)."""
        genes = self._layout.genes(genomes)
        genes += self._offsets
        return self._numbers.take(genes)

    def sums(self, genomes: Array) -> Array:
        """(words, n) to (n)."""
        if genomes.shape[1] < _GENOMES_FOR_A_LOOP:
            return in_slices(lambda part, _: self.look_up(part).sum(axis=0), genomes, None, len(self._numbers))
        sums = np.zeros(genomes.shape[1])
        for own, genes in zip(self._numbers, self._layout.each_gene(genomes), strict=True):
            sums += own.take(genes)
        return sums

"""Looking up what would otherwise be computed again and again. A table holds the very same numbers."""

import math
from collections.abc import Callable

import numpy as np

from gamo_cli.engine.encoding import Encoding
from gamo_cli.engine.genomes import Layout
from gamo_cli.problems import SeparableProblem
from gamo_cli.support.arrays import FEW, Array, column_sums

_GENE_LOOKUP_SIZE = 2**16
_GENES_IN_CACHE = 2**16
_GENOMES_FOR_A_LOOP = 2000  # enough to hide the cost of a few numpy calls for each variable


def in_slices(
    compute: Callable[..., Array], genomes: Array, runs: Array | None, variables: int, *more: object
) -> Array:
    """compute(genomes, runs, *more), from (words, n) to (n).

    Unpacked genes are much larger than genomes, so take few enough to stay in cache.
    """
    count = genomes.shape[1]
    if count * variables <= _GENES_IN_CACHE or count < 128:
        return compute(genomes, runs, *more)
    slices = min(math.ceil(count * variables / _GENES_IN_CACHE), count // 64)
    owners = [None] * slices if runs is None else np.array_split(runs, slices)
    parts = zip(np.array_split(genomes, slices, axis=1), owners, strict=True)
    return np.concatenate([compute(*part, *more) for part in parts])


def terms_of_levels(problem: SeparableProblem) -> Array | None:
    """(variables, levels); None if that would be large."""
    counts = np.array(problem.level_counts)[:, None]
    if counts.size * counts.max() > _GENE_LOOKUP_SIZE:
        return None
    return problem.terms(problem.points(np.minimum(np.arange(counts.max()), counts - 1))).astype(float)


class GeneLookup:
    """A number for each gene of each variable, such as its point or its term of a sum."""

    def __init__(self, layout: Layout, numbers: Array) -> None:
        self._layout = layout
        self._numbers = numbers
        self._offsets = self._tiled_offsets = np.arange(0, numbers.size, numbers.shape[1])[:, None]

    @classmethod
    def of(cls, encoding: Encoding, of_levels: Callable[[Array], Array]) -> "GeneLookup | None":
        """None if it would be large, or if a gene alone does not say what a variable is worth."""
        counts = encoding.gene_counts
        if counts is None or len(counts) * counts.max() > _GENE_LOOKUP_SIZE:
            return None
        genes = np.minimum(np.arange(counts.max()), counts - 1)
        if encoding.layout.is_loose:  # then a variable's whole word is its index
            genes = encoding.layout.genes(np.tile(np.arange(counts.max()), (len(counts), 1)))
        return cls(encoding.layout, of_levels(encoding.levels_of_genes(genes)))

    def look_up(self, genomes: Array) -> Array:
        """(words, n) to (variables, n)."""
        indices = genomes.astype(np.intp) if self._layout.is_loose else self._layout.genes(genomes)
        if indices.shape != self._tiled_offsets.shape and indices.size <= FEW:
            self._tiled_offsets = self._offsets.repeat(indices.shape[1], axis=1)
        indices += self._tiled_offsets if indices.size <= FEW else self._offsets  # broadcasting has a fixed cost
        return self._numbers.take(indices)

    def sums(self, genomes: Array) -> Array:
        """(words, n) to (n)."""
        if genomes.shape[1] < _GENOMES_FOR_A_LOOP:
            return in_slices(lambda part, _: column_sums(self.look_up(part)), genomes, None, len(self._numbers))
        sums, terms, indices = (
            np.zeros(genomes.shape[1]),
            np.empty(genomes.shape[1]),
            np.empty(genomes.shape[1], np.intp),
        )
        each_gene = genomes if self._layout.is_loose else self._layout.each_gene(genomes)
        for own, genes in zip(self._numbers, each_gene, strict=True):
            if genes.dtype != indices.dtype:
                indices[:], genes = genes, indices
            sums += own.take(genes, out=terms, mode="wrap")  # no index wraps, and this mode needs no second buffer
        return sums

"""Looking up what would otherwise be computed again and again. A table holds the very same numbers."""

import math
from collections.abc import Callable

import numpy as np

from gamo_cli.engine.encoding import Encoding
from gamo_cli.engine.genomes import Layout
from gamo_cli.problems import SeparableProblem
from gamo_cli.support.arrays import FEW, Array, column_sums

_LARGEST_TABLE = 2**16  # numbers
_GENES_IN_CACHE = 2**16
_FEWEST_GENOMES_IN_A_SLICE = 64
_GENOMES_FOR_A_LOOP = 2000  # enough to hide the cost of a few numpy calls for each variable


def in_slices(
    compute: Callable[..., Array], genomes: Array, runs: Array | None, variables: int, *arguments: object
) -> Array:
    """Return compute(genomes, runs, *arguments), which takes (words, n) to (n), computed a slice at a time.

    Unpacked genes are much larger than genomes, so a slice has few enough to stay in cache.
    """
    count = genomes.shape[1]
    if count * variables <= _GENES_IN_CACHE or count < 2 * _FEWEST_GENOMES_IN_A_SLICE:
        return compute(genomes, runs, *arguments)
    slices = min(math.ceil(count * variables / _GENES_IN_CACHE), count // _FEWEST_GENOMES_IN_A_SLICE)
    genome_slices = np.array_split(genomes, slices, axis=1)
    run_slices = [None] * slices if runs is None else np.array_split(runs, slices)
    results = [
        compute(genome_slice, run_slice, *arguments)
        for genome_slice, run_slice in zip(genome_slices, run_slices, strict=True)
    ]
    return np.concatenate(results)


def terms_of_levels(problem: SeparableProblem) -> Array | None:
    """Return the term of each level of each variable, (variables, levels); or None if that would be large."""
    level_counts = np.array(problem.level_counts)[:, None]
    if level_counts.size * level_counts.max() > _LARGEST_TABLE:
        return None
    return problem.terms(problem.points(_counting_rows(level_counts))).astype(float)


def _counting_rows(counts: Array) -> Array:
    """Return a row 0, 1, 2, ... for each count, (rows, 1). A row that is short repeats its last number."""
    return np.minimum(np.arange(counts.max()), counts - 1)


class GeneLookup:
    """A table with a number for each gene of each variable, such as its point or its term of a sum."""

    def __init__(self, layout: Layout, table: Array) -> None:
        self._layout = layout
        self._table = table  # (variables, genes)
        self._row_starts = np.arange(0, table.size, table.shape[1])[:, None]  # in the flattened table
        self._tiled_row_starts = self._row_starts  # the same, repeated for each of a few genomes

    @classmethod
    def of(cls, encoding: Encoding, of_levels: Callable[[Array], Array]) -> "GeneLookup | None":
        """Return the table of `of_levels`; or None if it would be large, or a gene alone does not give its level."""
        gene_counts = encoding.gene_counts
        if gene_counts is None or len(gene_counts) * gene_counts.max() > _LARGEST_TABLE:
            return None
        if encoding.layout.is_loose:  # then a variable's whole word is its index
            words = np.tile(np.arange(gene_counts.max()), (len(gene_counts), 1))
            genes = encoding.layout.genes(words)
        else:
            genes = _counting_rows(gene_counts)
        return cls(encoding.layout, of_levels(encoding.levels_of_genes(genes)))

    def look_up(self, genomes: Array) -> Array:
        """Return the number of each variable, (variables, n), in genomes, (words, n)."""
        indices = genomes.astype(np.intp) if self._layout.is_loose else self._layout.genes(genomes)
        if indices.size > FEW:
            indices += self._row_starts
        else:  # broadcasting has a fixed cost, which tells on so few
            if indices.shape != self._tiled_row_starts.shape:
                self._tiled_row_starts = self._row_starts.repeat(indices.shape[1], axis=1)
            indices += self._tiled_row_starts
        return self._table.take(indices)

    def sums(self, genomes: Array) -> Array:
        """Return the sum of the variables' numbers, (n), in genomes, (words, n)."""
        if genomes.shape[1] < _GENOMES_FOR_A_LOOP:
            return in_slices(self._sums_at_once, genomes, None, len(self._table))
        return self._sums_by_variable(genomes)

    def _sums_at_once(self, genomes: Array, runs: None) -> Array:
        return column_sums(self.look_up(genomes))

    def _sums_by_variable(self, genomes: Array) -> Array:
        """Return the sums, adding one variable at a time through buffers that stay in cache."""
        count = genomes.shape[1]
        sums = np.zeros(count)
        terms = np.empty(count)
        index_buffer = np.empty(count, np.intp)
        genes_by_variable = genomes if self._layout.is_loose else self._layout.each_gene(genomes)
        for row, genes in zip(self._table, genes_by_variable, strict=True):
            if genes.dtype != index_buffer.dtype:
                index_buffer[:] = genes
                genes = index_buffer
            sums += row.take(genes, out=terms, mode="wrap")  # no index wraps, and this mode needs no second buffer
        return sums

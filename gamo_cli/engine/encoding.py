"""From genomes to levels: a gene's phenotype comes from its code, and its level from the spare rule.

Genomes have shape (words, n), and all else (variables, n).
"""

from collections.abc import Callable

import numpy as np

from gamo_cli.engine.genomes import Layout
from gamo_cli.problems import Problem
from gamo_cli.representations import Code, Representation
from gamo_cli.representations.codes import BinaryCode
from gamo_cli.representations.spares import SPARE_RULES
from gamo_cli.support.arrays import Array


class Encoding:
    def __init__(self, problem: Problem, representation: Representation) -> None:
        codes = {bits: representation.code(bits) if bits else BinaryCode(0) for bits in set(problem.widths)}
        self.layout = Layout([codes[bits].gene_bits for bits in problem.widths])
        self.level_counts, self._widths = np.array(problem.level_counts)[:, None], np.array(problem.widths)[:, None]
        self._codes = [(np.flatnonzero(self._widths == bits), code) for bits, code in codes.items()]
        self._counts_ones = problem.counts_ones or not representation.bijective
        self._spare_rule = SPARE_RULES[representation.spare] if problem.has_spares else None
        self.rejects = problem.has_spares and representation.spare == "reject"

    @property
    def gene_counts(self) -> Array | None:
        """How many genes each variable has, (variables, 1); None if only a gene's count of 1s matters."""
        return None if self._counts_ones else 2**self._widths

    def levels(self, genomes: Array) -> Array:
        """A rejected variable gets a level past its last."""
        return self._levels_of(self.phenotypes(genomes))

    def levels_of_genes(self, genes: Array) -> Array:
        return self._levels_of(self._decoded(genes))

    def phenotypes(self, genomes: Array) -> Array:
        return self.layout.ones(genomes) if self._counts_ones else self._decoded(self.layout.genes(genomes))

    def genomes_of(self, phenotypes: Array) -> Array:
        return self.layout.pack(self._by_code(lambda code: code.genotypes_of, phenotypes))

    def _decoded(self, genes: Array) -> Array:
        return self._by_code(lambda code: code.phenotypes_of, genes)

    def _levels_of(self, phenotypes: Array) -> Array:
        return self._spare_rule(phenotypes, self.level_counts, self._widths) if self._spare_rule else phenotypes

    def _by_code(self, mapping: Callable[[Code], Callable[[Array], Array]], values: Array) -> Array:
        (_, only), *others = self._codes
        if not others:
            return mapping(only)(values)
        mapped = np.empty_like(values)
        for variables, code in self._codes:
            mapped[variables] = mapping(code)(values[variables])
        return mapped

"""From genomes to levels: a gene's phenotype comes from its code, and its level from the spare rule.

A run may have an alignment of its own: a shift of each variable's phenotypes, and a rotation of its levels.
Genomes have shape (words, n), `runs` gives the run of each, and all else is (variables, n).
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gamo_cli.engine.genomes import Layout
from gamo_cli.problems import Problem
from gamo_cli.representations import Code, Representation
from gamo_cli.representations.codes import BinaryCode
from gamo_cli.representations.spares import SPARE_RULES
from gamo_cli.support.arrays import Array

GENOME_LOOKUP_BITS = 16  # a genome up to this long is one word, which can index a table of costs


Kinds = dict[str, tuple[int, ...]]  # the fields of Alignments that apply, with how many values each variable's can take


@dataclass(frozen=True)
class Alignments:
    """Each is (variables, runs), or None if the runs have none."""

    shifts: Array | None = None
    rotations: Array | None = None

    @classmethod
    def every(cls, kinds: Kinds) -> "Alignments":
        """A run for each way that it can fall."""
        every = np.array(list(itertools.product(*map(range, itertools.chain(*kinds.values()))))).T
        return cls(**dict(zip(kinds, np.split(every, len(kinds)) if kinds else (), strict=True)))

    @classmethod
    def drawn(cls, kinds: Kinds, runs: int, generator_for: Callable[[str], np.random.Generator]) -> "Alignments":
        sizes = {kind: np.array(counts)[:, None] for kind, counts in kinds.items()}
        return cls(**{kind: generator_for(kind).integers(0, own, (len(own), runs)) for kind, own in sizes.items()})


def alignment_ranges(problem: Problem, representation: Representation) -> Kinds:
    if problem.counts_ones or representation.native_step:
        return {}
    shifts = {"shifts": tuple(2**bits for bits in problem.widths)} if representation.has_own_shifts else {}
    return shifts | ({"rotations": problem.level_counts} if problem.alignment == "random" else {})


class Encoding:
    def __init__(
        self, problem: Problem, representation: Representation, alignments: Alignments, loose: bool = False
    ) -> None:
        codes = {bits: representation.code(bits) if bits else BinaryCode(0) for bits in set(problem.widths)}
        widths = [codes[bits].gene_bits for bits in problem.widths]
        self.layout = Layout(widths, loose and representation.bijective and sum(widths) > GENOME_LOOKUP_BITS)
        self.level_counts, self._widths = np.array(problem.level_counts)[:, None], np.array(problem.widths)[:, None]
        self._codes = [(np.flatnonzero(self._widths == bits), code) for bits, code in codes.items()]
        self._counts_ones = problem.counts_ones or not representation.bijective
        self._spare_rule = SPARE_RULES[representation.spare_rule] if problem.has_spares else None
        self.rejects = problem.has_spares and representation.spare_rule == "reject"
        self._alignments = alignments
        self.differs_by_run = alignments.shifts is not None or alignments.rotations is not None

    @property
    def gene_counts(self) -> Array | None:
        """How many genes each variable has, (variables, 1); None if a gene alone gives no level."""
        return None if self._counts_ones or self.rejects or self.differs_by_run else 2**self._widths

    def levels_of_genes(self, genes: Array) -> Array:
        return self._levels_of(self._decoded(genes))

    def levels(self, genomes: Array, runs: Array | None) -> Array:
        """A rejected variable gets a level past its last."""
        levels = self._levels_of(self.phenotypes(genomes, runs))
        if self._alignments.rotations is None:
            return levels
        rotated = levels + _of_runs(self._alignments.rotations, runs)
        rotated -= self.level_counts * (rotated >= self.level_counts)
        return np.where(levels < self.level_counts, rotated, levels) if self.rejects else rotated

    def phenotypes(self, genomes: Array, runs: Array | None) -> Array:
        if self._counts_ones:
            return self.layout.ones(genomes)
        return self._shifted(self._decoded(self.layout.genes(genomes)), runs, 1)

    def genomes_of(self, phenotypes: Array, runs: Array | None) -> Array:
        return self.layout.pack(self._by_code(lambda code: code.genotypes_of, self._shifted(phenotypes, runs, -1)))

    def genomes_at(self, levels: Array, runs: Array | None) -> Array:
        """The inverse of `levels`, where there are no spare genotypes."""
        if self._alignments.rotations is not None:
            levels = (levels - _of_runs(self._alignments.rotations, runs)) % self.level_counts
        return self.genomes_of(levels, runs)

    def _shifted(self, phenotypes: Array, runs: Array | None, direction: int) -> Array:
        if self._alignments.shifts is None:
            return phenotypes
        return (phenotypes + direction * _of_runs(self._alignments.shifts, runs)) & (2**self._widths - 1)

    def _decoded(self, genes: Array) -> Array:
        return self._by_code(lambda code: code.phenotypes_of, genes)

    def _levels_of(self, phenotypes: Array) -> Array:
        return self._spare_rule(phenotypes, self.level_counts, self._widths) if self._spare_rule else phenotypes

    def _by_code(self, mapping: Callable[[Code], Callable[[Array], Array]], values: Array) -> Array:
        if len(self._codes) == 1:
            return mapping(self._codes[0][1])(values)
        mapped = np.empty_like(values)
        for variables, code in self._codes:
            mapped[variables] = mapping(code)(values[variables])
        return mapped


def _of_runs(alignments: Array, runs: Array | None) -> Array:
    assert runs is not None
    return alignments.take(runs, axis=1)

"""From genomes to levels.

A variable's bits are its gene. The code maps a gene to its phenotype, a number of as many bits. A variable may have
fewer levels than that, and then the spare rule maps each phenotype to a level.

A run may also have an alignment: a shift of each variable's phenotypes, and a rotation of its levels.

Here genomes have shape (words, n), `runs` gives the run of each, and all else is (variables, n).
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

# For each field of Alignments that applies, how many values it can take in each variable.
AlignmentRanges = dict[str, tuple[int, ...]]


@dataclass(frozen=True)
class Alignments:
    """The alignment of each run. A field is (variables, runs), or None if the runs have none of that kind."""

    shifts: Array | None = None
    rotations: Array | None = None

    @classmethod
    def every(cls, ranges: AlignmentRanges) -> "Alignments":
        """Return one run for each alignment that is possible."""
        if not ranges:
            return cls()
        counts = itertools.chain(*ranges.values())
        combinations = np.array(list(itertools.product(*map(range, counts)))).T
        return cls(**dict(zip(ranges, np.split(combinations, len(ranges)), strict=True)))

    @classmethod
    def drawn(
        cls, ranges: AlignmentRanges, runs: int, generator_for: Callable[[str], np.random.Generator]
    ) -> "Alignments":
        """Return a uniformly random alignment for each run. Each field is drawn from the generator for its name."""
        fields = {}
        for name, counts in ranges.items():
            fields[name] = generator_for(name).integers(0, np.array(counts)[:, None], (len(counts), runs))
        return cls(**fields)


def alignment_ranges(problem: Problem, representation: Representation) -> AlignmentRanges:
    """Return the ways in which runs of this problem and representation may be aligned. It is empty if all are alike."""
    ranges: AlignmentRanges = {}
    if problem.counts_ones or representation.native_step:
        return ranges
    if representation.has_shifts_per_run:
        ranges["shifts"] = tuple(2**bits for bits in problem.widths)
    if problem.alignment == "random":
        ranges["rotations"] = problem.level_counts
    return ranges


class Encoding:
    """Decodes the genomes of one problem under one code, and encodes them again.

    `loose` asks for a loose `Layout`, which is given where that is quicker.
    """

    def __init__(
        self, problem: Problem, representation: Representation, alignments: Alignments, loose: bool = False
    ) -> None:
        self._code_of_width: dict[int, Code] = {
            bits: representation.code(bits) if bits else BinaryCode(0) for bits in set(problem.widths)
        }
        gene_widths = [self._code_of_width[bits].gene_bits for bits in problem.widths]
        is_loose = loose and representation.bijective and sum(gene_widths) > GENOME_LOOKUP_BITS
        self.layout = Layout(gene_widths, is_loose)

        self.level_counts = np.array(problem.level_counts)[:, None]
        self.rejects = problem.has_spares and representation.spare_rule == "reject"
        self.differs_by_run = alignments.shifts is not None or alignments.rotations is not None

        self._widths = np.array(problem.widths)[:, None]  # of the phenotypes
        self._variables_of_width = {bits: np.flatnonzero(self._widths == bits) for bits in self._code_of_width}
        self._counts_ones = problem.counts_ones or not representation.bijective
        self._spare_rule = SPARE_RULES[representation.spare_rule] if problem.has_spares else None
        self._alignments = alignments

    @property
    def gene_counts(self) -> Array | None:
        """How many genes each variable has, (variables, 1); None if a gene alone gives no level."""
        if self._counts_ones or self.rejects or self.differs_by_run:
            return None
        return 2**self._widths

    def levels_of_genes(self, genes: Array) -> Array:
        """Return the level of each gene, where `gene_counts` is not None."""
        return self._levels_of(self._decoded(genes))

    def levels(self, genomes: Array, runs: Array | None) -> Array:
        """Return the level of each variable. One that the spare rule rejects gets a level past its last."""
        levels = self._levels_of(self.phenotypes(genomes, runs))
        if self._alignments.rotations is None:
            return levels
        rotated = levels + _columns_of(self._alignments.rotations, runs)
        rotated -= self.level_counts * (rotated >= self.level_counts)  # quicker than %
        if self.rejects:
            return np.where(levels < self.level_counts, rotated, levels)
        return rotated

    def phenotypes(self, genomes: Array, runs: Array | None) -> Array:
        """Return the phenotype of each variable, after its run's shift."""
        if self._counts_ones:
            return self.layout.ones(genomes)
        return self._shifted(self._decoded(self.layout.genes(genomes)), runs, direction=1)

    def genomes_of(self, phenotypes: Array, runs: Array | None) -> Array:
        """Return the genomes that have these phenotypes."""
        unshifted = self._shifted(phenotypes, runs, direction=-1)
        return self.layout.pack(self._mapped_by_code(lambda code: code.genotypes_of, unshifted))

    def genomes_at(self, levels: Array, runs: Array | None) -> Array:
        """Return the genomes that have these levels, in a problem with no spare genotypes."""
        if self._alignments.rotations is not None:
            levels = (levels - _columns_of(self._alignments.rotations, runs)) % self.level_counts
        return self.genomes_of(levels, runs)

    def _shifted(self, phenotypes: Array, runs: Array | None, direction: int) -> Array:
        """Return the phenotypes with their run's shift added (1) or taken away (-1), going round at the ends."""
        if self._alignments.shifts is None:
            return phenotypes
        return (phenotypes + direction * _columns_of(self._alignments.shifts, runs)) & (2**self._widths - 1)

    def _decoded(self, genes: Array) -> Array:
        return self._mapped_by_code(lambda code: code.phenotypes_of, genes)

    def _levels_of(self, phenotypes: Array) -> Array:
        if self._spare_rule is None:
            return phenotypes
        return self._spare_rule(phenotypes, self.level_counts, self._widths)

    def _mapped_by_code(self, method_of: Callable[[Code], Callable[[Array], Array]], values: Array) -> Array:
        """Return the values, with each variable's row put through a method of that variable's code."""
        if len(self._code_of_width) == 1:
            [code] = self._code_of_width.values()
            return method_of(code)(values)
        mapped = np.empty_like(values)
        for bits, variables in self._variables_of_width.items():
            mapped[variables] = method_of(self._code_of_width[bits])(values[variables])
        return mapped


def _columns_of(alignments: Array, runs: Array | None) -> Array:
    """Return the shifts or rotations of these runs, which a caller may leave out only if all runs are alike."""
    assert runs is not None
    return alignments.take(runs, axis=1)

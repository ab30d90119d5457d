"""A problem seen through a code. Cost is fitness with its sign set so that lower is always better."""

import math
from collections.abc import Iterator

import numpy as np

from gamo_cli.engine.draws import look_up
from gamo_cli.engine.encoding import Encoding
from gamo_cli.engine.narrow import narrowed
from gamo_cli.engine.tables import GENOME_TABLE_BITS, GeneTable, in_slices
from gamo_cli.problems import Problem, SeparableProblem
from gamo_cli.problems.base import Evaluate
from gamo_cli.representations import Representation
from gamo_cli.support.arrays import Array


class Landscape:
    def __init__(self, problem: Problem, representation: Representation, evaluate: Evaluate) -> None:
        self.problem = problem
        self.encoding = Encoding(problem, representation)
        self.layout = self.encoding.layout
        self.may_be_infeasible = problem.may_be_infeasible or self.encoding.rejects
        gene_bits = representation.gene_bits(problem.bits)
        best = problem.best_value(gene_bits)
        self.optimal_cost = None if best is None else problem.sign * best + problem.hit_tolerance()
        self._solved_level = problem.solved_level(gene_bits)
        self._evaluate = evaluate
        self._terms = self._points = self._costs = None
        if isinstance(problem, SeparableProblem):
            self._terms = GeneTable.of(
                self.encoding, lambda levels: problem.terms(problem.points(levels)).astype(float)
            )
        else:
            self._points = GeneTable.of(self.encoding, problem.points)
        if problem.tabulate and not problem.noisy and self.layout.length <= GENOME_TABLE_BITS:
            self._costs = narrowed(self.all_costs())

    def costs(self, genomes: Array, rng: np.random.Generator) -> Array:
        """(words, ...) to (...), as floats or small integers. An infeasible genome costs inf."""
        if self._costs is not None:
            return look_up(self._costs, genomes[0])
        return self._compute_costs(genomes.reshape(self.layout.words, -1), rng).reshape(genomes.shape[1:])

    def all_genomes(self) -> Array:
        return np.arange(2**self.layout.length, dtype=self.layout.dtype)[None]

    def all_costs(self) -> Array:
        """The cost of genome 0, 1, 2, ... of a noise-free problem, as floats."""
        return self._compute_costs(self.all_genomes(), np.random.default_rng(0))

    def points(self, genomes: Array) -> Array:
        """(words, n) to (variables, n). A rejected variable is shown at its last level."""
        return self.problem.points(np.minimum(self.encoding.levels(genomes), self.encoding.level_counts - 1))

    def recoded(self, genomes: Array, target: "Landscape") -> Array:
        """The genomes that have the same phenotypes under another code."""
        flat = genomes.reshape(self.layout.words, -1)
        return target.encoding.genomes_of(self.encoding.phenotypes(flat)).reshape(genomes.shape)

    @property
    def has_subproblems(self) -> bool:
        return self._solved_level is not None

    def solved_share(self, genomes: Array) -> Array:
        """(words, n) to the share of subproblems that each genome solves."""

        def count(part: Array) -> Array:
            return (self.encoding.levels(part) == self._solved_level).sum(axis=0, dtype=np.uint16)

        return in_slices(count, genomes, self.layout.variables) / self.layout.variables

    def _compute_costs(self, genomes: Array, rng: np.random.Generator) -> Array:
        if self._terms is not None:
            assert isinstance(self.problem, SeparableProblem)
            values = self.problem.add_noise(self._terms.sums(genomes), rng)
        else:
            values = in_slices(lambda part: self._values(part, rng), genomes, self.layout.variables)
        return -values if self.problem.maximise else values

    def _values(self, genomes: Array, rng: np.random.Generator) -> Array:
        if self._points is not None:
            return self._evaluate(self._points.look_up(genomes), rng)
        levels = self.encoding.levels(genomes)
        if not self.encoding.rejects:
            return self._evaluate(self.problem.points(levels), rng)
        values = np.full(genomes.shape[1], self.problem.sign * np.inf)
        allowed = (levels < self.encoding.level_counts).all(axis=0)
        if allowed.any():
            values[allowed] = self._evaluate(self.problem.points(levels[:, allowed]), rng)
        return values


def landscapes(
    problem: Problem, representation: Representation, evaluate: Evaluate, generation: int = 0
) -> Iterator[tuple[Landscape, float]]:
    """Each landscape of a run from that of this generation on, with the last generation made in it."""
    for stage, until in representation.phases():
        # Re-encoding would change the fitness of a problem that reads the genotype, so it never switches.
        last = math.inf if until is None or problem.counts_ones else until
        if last >= generation:
            yield Landscape(problem, stage, evaluate), last

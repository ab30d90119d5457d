"""A problem seen through a code. Cost is fitness with its sign set so that lower is always better."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from gamo_cli.engine.draws import look_up
from gamo_cli.engine.genomes import Layout
from gamo_cli.problems import Problem, SeparableProblem
from gamo_cli.problems.base import Evaluate
from gamo_cli.representations import Code, Representation
from gamo_cli.support.arrays import Array

_GENOME_TABLE_BITS = 16
_TERM_TABLE_SIZE = 2**16
_GENES_IN_CACHE = 2**16
_GENOMES_FOR_A_LOOP = 2000  # enough to hide the cost of a few numpy calls for each variable


class Landscape:
    def __init__(self, problem: Problem, code: Code, evaluate: Evaluate) -> None:
        self._evaluate = evaluate
        self.problem = problem
        self.code = code
        self.layout = Layout(problem.variables, code.gene_bits)
        best = problem.best_value(code.gene_bits)
        self.optimal_cost = None if best is None else problem.sign * best + problem.hit_tolerance()
        self._counts_ones = problem.counts_ones or not code.bijective
        self._solved_phenotype = problem.solved_phenotype(code.gene_bits)
        self._terms = self._tabulate_terms()
        self._table = None
        if problem.tabulate and not problem.noisy and self.layout.length <= _GENOME_TABLE_BITS:
            self._table = _narrowed(self.all_costs())
            if self._table.dtype == np.int8 and self.optimal_cost is not None:
                self.optimal_cost = math.floor(self.optimal_cost)  # compares without widening the costs

    def costs(self, genomes: Array, rng: np.random.Generator) -> Array:
        """(words, ...) to (...). They are int8 where that holds them and their differences, else float."""
        if self._table is not None:
            return look_up(self._table, genomes[0])
        return self._compute_costs(genomes, rng)

    def all_genomes(self) -> Array:
        return np.arange(2**self.layout.length, dtype=self.layout.dtype)[None]

    def all_costs(self) -> Array:
        """The cost of genome 0, 1, 2, ... of a noise-free problem, as floats."""
        return self._compute_costs(self.all_genomes(), np.random.default_rng(0))

    def phenotypes(self, genomes: Array) -> Array:
        """(words, n) to (variables, n)."""
        return self.layout.ones(genomes) if self._counts_ones else self.code.phenotypes_of(self.layout.genes(genomes))

    def recoded(self, genomes: Array, target: "Landscape") -> Array:
        """The genomes that have the same phenotypes under another code."""
        flat = genomes.reshape(self.layout.words, -1)
        return self.layout.pack(target.code.genotypes_of(self.phenotypes(flat))).reshape(genomes.shape)

    @property
    def has_subproblems(self) -> bool:
        return self._solved_phenotype is not None

    def solved_share(self, genomes: Array) -> Array:
        """(words, ...) to the share of subproblems that each genome solves."""
        read, solved = self.layout.ones, np.asarray(self._solved_phenotype)
        if not self._counts_ones:
            read, solved = self.layout.genes, self.code.genotypes_of(solved)
        counts = self._in_slices(lambda part: (read(part) == solved).sum(axis=0, dtype=np.uint16), genomes)
        return counts / self.layout.variables

    def _tabulate_terms(self) -> Array | None:
        """Each variable's term for each of its genotypes, (variables, genotypes)."""
        problem = self.problem
        if not isinstance(problem, SeparableProblem) or self._counts_ones:
            return None
        if problem.variables * 2**problem.bits > _TERM_TABLE_SIZE:
            return None
        return problem.terms(np.tile(self.code.table, (problem.variables, 1))).astype(float)

    def _compute_costs(self, genomes: Array, rng: np.random.Generator) -> Array:
        if self._terms is None:
            values = self._in_slices(lambda part: self._evaluate(self.phenotypes(part), rng), genomes)
        else:
            assert isinstance(self.problem, SeparableProblem)
            values = self.problem.add_noise(self._sum_terms(self._terms, genomes), rng)
        return -values if self.problem.maximise else values

    def _sum_terms(self, terms: Array, genomes: Array) -> Array:
        flat = genomes.reshape(self.layout.words, -1)
        if flat.shape[1] < _GENOMES_FOR_A_LOOP:
            offsets = np.arange(0, terms.size, terms.shape[1])[:, None]
            return self._in_slices(lambda part: terms.take(self.layout.genes(part) + offsets).sum(axis=0), genomes)
        sums = np.zeros(flat.shape[1])
        for own_terms, genes in zip(terms, self.layout.each_gene(flat), strict=True):
            sums += own_terms.take(genes)
        return sums.reshape(genomes.shape[1:])

    def _in_slices(self, compute: Callable[[Array], Array], genomes: Array) -> Array:
        """Unpacked genes are much larger than genomes, so take few enough at a time to stay in cache."""
        flat = genomes.reshape(self.layout.words, -1)
        slices = min(math.ceil(flat.shape[1] * self.layout.variables / _GENES_IN_CACHE), flat.shape[1] // 64)
        if slices <= 1:
            return compute(flat).reshape(genomes.shape[1:])
        parts = [compute(part) for part in np.array_split(flat, slices, axis=1)]
        return np.concatenate(parts).reshape(genomes.shape[1:])


def _narrowed(costs: Array) -> Array:
    is_small = np.abs(costs).max() < 64 and np.array_equal(costs, np.rint(costs))
    return costs.astype(np.int8) if is_small else costs


def landscapes(
    problem: Problem, representation: Representation, evaluate: Evaluate, generation: int = 0
) -> Iterator[tuple[Landscape, float]]:
    """Each landscape of a run from that of this generation on, with the last generation made in it."""
    for stage, until in representation.phases():
        # Re-encoding would change the fitness of a problem that reads the genotype, so it never switches.
        last = math.inf if until is None or problem.counts_ones else until
        if last >= generation:
            yield Landscape(problem, stage.code(problem.bits), evaluate), last

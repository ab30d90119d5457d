"""A problem seen through a code. Cost is fitness with its sign set so that lower is always better.

Genomes have shape (words, ..., runs). Where they are of only some of a block's runs, `runs` says which.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import cast

import numpy as np

from gamo_cli.engine.draws import look_up
from gamo_cli.engine.encoding import GENOME_LOOKUP_BITS, Alignments, Encoding
from gamo_cli.engine.lookups import GeneLookup, in_slices, terms_of_levels
from gamo_cli.engine.narrow import narrowed
from gamo_cli.engine.operators.native import NativeSteps
from gamo_cli.engine.operators.variation import NativeVariation, Variation
from gamo_cli.problems import Problem, SeparableProblem
from gamo_cli.problems.base import Evaluate
from gamo_cli.representations import Representation
from gamo_cli.support.arrays import Array, column_sums


class Evaluator:
    def __init__(
        self,
        problem: Problem,
        representation: Representation,
        evaluate: Evaluate,
        alignments: Alignments,
        loose: bool = False,
        may_tabulate: bool = True,
    ) -> None:
        self.problem = problem
        self.encoding = Encoding(problem, representation, alignments, loose)
        self.layout = self.encoding.layout
        self.steps = NativeSteps(problem, representation.native_step) if representation.native_step else None
        self.variation = NativeVariation(self.layout, self.steps) if self.steps else Variation(self.layout)
        self.may_be_infeasible = problem.may_be_infeasible or self.encoding.rejects
        self.is_noisy = problem.noisy
        self.may_evaluate_anywhere = problem.tabulate and not problem.noisy
        self._maximise = problem.maximise
        gene_bits = representation.gene_bits(problem.bits)
        best = problem.best_value(gene_bits)
        self.optimal_cost = None if best is None else problem.sign * best + problem.hit_tolerance()
        self._solved_level = problem.solved_level(gene_bits)
        self._evaluate = evaluate
        self._terms = self._points = self._costs = None
        if isinstance(problem, SeparableProblem):
            self._terms = GeneLookup.of(
                self.encoding, lambda levels: problem.terms(problem.points(levels)).astype(float)
            )
        else:
            self._points = GeneLookup.of(self.encoding, problem.points)
        self._terms_of_levels = None  # for where a gene's level depends on its run
        if isinstance(problem, SeparableProblem) and self.encoding.differs_by_run and not self.encoding.rejects:
            self._terms_of_levels = terms_of_levels(problem)
        is_small = may_tabulate and self.layout.length <= GENOME_LOOKUP_BITS
        if is_small and self.may_evaluate_anywhere and not self.encoding.differs_by_run:
            self._costs = narrowed(self.costs(self.all_genomes(), np.random.default_rng(0))[:, 0])

    def costs(self, genomes: Array, rng: np.random.Generator, runs: Array | None = None) -> Array:
        """Floats or small integers, with the genomes' shape less the words. An infeasible genome costs inf."""
        if self._costs is not None:
            return look_up(self._costs, genomes[0])
        flat, owners = self._flattened(genomes, runs)
        if self._terms is not None:
            values = cast(SeparableProblem, self.problem).add_noise(self._terms.sums(flat), rng)
        else:
            values = in_slices(self._values, flat, owners, self.layout.variables, rng)
        return (-values if self._maximise else values).reshape(genomes.shape[1:])

    @property
    def least_cost(self) -> float | None:
        """Of any genome, if all are in a table."""
        return None if self._costs is None else float(self._costs.min())

    def all_genomes(self, runs: int = 1) -> Array:
        """Genome 0, 1, 2, ... in each run, (1, genomes, runs)."""
        return np.arange(2**self.layout.length, dtype=self.layout.dtype).repeat(runs).reshape(1, -1, runs)

    def points(self, genomes: Array, runs: Array | None = None) -> Array:
        """(words, n) to (variables, n). A rejected variable is shown at its last level."""
        levels = self.encoding.levels(*self._flattened(genomes, runs))
        return self.problem.points(np.minimum(levels, self.encoding.level_counts - 1))

    def recoded(self, genomes: Array, target: "Evaluator", runs: Array | None = None) -> Array:
        """The genomes that have the same phenotypes under another code."""
        phenotypes = self.encoding.phenotypes(*self._flattened(genomes, runs))
        return target.encoding.genomes_of(phenotypes, target._flattened(genomes, runs)[1]).reshape(genomes.shape)

    @property
    def has_subproblems(self) -> bool:
        return self._solved_level is not None

    def solved_share(self, genomes: Array, runs: Array | None = None) -> Array:
        """The share of subproblems that each genome solves."""

        def count(part: Array, owners: Array | None) -> Array:
            if self._solved_genes is None:
                return (self.encoding.levels(part, owners) == self._solved_level).sum(axis=0, dtype=np.uint16)
            return (self.layout.genes(part) == self._solved_genes).sum(axis=0, dtype=np.uint16)

        counts = in_slices(count, *self._flattened(genomes, runs), self.layout.variables)
        return counts.reshape(genomes.shape[1:]) / self.layout.variables

    @cached_property
    def _solved_genes(self) -> Array | None:
        """Where just one gene of each variable solves it, nothing need be decoded."""
        if self.encoding.gene_counts is None or self.problem.has_spares:
            return None
        return self.layout.genes(
            self.encoding.genomes_of(np.full((self.layout.variables, 1), self._solved_level), None)
        )

    def _flattened(self, genomes: Array, runs: Array | None = None) -> tuple[Array, Array | None]:
        """As (words, n), with the run of each if that matters."""
        flat = genomes.reshape(len(genomes), -1)
        if not self.encoding.differs_by_run:
            return flat, None
        runs = np.arange(genomes.shape[-1]) if runs is None else runs
        return flat, np.tile(runs, flat.shape[1] // len(runs))

    def _values(self, genomes: Array, owners: Array | None, rng: np.random.Generator) -> Array:
        if self._points is not None:
            return self._evaluate(self._points.look_up(genomes), rng)
        levels = self.encoding.levels(genomes, owners)
        if (terms := self._terms_of_levels) is not None:
            levels += np.arange(0, terms.size, terms.shape[1])[:, None]
            return cast(SeparableProblem, self.problem).add_noise(column_sums(terms.take(levels)), rng)
        if not self.encoding.rejects:
            return self._evaluate(self.problem.points(levels), rng)
        values = np.full(genomes.shape[1], self.problem.sign * np.inf)
        allowed = (levels < self.encoding.level_counts).all(axis=0)
        if allowed.any():
            values[allowed] = self._evaluate(self.problem.points(levels[:, allowed]), rng)
        return values


def evaluators(
    problem: Problem,
    representation: Representation,
    evaluate: Evaluate,
    alignments_in: Callable[[Representation, int], Alignments],
    generation: int,
    loose: bool,
) -> Iterator[tuple[Evaluator, float]]:
    """Each evaluator of a run from that of this generation on, with the last generation made in it."""
    may_tabulate = not representation.has_own_shifts  # a table's costs have a narrow type, which all stages must share
    for phase, (stage, until) in enumerate(representation.phases()):
        # Re-encoding would change the fitness of a problem that reads the genotype, so it never switches.
        last = math.inf if until is None or problem.counts_ones else until
        if last >= generation:
            yield Evaluator(problem, stage, evaluate, alignments_in(stage, phase), loose, may_tabulate), last

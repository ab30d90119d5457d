"""From genomes to costs: a problem seen through a code.

Genomes have shape (words, ..., runs). Where they are of only some of a block's runs, `runs` says which.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np

from gamo_cli.engine.encoding import GENOME_LOOKUP_BITS, Alignments, Encoding
from gamo_cli.engine.lookups import GeneLookup, in_slices, terms_of_levels
from gamo_cli.engine.narrow import look_up, narrowed
from gamo_cli.engine.operators.native import NativeSteps
from gamo_cli.engine.operators.variation import NativeVariation, Variation
from gamo_cli.problems import Problem, SeparableProblem
from gamo_cli.problems.base import Evaluate, EvaluateInFull
from gamo_cli.representations import Representation
from gamo_cli.support.arrays import Array, column_sums, padded


class Evaluator:
    """Gives the costs of genomes, by the quickest of several routes that all give the same numbers.

    It takes the first of these that fits:

    1. A table of every genome's cost.
    2. If the problem is a sum, a table of each gene's term.
    3. A table of each gene's value, from which the points go to `evaluate`.
    4. If the problem is a sum, a table of each level's term.
    5. Decoding each genome for `evaluate`.
    """

    def __init__(
        self,
        problem: Problem,
        representation: Representation,
        evaluate: Evaluate,
        alignments: Alignments,
        loose: bool = False,
        may_tabulate_genomes: bool = True,
    ) -> None:
        self.problem = problem
        self.encoding = Encoding(problem, representation, alignments, loose)
        self.layout = self.encoding.layout
        self.steps = NativeSteps(problem, representation.native_step) if representation.native_step else None
        self.variation = NativeVariation(self.layout, self.steps) if self.steps else Variation(self.layout)

        self.may_be_infeasible = problem.may_be_infeasible or self.encoding.rejects
        self.is_noisy = problem.noisy
        self.may_evaluate_anywhere = problem.tabulate and not problem.noisy  # even at points that no run counts

        gene_bits = representation.gene_bits(problem.bits)
        self.optimal_cost = _optimal_cost(problem, gene_bits)
        self._solved_level = problem.solved_level(gene_bits)
        self._maximise = problem.maximise
        self._evaluate = evaluate

        # The tables. Each is None where it does not apply, or would be large.
        self._cost_of_genome: Array | None = None
        self._term_of_gene: GeneLookup | None = None
        self._point_of_gene: GeneLookup | None = None
        self._term_of_level: Array | None = None
        self._tabulate_variables()
        if may_tabulate_genomes:
            self._tabulate_genomes()

    def _tabulate_variables(self) -> None:
        problem = self.problem
        if not isinstance(problem, SeparableProblem):
            self._point_of_gene = GeneLookup.of(self.encoding, problem.points)
            return
        self._term_of_gene = GeneLookup.of(
            self.encoding, lambda levels: problem.terms(problem.points(levels)).astype(float)
        )
        if self.encoding.differs_by_run and not self.encoding.rejects:  # then a gene's level depends on its run
            self._term_of_level = terms_of_levels(problem)

    def _tabulate_genomes(self) -> None:
        is_short = self.layout.length <= GENOME_LOOKUP_BITS
        if is_short and self.may_evaluate_anywhere and not self.encoding.differs_by_run:
            costs = self.costs(self.all_genomes(), np.random.default_rng(0))
            self._cost_of_genome = narrowed(costs[:, 0])

    def costs(self, genomes: Array, rng: np.random.Generator, runs: Array | None = None) -> Array:
        """Return floats or small integers, with the genomes' shape less the words.

        An infeasible genome costs inf, or what problems/violations.py makes of its violation.
        """
        if self._cost_of_genome is not None:
            return look_up(self._cost_of_genome, genomes[0])
        flat_genomes, run_of_genome = self._flattened(genomes, runs)
        if self._term_of_gene is not None:
            values = cast(SeparableProblem, self.problem).add_noise(self._term_of_gene.sums(flat_genomes), rng)
        else:
            values = in_slices(self._values, flat_genomes, run_of_genome, self.layout.variables, rng)
        if self._maximise:
            values = -values
        return values.reshape(genomes.shape[1:])

    def costs_in_full(self, genomes: Array, rng: np.random.Generator, runs: Array) -> tuple[Array, Array]:
        """Return the genomes' costs, and the numbers behind each on a further axis.

        Those are the problem's value as a cost, even if a constraint is broken, and then each constraint.
        """
        problem = self.problem
        if not problem.has_constraints:
            costs = self.costs(genomes, rng, runs).astype(float)
            return costs, costs[..., None]
        levels = self.encoding.levels(*self._flattened(genomes, runs))
        is_allowed = (levels < self.encoding.level_counts).all(axis=0)
        costs = np.full(levels.shape[1], np.inf)
        rows: list[Array] = []
        if is_allowed.any():
            evaluate = cast(EvaluateInFull, self._evaluate)
            costs[is_allowed] = problem.sign * evaluate(problem.points(levels[:, is_allowed]), rng, rows)
        allowed_numbers = padded(rows)
        numbers = np.full((len(costs), allowed_numbers.shape[1]), np.nan)
        numbers[is_allowed] = allowed_numbers
        numbers[:, 0] *= problem.sign
        shape = genomes.shape[1:]
        return costs.reshape(shape), numbers.reshape(*shape, -1)

    def _values(self, genomes: Array, runs: Array | None, rng: np.random.Generator) -> Array:
        """Return the problem's value, (n), of each genome, (words, n)."""
        if self._point_of_gene is not None:
            return self._evaluate(self._point_of_gene.look_up(genomes), rng)

        levels = self.encoding.levels(genomes, runs)
        terms = self._term_of_level
        if terms is not None:
            levels += np.arange(0, terms.size, terms.shape[1])[:, None]  # to places in the flattened table
            return cast(SeparableProblem, self.problem).add_noise(column_sums(terms.take(levels)), rng)
        if not self.encoding.rejects:
            return self._evaluate(self.problem.points(levels), rng)

        values = np.full(genomes.shape[1], self.problem.sign * np.inf)
        is_allowed = (levels < self.encoding.level_counts).all(axis=0)
        if is_allowed.any():
            values[is_allowed] = self._evaluate(self.problem.points(levels[:, is_allowed]), rng)
        return values

    @property
    def least_cost(self) -> float | None:
        """The least cost of any genome, if all are in a table."""
        if self._cost_of_genome is None:
            return None
        return float(self._cost_of_genome.min())

    def all_genomes(self, runs: int = 1) -> Array:
        """Return genome 0, 1, 2, ... in each run, (1, genomes, runs)."""
        return np.arange(2**self.layout.length, dtype=self.layout.dtype).repeat(runs).reshape(1, -1, runs)

    def points(self, genomes: Array, runs: Array | None = None) -> Array:
        """Return the points, (variables, n), of genomes, (words, n). A rejected variable is shown at its last level."""
        levels = self.encoding.levels(*self._flattened(genomes, runs))
        return self.problem.points(np.minimum(levels, self.encoding.level_counts - 1))

    def recoded(self, genomes: Array, target: "Evaluator", runs: Array | None = None) -> Array:
        """Return the genomes that have the same phenotypes under the target's code."""
        phenotypes = self.encoding.phenotypes(*self._flattened(genomes, runs))
        _, run_of_genome = target._flattened(genomes, runs)
        return target.encoding.genomes_of(phenotypes, run_of_genome).reshape(genomes.shape)

    @property
    def has_subproblems(self) -> bool:
        """Whether each variable is a problem by itself, which one level solves."""
        return self._solved_level is not None

    def solved_share(self, genomes: Array, runs: Array | None = None) -> Array:
        """Return the share of the subproblems that each genome solves."""
        counts = in_slices(self._count_solved, *self._flattened(genomes, runs), self.layout.variables)
        return counts.reshape(genomes.shape[1:]) / self.layout.variables

    def _count_solved(self, genomes: Array, runs: Array | None) -> Array:
        if self._solved_genes is None:
            is_solved = self.encoding.levels(genomes, runs) == self._solved_level
        else:
            is_solved = self.layout.genes(genomes) == self._solved_genes
        return is_solved.sum(axis=0, dtype=np.uint16)

    @cached_property
    def _solved_genes(self) -> Array | None:
        """The gene that solves each variable, (variables, 1), if there is just one. Then nothing need be decoded."""
        if self.encoding.gene_counts is None or self.problem.has_spares:
            return None
        solved_levels = np.full((self.layout.variables, 1), self._solved_level)
        return self.layout.genes(self.encoding.genomes_of(solved_levels, None))

    def _flattened(self, genomes: Array, runs: Array | None = None) -> tuple[Array, Array | None]:
        """Return the genomes as (words, n), and the run of each if that matters."""
        flat_genomes = genomes.reshape(len(genomes), -1)
        if not self.encoding.differs_by_run:
            return flat_genomes, None
        if runs is None:
            runs = np.arange(genomes.shape[-1])
        return flat_genomes, np.tile(runs, flat_genomes.shape[1] // len(runs))


def _optimal_cost(problem: Problem, gene_bits: int) -> float | None:
    """Return the highest cost that counts as reaching the optimum, or None if the optimum is not known."""
    best_value = problem.best_value(gene_bits)
    if best_value is None:
        return None
    return problem.sign * best_value + problem.hit_tolerance()


class EvaluatorStage(NamedTuple):
    """The generations of a run that are made under one code. Only a schedule has more than one stage."""

    evaluator: Evaluator
    last_generation: float  # infinite in the last stage


Stages = Iterator[EvaluatorStage]  # those of a run, in order


def evaluators(
    problem: Problem,
    representation: Representation,
    evaluate: Evaluate,
    alignments_in: Callable[[Representation, int], Alignments],
    generation: int,
    loose: bool,
) -> Iterator[EvaluatorStage]:
    """Yield each stage of a run, from the one that holds this generation.

    `alignments_in` takes a stage's code and its number.
    """
    may_tabulate_genomes = (
        not representation.has_shifts_per_run
    )  # a table's costs have a narrow type, which all stages must share
    for number, (code, until) in enumerate(representation.phases()):
        # Re-encoding would change the fitness of a problem that reads the genotype, so it never switches.
        last_generation = math.inf if until is None or problem.counts_ones else until
        if last_generation >= generation:
            evaluator = Evaluator(problem, code, evaluate, alignments_in(code, number), loose, may_tabulate_genomes)
            yield EvaluatorStage(evaluator, last_generation)

"""A cell is one algorithm, problem and representation. A block is a slice of a cell's runs."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamo_cli.algorithms import Algorithm
from gamo_cli.engine.budget import Budget
from gamo_cli.engine.encoding import Alignments, alignment_ranges
from gamo_cli.experiments.retests import most_retests
from gamo_cli.markov.chains import CHAINS
from gamo_cli.problems import Problem
from gamo_cli.representations import Representation
from gamo_cli.support.hashing import digest

# A generation's arrays should be long enough to hide the cost of a numpy call, and still fit the cache.
# These sizes decide which random numbers a run gets, so changing them changes every simulated result.
_SHORT_GENOMES_IN_BLOCK = 50_000
_GENOMES_IN_BLOCK = 24_000
_WORDS_IN_BLOCK = 96_000
_BITS_OF_A_SHORT_GENOME = 8
_BITS_OF_A_WORD = 64
# An outside optimiser makes a block's runs one after another, so it takes many blocks to keep workers busy.
_BLOCKS_OF_WHOLE_RUNS = 64
_MOST_WHOLE_RUNS_IN_BLOCK = 50

_SECONDS_TO_START_A_BLOCK = 1e-3


@dataclass(frozen=True)
class Cell:
    """One algorithm, problem and representation, with the settings of its runs."""

    algorithm: Algorithm
    problem: Problem
    representation: Representation
    evaluations: int  # of each run
    runs: int
    seed: int
    exact: bool = False
    curve_points: int | None = None
    given_generations: int | None = None
    retests: int = 0  # as the config gives it. Only a noisy problem is retested

    @cached_property
    def budget(self) -> Budget:
        return self.algorithm.budget(self.evaluations, self.given_generations, self.curve_points)

    @property
    def generations(self) -> int:
        """How many generations follow the random start."""
        return self.budget.generations

    @cached_property
    def genome_bits(self) -> int:
        return self.representation.genome_bits(self.problem.widths)

    @property
    def optimum(self) -> float | None:
        """The problem's best value under this representation, if that is known."""
        return self.problem.best_value(self.representation.gene_bits(self.problem.bits))

    @property
    def retest_calls(self) -> int:
        """How many calls make one retest of a point, or 0 if the runs are not retested."""
        return self.retests if self.problem.noisy else 0

    @property
    def most_retest_calls(self) -> int:
        """How many calls the retests of all its blocks may take."""
        return self.retest_calls * self.blocks * most_retests(math.ceil(self.runs / self.blocks))

    def aims(self) -> dict[str, object]:
        """Return the summary's columns `goal` and `optimum`."""
        return {"goal": "max" if self.problem.maximise else "min", "optimum": self.optimum}

    @cached_property
    def blocks(self) -> int:
        """How many blocks its runs are divided into."""
        if self.exact:
            return 1
        if self.algorithm.is_outside:
            return min(self.runs, max(_BLOCKS_OF_WHOLE_RUNS, math.ceil(self.runs / _MOST_WHOLE_RUNS_IN_BLOCK)))
        runs_in_a_block = max(self._most_genomes_in_a_block() // self.algorithm.batch(), 1)
        return math.ceil(self.runs / runs_in_a_block)

    def _most_genomes_in_a_block(self) -> int:
        is_short = self.genome_bits <= _BITS_OF_A_SHORT_GENOME and self.algorithm.batch() == 1
        words = math.ceil(self.genome_bits / _BITS_OF_A_WORD)
        bounds = [
            _SHORT_GENOMES_IN_BLOCK if is_short else _GENOMES_IN_BLOCK,
            _WORDS_IN_BLOCK // words,
            self.algorithm.most_genomes(self.genome_bits),
        ]
        batch_limit = self.problem.batch_limit()
        if batch_limit:
            bounds.append(batch_limit)
        return min(bounds)

    def runs_of(self, block: int) -> range:
        """Return the numbers of a block's runs. The blocks are as nearly equal as they can be."""
        return range(block * self.runs // self.blocks, (block + 1) * self.runs // self.blocks)

    @cached_property
    def fitted_algorithm(self) -> Algorithm:
        """The algorithm with a number for each setting that the config left to gamo."""
        return self.algorithm.fitted_to(self.problem, self.generations)

    def generator(self, block: int, *stream: int) -> np.random.Generator:
        """Return a block's random generator, or with `stream` a further one that is independent of it.

        It depends on the seed and on what this cell is, so not on labels, other cells or who computes it.
        """
        seeds = np.random.SeedSequence([self._identity, block, self.seed], spawn_key=stream)
        return np.random.Generator(np.random.SFC64(seeds))

    @cached_property
    def _identity(self) -> int:
        return int(digest([self.algorithm.identity(), self.problem.identity(), self.representation.identity()]), 16)

    @property
    def alignment_count(self) -> int:
        """How many ways a run's alignment can fall."""
        ranges = alignment_ranges(self.problem, self.representation)
        return math.prod(math.prod(counts) for counts in ranges.values())

    def alignments(self, block: int, stage: Representation, phase: int) -> Alignments:
        """Draw the alignments of a block's runs in one phase of its schedule. The exact method gets all there are."""
        ranges = alignment_ranges(self.problem, stage)
        if self.exact:
            return Alignments.every(ranges)
        # A run keeps its rotation from phase to phase, and draws a new shift in each.
        streams = {"rotations": 0, "shifts": 1 + phase}
        return Alignments.drawn(ranges, len(self.runs_of(block)), lambda kind: self.generator(block, streams[kind]))

    @cached_property
    def fingerprint(self) -> str:
        """A digest of everything that its blocks depend on."""
        parts = [part.fingerprint(strict=True) for part in (self.algorithm, self.problem, self.representation)]
        settings = [
            self.evaluations,
            self.runs,
            self.blocks,
            self.seed,
            self.exact,
            self.curve_points,
            self.generations,
            self.retest_calls,
        ]
        return digest([*parts, *settings])

    @property
    def points_at_once(self) -> int:
        """How many points a block evaluates together."""
        if self.exact:
            return 2**self.genome_bits * self.alignment_count
        if self.algorithm.is_outside:
            return 1
        return len(self.runs_of(0)) * self.algorithm.batch()

    def estimated_seconds(self) -> float:
        """Return roughly how long all its blocks take, to weight the progress bar and decide on starting workers."""
        to_evaluate = self.problem.seconds_for(self.points_at_once)
        if self.exact:
            for_a_step = CHAINS[type(self.algorithm)].seconds_for_a_step(self.genome_bits)
            # The alignments are stepped together, so they cost less than in proportion.
            return to_evaluate + self.generations * self.alignment_count**0.8 * for_a_step
        to_breed = self.algorithm.seconds_to_breed(self.points_at_once, self.genome_bits)
        batches = math.ceil(self.evaluations / self.algorithm.batch())
        if self.algorithm.is_outside:
            batches *= math.ceil(self.runs / self.blocks)
        to_retest = to_evaluate * self.most_retest_calls / self.points_at_once
        return self.blocks * (batches * (to_evaluate + to_breed) + _SECONDS_TO_START_A_BLOCK) + to_retest

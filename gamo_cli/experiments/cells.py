"""A cell is one algorithm, problem and representation. A block is a slice of a cell's runs."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamo_cli.algorithms import Algorithm
from gamo_cli.engine.budget import Budget
from gamo_cli.engine.encoding import Alignments, alignment_ranges
from gamo_cli.markov.chains import CHAINS
from gamo_cli.problems import Problem
from gamo_cli.representations import Representation
from gamo_cli.support.hashing import digest

# A generation's arrays should be long enough to hide the cost of a numpy call, and still fit the cache.
# These sizes decide which random numbers a run gets, so changing them changes every simulated result.
_SHORT_GENOMES_IN_BLOCK = 50_000
_GENOMES_IN_BLOCK = 24_000
_WORDS_IN_BLOCK = 96_000


@dataclass(frozen=True)
class Cell:
    algorithm: Algorithm
    problem: Problem
    representation: Representation
    evaluations: int  # of each run
    runs: int
    seed: int
    exact: bool = False
    curve_points: int | None = None
    given_generations: int | None = None

    @cached_property
    def budget(self) -> Budget:
        return self.algorithm.budget(self.evaluations, self.given_generations, self.curve_points)

    @property
    def generations(self) -> int:
        """After the random start."""
        return self.budget.generations

    @cached_property
    def genome_bits(self) -> int:
        return self.representation.genome_bits(self.problem.widths)

    def aims(self) -> dict[str, object]:
        optimum = self.problem.best_value(self.representation.gene_bits(self.problem.bits))
        return {"goal": "max" if self.problem.maximise else "min", "optimum": optimum}

    @cached_property
    def blocks(self) -> int:
        if self.exact:
            return 1
        is_short = self.genome_bits <= 8 and self.algorithm.batch() == 1
        genomes = _SHORT_GENOMES_IN_BLOCK if is_short else _GENOMES_IN_BLOCK
        genomes = min(
            genomes, _WORDS_IN_BLOCK // math.ceil(self.genome_bits / 64), self.problem.batch_limit() or genomes
        )
        genomes = min(genomes, self.algorithm.most_genomes(self.genome_bits))
        return math.ceil(self.runs / max(genomes // self.algorithm.batch(), 1))

    def runs_of(self, block: int) -> range:
        return range(block * self.runs // self.blocks, (block + 1) * self.runs // self.blocks)

    @cached_property
    def fitted_algorithm(self) -> Algorithm:
        return self.algorithm.fitted_to(self.problem, self.generations)

    def generator(self, block: int, *stream: int) -> np.random.Generator:
        """Depends on the seed and on what this cell is, so not on labels, other cells or who computes it."""
        return np.random.Generator(
            np.random.SFC64(np.random.SeedSequence([self._identity, block, self.seed], spawn_key=stream))
        )

    @cached_property
    def _identity(self) -> int:
        return int(digest([self.algorithm.identity(), self.problem.identity(), self.representation.identity()]), 16)

    @property
    def alignment_count(self) -> int:
        """How many ways a run's alignment can fall."""
        return math.prod(math.prod(counts) for counts in alignment_ranges(self.problem, self.representation).values())

    def alignments(self, block: int, stage: Representation, phase: int) -> Alignments:
        """Those of the block's runs in a phase of its schedule. For the exact method, all that there are."""
        kinds = alignment_ranges(self.problem, stage)
        if self.exact:
            return Alignments.every(kinds)
        streams = {"rotations": 0, "shifts": 1 + phase}
        return Alignments.drawn(kinds, len(self.runs_of(block)), lambda kind: self.generator(block, streams[kind]))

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
        ]
        return digest([*parts, *settings])

    @property
    def points_at_once(self) -> int:
        """How many a block evaluates together."""
        return (
            2**self.genome_bits * self.alignment_count if self.exact else len(self.runs_of(0)) * self.algorithm.batch()
        )

    def estimated_seconds(self) -> float:
        """Rough. It weights the progress bar and decides whether workers are worth starting."""
        evaluating = self.problem.seconds_for(self.points_at_once)
        if self.exact:
            return evaluating + self.generations * self.alignment_count**0.8 * CHAINS[
                type(self.algorithm)
            ].seconds_for_a_step(self.genome_bits)
        breeding = self.algorithm.seconds_to_breed(self.points_at_once, self.genome_bits)
        return self.blocks * (math.ceil(self.evaluations / self.algorithm.batch()) * (evaluating + breeding) + 1e-3)

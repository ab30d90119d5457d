"""A cell is one algorithm, problem and representation. A block is a slice of a cell's runs."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamo_cli.algorithms import Algorithm
from gamo_cli.engine.budget import Budget
from gamo_cli.engine.encoding import Luck, kinds_of_luck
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

    @cached_property
    def budget(self) -> Budget:
        return Budget(self.evaluations, self.algorithm.batch(), self.curve_points)

    @property
    def generations(self) -> int:
        """After the random start."""
        return self.budget.generations

    @cached_property
    def genome_bits(self) -> int:
        return self.representation.genome_bits(self.problem.widths)

    @cached_property
    def blocks(self) -> int:
        if self.exact:
            return 1
        is_short = self.genome_bits <= 8 and self.algorithm.batch() == 1
        genomes = _SHORT_GENOMES_IN_BLOCK if is_short else _GENOMES_IN_BLOCK
        genomes = min(
            genomes, _WORDS_IN_BLOCK // math.ceil(self.genome_bits / 64), self.problem.batch_limit() or genomes
        )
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
    def lucks(self) -> int:
        """How many ways a run's luck can fall."""
        return math.prod(math.prod(counts) for counts in kinds_of_luck(self.problem, self.representation).values())

    def luck(self, block: int, stage: Representation, phase: int) -> Luck:
        """That of each of the block's runs in a phase of its schedule. For the exact method, every luck there is."""
        kinds = kinds_of_luck(self.problem, stage)
        if self.exact:
            return Luck.every(kinds)
        streams = {"rotations": 0, "shifts": 1 + phase}
        return Luck.drawn(kinds, len(self.runs_of(block)), lambda kind: self.generator(block, streams[kind]))

    @cached_property
    def fingerprint(self) -> str:
        """A digest of everything that its blocks depend on."""
        parts = [part.fingerprint(strict=True) for part in (self.algorithm, self.problem, self.representation)]
        settings = [self.evaluations, self.runs, self.blocks, self.seed, self.exact, self.curve_points]
        return digest([*parts, *settings])

    @property
    def points_at_once(self) -> int:
        """How many a block evaluates together."""
        return 2**self.genome_bits * self.lucks if self.exact else len(self.runs_of(0)) * self.algorithm.batch()

    def estimated_seconds(self) -> float:
        """Rough. It weights the progress bar and decides whether workers are worth starting."""
        evaluating = self.problem.seconds_for(self.points_at_once)
        if self.exact:
            return evaluating + self.generations * self.lucks**0.8 * CHAINS[type(self.algorithm)].seconds_for_a_step(
                self.genome_bits
            )
        breeding = 6e-5 + 3e-8 * self.points_at_once if self.algorithm.batch() > 1 else 1.5e-5
        return self.blocks * ((self.generations + 1) * (evaluating + breeding) + 1e-3)

"""Steepest descents from random genomes, for a landscape too large to go through."""

import math
import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamo_cli.engine.encoding import Alignments, alignment_ranges
from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.jobs.pieces import Piece
from gamo_cli.jobs.results import Champion, Finished, NamedArrays, Paused, PieceResult
from gamo_cli.landscapes.landscape import generator
from gamo_cli.problems import Problem
from gamo_cli.problems.base import Evaluate
from gamo_cli.representations import Representation
from gamo_cli.support.hashing import digest

GROUPS = 10  # each has one alignment, so that its descents can meet

_POINTS_AT_ONCE = 2**14


@dataclass(frozen=True)
class Descents(Piece):
    """One group. Its result has, for each descent, the `start` and the `end` as genomes, and their costs."""

    posed: Problem
    representation: Representation
    count: int
    seed: int

    @property
    def problem(self) -> Problem:
        return self.posed

    @cached_property
    def fingerprint(self) -> str:
        parts = [part.fingerprint(strict=True) for part in (self.problem, self.representation)]
        return digest(["descents", *parts, self.count, self.seed])

    @cached_property
    def bits(self) -> int:
        return self.representation.genome_bits(self.problem.widths)

    @property
    def points(self) -> int:
        """Roughly: a descent flips about half of the bits."""
        return self.count * self.bits * (self.bits // 2 + 2)

    @property
    def points_at_once(self) -> int:
        return self.bits * min(max((self.problem.batch_limit() or _POINTS_AT_ONCE) // self.bits, 1), self.count)

    def estimated_seconds(self) -> float:
        batches = self.points / self.points_at_once
        left = max(batches - self.paused.steps_done, 1) if self.paused else batches
        return left * (self.problem.seconds_for(self.points_at_once) + 1e-4)

    def alignments(self) -> Alignments:
        rng = generator(self.problem, self.representation, self.seed, self.number, 0)
        return Alignments.drawn(alignment_ranges(self.problem, self.representation), 1, lambda _: rng)

    def evaluator(self, evaluate: Evaluate) -> Evaluator:
        return Evaluator(self.problem, self.representation, evaluate, self.alignments())

    def compute_with(self, evaluate: Evaluate, seconds: float = math.inf) -> PieceResult:
        deadline, evaluator = time.monotonic() + seconds, self.evaluator(evaluate)
        layout, rng = evaluator.layout, generator(self.problem, self.representation, self.seed, self.number, 1)
        earlier = self.paused or Paused(self._start(evaluator, rng), steps_done=0)
        state = {name: array.copy() for name, array in earlier.state.items()}
        steps_done = earlier.steps_done
        genomes, costs, moving = state["end"], state["end_cost"], state["moving"]
        flips = np.zeros((layout.words, layout.length, 1), dtype=layout.dtype)
        flips[layout.word_of_bit, np.arange(layout.length), 0] = layout.mask_of_bit
        while moving.any():
            own = np.flatnonzero(moving)[: self.points_at_once // self.bits]
            neighbours = evaluator.costs((genomes[:, None, own] ^ flips)[..., None], rng)[..., 0]
            lowest, best = neighbours.min(axis=0), neighbours.argmin(axis=0)
            moving[own], state["is_strict"][own] = lowest < costs[own], lowest > costs[own]
            genomes[:, own] ^= flips[:, best, 0] * moving[own]
            costs[own] = np.minimum(lowest, costs[own])
            steps_done += 1
            if moving.any() and time.monotonic() > deadline:
                break
        champion = Champion(evaluator.points(genomes[:, [costs.argmin()]])[:, 0], float(costs.min()))
        if moving.any():
            return Paused(state, steps_done, champion)
        return Finished(state, champion)

    def _start(self, evaluator: Evaluator, rng: np.random.Generator) -> NamedArrays:
        genomes = evaluator.layout.random((self.count,), rng)
        costs = evaluator.costs(genomes[..., None], rng)[:, 0].astype(float)
        flags = {"moving": np.ones(self.count, dtype=bool), "is_strict": np.zeros(self.count, dtype=bool)}
        return {
            "start": genomes,
            "start_cost": costs,
            "end": genomes,
            "end_cost": costs,
        } | flags

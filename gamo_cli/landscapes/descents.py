"""Steepest descents from random genomes, for a landscape too large to go through."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamo_cli.engine.encoding import Alignments, Encoding, alignment_ranges
from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.engine.genomes import Layout
from gamo_cli.jobs.pieces import Piece
from gamo_cli.jobs.results import Champion, Finished, NamedArrays, Paused, PieceResult
from gamo_cli.landscapes.grids import POINTS_AT_ONCE
from gamo_cli.landscapes.landscape import landscape_rng
from gamo_cli.problems import Problem
from gamo_cli.problems.base import Evaluate
from gamo_cli.problems.violations import is_feasible
from gamo_cli.representations import Representation
from gamo_cli.support.arrays import Array
from gamo_cli.support.hashing import digest

_GROUPS = 10  # each has one alignment, so that its descents can meet
_SECONDS_OF_OVERHEAD = 1e-4  # in a batch, besides evaluating it

# A group has two streams of random numbers.
_ALIGNMENT_STREAM = 0
_START_STREAM = 1


@dataclass(frozen=True)
class Descents:
    """Where some descents started, and how far they have got. The last axis of each array runs over the descents."""

    starts: Array  # (words, descents): genomes
    start_costs: Array
    ends: Array  # (words, descents): the genomes reached so far
    end_costs: Array
    is_moving: Array  # False once a descent has found that no neighbour is better
    is_strict: Array  # whether every neighbour of its end is worse

    @classmethod
    def starting_at(cls, genomes: Array, costs: Array) -> "Descents":
        """Return descents that have taken no step."""
        return cls(
            starts=genomes,
            start_costs=costs,
            ends=genomes.copy(),
            end_costs=costs.copy(),
            is_moving=np.ones(len(costs), dtype=bool),
            is_strict=np.zeros(len(costs), dtype=bool),
        )

    @classmethod
    def from_arrays(cls, arrays: NamedArrays) -> "Descents":
        """Read back what `as_arrays` gave."""
        return cls(
            starts=arrays["start"],
            start_costs=arrays["start_cost"],
            ends=arrays["end"],
            end_costs=arrays["end_cost"],
            is_moving=arrays["moving"],
            is_strict=arrays["is_strict"],
        )

    def as_arrays(self) -> NamedArrays:
        """Return the form in which a checkpoint holds them."""
        return {
            "start": self.starts,
            "start_cost": self.start_costs,
            "end": self.ends,
            "end_cost": self.end_costs,
            "moving": self.is_moving,
            "is_strict": self.is_strict,
        }

    @classmethod
    def joined(cls, parts: Sequence["Descents"]) -> "Descents":
        """Return the descents of all the parts, in order."""
        stored = [part.as_arrays() for part in parts]
        arrays = {name: np.concatenate([part[name] for part in stored], axis=-1) for name in stored[0]}
        return cls.from_arrays(arrays)

    @property
    def starts_feasible(self) -> Array:
        return is_feasible(self.start_costs)

    @property
    def ends_feasible(self) -> Array:
        return is_feasible(self.end_costs)

    @property
    def ends_at_optimum(self) -> Array:
        """Whether each ends at a local optimum, which may break a constraint."""
        return self.end_costs < np.inf


@dataclass(frozen=True)
class DescentPiece(Piece):
    """Makes one group of descents, which share an alignment. Its arrays are those of `Descents`.

    One of its steps is a batch, in which as many descents as fit each try all their neighbours.
    """

    searched: Problem  # a field cannot take the name of the property `problem`
    representation: Representation
    count: int  # of descents
    seed: int

    @property
    def problem(self) -> Problem:
        return self.searched

    @cached_property
    def fingerprint(self) -> str:
        problem = self.problem.fingerprint(strict=True)
        representation = self.representation.fingerprint(strict=True)
        return digest(["descents", problem, representation, self.count, self.seed])

    @cached_property
    def bits(self) -> int:
        """The length of a genome, and so its count of neighbours."""
        return self.representation.genome_bits(self.problem.widths)

    @property
    def points(self) -> int:
        """Roughly how many it evaluates, if a descent flips about half of the bits."""
        steps_in_a_descent = self.bits // 2 + 2
        return self.count * self.bits * steps_in_a_descent

    @property
    def points_at_once(self) -> int:
        return self.bits * self._descents_at_once

    @property
    def _descents_at_once(self) -> int:
        fitting = (self.problem.batch_limit() or POINTS_AT_ONCE) // self.bits
        return min(max(fitting, 1), self.count)

    def estimated_seconds(self) -> float:
        batches = self.points / self.points_at_once
        if self.paused:
            batches = max(batches - self.paused.steps_done, 1)
        return batches * (self.problem.seconds_for(self.points_at_once) + _SECONDS_OF_OVERHEAD)

    def encoding(self) -> Encoding:
        """Return the map between genomes and levels under the group's alignment, which is that of run 0."""
        return Encoding(self.problem, self.representation, self._alignment())

    def evaluator(self, evaluate: Evaluate) -> Evaluator:
        """Return an evaluator with one run, which has the group's alignment."""
        return Evaluator(self.problem, self.representation, evaluate, self._alignment())

    def _alignment(self) -> Alignments:
        rng = self._rng(_ALIGNMENT_STREAM)
        return Alignments.drawn(alignment_ranges(self.problem, self.representation), 1, lambda _: rng)

    def _rng(self, stream: int) -> np.random.Generator:
        return landscape_rng(self.problem, self.representation, self.seed, self.number, stream)

    def compute_with(self, evaluate: Evaluate, seconds: float = math.inf) -> PieceResult:
        deadline = time.monotonic() + seconds
        evaluator = self.evaluator(evaluate)
        rng = self._rng(_START_STREAM)
        if self.paused:
            descents = Descents.from_arrays({name: array.copy() for name, array in self.paused.state.items()})
            steps_done = self.paused.steps_done
        else:
            genomes = evaluator.layout.random((self.count,), rng)
            costs = evaluator.costs(genomes[..., None], rng)[:, 0].astype(float)
            descents = Descents.starting_at(genomes, costs)
            steps_done = 0

        flips = _single_flips(evaluator.layout)
        descents_at_once = self._descents_at_once
        while descents.is_moving.any():
            batch = np.flatnonzero(descents.is_moving)[:descents_at_once]
            _step_down(descents, batch, flips, evaluator, rng)
            steps_done += 1
            if time.monotonic() > deadline:
                break

        best_genome = descents.ends[:, [descents.end_costs.argmin()]]
        champion = Champion(evaluator.points(best_genome)[:, 0], float(descents.end_costs.min()))
        if descents.is_moving.any():
            return Paused(descents.as_arrays(), steps_done, champion)
        return Finished(descents.as_arrays(), champion)


def descent_pieces(problem: Problem, representation: Representation, count: int, seed: int) -> list[DescentPiece]:
    """Return the pieces that make `count` descents between them, in groups of nearly equal size."""
    cuts = [number * count // _GROUPS for number in range(_GROUPS + 1)]
    return [
        DescentPiece(number, problem, representation, cuts[number + 1] - cuts[number], seed)
        for number in range(_GROUPS)
    ]


def _single_flips(layout: Layout) -> Array:
    """Return for each bit the genome in which only that bit is set, (words, bits)."""
    flips = np.zeros((layout.words, layout.length), dtype=layout.dtype)
    flips[layout.word_of_bit, np.arange(layout.length)] = layout.mask_of_bit
    return flips


def _step_down(descents: Descents, batch: Array, flips: Array, evaluator: Evaluator, rng: np.random.Generator) -> None:
    """Move each descent of the batch to its best neighbour, in place, or stop it if that neighbour is no better."""
    neighbours = descents.ends[:, None, batch] ^ flips[..., None]  # (words, bits, batch)
    neighbour_costs = evaluator.costs(neighbours[..., None], rng)[..., 0]  # (bits, batch), all in the one run
    best_bits = neighbour_costs.argmin(axis=0)
    best_costs = neighbour_costs.min(axis=0)
    costs = descents.end_costs[batch]
    improves = best_costs < costs
    descents.is_moving[batch] = improves
    descents.is_strict[batch] = best_costs > costs
    descents.ends[:, batch] ^= flips[:, best_bits] * improves
    descents.end_costs[batch] = np.minimum(best_costs, costs)

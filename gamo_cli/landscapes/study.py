"""Choosing how each problem is measured under each code, evaluating what that needs, and taking the measures."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gamo_cli.experiments.experiment import Experiment
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.computing import compute_pieces
from gamo_cli.jobs.pieces import Piece
from gamo_cli.landscapes.descents import GROUPS, Descents
from gamo_cli.landscapes.estimated import estimate, find_goal
from gamo_cli.landscapes.exact import SeparablePart, measure_exactly
from gamo_cli.landscapes.grids import Lattice
from gamo_cli.landscapes.landscape import Landscape
from gamo_cli.problems import Problem
from gamo_cli.representations import Representation
from gamo_cli.representations.schedules import Schedule
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError
from gamo_cli.workers.dispatch import Workers
from gamo_cli.workers.progress import progress_bar

DESCENTS = 1000
_LEVELS_DRAWN = {1: 2048, 2: 128}  # of each variable, by the count that are not fixed


@dataclass(frozen=True)
class ProblemLandscapes:
    """A problem under every code."""

    landscapes: list[Landscape]
    backdrop: tuple[Lattice, Array] | None  # its costs, if it has few enough variables to draw


class Plan:
    """For one problem."""

    def __init__(
        self, problem: Problem, representations: list[Representation], descents: int | None, seed: int
    ) -> None:
        if problem.noisy:
            raise InputError(
                f"'{problem.title}' is noisy, so a point has no one value, and there are no local optima to count. "
                "Leave it out, or measure a version with no noise."
            )
        self._problem, self._seed = problem, seed
        self._landscapes = [Landscape(problem, own.for_widths(problem.widths)) for own in representations]
        self._exact: list[Landscape] = []
        self._sampled: list[tuple[Landscape, list[Descents]]] = []
        for landscape in self._landscapes:
            self._choose_method(landscape, descents)

    def _choose_method(self, landscape: Landscape, descents: int | None) -> None:
        code = landscape.representation
        bits = code.genome_bits(self._problem.widths)
        widest_part = max(code.genome_bits(part.problem.widths) for part in self._parts)
        if code.native_step or isinstance(code, Schedule):
            landscape.notes.append(
                "it has no bits to flip" if code.native_step else "a schedule has several landscapes"
            )
        elif descents is None and widest_part <= limits.EXACT_LANDSCAPE_BITS:
            self._exact.append(landscape)
        elif bits > limits.DESCENT_BITS:
            raise InputError(
                f"'{self._problem.title}' has {bits:,} bits under {code.title}, "
                f"and descents work to {limits.DESCENT_BITS:,}"
            )
        else:
            count = descents or DESCENTS
            sizes = np.diff(np.arange(GROUPS + 1) * count // GROUPS).tolist()
            self._sampled.append(
                (landscape, [Descents(n, self._problem, code, size, self._seed) for n, size in enumerate(sizes)])
            )

    @cached_property
    def _parts(self) -> dict[Lattice, int]:
        """Each that differs, with its count of copies."""
        return {Lattice(part, part.level_counts): copies for part, copies in self._problem.parts()}

    @cached_property
    def _backdrop(self) -> Lattice | None:
        problem = self._problem
        most = _LEVELS_DRAWN.get(int(np.count_nonzero(problem.widths)))
        if most is None or problem.counts_ones or not (self._exact or self._sampled):
            return None
        is_evaluated = self._exact and sum(self._parts.values()) == 1
        return Lattice(problem, tuple(count if is_evaluated else min(count, most) for count in problem.level_counts))

    def pieces(self) -> list[Piece]:
        lattices = [*(self._parts if self._exact else ()), *filter(None, [self._backdrop])]
        descents = (piece for _, own in self._sampled for piece in own)
        return [*(piece for lattice in lattices for piece in lattice.pieces()), *descents]

    def measure(self, checkpoints: Checkpoints) -> ProblemLandscapes:
        def costs(lattice: Lattice) -> Array:
            return np.concatenate([checkpoints.load(piece).arrays["costs"] for piece in lattice.pieces()])

        backdrop = self._backdrop
        parts = [
            SeparablePart(lattice, costs(lattice), copies) for lattice, copies in self._parts.items() if self._exact
        ]
        for landscape in self._exact:
            measure_exactly(landscape, parts, self._seed, backdrop is not None)
        sampled = [
            (landscape, [(piece, checkpoints.load(piece).arrays) for piece in own]) for landscape, own in self._sampled
        ]
        # Codes share their best points, except in a count of ones, whose best is the length of each one's genome.
        is_shared = not self._problem.counts_ones
        least = sum(part.copies * part.costs.min() for part in parts) if parts and is_shared else None
        for alike in [sampled] if sampled and is_shared else [[own] for own in sampled]:
            goal = find_goal([group for _, groups in alike for group in groups], least)
            for landscape, groups in alike:
                estimate(landscape, groups, goal, backdrop is not None)
        return ProblemLandscapes(self._landscapes, (backdrop, costs(backdrop)) if backdrop else None)


class LandscapeStudy:
    def __init__(self, experiment: Experiment, descents: int | None) -> None:
        """Given a count of `descents`, it estimates even what it could work out exactly."""
        codes, seed = experiment.representations, experiment.settings.seed
        self._plans = [Plan(problem, codes, descents, seed) for problem in experiment.problems]
        wanted = (piece for plan in self._plans for piece in plan.pieces())
        self.pieces = list({(piece.fingerprint, piece.number): piece for piece in wanted}.values())

    def measure(self, checkpoints: Checkpoints, workers: Workers) -> list[ProblemLandscapes]:
        compute_pieces(self.pieces, checkpoints, workers, "evaluating")
        measured = []
        with progress_bar(len(self._plans), "measuring", workers.progress) as advance:
            for plan in self._plans:
                measured.append(plan.measure(checkpoints))
                advance(1)
        return measured

"""Choosing how each problem is measured under each code, evaluating what that needs, and taking the measures."""

from dataclasses import dataclass, field

import numpy as np

from gamo_cli.experiments.experiment import Experiment
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.computing import compute_pieces
from gamo_cli.jobs.pieces import Piece
from gamo_cli.landscapes.descents import DescentPiece, Descents, descent_pieces
from gamo_cli.landscapes.estimated import DescentGroup, Goal, estimate, find_goal
from gamo_cli.landscapes.exact import SeparablePart, measure_exactly
from gamo_cli.landscapes.grids import Backdrop, Lattice
from gamo_cli.landscapes.landscape import Landscape
from gamo_cli.problems import Problem
from gamo_cli.representations import Representation
from gamo_cli.representations.schedules import Schedule
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError
from gamo_cli.workers.dispatch import Workers
from gamo_cli.workers.progress import progress_bar

_DEFAULT_DESCENTS = 1000
_LEVELS_DRAWN = {1: 2048, 2: 128}  # of each variable, by the count of variables that are not fixed


@dataclass(frozen=True)
class ProblemLandscapes:
    """A problem under every code."""

    landscapes: list[Landscape]  # in the order of the codes
    backdrop: Backdrop | None  # if it has few enough variables to draw


class LandscapeStudy:
    """Measures each of an experiment's problems under each of its codes."""

    def __init__(self, experiment: Experiment, descents: int | None) -> None:
        """Plan the work. Given a count of `descents`, it estimates even what it could work out exactly."""
        self._plans = [
            _ProblemPlan(problem, experiment.representations, descents, experiment.settings.seed)
            for problem in experiment.problems
        ]
        # Problems may need the same points, such as two that differ only in alignment. Those are evaluated once.
        distinct_pieces = {}
        for plan in self._plans:
            for piece in plan.pieces():
                distinct_pieces[piece.fingerprint, piece.number] = piece
        self.pieces = list(distinct_pieces.values())

    def measure(self, checkpoints: Checkpoints, workers: Workers) -> list[ProblemLandscapes]:
        """Compute the pieces that are not yet saved, and return each problem's landscapes."""
        compute_pieces(self.pieces, checkpoints, workers, "evaluating")
        measured = []
        with progress_bar(len(self._plans), "measuring", workers.progress) as advance:
            for plan in self._plans:
                measured.append(plan.measure(checkpoints))
                advance(1)
        return measured


@dataclass(frozen=True)
class _CodePlan:
    """How a problem is measured under one code. Just one of the last three fields is set."""

    representation: Representation
    is_exact: bool = False
    descent_pieces: list[DescentPiece] = field(default_factory=list)
    why_not_measured: str | None = None

    def load_groups(self, checkpoints: Checkpoints) -> list[DescentGroup]:
        return [
            DescentGroup(piece, Descents.from_arrays(checkpoints.load(piece).arrays)) for piece in self.descent_pieces
        ]


class _ProblemPlan:
    """How one problem is measured under every code."""

    def __init__(
        self, problem: Problem, representations: list[Representation], descents: int | None, seed: int
    ) -> None:
        if problem.noisy:
            raise InputError(
                f"'{problem.title}' is noisy, so a point has no one value, and there are no local optima to count. "
                "Leave it out, or measure a version with no noise."
            )
        self._problem = problem
        self._seed = seed
        fitted = [representation.for_widths(problem.widths) for representation in representations]
        # The whole grid of each distinct part of the problem, with its count of copies.
        self._copies_by_lattice = {Lattice(part, part.level_counts): copies for part, copies in problem.parts()}
        self._codes = [self._plan_code(representation, descents) for representation in fitted]
        self._evaluates_every_point = any(code.is_exact for code in self._codes)
        self._backdrop_lattice = self._lattice_to_draw()

    def _plan_code(self, representation: Representation, descents: int | None) -> _CodePlan:
        """Choose the method: exact if every part's genomes can be gone through and no descents were asked for."""
        if representation.native_step:
            return _CodePlan(representation, why_not_measured="it has no bits to flip")
        if isinstance(representation, Schedule):
            return _CodePlan(representation, why_not_measured="a schedule has several landscapes")
        widest_part = max(representation.genome_bits(lattice.problem.widths) for lattice in self._copies_by_lattice)
        if descents is None and widest_part <= limits.EXACT_LANDSCAPE_BITS:
            return _CodePlan(representation, is_exact=True)
        bits = representation.genome_bits(self._problem.widths)
        if bits > limits.DESCENT_BITS:
            raise InputError(
                f"'{self._problem.title}' has {bits:,} bits under {representation.title}, "
                f"and descents work to {limits.DESCENT_BITS:,}"
            )
        pieces = descent_pieces(self._problem, representation, descents or _DEFAULT_DESCENTS, self._seed)
        return _CodePlan(representation, descent_pieces=pieces)

    def _lattice_to_draw(self) -> Lattice | None:
        """Return the points at which the problem is drawn behind its optima, or None if it is not drawn."""
        problem = self._problem
        free_variable_count = int(np.count_nonzero(problem.widths))
        if free_variable_count not in _LEVELS_DRAWN or problem.counts_ones:
            return None
        if all(code.why_not_measured for code in self._codes):
            return None
        is_one_part = sum(self._copies_by_lattice.values()) == 1
        if self._evaluates_every_point and is_one_part:  # so its whole grid costs nothing more
            return Lattice(problem, tuple(problem.level_counts))
        most_levels = _LEVELS_DRAWN[free_variable_count]
        return Lattice(problem, tuple(min(count, most_levels) for count in problem.level_counts))

    def pieces(self) -> list[Piece]:
        """Return all that must be computed before `measure`."""
        pieces: list[Piece] = []
        if self._evaluates_every_point:
            for lattice in self._copies_by_lattice:
                pieces += lattice.pieces()
        if self._backdrop_lattice:
            pieces += self._backdrop_lattice.pieces()
        for code in self._codes:
            pieces += code.descent_pieces
        return pieces

    def measure(self, checkpoints: Checkpoints) -> ProblemLandscapes:
        """Return the problem's landscapes, from the saved results of its pieces."""
        parts = self._load_parts(checkpoints)
        groups_by_code = [code.load_groups(checkpoints) for code in self._codes]
        shared_goal = self._shared_goal(groups_by_code, parts)
        backdrop = None
        if self._backdrop_lattice:
            backdrop = Backdrop(self._backdrop_lattice, self._backdrop_lattice.load_costs(checkpoints))
        with_basins = backdrop is not None

        landscapes = []
        for code, groups in zip(self._codes, groups_by_code, strict=True):
            if code.why_not_measured:
                landscapes.append(Landscape(self._problem, code.representation, notes=[code.why_not_measured]))
            elif code.is_exact:
                landscapes.append(measure_exactly(self._problem, code.representation, parts, self._seed, with_basins))
            else:
                goal = shared_goal or find_goal(groups, least_cost=None)
                landscapes.append(estimate(groups, goal, with_basins))
        return ProblemLandscapes(landscapes, backdrop)

    def _load_parts(self, checkpoints: Checkpoints) -> list[SeparablePart]:
        """Return each part with its cost at every point, or no parts if no code is measured exactly."""
        if not self._evaluates_every_point:
            return []
        return [
            SeparablePart(lattice, lattice.load_costs(checkpoints), copies)
            for lattice, copies in self._copies_by_lattice.items()
        ]

    def _shared_goal(self, groups_by_code: list[list[DescentGroup]], parts: list[SeparablePart]) -> Goal | None:
        """Return the goal of the descents under all the codes, or None if there are none or they do not share one.

        Codes share their best points, except in a count of ones, whose best is the length of each code's genome.
        """
        groups = [group for groups_of_code in groups_by_code for group in groups_of_code]
        if not groups or self._problem.counts_ones:
            return None
        least_cost = None
        if parts:
            least_cost = sum(part.copies * part.costs.min() for part in parts)
        return find_goal(groups, least_cost)

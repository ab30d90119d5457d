"""The unit of parallel work, progress and resuming, for any job that evaluates a problem."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from gamo_cli.jobs.results import Paused, PieceResult
from gamo_cli.problems import Problem
from gamo_cli.problems.base import Evaluate
from gamo_cli.problems.failures import Failures

_SECONDS_TO_A_PAUSE = 2.0
_SECONDS_FOR_A_BYTE_OF_STATE = 2e-7  # so that saving a large state stays a small part of the work


@dataclass(frozen=True)
class Piece:
    """Its result is a pure function of its fingerprint and its number."""

    number: int
    paused: Paused | None = field(default=None, kw_only=True)  # how far it has got

    @property
    def problem(self) -> Problem:
        raise NotImplementedError

    @property
    def fingerprint(self) -> str:
        """A digest of all else that it depends on."""
        raise NotImplementedError

    @property
    def points(self) -> int:
        """How many it evaluates."""
        raise NotImplementedError

    @property
    def points_at_once(self) -> int:
        raise NotImplementedError

    def estimated_seconds(self) -> float:
        """Of what is left."""
        raise NotImplementedError

    def compute_with(self, evaluate: Evaluate, seconds: float = math.inf) -> PieceResult:
        raise NotImplementedError

    def compute(self) -> PieceResult:
        """Its result; or after a few seconds, the state to carry on from. Where it pauses changes no result."""
        # Once glibc has freed one large array, it stops handing each temporary one back to the system.
        np.empty(2**24, dtype=np.uint8)
        state_bytes = sum(array.nbytes for array in self.paused.state.values()) if self.paused else 0
        failures = replace(self.paused.failures) if self.paused else Failures()
        with self.problem.evaluator(failures) as evaluate:
            result = self.compute_with(evaluate, _SECONDS_TO_A_PAUSE + state_bytes * _SECONDS_FOR_A_BYTE_OF_STATE)
        return replace(result, failures=failures)

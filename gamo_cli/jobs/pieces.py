"""The unit of parallel work, progress and resuming, for any job that evaluates a problem."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from gamo_cli.jobs.results import Paused, PieceResult
from gamo_cli.jobs.sampling import EvaluationSample, SamplePlan
from gamo_cli.problems import Problem
from gamo_cli.problems.base import Evaluate
from gamo_cli.problems.failures import Failures

_SECONDS_TO_A_PAUSE = 2.0
_SECONDS_FOR_A_BYTE_OF_STATE = 2e-7  # so that saving a large state stays a small part of the work
_BYTES_OF_A_LARGE_ARRAY = 2**24


@dataclass(frozen=True)
class Piece:
    """A part of a job, whose result is a pure function of its fingerprint and its number.

    A subclass defines all but `is_kept_whole` and `compute`.
    """

    starts_at_random: ClassVar[bool] = True  # its first batch is a fair sample of the problem's points

    number: int
    paused: Paused | None = field(default=None, kw_only=True)  # how far it has got
    sample_plan: SamplePlan | None = field(default=None, kw_only=True)
    custom_evaluator: "PieceEvaluator | None" = field(default=None, kw_only=True)  # in place of its problem's

    @property
    def problem(self) -> Problem:
        raise NotImplementedError

    @property
    def fingerprint(self) -> str:
        """A digest of all that its result depends on, besides its number."""
        raise NotImplementedError

    @property
    def points(self) -> int:
        """How many points it evaluates in all."""
        raise NotImplementedError

    @property
    def points_at_once(self) -> int:
        """How many points it evaluates in one batch."""
        raise NotImplementedError

    @property
    def is_kept_whole(self) -> bool:
        """Whether it needs a process to itself, and so goes to a worker whole even if its function is slow."""
        return False

    def estimated_seconds(self) -> float:
        """Return roughly how long the rest of it will take."""
        raise NotImplementedError

    def compute_with(self, evaluate: Evaluate, seconds: float = math.inf) -> PieceResult:
        """Carry on from `paused` for about so many seconds, getting all of the problem's values from `evaluate`."""
        raise NotImplementedError

    def compute(self) -> PieceResult:
        """Return its result; or after a few seconds, the state to carry on from. Where it pauses changes no result."""
        _keep_freed_memory()
        failures = Failures()
        sample = EvaluationSample()
        seconds = _SECONDS_TO_A_PAUSE
        if self.paused:
            failures = replace(self.paused.failures)  # a copy, which is added to
            sample = self.paused.sample.copy()
            state_bytes = sum(array.nbytes for array in self.paused.state.values())
            seconds += state_bytes * _SECONDS_FOR_A_BYTE_OF_STATE
        with self._evaluator(failures) as evaluate:
            result = self.compute_with(sample.recording(evaluate, self.sample_plan), seconds)
        return replace(result, failures=failures, sample=sample)

    def _evaluator(self, failures: Failures) -> AbstractContextManager[Evaluate]:
        if self.custom_evaluator:
            return self.custom_evaluator(self, failures)
        return self.problem.evaluator(failures)


PieceEvaluator = Callable[[Piece, Failures], AbstractContextManager[Evaluate]]


def _keep_freed_memory() -> None:
    """Make and free one large array. After that, glibc stops handing each temporary one back to the system."""
    np.empty(_BYTES_OF_A_LARGE_ARRAY, dtype=np.uint8)

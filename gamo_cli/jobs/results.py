"""What computing a piece gives: all that it found, or the state to carry on from."""

import math
from dataclasses import dataclass, field

import numpy as np

from gamo_cli.jobs.sampling import EvaluationSample
from gamo_cli.problems.failures import Failures
from gamo_cli.support.arrays import Array

NamedArrays = dict[str, Array]  # so that they can be stored without pickle


@dataclass(frozen=True)
class Champion:
    """The best point so far. Its cost is infinite if no point was feasible."""

    point: Array = field(default_factory=lambda: np.empty(0))
    cost: float = math.inf


@dataclass(frozen=True)
class Finished:
    """The result of a piece that has done all its work."""

    arrays: NamedArrays
    champion: Champion = field(default_factory=Champion)
    failures: Failures = field(default_factory=Failures)
    sample: EvaluationSample = field(default_factory=EvaluationSample)


@dataclass(frozen=True)
class Paused:
    """The state of a piece that has more to do."""

    state: NamedArrays
    steps_done: int  # in the piece's own unit, such as generations
    champion: Champion = field(default_factory=Champion)
    failures: Failures = field(default_factory=Failures)
    sample: EvaluationSample = field(default_factory=EvaluationSample)


PieceResult = Finished | Paused

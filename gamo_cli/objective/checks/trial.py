"""The record of what a function's trial found, and the timing of its calls."""

import time
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from gamo_cli.objective.agreement import spread_of
from gamo_cli.objective.calling.caller import Caller, Objective, fixed_noise
from gamo_cli.objective.calling.signatures import Passing
from gamo_cli.objective.calling.ways import Way, WayAsWritten
from gamo_cli.objective.checks.effort import quietly, while_quick
from gamo_cli.objective.checks.probes import Probes
from gamo_cli.objective.findings import Correction, FunctionFinding, Suspicion
from gamo_cli.support.arrays import Array

SECONDS_FOR_TIMING = 0.25
_MOST_TIMINGS = 5
_SECONDS_TO_FIND_A_WORKING_POINT = 10.0
_FEWEST_TRIES_FOR_A_WORKING_POINT = 8


@dataclass(frozen=True)
class TimedCall:
    values: Array  # with NaN where it failed
    seconds: float
    numbers: Array  # behind each value: what the function gave, and then any constraints


def timed_call(caller: Caller, points: Array, rng: np.random.Generator | None = None) -> TimedCall:
    """Evaluate the points silently and with no second try, by default with a fixed noise."""
    started = time.perf_counter()
    with quietly():
        values, _, numbers = caller.outcomes_with_numbers(points, rng or fixed_noise(), is_strict=True)
        return TimedCall(values, time.perf_counter() - started, numbers)


def find_a_working_point(caller: Caller, candidates: Array) -> Array | None:
    """Return the first of these points at which the function has a value, if one is soon found."""
    for point in while_quick(candidates, _SECONDS_TO_FIND_A_WORKING_POINT, _FEWEST_TRIES_FOR_A_WORKING_POINT):
        if not np.isnan(timed_call(caller, point[None]).values[0]):
            return point
    return None


@dataclass
class FunctionTrial:
    """What the trial of a function found. It is saved as JSON, so that a stopped job need not find it again."""

    way: Way  # a later check may still correct it, which changes no cell's random numbers
    vectorized: bool  # whether the first way was in batches. A correction changes `way`, and not this
    takes_rng: bool
    values: list[float]  # at the four or five first points alone, and in the `first_way`. NaN where it failed
    repeats: bool = True  # the same points and generator gave the same values
    divisible: bool = True  # cutting a batch up changes no value, not even in its last digit
    call_seconds: float = 0.0  # a call takes this long,
    row_seconds: float = 0.0  # and this much longer for each point
    random_values: list[float] = field(default_factory=list)  # at the random points, if it takes batches
    notes: list[str] = field(default_factory=list)  # the findings, worded to follow the function's name
    warnings: dict[str, str] = field(default_factory=dict)  # the same for suspicions, by their kinds
    has_rare_noise: bool = False  # it does not repeat, though its first two calls at each point agreed
    can_be_compared: bool = True  # two calls are known to get the same noise, from `rng` or from elsewhere
    is_seeded_as_single: bool = False  # its runs are those of vectorized: false, though its first way was in batches
    passing: Passing | None = None  # if it is not the likeliest
    has_points_first: bool | None = None  # in the table of a batch's constraints, if it returns one

    @property
    def noisy(self) -> bool:
        return self.takes_rng or not self.repeats

    @property
    def spread(self) -> float:
        """How far apart the function's values usually are."""
        return spread_of(self.values)

    @property
    def first_way(self) -> Way:
        """The way that gave `values`, before any correction."""
        return Way(self.vectorized, self.way.single_point_as)

    def applied_to(self, objective: Objective) -> Objective:
        """Return the function, to be called as this trial has found."""
        return replace(objective, way=self.way, passing=self.passing, has_points_first=self.has_points_first)

    def suspects(self, kind: type[Suspicion]) -> bool:
        return kind.__name__ in self.warnings

    def seconds_for(self, points: float) -> float:
        """Return how long a batch of so many points takes."""
        return self.call_seconds + points * self.row_seconds

    def keep_finding(self, finding: FunctionFinding, caller: Caller) -> None:
        """Keep a finding, to be told to the user whenever the function is loaded."""
        if isinstance(finding, Suspicion):
            self.warnings[type(finding).__name__] = finding.describe(caller.arguments)
        else:
            self.notes.append(finding.describe(caller.arguments))

    def correct(self, correction: Correction, caller: Caller, points: Array) -> Caller:
        """Adopt the way that a check has shown to be right, and time it at these points. Return its caller."""
        self.way = correction.way
        self.random_values = []
        self.keep_finding(correction, caller)
        if not self.way.in_batches:
            self.divisible = True
        corrected = caller.with_way(self.way)
        self.measure_times(corrected, points)
        return corrected

    def measure_times(self, caller: Caller, points: Array) -> None:
        """Time the function at these points."""
        if caller.way.in_batches:
            self.set_times(_least_seconds(caller, points[:1]), _least_seconds(caller, points), len(points))
            return
        chosen = while_quick(points[:_MOST_TIMINGS], SECONDS_FOR_TIMING, at_least=1)
        seconds = [timed_call(caller, point[None]).seconds for point in chosen]
        self.call_seconds = 0.0
        self.row_seconds = float(np.median(seconds))

    def set_times(self, one_row_seconds: float, batch_seconds: float, rows: int) -> None:
        """Split the time of a batch into a part for the call and a part for each row."""
        for_each_further_row = max(batch_seconds - one_row_seconds, 0) / (rows - 1)
        self.row_seconds = min(for_each_further_row, batch_seconds / rows)
        self.call_seconds = max(min(one_row_seconds, batch_seconds) - self.row_seconds, 0)

    def as_plain_data(self) -> dict[str, Any]:
        return asdict(self) | {"way": self.way.as_plain_data()}

    @classmethod
    def from_plain_data(cls, saved: dict[str, Any]) -> "FunctionTrial":
        fields = dict(saved)
        fields["way"] = Way.from_plain_data(saved["way"])
        if saved.get("passing"):
            fields["passing"] = Passing(saved["passing"])
        return cls(**fields)


@dataclass
class TrialUnderWay:
    """What each step of a trial is given."""

    caller: Caller  # it calls the function in the best way so far
    trial: FunctionTrial
    probes: Probes
    written: WayAsWritten

    def report(self, finding: FunctionFinding) -> None:
        """Keep a finding for the user. If it is a correction, the function is called in its way from here on."""
        if isinstance(finding, Correction):
            self.caller = self.trial.correct(finding, self.caller, self.probes.first)
        else:
            self.trial.keep_finding(finding, self.caller)


def _least_seconds(caller: Caller, batch: Array) -> float:
    """Return the least of several timings, since a pause of the machine, or a first compilation, only adds to one."""
    repeats = while_quick(range(_MOST_TIMINGS), SECONDS_FOR_TIMING, at_least=1)
    return min(timed_call(caller, batch).seconds for _ in repeats)

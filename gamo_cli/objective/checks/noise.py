"""The checks of noise: whether there is any, that two calls can be given the same, and that each row has its own.

If the rows share a draw, copies of a point vary more between batches than within one.
"""

import numpy as np

from gamo_cli.objective.agreement import REPEATED_CALL, agree
from gamo_cli.objective.calling.arguments import Arguments
from gamo_cli.objective.calling.caller import Caller, fixed_noise
from gamo_cli.objective.checks.effort import quietly, while_quick
from gamo_cli.objective.checks.examiner import Examiner
from gamo_cli.objective.checks.probes import Probes
from gamo_cli.objective.checks.trial import FunctionTrial, timed_call
from gamo_cli.objective.findings import Correction
from gamo_cli.support.arrays import Array

_MOST_REPEATS = 300  # at each point, in the search for rare noise
_SECONDS_FOR_REPEATS = 1.0

_COPIES = 16  # of each point, in a batch
_MOST_BATCHES = 32
_FEWEST_BATCHES = 3
_MOST_POINTS = 32  # a function that is not quick gets only one
_MOST_SPECIAL_POINTS = 27
_SECONDS_FOR_A_QUICK_BATCH = 0.02
_MOST_VARIANCE_RATIO = 4  # it is near 1 if each row has noise of its own, and reaches 4 if a sixth of that is shared
_LEAST_NOISE = 1e-9  # as a share of the value. Any less is rounding


class SharedNoise(Correction):
    """The rows of a batch share their noise."""

    def describe(self, arguments: Arguments) -> str:
        return (
            "draws its noise once for a whole batch, which would give every run the same. So it is run one point at a "
            "time. To keep the batches, draw a number for each row, as rng.normal(size=n) does."
        )


class UnknownNoise(Correction):
    """Two calls cannot be given the same noise, so nothing can show that the batches are right."""

    def describe(self, arguments: Arguments) -> str:
        return (
            "has noise that gamo cannot draw again, so its batches cannot be checked, and it is run one point at a "
            "time. To keep the batches, draw the noise from an argument named rng, or set vectorized: true."
        )


def has_noise_behind_its_values(caller: Caller, probes: Probes) -> bool:
    """Return whether a constrained function has noise that its first values hid, as when all were infeasible."""
    points = probes.first if caller.way.in_batches else probes.first[:1]
    return not _are_same_numbers(timed_call(caller, points).numbers, timed_call(caller, points).numbers)


def _are_same_numbers(first: Array, second: Array) -> bool:
    """Return whether two calls gave the same, in all the numbers that both have."""
    width = min(first.shape[1], second.shape[1])
    return agree(first[:, :width], second[:, :width], REPEATED_CALL, skip_failures=True)


def has_rare_noise(caller: Caller, probes: Probes) -> bool:
    """Return whether a function that has seemed to repeat gives two values at a point, if it is called many times."""
    points = np.vstack([probes.first, probes.random])
    batches = [points] if caller.way.in_batches else list(points[:, None])
    first_numbers: dict[int, Array] = {}
    for turn in while_quick(range(_MOST_REPEATS * len(batches)), _SECONDS_FOR_REPEATS, at_least=0):
        place = turn % len(batches)
        numbers = timed_call(caller, batches[place]).numbers
        if not _are_same_numbers(first_numbers.setdefault(place, numbers), numbers):
            return True
    return False


def can_fix_noise(examiner: Examiner, points: Array) -> bool:
    """Return whether the function gives its values again once the generators that gamo can find are put back."""
    seen = examiner.caller.seen
    with quietly():
        for point in while_quick(points):
            first = examiner.reading(examiner.way, point)
            first_numbers = seen.last_numbers[:1]
            second = examiner.reading(examiner.way, point)
            if first is None or second is None:
                continue
            if not agree(first, second, REPEATED_CALL) or not _are_same_numbers(first_numbers, seen.last_numbers[:1]):
                return False
    return True


def find_shared_noise(caller: Caller, trial: FunctionTrial, probes: Probes) -> SharedNoise | None:
    """Return a correction to single points, if the rows of a batch share their noise."""
    is_quick = trial.seconds_for(_MOST_POINTS * _COPIES) < _SECONDS_FOR_A_QUICK_BATCH
    candidates = np.vstack([probes.first, probes.special[:_MOST_SPECIAL_POINTS]])
    points = candidates[: _MOST_POINTS if is_quick else 1]
    with quietly():
        batches = _values_of_copies(caller, points)
        if len(batches) >= 2 and _is_shared(np.array(batches)):
            return SharedNoise(caller.way.one_by_one())
    return None


def _values_of_copies(caller: Caller, points: Array) -> list[Array]:
    """Evaluate a batch of copies of the points many times.

    Return (numbers, copies) for each time that it worked. The numbers are each point's value and any constraints.
    """
    batch = np.repeat(points, _COPIES, axis=0)
    rng = fixed_noise()
    values = []
    for _ in while_quick(range(_MOST_BATCHES), at_least=_FEWEST_BATCHES):
        _, faults, numbers = caller.outcomes_with_numbers(batch, rng, is_strict=True)
        if not faults:
            values.append(numbers.T.reshape(-1, _COPIES))
    return [numbers for numbers in values if numbers.shape == values[0].shape]


def _is_shared(values: Array) -> bool:
    """Return whether any point varies too much between batches. `values` is (batches, points, copies)."""
    within = values.var(axis=2, ddof=1).mean(axis=0)
    between = values.mean(axis=2).var(axis=0, ddof=1)
    most_ratio = _MOST_VARIANCE_RATIO * (_MOST_BATCHES / len(values)) ** 1.5  # fewer batches give a rougher ratio
    is_beyond_chance = _COPIES * between > most_ratio * within
    is_beyond_rounding = np.sqrt(between) > _LEAST_NOISE * np.abs(values).max(axis=(0, 2))
    return bool((is_beyond_chance & is_beyond_rounding).any())

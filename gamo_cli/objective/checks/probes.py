"""The points at which a function is tried, chosen where a batch is most likely to change its meaning.

Arrays of levels here have shape (n, variables), and `top` holds each variable's highest level.
"""

from dataclasses import dataclass

import numpy as np

from gamo_cli.problems.base import Problem
from gamo_cli.support.arrays import Array

FIRST_POINTS = 5
RANDOM_POINTS = 32
_MIXED_POINTS = 256
_SPECIAL_POINTS_OF_REALS = 32  # an array of reals means the same however it is given
_POINTS_FOR_EACH_CHOICE = 4
_MIXED_POINTS_WITH_FLAGS_ON = 8
_MOST_CORNER_VARIABLES = 8  # with more, the corners are sampled
_MOST_NUMBERS = 2**21  # in one array of points
_ROWS_ALWAYS_ALLOWED = 8


@dataclass(frozen=True)
class Probes:
    """The points of a trial. Each array is (n, variables)."""

    first: Array  # they decide how it is called, and their values are part of an experiment's fingerprint
    random: Array
    special: Array  # the likeliest to show a fault come first, since a slow function gets only those


def probes_of(problem: Problem) -> Probes:
    special = problem.points(_special_levels(problem).T).T
    return Probes(first_points(problem), random_probes(problem), special)


def first_points(problem: Problem) -> Array:
    """Return the first few points at which a function is tried."""
    count = FIRST_POINTS
    if count == len(problem.widths):  # most functions written for one point would fit a square batch by accident
        count -= 1
    return problem.random_points(count, seed=0).T


def random_probes(problem: Problem) -> Array:
    return problem.random_points(RANDOM_POINTS, seed=1).T


def _special_levels(problem: Problem) -> Array:
    """Return distinct rows of levels: the two ends, each choice, all flags on, the corners, and mixtures of them."""
    rng = np.random.default_rng(2)
    top = np.array(problem.level_counts) - 1
    most_rows = max(_MOST_NUMBERS // len(top), _ROWS_ALWAYS_ALLOWED)

    def mixed(count: int) -> Array:
        return _mixed_levels(top, min(count, most_rows), rng)

    longest_choice = max(map(len, problem.choices.values()), default=0)
    ends = np.array([top, np.zeros_like(top)])
    each_choice = mixed(_POINTS_FOR_EACH_CHOICE * longest_choice)
    flags_on = np.vstack([ends, mixed(_MIXED_POINTS_WITH_FLAGS_ON)])
    for place, choices in problem.choices.items():
        each_choice[:, place] = np.arange(len(each_choice)) % len(choices)
        true_level = next((level for level, choice in enumerate(choices) if choice is True), None)
        if true_level is not None:
            flags_on[:, place] = true_level
            ends[:, place] = true_level, top[place] - true_level
    corners = _shuffled_corners(top, most_rows, rng)

    first_turn = len(each_choice) // _POINTS_FOR_EACH_CHOICE
    groups = [ends, each_choice[:first_turn], flags_on, each_choice[first_turn:], corners, mixed(_MIXED_POINTS)]
    levels = _without_repeats(np.vstack(groups))
    return levels[: most_rows if problem.names else _SPECIAL_POINTS_OF_REALS]


def _mixed_levels(top: Array, count: int, rng: np.random.Generator) -> Array:
    """Return rows in which each variable is at its low end, at its high end, or half of the time anywhere."""
    draws = rng.integers(0, 4, (count, len(top)))  # 0 for the low end, 1 for the high end, and more for anywhere
    anywhere = rng.integers(0, top + 1, draws.shape)
    return np.where(draws < 2, draws * top, anywhere)


def _shuffled_corners(top: Array, most_rows: int, rng: np.random.Generator) -> Array:
    """Return rows in which each variable is at one of its ends: all such rows, if there are few."""
    free = np.flatnonzero(top)
    count = min(2 ** min(len(free), _MOST_CORNER_VARIABLES), most_rows)
    is_high = np.zeros((count, len(top)), dtype=np.int64)
    if len(free) <= _MOST_CORNER_VARIABLES:
        is_high[:, free] = np.arange(count)[:, None] >> np.arange(len(free)) & 1  # the bits of the row's number
    else:
        is_high[:] = rng.integers(0, 2, is_high.shape)
    return rng.permutation(is_high * top)


def _without_repeats(levels: Array) -> Array:
    first_index_of: dict[bytes, int] = {}
    for index, row in enumerate(levels):
        first_index_of.setdefault(row.tobytes(), index)
    return levels[list(first_index_of.values())]

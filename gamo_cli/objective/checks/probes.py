"""The points at which a function is tried, chosen where a batch is most likely to change its meaning."""

from typing import NamedTuple

import numpy as np

from gamo_cli.problems.base import Problem
from gamo_cli.support.arrays import Array

RANDOM_POINTS = 32
_MIXED_POINTS = 256
_MIXED_POINTS_OF_REALS = 32  # an array of reals means the same however it is given
_MOST_CORNER_VARIABLES = 8
_MOST_NUMBERS = 2**21


class Probes(NamedTuple):
    """Each is (n, variables)."""

    first: Array  # they decide how it is called, and their values are part of an experiment's fingerprint
    random: Array
    special: Array  # the likeliest to show a fault come first, since a slow function gets only those


def first_points(problem: Problem) -> Array:
    """Never as many as the variables, or most functions written for one point would fit a batch by accident."""
    return problem.random_points(4 if len(problem.widths) == 5 else 5, seed=0).T


def probes_of(problem: Problem) -> Probes:
    random, special = problem.random_points(RANDOM_POINTS, seed=1), problem.points(_special_levels(problem).T)
    return Probes(first_points(problem), random.T, special.T)


def _special_levels(problem: Problem) -> Array:
    rng, last = np.random.default_rng(2), np.array(problem.level_counts) - 1
    most, free = max(_MOST_NUMBERS // len(last), 8), np.flatnonzero(last)

    def mixed(count: int) -> Array:
        """Each variable is at its low end, at its high end, or half of the time anywhere."""
        kinds = rng.integers(0, 4, (min(count, most), len(last)))
        return np.where(kinds < 2, kinds * last, rng.integers(0, last + 1, kinds.shape))

    choices = problem.choices
    ends, each_choice = np.array([last, 0 * last]), mixed(4 * max(map(len, choices.values()), default=0))
    flags_on = np.vstack([ends, mixed(8)])
    for place, listed in choices.items():
        each_choice[:, place] = np.arange(len(each_choice)) % len(listed)
        if on := [level for level, choice in enumerate(listed) if choice is True]:
            flags_on[:, place], ends[:, place] = on[0], (on[0], last[place] - on[0])
    corners = np.zeros((min(2 ** min(len(free), _MOST_CORNER_VARIABLES), most), len(last)), dtype=np.int64)
    if len(free) <= _MOST_CORNER_VARIABLES:
        corners[:, free] = np.arange(len(corners))[:, None] >> np.arange(len(free)) & 1
    else:
        corners[:] = rng.integers(0, 2, corners.shape)
    once = len(each_choice) // 4
    more = [each_choice[once:], rng.permutation(corners * last), mixed(_MIXED_POINTS)]
    levels = np.vstack([ends, each_choice[:once], flags_on, *more])
    levels = levels[sorted({row.tobytes(): n for n, row in reversed(list(enumerate(levels)))}.values())]
    return levels[: most if problem.names else _MIXED_POINTS_OF_REALS]

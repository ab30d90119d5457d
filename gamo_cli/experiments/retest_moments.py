"""What the calls of a retest gave, and what that says of each point.

A noisy constraint is met if its mean is at most 0. So a call that breaks one has not failed. But its value is not
looked at, since a function may return anything there.
"""

from dataclasses import dataclass

import numpy as np

from gamo_cli.engine.recording.moments import COUNT, MEAN, SQUARES, mean_and_error, merge, moments
from gamo_cli.problems.violations import costs_of_violations, is_ordinary
from gamo_cli.support.arrays import Array
from gamo_cli.support.intervals import half_width

_ROUNDING = 1e-12  # as a share of a mean


@dataclass(frozen=True)
class Retest:
    """What some calls at each of several points gave."""

    calls: Array  # (points,)
    failures: Array  # (points,): the calls that broke no constraint, and yet gave no finite value
    moments: Array  # (points, 3), of the finite costs
    constraints: Array  # (points, constraints, 3): the moments of each

    @classmethod
    def of_calls(cls, costs: Array, numbers: Array) -> "Retest":
        """Return the retest of some calls, whose costs are (points, calls).

        Behind those lie the `numbers`, (points, 1 + constraints, calls): the value as a cost, and each constraint.
        """
        points, calls = costs.shape
        included = is_ordinary(numbers) & (costs < np.inf)[:, None]
        is_broken = (included[:, 1:] & (numbers[:, 1:] > 0)).any(axis=1)
        included[:, 0] &= ~is_broken
        failures = (~is_broken & ~included[:, 0]).sum(axis=1)
        all_moments = np.stack(np.broadcast_arrays(*moments(numbers, included)), axis=-1)
        return cls(np.full(points, calls), failures, all_moments[:, 0], all_moments[:, 1:])

    @property
    def lacks_constraints(self) -> bool:
        """Whether some call that broke no constraint is known to have returned fewer than another call."""
        return bool((self.constraints[..., COUNT] < self.moments[:, None, COUNT]).any())

    @property
    def costs(self) -> Array:
        """Each point's mean cost. It is infeasible if most of its calls failed, or a constraint's mean is above 0."""
        has_no_value = (2 * self.failures > self.calls) | (self.moments[:, COUNT] == 0)
        means = np.where(has_no_value, np.inf, self.moments[:, MEAN])
        return _in_order(means, self.constraints[..., MEAN])

    @property
    def errors(self) -> Array:
        """The standard error of each mean, or NaN if it has none."""
        _, errors = mean_and_error(self.moments)
        return errors

    @property
    def deviations(self) -> Array:
        """The standard deviation of each point's finite costs, which is 0 for fewer than two."""
        return _deviations(self.moments)

    @property
    def cautious_costs(self) -> Array:
        """The costs at the worse end of each mean's 95% interval, those of the constraints included.

        The best of many means would be that of a very noisy point, or of one that met its constraints by luck.
        """
        return self.costs_worsened_by(float(half_width(1.0, int(self.calls.min()))))

    def costs_worsened_by(self, errors: float) -> Array:
        """Return the costs as they would be if every mean were worse by so many of its standard errors."""
        _, constraint_errors = mean_and_error(self.constraints)
        costs = self.costs + np.nan_to_num(errors * self.errors)
        constraints = self.constraints[..., MEAN] + np.nan_to_num(errors * constraint_errors)
        return np.maximum(costs, _in_order(costs, constraints))

    def constraint_means(self, place: int) -> list[float]:
        """Return the mean of each constraint at one of the points."""
        return self.constraints[place, :, MEAN].tolist()

    def constraint_deviations(self, place: int) -> Array:
        """Return the standard deviation of each constraint at one of the points."""
        deviations = _deviations(self.constraints[place])
        is_only_rounding = deviations < _ROUNDING * np.abs(self.constraints[place, :, MEAN])
        return np.where(is_only_rounding, 0, deviations)

    def at(self, places: Array) -> "Retest":
        """Return the retest of only these points."""
        return Retest(self.calls[places], self.failures[places], self.moments[places], self.constraints[places])

    def joined(self, later: "Retest") -> "Retest":
        """Return this and a later retest of the same points as one."""
        count = max(self.constraints.shape[1], later.constraints.shape[1])  # a call that fails shows none
        return Retest(
            self.calls + later.calls,
            self.failures + later.failures,
            merge(self.moments, later.moments),
            merge(_widened(self.constraints, count), _widened(later.constraints, count)),
        )

    def pooled(self, groups: Array) -> "Retest":
        """Return one retest for each group of copies of a point. `groups` numbers each point's group, from 0."""
        pooled_moments = np.stack([_pooled(column, groups) for column in self._all_moments().swapaxes(0, 1)], axis=1)
        calls = np.bincount(groups, self.calls).astype(np.int64)
        failures = np.bincount(groups, self.failures).astype(np.int64)
        return Retest(calls, failures, pooled_moments[:, 0], pooled_moments[:, 1:])

    def _all_moments(self) -> Array:
        """Return those of the cost and then of each constraint, (points, 1 + constraints, 3)."""
        return np.concatenate([self.moments[:, None], self.constraints], axis=1)

    def as_array(self) -> Array:
        """Return it as one array with a row for each point, for `from_array`."""
        all_moments = self._all_moments().reshape(len(self.calls), -1)
        return np.column_stack([self.calls, self.failures, all_moments])

    @classmethod
    def from_array(cls, saved: Array) -> "Retest":
        calls, failures = saved[:, :2].astype(np.int64).T
        all_moments = saved[:, 2:].reshape(len(saved), -1, 3)
        return cls(calls, failures, all_moments[:, 0], all_moments[:, 1:])


def _deviations(merged: Array) -> Array:
    """Return the standard deviation that each row of moments stands for."""
    return np.sqrt(merged[:, SQUARES] / np.maximum(merged[:, COUNT] - 1, 1))


def _in_order(costs: Array, constraints: Array) -> Array:
    """Return the costs, (points,), but that of its violation for each point that breaks a constraint."""
    violations = np.maximum(constraints, 0).sum(axis=1)
    return np.where(violations > 0, costs_of_violations(violations), costs)


def _widened(constraints: Array, count: int) -> Array:
    """Return the moments of so many constraints, with a count of 0 for those that are missing."""
    if constraints.shape[1] == count:
        return constraints
    return np.pad(constraints, [(0, 0), (0, count - constraints.shape[1]), (0, 0)])


def _pooled(point_moments: Array, groups: Array) -> Array:
    """Return the moments, (groups, 3), of all the values of each group's points."""
    counts, means, squares = point_moments.T
    group_counts = np.bincount(groups, counts)
    with np.errstate(over="ignore", invalid="ignore"):
        group_means = np.bincount(groups, counts * means) / np.maximum(group_counts, 1)
        group_squares = np.bincount(groups, squares + counts * (means - group_means[groups]) ** 2)
    return np.column_stack([group_counts, group_means, group_squares])

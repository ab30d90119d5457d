"""Costs that stand for violations keep Deb's order, and can be read back."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from gamo_cli.problems.violations import (
    costs_of_violations,
    is_feasible,
    is_violated,
    shown_violations,
    violations_of,
    without_violations,
)

VIOLATIONS = st.floats(min_value=0, exclude_min=True, allow_infinity=False)


@settings(derandomize=True, deadline=None)
@given(st.lists(VIOLATIONS, min_size=1, max_size=8), st.floats(-1e300, 1e300))
def test_a_violation_lies_between_every_feasible_cost_and_infinity_in_its_own_order(violations, feasible_cost):
    violations = np.sort(violations)
    costs = costs_of_violations(violations)
    assert (np.diff(costs) >= 0).all()
    assert feasible_cost < costs[0] and costs[-1] < np.inf
    assert is_violated(costs).all() and not is_feasible(costs).any()
    assert np.allclose(violations_of(costs), violations, rtol=1e-13, atol=1e-320)


def test_the_three_kinds_of_cost_are_told_apart():
    costs = np.array([-3.0, 1e300, *costs_of_violations(np.array([0.1, 12345678.0, np.inf]))])
    assert shown_violations(costs).tolist() == [0, 0, 0.1, 12345678, np.inf]
    assert without_violations(costs).tolist() == [-3, 1e300, np.inf, np.inf, np.inf]

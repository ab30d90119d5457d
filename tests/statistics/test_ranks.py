"""Ranking several samples together."""

import numpy as np
import pytest
from scipy import stats

from gamo_cli.statistics.ranks import Outcomes, pooled_ranks, ranks_within_problems


def test_ranks_within_problems_are_scipys():
    rng = np.random.default_rng(0)
    sides = [rng.choice([0, 1, 2, np.inf], size=(tables, 3, 5)) for tables in (1, 4)]
    costs = np.concatenate(sides)
    ranks = np.concatenate(ranks_within_problems(sides, worst=100))
    for problem in range(3):
        expected = stats.rankdata(costs[:, problem])
        assert ranks[:, problem].ravel() == pytest.approx(100 * (expected - 0.5) / 25)


def test_samples_that_weigh_alike_gain_nothing_from_more_runs():
    few, others = np.array([1.0, 4]), np.array([2.0, 3, 5])
    once = pooled_ranks([few, others], weigh_alike=True)
    repeated = pooled_ranks([np.tile(few, 10), others], weigh_alike=True)
    assert repeated[1] == pytest.approx(once[1]) and once[1] == pytest.approx([2 / 3, 1, 11 / 6])


def test_a_run_that_reaches_the_optimum_ranks_by_how_soon_and_before_all_others():
    outcomes = Outcomes(first_hits=np.array([[[0, 90, 0, 7]]]), costs=np.array([[[np.inf, 0, -3, 0]]]))
    assert outcomes.scores_by_time_then_cost().ravel().argsort().tolist() == [3, 1, 2, 0]
    assert outcomes.scores(by_time=np.array([True])).ravel().tolist() == [np.inf, 90, np.inf, 7]
    assert outcomes.scores(by_time=np.array([False])).ravel().tolist() == [np.inf, 0, -3, 0]

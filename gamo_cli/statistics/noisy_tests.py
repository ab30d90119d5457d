"""Testing runs whose costs are each a mean of a few noisy calls.

What matters of a noisy point is its expected cost. If the noise holds a rare large loss, most retests miss it, and a
rank test favours the points that risk that loss. The mean over the runs is not misled, so it has the last word.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from gamo_cli.problems.violations import is_feasible
from gamo_cli.statistics.mean_tests import Mean, mean_of_runs, mean_test
from gamo_cli.statistics.rank_tests import LEVEL, Difference, EffectSize, Sample, rank_test

_ERRORS_THAT_BEAR_OUT = float(ndtri(1 - LEVEL))


def noisy_test(first: Sample, second: Sample) -> Difference:
    """Test by ranks, but by means where those show a difference that the ranks miss, or fail to bear the ranks out."""
    by_rank = rank_test(first, second)
    first_mean, second_mean = means_with_failures([first, second])
    by_mean = mean_test(first_mean, second_mean)

    ranks_miss_it = by_rank.is_first_better != by_mean.is_first_better or by_rank.size is EffectSize.NEGLIGIBLE
    winner, loser = (first_mean, second_mean) if by_rank.is_first_better else (second_mean, first_mean)
    # Only the winner's error counts, since a loser that has rare large losses as well is all the worse.
    is_in_doubt = loser.cost - winner.cost <= _ERRORS_THAT_BEAR_OUT * winner.error
    if (by_mean.p_value < LEVEL and ranks_miss_it) or (by_rank.p_value < LEVEL and is_in_doubt):
        return replace(by_mean, a12=by_rank.a12, low=by_rank.low, high=by_rank.high)
    return by_rank


def means_with_failures(samples: Sequence[Sample]) -> list[Mean]:
    """Return each sample's mean, in which a run that failed counts as worse than any that did not."""
    costs = np.concatenate(samples, axis=None)
    feasible_costs = costs[is_feasible(costs)]
    cost_of_failure = 0.0
    if feasible_costs.size:
        cost_of_failure = feasible_costs.max() + (np.ptp(feasible_costs) or 1.0)
    means = []
    for sample in samples:
        filled = np.minimum(sample, cost_of_failure)
        with np.errstate(over="ignore", invalid="ignore"):
            means.append(replace(mean_of_runs(filled), run_spread=float(filled.std())))
    return means

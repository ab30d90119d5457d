"""Testing ranks across problems.

Source: J. Demšar, Statistical comparisons of classifiers over multiple data sets, 2006, section 3.2.2.
"""

import math

import numpy as np
from scipy import stats
from scipy.special import gammaln

from gamo_cli.statistics.rank_tests import LEVEL
from gamo_cli.support.arrays import Array


def friedman_p(ranks: Array) -> float:
    """Return the p-value of Friedman's test, in Iman and Davenport's form.

    `ranks` has shape (problems, rivals), and ties share their ranks.
    """
    problems, rivals = ranks.shape
    between = problems * ((ranks.mean(axis=0) - ranks.mean()) ** 2).sum()
    within = ((ranks - ranks.mean(axis=0)) ** 2).sum()
    statistic = (problems - 1) * between / within if within else math.inf
    p_value = stats.f.sf(statistic, rivals - 1, (rivals - 1) * (problems - 1))
    # A few problems may all agree by chance, and no result is rarer than that. The F distribution does not know it.
    return max(float(p_value), _chance_that_all_agree(ranks))


def _chance_that_all_agree(ranks: Array) -> float:
    """Return the chance that every problem puts the rivals in one order, if each order is as likely as another."""
    rivals = ranks.shape[1]
    log_order_counts = []
    for problem_ranks in ranks:
        _, tie_sizes = np.unique(problem_ranks, return_counts=True)
        log_order_counts.append(gammaln(rivals + 1) - gammaln(tie_sizes + 1).sum())
    return math.exp(max(log_order_counts) - sum(log_order_counts))


def critical_difference(problems: int, rivals: int) -> float:
    """Return Nemenyi's critical difference: mean ranks that are further apart than this differ."""
    quantile = stats.studentized_range.ppf(1 - LEVEL, rivals, math.inf)
    return float(quantile * math.sqrt(rivals * (rivals + 1) / (12 * problems)))

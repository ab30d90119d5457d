"""Testing ranks across problems.

Source: J. Demšar, Statistical comparisons of classifiers over multiple data sets, 2006, section 3.2.2.
"""

import math

import numpy as np
from scipy import stats
from scipy.special import gammaln

from gamo_cli.statistics.pairs import LEVEL
from gamo_cli.support.arrays import Array


def friedman_p(ranks: Array) -> float:
    """Iman and Davenport's form of Friedman's test, for ranks of shape (problems, rivals). Ties share their ranks."""
    problems, rivals = ranks.shape
    between = problems * ((ranks.mean(axis=0) - ranks.mean()) ** 2).sum()
    within = ((ranks - ranks.mean(axis=0)) ** 2).sum()
    statistic = (problems - 1) * between / within if within else math.inf
    p_value = stats.f.sf(statistic, rivals - 1, (rivals - 1) * (problems - 1))
    # A few problems may all agree by chance, and no result is rarer than that. The F distribution does not know it.
    log_orders = [gammaln(rivals + 1) - gammaln(np.unique(row, return_counts=True)[1] + 1).sum() for row in ranks]
    return max(float(p_value), math.exp(max(log_orders) - sum(log_orders)))


def critical_difference(problems: int, rivals: int) -> float:
    """Nemenyi's: mean ranks that are further apart than this differ."""
    quantile = stats.studentized_range.ppf(1 - LEVEL, rivals, math.inf)
    return float(quantile * math.sqrt(rivals * (rivals + 1) / (12 * problems)))

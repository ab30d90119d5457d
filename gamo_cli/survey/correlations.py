"""The rank correlation of each metric with each measure of performance."""

import itertools
from dataclasses import asdict, dataclass
from enum import Enum
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from gamo_cli.support.arrays import Array
from gamo_cli.survey.batches import METRICS
from gamo_cli.survey.performance import MEASURES
from gamo_cli.survey.sampling import UNIFORM

_RESAMPLES = 1000
_RESAMPLES_AT_ONCE = 25
_FEWEST_CODES = 8


class Subset(Enum):
    """The codes that a correlation is taken over. The values stand in correlations.csv."""

    ALL = "all"
    GRAY = "gray"
    NOT_GRAY = "not gray"
    UNIFORM = "uniform"  # those drawn uniformly at random


@dataclass(frozen=True)
class Correlation:
    """A row of correlations.csv: how one metric goes with one measure of an algorithm's performance."""

    algorithm: str
    subset: Subset
    codes: int  # how many
    metric: str
    performance: str  # the name of the measure
    spearman: float  # NaN if the metric or the measure is the same for every code
    low: float  # the ends of its 95% interval
    high: float

    def as_row(self) -> dict[str, Any]:
        return asdict(self) | {"subset": self.subset.value}


def correlate(survey: pd.DataFrame, is_sample: bool, seed: int) -> list[Correlation]:
    """Return the correlations in the rows of survey.csv, for each algorithm and each subset with enough codes.

    Intervals are bootstrap percentiles over codes. When every code is taken there is no sampling error.
    """
    rng = np.random.default_rng(seed) if is_sample else None
    correlations = []
    for algorithm, codes in survey.groupby("algorithm", sort=False):
        for subset, members in _subsets(codes).items():
            if len(members) >= _FEWEST_CODES:
                correlations += _correlations_among(members, str(algorithm), subset, rng)
    return correlations


def _subsets(codes: pd.DataFrame) -> dict[Subset, pd.DataFrame]:
    return {
        Subset.ALL: codes,
        Subset.GRAY: codes[codes["is_gray"]],
        Subset.NOT_GRAY: codes[~codes["is_gray"]],
        Subset.UNIFORM: codes[codes["family"] == UNIFORM],
    }


def _correlations_among(
    codes: pd.DataFrame, algorithm: str, subset: Subset, rng: np.random.Generator | None
) -> list[Correlation]:
    """Correlate each metric with each measure. With no `rng` nothing is resampled, and the intervals have no width."""
    metrics = codes[list(METRICS)].to_numpy(dtype=float)
    measures = codes[list(MEASURES)].to_numpy(dtype=float)
    rho = _spearman(metrics, measures)
    resampled = rho[None] if rng is None else _bootstrap(metrics, measures, rng)
    correlations = []
    for (row, metric), (column, measure) in itertools.product(enumerate(METRICS), enumerate(MEASURES)):
        low, high = _percentile_interval(resampled[:, row, column])
        correlations.append(Correlation(algorithm, subset, len(codes), metric, measure, rho[row, column], low, high))
    return correlations


def _spearman(metrics: Array, measures: Array) -> Array:
    """Return Spearman's rho, (..., metrics, measures), from (..., codes, metrics) and (..., codes, measures).

    It is NaN where a column is constant.
    """
    metric_ranks = _centred_ranks(metrics)
    measure_ranks = _centred_ranks(measures)
    metric_squares = (metric_ranks**2).sum(axis=-2)
    measure_squares = (measure_ranks**2).sum(axis=-2)
    with np.errstate(invalid="ignore"):
        return metric_ranks.mT @ measure_ranks / np.sqrt(metric_squares[..., :, None] * measure_squares[..., None, :])


def _centred_ranks(values: Array) -> Array:
    """Rank the codes in each column of (..., codes, columns), and subtract the mean rank."""
    code_count = values.shape[-2]
    return rankdata(values, axis=-2) - (code_count + 1) / 2


def _bootstrap(metrics: Array, measures: Array, rng: np.random.Generator) -> Array:
    """Return Spearman's rho for many resamples of the codes, (resamples, metrics, measures)."""
    code_count = len(metrics)
    parts = []
    for _ in range(_RESAMPLES // _RESAMPLES_AT_ONCE):
        drawn = rng.integers(0, code_count, (_RESAMPLES_AT_ONCE, code_count))
        parts.append(_spearman(metrics[drawn], measures[drawn]))
    return np.concatenate(parts)


def _percentile_interval(values: Array) -> tuple[float, float]:
    """Return the middle 95% of the values that are defined, or NaN if none is."""
    defined = values[~np.isnan(values)]
    if len(defined) == 0:
        return np.nan, np.nan
    low, high = np.percentile(defined, [2.5, 97.5])
    return low, high

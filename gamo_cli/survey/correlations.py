"""The rank correlation of each metric with each measure of performance."""

import itertools
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from gamo_cli.support.arrays import Array
from gamo_cli.survey.performance import METRICS, PERFORMANCE
from gamo_cli.survey.sampling import UNIFORM

_RESAMPLES = 1000
_RESAMPLES_AT_ONCE = 25
_FEWEST_CODES = 8


def spearman(metrics: Array, performance: Array) -> Array:
    """(..., metrics, measures), from a row for each code. NaN where a column is constant."""
    first, second = (rankdata(values, axis=-2) - (values.shape[-2] + 1) / 2 for values in (metrics, performance))
    with np.errstate(invalid="ignore"):
        return first.mT @ second / np.sqrt((first**2).sum(axis=-2)[..., None] * (second**2).sum(axis=-2)[..., None, :])


def correlations(survey: pd.DataFrame, is_sample: bool, seed: int) -> list[dict[str, Any]]:
    """Intervals are bootstrap percentiles over codes. When every code is taken there is no sampling error."""
    rng, rows = np.random.default_rng(seed), []
    for algorithm, codes in survey.groupby("algorithm", sort=False):
        subsets = {"all": codes, "gray": codes[codes["is_gray"]], "not gray": codes[~codes["is_gray"]]}
        for subset, chosen in (subsets | {"uniform": codes[codes["family"] == UNIFORM]}).items():
            if len(chosen) < _FEWEST_CODES:
                continue
            metrics, performance = (chosen[list(columns)].to_numpy(dtype=float) for columns in (METRICS, PERFORMANCE))
            rho = spearman(metrics, performance)
            shape = _RESAMPLES_AT_ONCE, len(chosen)
            draws = (rng.integers(0, len(chosen), shape) for _ in range(_RESAMPLES // _RESAMPLES_AT_ONCE * is_sample))
            resampled = np.concatenate([spearman(metrics[at], performance[at]) for at in draws] or [rho[None]])
            for (i, metric), (j, measure) in itertools.product(enumerate(METRICS), enumerate(PERFORMANCE)):
                defined = resampled[:, i, j][~np.isnan(resampled[:, i, j])]
                low, high = np.percentile(defined, [2.5, 97.5]) if len(defined) else (np.nan, np.nan)
                rows.append(
                    {"algorithm": algorithm, "subset": subset, "codes": len(chosen), "metric": metric}
                    | {"performance": measure, "spearman": rho[i, j], "low": low, "high": high}
                )
    return rows

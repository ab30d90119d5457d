"""A survey in words: how its codes were chosen, and a table of its main correlations."""

import math
import textwrap
from collections import Counter

import pandas as pd

from gamo_cli.reports.plain_text import aligned
from gamo_cli.survey.batches import METRICS
from gamo_cli.survey.correlations import Correlation
from gamo_cli.survey.sampling import Specimen

_SHOWN_MEASURES = ("early_fitness", "final_fitness")
_LINE_LENGTH = 100
_ON_WALKS = (
    "A walk picks a point locality uniformly between the bounds, starts from one of Harper's extreme codes, and swaps "
    "random pairs of entries, keeping each swap that brings it nearer. The correlations depend on this mix."
)


def describe_sampling(specimens: list[Specimen], bits: int, is_sample: bool) -> str:
    """Return the sentences that say which codes were taken."""
    if not is_sample:
        return f"All {len(specimens):,} codes of {bits} bits, so no sample of codes blurs the correlations."
    counts = Counter(specimen.family for specimen in specimens)
    families = ", ".join(f"{count} {family}" for family, count in counts.most_common())
    return f"{len(specimens):,} distinct codes of {bits} bits: {families}. {_ON_WALKS}"


def survey_text(sampling: str, survey: pd.DataFrame, over_all_codes: list[Correlation]) -> str:
    """Return what the command prints: the sentences on sampling, and a table with a row for each metric."""
    columns = [["", *METRICS, "fitness ranges over"]]
    for algorithm in survey["algorithm"].unique():
        for measure in _SHOWN_MEASURES:
            columns.append(_table_column(survey, over_all_codes, algorithm, measure))
    rows = [list(row) for row in zip(*columns, strict=True)]
    heading = "Spearman's rank correlation with fitness averaged over all targets, with 95% intervals:"
    return f"{textwrap.fill(sampling, _LINE_LENGTH)}\n\n{heading}\n{aligned(rows, indent=2)}"


def _table_column(survey: pd.DataFrame, correlations: list[Correlation], algorithm: str, measure: str) -> list[str]:
    """Return a heading, the measure's correlation with each metric, and the measure's range."""
    texts_by_metric = {}
    for correlation in correlations:
        if correlation.algorithm == algorithm and correlation.performance == measure:
            texts_by_metric[correlation.metric] = _correlation_text(correlation)
    values = survey.loc[survey["algorithm"] == algorithm, measure]
    return [
        f"{algorithm} {measure}",
        *(texts_by_metric[metric] for metric in METRICS),
        f"{values.min():.3f} to {values.max():.3f}",
    ]


def _correlation_text(correlation: Correlation) -> str:
    if math.isnan(correlation.spearman):
        return "-"
    if correlation.low < correlation.high:
        return f"{correlation.spearman:+.2f} ({correlation.low:+.2f}, {correlation.high:+.2f})"
    return f"{correlation.spearman:+.2f}"

"""The figures of a comparison: how the metric is distributed, and how soon runs reach the optimum."""

from collections.abc import Hashable
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from gamo_cli.figures.critical_difference import draw_critical_difference
from gamo_cli.figures.curves import Curve, draw_curves, fit_x_scale, spans_decades, use_log_scale
from gamo_cli.figures.pages import draw_pages, name_rows, problem_of
from gamo_cli.figures.recorded import recorded_in
from gamo_cli.figures.style import styles_for
from gamo_cli.statistics.comparison import Ranking
from gamo_cli.statistics.groups import Series
from gamo_cli.statistics.study import ComparisonStudy, with_baselines
from gamo_cli.statistics.treatments import HITTING_TIME
from gamo_cli.storage.columns import METRICS
from gamo_cli.storage.manifest import Manifest
from gamo_cli.support.intervals import share_interval

_PERCENTILES = {"whislo": 5, "q1": 25, "med": 50, "q3": 75, "whishi": 95}


def hitting_curve(series: Series, budget: int) -> Curve:
    """The share of all runs that have reached the optimum by each evaluation. A failed run never has."""
    hits = np.sort(series.rows[HITTING_TIME].dropna().to_numpy())
    steps = np.unique(np.concatenate([[1, budget], hits]))
    shares = hits.searchsorted(steps, "right") / len(series.rows)
    x, mean = np.repeat(steps, 2)[1:], np.repeat(shares, 2)[:-1]
    return Curve(series.representation, series.name, x, mean, *share_interval(mean, len(series.rows)))


def draw_comparisons(study: ComparisonStudy, folder: Path, manifest: Manifest) -> None:
    if study.overall:
        draw_critical_difference(study.overall, folder / "critical_difference")
    rankings = [ranking for ranking in with_baselines(study.rankings) if ranking.runs]
    names = (series.representation for ranking in rankings for series in ranking.group.series)
    styles = styles_for(names, recorded_in(manifest).kinds)
    boxes = {ranking.group.title: _boxes(ranking) for ranking in rankings}

    def family(ranking: Ranking) -> Hashable:
        return problem_of(ranking.group), ranking.metric

    def distribution(axes: Axes, ranking: Ranking) -> None:
        for position, (treatment, box) in enumerate(zip(ranking.treatments, boxes[ranking.group.title], strict=True)):
            face = {"facecolor": (styles[treatment.representation].color, 0.6)}
            if box:
                axes.bxp(
                    [box], [position], widths=0.6, orientation="horizontal", patch_artist=True, showfliers=False,
                    boxprops=face, medianprops={"color": "black"}, manage_ticks=False,
                )  # fmt: skip
        name_rows(axes, [treatment.name for treatment in ranking.treatments])
        related = (box for own in rankings if family(own) == family(ranking) for box in boxes[own.group.title])
        fit_x_scale(axes, np.array([value for box in related for value in box.values()]))
        note = ""
        if any(treatment.costs[-1] == np.inf for treatment in ranking.treatments):
            is_time = ranking.metric == HITTING_TIME
            note = "\nfailed runs are drawn at the budget" if is_time else "\ninfeasible runs are left out"
        axes.set_xlabel(f"{METRICS[ranking.metric]}\nquartiles, whiskers at 5% and 95%{note}")

    def ecdf(axes: Axes, ranking: Ranking) -> dict[str, Any]:
        curves = [hitting_curve(own, ranking.cell["evaluations"]) for own in (ranking.runs or ranking.group).series]
        handles = draw_curves(axes, curves, styles)
        kin = [own for own in rankings if problem_of(own.group) == problem_of(ranking.group)]
        hits = pd.concat([own.runs.rows[HITTING_TIME] for own in kin if own.runs]).dropna()
        budget = max(own.cell["evaluations"] for own in kin)
        first_rise = max(hits.quantile(0.01) / 1.5, 1) if len(hits) else 1
        if spans_decades(np.array([first_rise, budget])):
            use_log_scale(axes, "x")
            axes.set_xlim(first_rise, 1.1 * budget)
        top = max(curve.high.max() for curve in curves)
        axes.set(xlabel="evaluations to the optimum", ylabel="share of all runs", ylim=(-0.02 * top, 1.02 * top))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        return handles

    titled, group_of = {own.group.title: own for own in rankings}, attrgetter("group")
    draw_pages(folder / "distribution", titled, distribution, family, shared="x", group_of=group_of)
    with_optimum = {title: own for title, own in titled.items() if pd.notna(own.cell["optimum"])}
    draw_pages(folder / "ecdf", with_optimum, ecdf, lambda ranking: problem_of(ranking.group), group_of=group_of)


def _boxes(ranking: Ranking) -> list[dict[str, float]]:
    """For each in the ranking. One that found nothing feasible has an empty box."""
    boxes = []
    for treatment in ranking.treatments:
        costs = treatment.costs
        costs = (
            np.minimum(costs, ranking.cell["evaluations"]) if ranking.metric == HITTING_TIME else costs[costs < np.inf]
        )
        values = np.percentile(ranking.sign * costs, [*_PERCENTILES.values()]).tolist() if len(costs) else ()
        boxes.append(dict(zip(_PERCENTILES, values, strict=False)))
    return boxes

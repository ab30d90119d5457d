"""The figures of a comparison: how the metric is distributed, and how soon runs reach the optimum."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from gamo_cli.figures.curves import Curve, draw_curves, fit_x_scale, spans_decades, use_log_scale
from gamo_cli.figures.pages import draw_groups, name_rows
from gamo_cli.figures.style import styles_for
from gamo_cli.statistics.comparison import Contest
from gamo_cli.statistics.entrants import HITTING_TIME
from gamo_cli.statistics.groups import Group, Series
from gamo_cli.storage.columns import METRICS
from gamo_cli.support.intervals import share_interval

_PERCENTILES = {"whislo": 5, "q1": 25, "med": 50, "q3": 75, "whishi": 95}


def hitting_curve(series: Series, budget: int) -> Curve:
    """The share of all runs that have reached the optimum by each evaluation. A failed run never has."""
    hits = np.sort(series.rows[HITTING_TIME].dropna().to_numpy())
    steps = np.unique(np.concatenate([[1, budget], hits]))
    shares = hits.searchsorted(steps, "right") / len(series.rows)
    x, mean = np.repeat(steps, 2)[1:], np.repeat(shares, 2)[:-1]
    return Curve(series.representation, series.name, x, mean, *share_interval(mean, len(series.rows)))


def draw_comparisons(contests: list[Contest], folder: Path) -> None:
    contests = [contest for contest in contests if contest.runs]
    by_title = {contest.group.title: contest for contest in contests}
    styles = styles_for(series.representation for contest in contests for series in contest.group.series)

    def distribution(axes: Axes, group: Group) -> None:
        contest = by_title[group.title]
        is_time, ends, note = contest.metric == HITTING_TIME, [], ""
        for position, entrant in enumerate(contest.ranking):
            costs = entrant.costs
            if costs[-1] == np.inf:
                note = "\nfailed runs are drawn at the budget" if is_time else "\ninfeasible runs are left out"
                costs = np.minimum(costs, contest.cell["evaluations"]) if is_time else costs[costs < np.inf]
            if len(costs):
                box = dict(
                    zip(_PERCENTILES, np.percentile(contest.sign * costs, [*_PERCENTILES.values()]), strict=True)
                )
                ends += [box["whislo"], box["whishi"]]
                face = {"facecolor": (styles[entrant.representation].color, 0.6)}
                axes.bxp(
                    [box], [position], widths=0.6, orientation="horizontal", patch_artist=True, showfliers=False,
                    boxprops=face, medianprops={"color": "black"}, manage_ticks=False,
                )  # fmt: skip
        name_rows(axes, [entrant.name for entrant in contest.ranking])
        fit_x_scale(axes, np.array(ends))
        axes.set_xlabel(f"{METRICS[contest.metric]}\nquartiles, whiskers at 5% and 95%{note}")

    def ecdf(axes: Axes, group: Group) -> dict[str, Any]:
        budget, group = by_title[group.title].cell["evaluations"], by_title[group.title].runs or group
        curves = [hitting_curve(series, budget) for series in group.series]
        handles = draw_curves(axes, curves, styles)
        hits = group.rows[HITTING_TIME].dropna()
        first_rise = max(hits.quantile(0.01) / 1.5, 1) if len(hits) else 1
        if spans_decades(np.array([first_rise, budget])):
            use_log_scale(axes, "x")
            axes.set_xlim(first_rise, 1.1 * budget)
        top = max(curve.high.max() for curve in curves)
        axes.set(xlabel="evaluations to the optimum", ylabel="share of all runs", ylim=(-0.02 * top, 1.02 * top))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        return handles

    draw_groups(folder / "distribution", [contest.group for contest in contests], distribution)
    with_optimum = [contest.group for contest in contests if pd.notna(contest.cell["optimum"])]
    draw_groups(folder / "ecdf", with_optimum, ecdf)

"""The figures of a comparison: how the metric is distributed, and how soon runs reach the optimum."""

from collections.abc import Hashable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from gamo_cli.figures.curves import Curve, draw_curves, fit_x_scale, spans_decades, use_log_scale
from gamo_cli.figures.pages import draw_pages, name_rows, problem_of
from gamo_cli.figures.recorded import recorded_in
from gamo_cli.figures.style import styles_for
from gamo_cli.statistics.comparison import Contest
from gamo_cli.statistics.entrants import HITTING_TIME
from gamo_cli.statistics.groups import Series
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


def draw_comparisons(contests: list[Contest], folder: Path, manifest: Manifest) -> None:
    contests = [contest for contest in contests if contest.runs]
    names = (series.representation for contest in contests for series in contest.group.series)
    styles = styles_for(names, recorded_in(manifest).kinds)
    boxes = {contest.group.title: _boxes(contest) for contest in contests}

    def family(contest: Contest) -> Hashable:
        return problem_of(contest.group), contest.metric

    def distribution(axes: Axes, contest: Contest) -> None:
        for position, (entrant, box) in enumerate(zip(contest.ranking, boxes[contest.group.title], strict=True)):
            face = {"facecolor": (styles[entrant.representation].color, 0.6)}
            if box:
                axes.bxp(
                    [box], [position], widths=0.6, orientation="horizontal", patch_artist=True, showfliers=False,
                    boxprops=face, medianprops={"color": "black"}, manage_ticks=False,
                )  # fmt: skip
        name_rows(axes, [entrant.name for entrant in contest.ranking])
        related = (box for own in contests if family(own) == family(contest) for box in boxes[own.group.title])
        fit_x_scale(axes, np.array([value for box in related for value in box.values()]))
        note = ""
        if any(entrant.costs[-1] == np.inf for entrant in contest.ranking):
            is_time = contest.metric == HITTING_TIME
            note = "\nfailed runs are drawn at the budget" if is_time else "\ninfeasible runs are left out"
        axes.set_xlabel(f"{METRICS[contest.metric]}\nquartiles, whiskers at 5% and 95%{note}")

    def ecdf(axes: Axes, contest: Contest) -> dict[str, Any]:
        curves = [hitting_curve(own, contest.cell["evaluations"]) for own in (contest.runs or contest.group).series]
        handles = draw_curves(axes, curves, styles)
        kin = [own for own in contests if problem_of(own.group) == problem_of(contest.group)]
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

    draw_pages(folder / "distribution", {own.group.title: own for own in contests}, distribution, family, shared="x")
    with_optimum = {own.group.title: own for own in contests if pd.notna(own.cell["optimum"])}
    draw_pages(folder / "ecdf", with_optimum, ecdf, lambda contest: problem_of(contest.group))


def _boxes(contest: Contest) -> list[dict[str, float]]:
    """For each in the ranking. One that found nothing feasible has an empty box."""
    boxes = []
    for entrant in contest.ranking:
        costs = entrant.costs
        costs = (
            np.minimum(costs, contest.cell["evaluations"]) if contest.metric == HITTING_TIME else costs[costs < np.inf]
        )
        values = np.percentile(contest.sign * costs, [*_PERCENTILES.values()]).tolist() if len(costs) else ()
        boxes.append(dict(zip(_PERCENTILES, values, strict=False)))
    return boxes

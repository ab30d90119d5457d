"""The figures of a comparison: how the metric is distributed, and how soon runs reach the optimum."""

from collections.abc import Hashable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from gamo_cli.figures.critical_difference import draw_critical_difference
from gamo_cli.figures.curves import Curve, draw_curves
from gamo_cli.figures.labels import LegendEntries, name_rows
from gamo_cli.figures.pages import PagedFigure, Panel, units_of
from gamo_cli.figures.scales import fit_x_scale, spans_decades, use_log_scale
from gamo_cli.figures.style import Style, recorded_kinds, styles_for
from gamo_cli.statistics.comparison import Ranking
from gamo_cli.statistics.groups import Group, Series
from gamo_cli.statistics.noise import Noisiness, has_hits
from gamo_cli.statistics.study import ComparisonStudy, with_baselines
from gamo_cli.statistics.treatments import HITTING_TIME, Treatment
from gamo_cli.storage.columns import metric_label
from gamo_cli.storage.manifest import Manifest
from gamo_cli.support.intervals import share_interval

# The parts of a box, by the names that matplotlib's `bxp` has for them.
_BOX_PERCENTILES = {"whislo": 5, "q1": 25, "med": 50, "q3": 75, "whishi": 95}

_Box = dict[str, float]  # the value of each of those parts


def draw_comparisons(study: ComparisonStudy, folder: Path, manifest: Manifest) -> None:
    """Write the figures of a comparison. All but the critical difference need the single runs."""
    if study.overall:
        draw_critical_difference(study.overall, folder / "critical_difference")
    rankings = [ranking for ranking in with_baselines(study.rankings) if ranking.saved_runs]
    representations = []
    for ranking in rankings:
        representations += [series.representation for series in ranking.group.series]
    styles = styles_for(representations, recorded_kinds(manifest))
    _distribution_figure(rankings, styles).draw(folder / "distribution")
    _hitting_figure(rankings, styles).draw(folder / "ecdf")


def _distribution_figure(rankings: list[Ranking], styles: dict[str, Style]) -> PagedFigure:
    """Return a figure with a panel of box plots for each ranking."""
    family_values: dict[Hashable, list[float]] = {}  # a family chooses its kind of scale from all its boxes
    for ranking in rankings:
        values = family_values.setdefault(_box_family(ranking), [])
        for treatment in ranking.treatments:
            box = _box(ranking, treatment)
            if box is not None:
                values.extend(box.values())
    panels = {}
    for ranking in rankings:
        family = _box_family(ranking)
        draw = partial(_draw_boxes, ranking=ranking, family_values=family_values[family], styles=styles)
        panels[ranking.group.title] = Panel(draw, family, ranking.group)
    return PagedFigure(panels, share_y=False)


def _box_family(ranking: Ranking) -> Hashable:
    """Return a key that is equal for rankings whose boxes are in the same units."""
    return units_of(ranking.group), ranking.metric


def _box(ranking: Ranking, treatment: Treatment) -> _Box | None:
    """Return the percentiles of a treatment's runs, or None if no run found anything feasible."""
    if ranking.metric == HITTING_TIME:
        costs = np.minimum(treatment.costs, ranking.summary_row["evaluations"])
    else:
        costs = treatment.costs[treatment.costs < np.inf]
    if len(costs) == 0:
        return None
    values = np.percentile(ranking.sign * costs, list(_BOX_PERCENTILES.values()))
    return dict(zip(_BOX_PERCENTILES, values.tolist(), strict=True))


def _draw_boxes(axes: Axes, ranking: Ranking, family_values: list[float], styles: dict[str, Style]) -> None:
    for row, treatment in enumerate(ranking.treatments):
        box = _box(ranking, treatment)
        if box is None:
            continue
        axes.bxp(
            [box],
            [row],
            widths=0.6,
            orientation="horizontal",
            patch_artist=True,
            showfliers=False,
            boxprops={"facecolor": (styles[treatment.representation].color, 0.6)},
            medianprops={"color": "black"},
            manage_ticks=False,
        )
    name_rows(axes, [treatment.name for treatment in ranking.treatments])
    fit_x_scale(axes, np.array(family_values))
    axes.set_xlabel(_boxes_label(ranking))


def _boxes_label(ranking: Ranking) -> str:
    lines = [metric_label(ranking.metric, ranking.noisiness is Noisiness.PRESENT), "quartiles, whiskers at 5% and 95%"]
    if any(np.isposinf(treatment.costs).any() for treatment in ranking.treatments):
        if ranking.metric == HITTING_TIME:
            lines.append("failed runs are drawn at the budget")
        else:
            lines.append("infeasible runs are left out")
    return "\n".join(lines)


def _hitting_figure(rankings: list[Ranking], styles: dict[str, Style]) -> PagedFigure:
    """Return a figure of times to the optimum, with a panel for each ranking that has them."""
    panels = {}
    for ranking in rankings:
        if not has_hits(ranking.group.rows):
            continue
        draw = partial(_draw_hitting_curves, ranking=ranking, all_rankings=rankings, styles=styles)
        panels[ranking.group.title] = Panel(draw, units_of(ranking.group), ranking.group)
    return PagedFigure(panels)


def hitting_curve(series: Series, budget: int) -> Curve:
    """Return the share of all runs that have reached the optimum by each evaluation. A failed run never has."""
    runs = len(series.rows)
    hits = np.sort(series.rows[HITTING_TIME].dropna().to_numpy())
    steps = np.unique(np.concatenate([[1, budget], hits]))
    shares = hits.searchsorted(steps, "right") / runs
    # Two points for each step make the line a staircase.
    x = np.repeat(steps, 2)[1:]
    heights = np.repeat(shares, 2)[:-1]
    low, high = share_interval(heights, runs)
    return Curve(series.representation, series.name, x, heights, low, high)


def _draw_hitting_curves(
    axes: Axes, ranking: Ranking, all_rankings: list[Ranking], styles: dict[str, Style]
) -> LegendEntries:
    curves = [hitting_curve(series, ranking.summary_row["evaluations"]) for series in _runs_of(ranking).series]
    legend = draw_curves(axes, curves, styles)
    family = [other for other in all_rankings if units_of(other.group) == units_of(ranking.group)]
    _fit_time_axis(axes, family)
    top = max(curve.high.max() for curve in curves)
    axes.set(xlabel="evaluations to the optimum", ylabel="share of all runs", ylim=(-0.02 * top, 1.02 * top))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return legend


def _fit_time_axis(axes: Axes, family: list[Ranking]) -> None:
    """Use a log axis that starts just before a family's first hits, if those come long before its budget ends."""
    hits = pd.concat([_runs_of(ranking).rows[HITTING_TIME] for ranking in family]).dropna()
    budget = max(ranking.summary_row["evaluations"] for ranking in family)
    first_rise = 1.0
    if len(hits):
        first_rise = max(hits.quantile(0.01) / 1.5, 1)
    if spans_decades(np.array([first_rise, budget])):
        use_log_scale(axes, "x")
        axes.set_xlim(first_rise, 1.1 * budget)


def _runs_of(ranking: Ranking) -> Group:
    assert ranking.saved_runs is not None  # rankings without runs get no panel
    return ranking.saved_runs

"""The figures of the paper's experiments."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from gamo_cli.figures.curves import draw_curves, use_log_generations, use_log_scale
from gamo_cli.figures.runs import curve_of
from gamo_cli.figures.style import add_legend, panels, share_limits, styles_for
from gamo_cli.representations import PAPER_REPRESENTATIONS
from gamo_cli.statistics.groups import Series

_STYLES = styles_for(PAPER_REPRESENTATIONS)


class Checked(NamedTuple):
    """A simulated cell's curves, and those of its exact chain."""

    simulated: Series
    runs: float
    exact: pd.DataFrame


def draw_annealing(cells: Sequence[Checked], target: int, folder: Path) -> None:
    with panels(folder / f"sa_a{target}", 1) as (figure, [axes]):
        add_legend(figure, _draw_with_chain(axes, cells, "at_optimum"))
        axes.set(title=f"Simulated annealing, a = {target}", ylabel="runs at the optimum", ylim=(0, 1.04))
        axes.yaxis.set_major_formatter(PercentFormatter(1))


def _draw_with_chain(axes: Axes, cells: Sequence[Checked], column: str) -> dict[str, Any]:
    """Simulated curves, and over each its exact chain as a hairline with rings."""
    handles = draw_curves(axes, [curve_of(series, column, runs) for series, runs, _ in cells], _STYLES)
    for index, (series, _, exact) in enumerate(cells):
        handles[series.name].set_linewidth(1.6 * handles[series.name].get_linewidth())
        handles[series.name].set_markersize(6.5)
        [chain] = axes.plot(
            exact["generation"], exact[column], color="black", linewidth=0.4, marker="o", markersize=3.5,
            markerfacecolor="none", markeredgewidth=0.6, markevery=(index / len(cells) * 0.08, 0.08),
        )  # fmt: skip
    return handles | {"exact chain": chain}


def draw_convergence(
    cells: Sequence[Checked], averaged: pd.DataFrame, algorithm: str, title: str, folder: Path
) -> None:
    with panels(folder / f"convergence_{algorithm}", 2, size=(4.4, 3.3)) as (figure, [paper, fair]):
        add_legend(figure, _draw_with_chain(paper, cells, "fitness"))
        paper.set(title=f"{title}: the paper's two targets", ylabel="mean fitness")
        series = [Series(str(name), str(name), rows) for name, rows in averaged.groupby("representation")]
        handles = draw_curves(fair, [curve_of(one, "fitness", math.nan) for one in series], _STYLES)
        fair.legend(handles.values(), handles, loc="lower right")
        fair.set(title=f"{title}: averaged over all 32 targets (exact)", ylabel="mean fitness")
        use_log_generations(fair, averaged["generation"].max())
        use_log_generations(paper, paper.dataLim.x1)
        share_limits([paper, fair])


def draw_genetic(curves_by_problem: dict[str, dict[str, pd.DataFrame]], folder: Path) -> None:
    with panels(folder / "ga_first_generations", len(curves_by_problem)) as (figure, grid):
        for axes, (problem, early) in zip(grid, curves_by_problem.items(), strict=True):
            if pd.concat(early.values())["fitness"].min() > 0:
                use_log_scale(axes)
            curves = [curve_of(Series(name, name, rows), "fitness", math.nan) for name, rows in early.items()]
            handles = draw_curves(axes, curves, _STYLES)
            axes.set(title=f"GA on {problem}", ylabel="mean best value (lower is better)")
        add_legend(figure, handles)

"""The figures of the paper's experiments. paper/figures.py chooses what goes into each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from gamo_cli.figures.canvas import panels
from gamo_cli.figures.curves import Curve, curve_of, draw_curves
from gamo_cli.figures.labels import LegendEntries, add_legend
from gamo_cli.figures.scales import share_limits, use_log_generations, use_log_scale
from gamo_cli.figures.style import styles_for
from gamo_cli.representations import PAPER_REPRESENTATIONS
from gamo_cli.statistics.groups import Series

_STYLES = styles_for(PAPER_REPRESENTATIONS)
_RING_SPACING = 0.08  # along an exact curve, as a share of the panel's diagonal


@dataclass(frozen=True)
class CheckedCell:
    """A simulated cell's curves, and those of its exact chain."""

    simulated: Series
    runs: float
    exact: pd.DataFrame


def draw_annealing(cells: Sequence[CheckedCell], target: int, folder: Path) -> None:
    """Write the figure of the share of SA's runs that are at the optimum, for one target."""
    with panels(folder / f"sa_a{target}", 1) as (figure, [axes]):
        legend = _draw_with_chains(axes, cells, "at_optimum")
        add_legend(figure, legend)
        axes.set(title=f"Simulated annealing, a = {target}", ylabel="runs at the optimum", ylim=(0, 1.04))
        axes.yaxis.set_major_formatter(PercentFormatter(1))


def draw_convergence(
    cells: Sequence[CheckedCell], averaged: pd.DataFrame, algorithm: str, title: str, folder: Path
) -> None:
    """Write the figure of fitness at the paper's two targets, beside the fair comparison over all targets."""
    with panels(folder / f"convergence_{algorithm}", 2, size=(4.4, 3.3)) as (figure, [two_targets, all_targets]):
        add_legend(figure, _draw_with_chains(two_targets, cells, "fitness"))
        two_targets.set(title=f"{title}: the paper's two targets", ylabel="mean fitness")

        curves = [_fitness_curve(str(name), rows) for name, rows in averaged.groupby("representation")]
        lines = draw_curves(all_targets, curves, _STYLES)
        all_targets.legend(lines.values(), lines.keys(), loc="lower right")
        all_targets.set(title=f"{title}: averaged over all 32 targets (exact)", ylabel="mean fitness")

        use_log_generations(all_targets, averaged["generation"].max())
        use_log_generations(two_targets, two_targets.dataLim.x1)
        share_limits([two_targets, all_targets])


def draw_genetic(rows_by_problem: dict[str, dict[str, pd.DataFrame]], folder: Path) -> None:
    """Write the figure of the GA's first generations. Each problem has its rows by representation."""
    with panels(folder / "ga_first_generations", len(rows_by_problem)) as (figure, grid):
        legend: LegendEntries = {}
        for axes, (problem, rows_by_representation) in zip(grid, rows_by_problem.items(), strict=True):
            if pd.concat(rows_by_representation.values())["fitness"].min() > 0:
                use_log_scale(axes)
            curves = [_fitness_curve(name, rows) for name, rows in rows_by_representation.items()]
            legend = draw_curves(axes, curves, _STYLES)  # the same for every panel
            axes.set(title=f"GA on {problem}", ylabel="mean best value (lower is better)")
        add_legend(figure, legend)


def _fitness_curve(representation: str, rows: pd.DataFrame) -> Curve:
    """Return the curve of rows that may be means of several cells, and so have no one count of runs."""
    return curve_of(Series(representation, representation, rows), "fitness", runs=math.nan)


def _draw_with_chains(axes: Axes, cells: Sequence[CheckedCell], column: str) -> LegendEntries:
    """Draw the simulated curves thickly, and over each its exact chain as a hairline with rings."""
    curves = [curve_of(cell.simulated, column, cell.runs) for cell in cells]
    lines = draw_curves(axes, curves, _STYLES)
    for index, cell in enumerate(cells):
        simulated = lines[cell.simulated.name]
        simulated.set_linewidth(1.6 * simulated.get_linewidth())
        simulated.set_markersize(6.5)
        first_ring = index / len(cells) * _RING_SPACING  # so that the rings of chains that coincide can all be seen
        [chain] = axes.plot(
            cell.exact["generation"],
            cell.exact[column],
            color="black",
            linewidth=0.4,
            marker="o",
            markersize=3.5,
            markerfacecolor="none",
            markeredgewidth=0.6,
            markevery=(first_ring, _RING_SPACING),
        )
        lines["exact chain"] = chain
    return lines

"""The figures of a results folder."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from gamo_cli.figures.curves import (
    NO_GAP,
    Curve,
    draw_curves,
    fit_x_scale,
    spans_decades,
    stretch_early_generations,
    use_log_scale,
)
from gamo_cli.figures.gaps import gap_curve
from gamo_cli.figures.pages import draw_groups, kin_of, name_rows
from gamo_cli.figures.recorded import recorded_in
from gamo_cli.figures.style import styles_for
from gamo_cli.statistics.groups import Group, Series, split
from gamo_cli.storage.columns import CURVES, SUMMARY
from gamo_cli.storage.manifest import Manifest
from gamo_cli.support.errors import InputError
from gamo_cli.support.intervals import half_width, interval

_SHARE_LABELS = {
    "at_optimum": "runs at the optimum",
    "solved_share": "subproblems solved",
    "feasible": "runs at a feasible point",
}
_SMALLEST_DISTANCE = 1e-7  # of the largest; an exact curve falls on to rounding error


def direction(goal: str) -> str:
    return "higher is better" if goal == "max" else "lower is better"


def curve_of(
    series: Series, column: str, runs: float, along: str = "generation", switches: Sequence[int] = ()
) -> Curve:
    rows = series.rows.sort_values("generation")
    x, mean = rows[along].to_numpy(), rows[column].to_numpy(dtype=float)
    low, high = interval(column, mean, rows[f"{column}_se"].to_numpy(dtype=float), runs)
    reached = np.interp([own for own in switches if own < rows["generation"].iloc[-1]], rows["generation"], x)
    return Curve(series.representation, series.name, x, mean, low, high, reached.tolist())


class RunFigures:
    def __init__(self, summary: pd.DataFrame, curves: pd.DataFrame, manifest: Manifest) -> None:
        self._summaries = split(summary, SUMMARY)
        self._groups = split(curves, CURVES)
        self._cells = {
            (group.title, series.name): series.rows.iloc[0] for group in self._summaries for series in group.series
        }
        for group in self._groups:
            for series in group.series:
                if (group.title, series.name) not in self._cells:
                    raise InputError(f"{CURVES.file} has {series.name} for {group.title}, and {SUMMARY.file} does not")
        self._recorded = recorded_in(manifest)
        self._styles = styles_for(summary["representation"], self._recorded.kinds)
        # A generation costs one algorithm more than another.
        are_alike = (
            summary["algorithm"].nunique() == 1 and curves.groupby("generation")["evaluations"].nunique().max() == 1
        )
        self._along = "generation" if are_alike else "evaluations"
        self._made: dict[tuple[str, str], list[Curve]] = {}

    def draw(self, folder: Path, prefix: str = "") -> None:
        draw_groups(folder / f"{prefix}fitness", self._groups, self._fitness)
        with_optimum = [group for group in self._groups if any(np.any(c.mean > 0) for c in self._gaps(group))]
        draw_groups(folder / f"{prefix}distance_to_optimum", with_optimum, self._distance)
        for column in _SHARE_LABELS:
            telling = [group for group in self._groups if _is_telling(group.rows, column)]
            draw_groups(folder / f"{prefix}{column}", telling, partial(self._share, column=column))
        draw_groups(folder / f"{prefix}online", self._summaries, self._online, shared="x")

    def _cell(self, group: Group, series: Series) -> "pd.Series[Any]":
        return self._cells[group.title, series.name]

    def _curves(self, group: Group, column: str) -> list[Curve]:
        if (group.title, column) not in self._made:
            switches = self._recorded.switches
            self._made[group.title, column] = [
                curve_of(own, column, self._cell(group, own)["runs"], self._along, switches.get(own.representation, ()))
                for own in group.series
            ]
        return self._made[group.title, column]

    def _of_family(self, group: Group, column: str) -> list[Curve]:
        """They choose the kind of scale together."""
        return [curve for own in kin_of(group, self._groups) for curve in self._curves(own, column)]

    def _fitness(self, axes: Axes, group: Group) -> dict[str, Any]:
        family, goal = self._of_family(group, "fitness"), self._cell(group, group.series[0])["goal"]
        if goal == "min" and spans_decades(np.concatenate([curve.mean for curve in family])):
            use_log_scale(axes)
        handles = draw_curves(axes, self._curves(group, "fitness"), self._styles, self._along)
        axes.set_ylabel(f"mean fitness ({direction(goal)})")
        stretch_early_generations(axes, family)
        return handles

    def _gaps(self, group: Group) -> list[Curve]:
        cells = (self._cell(group, series) for series in group.series)
        return [
            gap_curve(curve, cell["optimum"], -1 if cell["goal"] == "max" else 1)
            for cell, curve in zip(cells, self._curves(group, "fitness"), strict=True)
        ]

    def _distance(self, axes: Axes, group: Group) -> dict[str, Any]:
        curves = self._gaps(group)
        use_log_scale(axes)
        handles = draw_curves(axes, curves, self._styles, self._along)
        largest = np.nanmax(np.concatenate([curve.mean for curve in curves]))
        if axes.get_ylim()[0] < _SMALLEST_DISTANCE * largest and group.rows["fitness_se"].max() == 0:
            axes.set_ylim(_SMALLEST_DISTANCE * largest, 2 * largest)
            handles.pop(NO_GAP, None)  # its rings are below the axis
        axes.set_ylabel("mean gap to optimum (log)")
        return handles

    def _share(self, axes: Axes, group: Group, column: str) -> dict[str, Any]:
        handles = draw_curves(axes, self._curves(group, column), self._styles, self._along)
        axes.set_ylabel(_SHARE_LABELS[column])
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        stretch_early_generations(axes, self._of_family(group, column))
        return handles

    def _online(self, axes: Axes, group: Group) -> None:
        for position, series in enumerate(group.series):
            cell, style = series.rows.iloc[0], self._styles[series.representation]
            half = np.nan_to_num(half_width(cell["online_se"], cell["runs"]))
            axes.errorbar(cell["online"], position, xerr=half, color=style.color, marker=style.marker, capsize=3)
        name_rows(axes, [series.name for series in group.series])
        family = [series.rows["online"] for own in kin_of(group, self._summaries) for series in own.series]
        fit_x_scale(axes, np.concatenate(family, dtype=float))
        axes.set_xlabel(f"online performance ({direction(cell['goal'])})")


def _is_telling(rows: pd.DataFrame, column: str) -> bool:
    """A panel is left out if it would be empty, flat along an edge, or a copy of another."""
    if column == "feasible":
        return bool((rows[column] < 1).any())
    return bool((rows[column] > 0).any()) and (column == "at_optimum" or not rows[column].equals(rows["at_optimum"]))

"""The figures of a results folder."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from gamo_cli.algorithms import RandomSearch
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
from gamo_cli.figures.recorded import chosen_algorithms, recorded_in
from gamo_cli.figures.style import PANEL, album, styles_for
from gamo_cli.statistics.comparison import default_metrics
from gamo_cli.statistics.groups import Group, Series, series_name, split
from gamo_cli.statistics.treatments import HITTING_TIME
from gamo_cli.storage.columns import CURVES, METRICS, SUMMARY
from gamo_cli.storage.manifest import Manifest
from gamo_cli.support.errors import InputError, brief
from gamo_cli.support.intervals import half_width, interval

_SHARE_LABELS = {
    "at_optimum": "runs at the optimum",
    "solved_share": "subproblems solved",
    "feasible": "runs at a feasible point",
}
_CURVES_HEIGHT = 2.2  # in inches, as are the next two
_ROW_HEIGHT = 0.2
_LETTER_WIDTH = 0.06
_SMALLEST_DISTANCE = 1e-7  # of the largest; an exact curve falls on to rounding error


def direction(goal: str) -> str:
    return "higher is better" if goal == "max" else "lower is better"


def curve_of(
    series: Series, column: str, runs: float, along: str = "generation", switches: Sequence[int] = ()
) -> Curve:
    rows = series.rows.sort_values(["generation", along])
    x, mean = rows[along].to_numpy(), rows[column].to_numpy(dtype=float)
    low, high = interval(column, mean, rows[f"{column}_se"].to_numpy(dtype=float), runs)
    reached = np.interp([own for own in switches if own < rows["generation"].iloc[-1]], rows["generation"], x)
    return Curve(series.representation, series.name, x, mean, low, high, reached.tolist())


class RunFigures:
    def __init__(
        self, summary: pd.DataFrame, curves: pd.DataFrame, manifest: Manifest, metric: str | None = None
    ) -> None:
        """`metric` is that of the verdicts, if it was chosen."""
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
        self._chosen = chosen_algorithms(manifest)
        self._styles = styles_for(summary["representation"], self._recorded.kinds)
        # A generation costs one algorithm more than another.
        are_alike = (
            summary["algorithm"].nunique() == 1 and curves.groupby("generation")["evaluations"].nunique().max() == 1
        )
        self._along = "generation" if are_alike else "evaluations"
        self._made: dict[tuple[str, str], list[Curve]] = {}
        tuning = manifest.tuning_request
        metric, defaults = str(metric or (tuning and tuning.metric)), default_metrics(self._summaries, bool(tuning))
        # A tuning's verdict is on the tuned runs, which come first. The others are there to be held against them.
        first = {group.problem: group for group in reversed(self._summaries)}
        self._metrics = {
            group.title: metric if metric in METRICS else defaults[(first[group.problem] if tuning else group).title]
            for group in self._summaries
        }
        self._rows_height = _ROW_HEIGHT * min(max(len(group.series) for group in self._groups) + 0.5, 10)

    def draw(self, folder: Path, prefix: str = "") -> None:
        for name, draw in self._drawings().items():
            draw(folder / f"{prefix}{name}")

    def figure(self, name: str) -> Figure:
        drawings = self._drawings()
        if name not in list(drawings):
            raise InputError(f"these results have no figure {brief(name)}. They have {', '.join(drawings)}.")
        with album() as pictures:
            drawings[name](Path(name))
        return pictures[name]

    def _drawings(self) -> dict[str, Callable[[Path], None]]:
        """By name, those that have something to show."""
        longest = max(len(name) for group in self._groups for name in self._row_names(group))
        names_width = _LETTER_WIDTH * min(max(longest - 6, 0), 18)  # six fit beside the curves' own labels
        tall = (PANEL[0] + names_width, PANEL[1] + self._rows_height + 0.45)
        with_optimum = [group for group in self._groups if any(np.any(c.mean > 0) for c in self._gaps(group))]
        drawings = {
            "fitness": partial(draw_groups, groups=self._groups, draw=self._fitness, size=tall),
            "distance_to_optimum": partial(draw_groups, groups=with_optimum, draw=self._distance),
        }
        for column in _SHARE_LABELS:
            # A flat panel beside one that is not says that its algorithm never got there.
            problems = {group.problem for group in self._groups if _is_telling(group.rows, column)}
            telling = [group for group in self._groups if group.problem in problems]
            drawings[column] = partial(draw_groups, groups=telling, draw=partial(self._share, column=column))
        drawings["online"] = partial(draw_groups, groups=self._summaries, draw=self._online, shared="x")
        return {name: draw for name, draw in drawings.items() if draw.keywords["groups"]}

    def _row_names(self, group: Group) -> list[str]:
        """In a tuning, the rows of one panel may be of different algorithms."""
        chosen = {} if group.algorithm == RandomSearch.name else self._chosen
        algorithms = (chosen.get(series_name(own.representation, own.keys | {"seed": None})) for own in group.series)
        return [own.name + f", {name}" * bool(name) for own, name in zip(group.series, algorithms, strict=True)]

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
        self._outcome(_strip_below(axes, self._rows_height / _CURVES_HEIGHT), group)
        return handles

    def _outcome(self, axes: Axes, group: Group) -> None:
        """What the verdict is about, on a scale that neither the first generations nor other algorithms set."""
        cells, column = pd.DataFrame([self._cell(group, own) for own in group.series]), self._metrics[group.title]
        column = "fitness" if cells[column].isna().all() else column
        label = f"mean {METRICS[column]}" + f" ({direction(cells['goal'].iloc[0])})" * (column != HITTING_TIME)
        if column == HITTING_TIME and (cells["hit_rate"] < 0.9999).any():  # the mean would leave out the failures
            column, label = "ert", "evaluations for each hit of the optimum"
        # With one representation, the verdict is about the algorithms.
        self._means(axes, group, column, kin_of(group, self._groups) if len(cells) == 1 else [group])
        axes.set_xlabel(label)

    def _means(self, axes: Axes, group: Group, column: str, on_scale: Sequence[Group]) -> None:
        """A row for each series, with its interval."""
        is_time = column in (HITTING_TIME, "ert")
        for position, series in enumerate(group.series):
            cell, style = self._cell(group, series), self._styles[series.representation]
            if np.isfinite(cell[column]):
                half = np.nan_to_num(half_width(cell[f"{column}_se"], cell["runs"]))
                error = [[min(half, cell[column]) if is_time else half], [half]]
                axes.errorbar(cell[column], position, xerr=error, color=style.color, marker=style.marker, capsize=3)
            else:
                missing = "no hit" if is_time else "no value"
                axes.text(0.99, position, missing, transform=axes.get_yaxis_transform(), ha="right", va="center")
        values = np.array([self._cell(own, series)[column] for own in on_scale for series in own.series], dtype=float)
        values = values[np.isfinite(values)]
        if len(values) and np.allclose(values, values[0], rtol=1e-9, atol=0):  # rounding must not look like a gap
            values = values[0] * np.array([0.99, 1.01])
        axes.update_datalim([(value, 0) for value in values])
        name_rows(axes, self._row_names(group))
        fit_x_scale(axes, values)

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
        low, high = axes.get_ylim()  # around a flat line they would reach well past 0% or 100%
        axes.set_ylim(max(low, -0.05 * high), min(high, 1 + 0.05 * (1 - low)))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        stretch_early_generations(axes, self._of_family(group, column))
        return handles

    def _online(self, axes: Axes, group: Group) -> None:
        self._means(axes, group, "online", kin_of(group, self._summaries))
        axes.set_xlabel(f"online performance ({direction(self._cell(group, group.series[0])['goal'])})")


def _strip_below(axes: Axes, share: float) -> Axes:
    """It takes its room from the panel. `share` is its height over the panel's."""
    place = axes.get_subplotspec()
    assert place is not None
    parts = place.subgridspec(2, 1, height_ratios=[1, share])
    axes.set_subplotspec(parts[0])
    return axes.figure.add_subplot(parts[1])


def _is_telling(rows: pd.DataFrame, column: str) -> bool:
    """Not if its panel would be empty, flat along an edge, or a copy of another."""
    if column == "feasible":
        return bool((rows[column] < 1).any())
    return bool((rows[column] > 0).any()) and (column == "at_optimum" or not rows[column].equals(rows["at_optimum"]))

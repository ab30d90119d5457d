"""The figures of a results folder: which there are, and how a panel of each is drawn."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from gamo_cli.figures.albums import album
from gamo_cli.figures.canvas import PANEL_SIZE, Size
from gamo_cli.figures.curves import NO_GAP, draw_curves, stretch_early_generations
from gamo_cli.figures.labels import LegendEntries, which_is_better
from gamo_cli.figures.means import draw_means
from gamo_cli.figures.pages import PagedFigure, Panel, family_of, units_of
from gamo_cli.figures.run_tables import RunTables
from gamo_cli.figures.scales import spans_decades, use_log_scale
from gamo_cli.statistics.groups import Group
from gamo_cli.statistics.metrics import metrics_of
from gamo_cli.statistics.noise import RETESTED, has_hits, is_retested
from gamo_cli.statistics.treatments import HITTING_TIME
from gamo_cli.storage.columns import METRICS, metric_label
from gamo_cli.storage.manifest import Manifest
from gamo_cli.support.errors import InputError, brief

# The columns of the curves that are shares. Each has a figure of its name, with this label on the y axis.
_SHARE_LABELS = {
    "at_optimum": "runs at the optimum",
    "solved_share": "subproblems solved",
    "feasible": "runs at a feasible point",
}
_SMALLEST_GAP = 1e-7  # of the largest; an exact curve falls on to rounding error
_EVERY_RUN = 0.9999  # as a hit rate, since the exact method's only tends to 1

# A panel of fitness has curves, and below them a close-up with a row for each series. Sizes are in inches.
_CURVES_HEIGHT = 2.2
_ROW_HEIGHT = 0.2
_CLOSE_UP_AXIS_HEIGHT = 0.45
_MOST_ROWS_AT_FULL_HEIGHT = 10
_LETTER_WIDTH = 0.06
_LETTERS_THAT_FIT = 6  # of a row's name, below the labels of the curves' y axis
_MOST_FURTHER_LETTERS = 18


class RunFigures:
    """The figures of a summary and its curves. `metric` is that of the verdicts, if the user chose one."""

    def __init__(
        self, summary: pd.DataFrame, curves: pd.DataFrame, manifest: Manifest, metric: str | None = None
    ) -> None:
        self._tables = RunTables(summary, curves, manifest)
        self._verdict_metrics = metrics_of(self._tables.summary_groups, manifest, metric)  # by the group's title
        most_rows = max(len(group.series) for group in self._tables.curve_groups)
        self._close_up_height = _ROW_HEIGHT * min(most_rows + 0.5, _MOST_ROWS_AT_FULL_HEIGHT)

    def draw(self, folder: Path, prefix: str = "") -> None:
        """Write every figure that has something to show."""
        for name, figure in self._figures().items():
            figure.draw(folder / f"{prefix}{name}")

    def figure(self, name: str) -> Figure:
        """Return the first page of one figure, and write nothing."""
        figures = self._figures()
        if not isinstance(name, str) or name not in figures:
            raise InputError(f"these results have no figure {brief(name)}. They have {', '.join(figures)}.")
        with album() as pictures:
            figures[name].draw(Path(name))
        return pictures[name]

    def _figures(self) -> dict[str, PagedFigure]:
        """Return the figures that have something to show, by the stems of their files."""
        groups = self._tables.curve_groups
        with_gap = [group for group in groups if self._has_gap(group)]
        figures = {
            "fitness": PagedFigure(_panels(groups, self._draw_fitness), panel_size=self._fitness_panel_size()),
            "distance_to_optimum": PagedFigure(_panels(with_gap, self._draw_gap)),
        }
        for column in _SHARE_LABELS:
            draw_share = partial(self._draw_share, column=column)
            figures[column] = PagedFigure(_panels(_groups_to_show(groups, column), draw_share))
        summary_groups = self._tables.summary_groups
        retested_groups = [group for group in summary_groups if is_retested(group.rows)]
        for column, shown in (("online", summary_groups), (RETESTED, retested_groups)):
            figures[column] = PagedFigure(_panels(shown, partial(self._draw_mean, column=column)), share_y=False)
        return {name: figure for name, figure in figures.items() if figure.panels_by_title}

    def _has_gap(self, group: Group) -> bool:
        """Return whether the optimum is known, and some curve is ever short of it."""
        if not has_hits(pd.DataFrame(self._tables.cells(group))):  # under noise, a lucky value would close the gap
            return False
        return any(np.any(curve.mean > 0) for curve in self._tables.gap_curves(group))

    def _fitness_panel_size(self) -> Size:
        """Return the usual size, with room for the close-up and the names of its rows."""
        names = []
        for group in self._tables.curve_groups:
            names += self._tables.row_names(group)
        further_letters = max(max(map(len, names)) - _LETTERS_THAT_FIT, 0)
        names_width = _LETTER_WIDTH * min(further_letters, _MOST_FURTHER_LETTERS)
        width, height = PANEL_SIZE
        return width + names_width, height + self._close_up_height + _CLOSE_UP_AXIS_HEIGHT

    def _draw_fitness(self, axes: Axes, group: Group) -> LegendEntries:
        tables = self._tables
        family_curves = tables.family_curves(group, "fitness")
        is_maximised = tables.is_maximised(group)
        if not is_maximised and spans_decades(np.concatenate([curve.mean for curve in family_curves])):
            use_log_scale(axes)
        legend = draw_curves(axes, tables.curves(group, "fitness"), tables.styles, tables.x_column)
        if tables.is_noisy(group):
            axes.set_ylabel(f"mean fitness, luck included\n({which_is_better(is_maximised)})")
        else:
            axes.set_ylabel(f"mean fitness ({which_is_better(is_maximised)})")
        stretch_early_generations(axes, family_curves)
        self._draw_close_up(_strip_below(axes, self._close_up_height / _CURVES_HEIGHT), group)
        return legend

    def _draw_close_up(self, axes: Axes, group: Group) -> None:
        """Draw what the verdict is about, on a scale that neither the first generations nor other algorithms set."""
        tables = self._tables
        cells = pd.DataFrame(tables.cells(group))
        column = self._verdict_metrics[group.title]
        if cells[column].isna().all():
            column = "fitness"

        if column != HITTING_TIME:
            metric = metric_label(column, tables.is_noisy(group))
            label = f"mean {metric} ({which_is_better(tables.is_maximised(group))})"
        elif (cells["hit_rate"] < _EVERY_RUN).any():
            column = "ert"  # the mean time would leave out the runs that failed
            label = "evaluations for each hit of the optimum"
        else:
            label = f"mean {METRICS[column]}"

        on_one_scale = [group]
        if len(group.series) == 1:  # then the verdict is about the algorithms
            on_one_scale = family_of(group, tables.curve_groups)
        draw_means(axes, tables, group, column, on_one_scale)
        axes.set_xlabel(label)

    def _draw_gap(self, axes: Axes, group: Group) -> LegendEntries:
        tables = self._tables
        curves = tables.gap_curves(group)
        use_log_scale(axes)
        legend = draw_curves(axes, curves, tables.styles, tables.x_column)
        largest = np.nanmax(np.concatenate([curve.mean for curve in curves]))
        bottom, _ = axes.get_ylim()
        is_exact = group.rows["fitness_se"].max() == 0
        if is_exact and bottom < _SMALLEST_GAP * largest:
            axes.set_ylim(_SMALLEST_GAP * largest, 2 * largest)
            legend.pop(NO_GAP, None)  # its rings are below the axis
        axes.set_ylabel("mean gap to optimum (log)")
        return legend

    def _draw_share(self, axes: Axes, group: Group, column: str) -> LegendEntries:
        tables = self._tables
        legend = draw_curves(axes, tables.curves(group, column), tables.styles, tables.x_column)
        axes.set_ylabel(_SHARE_LABELS[column])
        # Around a flat line, matplotlib's limits would reach well past 0% or 100%.
        bottom, top = axes.get_ylim()
        axes.set_ylim(max(bottom, -0.05 * top), min(top, 1 + 0.05 * (1 - bottom)))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        stretch_early_generations(axes, tables.family_curves(group, column))
        return legend

    def _draw_mean(self, axes: Axes, group: Group, column: str) -> None:
        """Draw one column of the summary, on a scale that all the algorithms on the problem share."""
        tables = self._tables
        draw_means(axes, tables, group, column, family_of(group, tables.summary_groups))
        axes.set_xlabel(f"{METRICS[column]} ({which_is_better(tables.is_maximised(group))})")


def _panels(groups: Sequence[Group], draw: Callable[[Axes, Group], LegendEntries | None]) -> dict[str, Panel]:
    """Return a panel for each group, by its title."""

    def panel_of(group: Group) -> Panel:
        return Panel(lambda axes: draw(axes, group), units_of(group), group)

    return {group.title: panel_of(group) for group in groups}


def _groups_to_show(groups: list[Group], column: str) -> list[Group]:
    """Return the groups that get a panel of a share: all those on a problem where the share tells anything.

    A flat panel beside one that is not says that its algorithm never got there.
    """
    problems = {group.problem for group in groups if _is_telling(group.rows, column)}
    return [group for group in groups if group.problem in problems]


def _is_telling(rows: pd.DataFrame, column: str) -> bool:
    """Return whether a share's panel would be more than empty, flat along an edge, or a copy of another."""
    shares = rows[column]
    if column == "feasible":
        return bool((shares < 1).any())
    is_a_copy = column != "at_optimum" and shares.equals(rows["at_optimum"])
    return bool((shares > 0).any()) and not is_a_copy


def _strip_below(axes: Axes, relative_height: float) -> Axes:
    """Shrink a panel to make room for a strip below it, and return the strip."""
    place = axes.get_subplotspec()
    assert place is not None
    parts = place.subgridspec(2, 1, height_ratios=[1, relative_height])
    axes.set_subplotspec(parts[0])
    return axes.figure.add_subplot(parts[1])

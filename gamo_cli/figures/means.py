"""A panel with a row for each series, which shows one column of the summary with its interval."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from gamo_cli.figures.labels import name_rows
from gamo_cli.figures.run_tables import RunTables
from gamo_cli.figures.scales import fit_x_scale
from gamo_cli.statistics.groups import Group
from gamo_cli.statistics.treatments import HITTING_TIME
from gamo_cli.support.arrays import Array
from gamo_cli.support.intervals import half_width

_TIME_COLUMNS = (HITTING_TIME, "ert")
_ROUNDING = 1e-9


def draw_means(axes: Axes, tables: RunTables, group: Group, column: str, on_one_scale: Sequence[Group]) -> None:
    """Draw a group's rows, on an x axis that also covers the values of the groups in `on_one_scale`."""
    is_time = column in _TIME_COLUMNS
    for row, series in enumerate(group.series):
        cell = tables.cell(group, series)
        style = tables.styles[series.representation]
        mean = cell[column]
        if np.isfinite(mean):
            above = np.nan_to_num(half_width(cell[f"{column}_se"], cell["runs"]))
            below = min(above, mean) if is_time else above  # a time is never negative
            axes.errorbar(mean, row, xerr=[[below], [above]], color=style.color, marker=style.marker, capsize=3)
        else:
            text = "no hit" if is_time else "no value"
            axes.text(0.99, row, text, transform=axes.get_yaxis_transform(), ha="right", va="center")
    values = _values_to_cover(tables, on_one_scale, column)
    axes.update_datalim([(value, 0) for value in values])
    name_rows(axes, tables.row_names(group))
    fit_x_scale(axes, values)


def _values_to_cover(tables: RunTables, groups: Sequence[Group], column: str) -> Array:
    """Return the groups' finite values, or a range around them if they are all but equal."""
    means = []
    for group in groups:
        means += [cell[column] for cell in tables.cells(group)]
    values = np.array(means, dtype=float)
    values = values[np.isfinite(values)]
    if len(values) and np.allclose(values, values[0], rtol=_ROUNDING, atol=0):
        return values[0] * np.array([0.99, 1.01])  # so that rounding does not look like a gap
    return values

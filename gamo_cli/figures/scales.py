"""Scales and limits that show the differences: when to take logarithms, and how panels come to share limits."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter

from gamo_cli.support.arrays import Array

_RATIO_FOR_LOG = 20


def spans_decades(values: Array) -> bool:
    """Return whether the finite values are all positive, and far enough apart to call for a log scale."""
    finite = values[np.isfinite(values)]
    return len(finite) > 0 and finite.min() > 0 and finite.max() / _RATIO_FOR_LOG > finite.min()


def fit_x_scale(axes: Axes, values: Array) -> None:
    """Give the x axis a log scale if the values call for one, and otherwise just a few ticks."""
    if spans_decades(values):
        use_log_scale(axes, "x")
    else:
        axes.locator_params(axis="x", nbins=5)


def use_log_scale(axes: Axes, which: Literal["x", "y"] = "y") -> None:
    """Make an axis logarithmic, with plain numbers at the ticks, and more of them the shorter its range."""
    axis: Axis
    if which == "x":
        axes.set_xscale("log")
        axis = axes.xaxis
    else:
        axes.set_yscale("log")
        axis = axes.yaxis
    axis.set_major_formatter(FuncFormatter(lambda value, _: _plain_number(value)))
    axis.set_minor_formatter(FuncFormatter(lambda value, _: _minor_tick_text(axis, value)))


def _plain_number(value: float) -> str:
    return f"{value:g}".replace("e-0", "e-")


def _minor_tick_text(axis: Axis, value: float) -> str:
    """Return the number at a tick between two powers of ten, or nothing if the axis has no room for it."""
    low, high = axis.get_view_interval()
    if high / low < 4:
        named_digits = "23456789"
    elif high / low < 100:
        named_digits = "25"
    else:
        return ""
    leading_digit = f"{value:e}"[0]
    return _plain_number(value) if leading_digit in named_digits else ""


def use_log_generations(axes: Axes, last: float) -> None:
    """Make the x axis logarithmic from generation 1 to `last`, with room for generation 0, and say so in its label."""
    axes.set_xscale("symlog", linthresh=1, linscale=0.3)
    axes.set_xlim(0, last)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}"))
    axes.set_xlabel(f"{axes.get_xlabel()} (log scale)")


def share_limits(grid: Sequence[Axes], *, share_y: bool = True) -> None:
    """Widen each panel to cover the others that have its kind of scale. Empty panels are left alone."""
    if len(grid) < 2:
        return
    drawn = [axes for axes in grid if np.isfinite(axes.dataLim.get_points()).all()]
    x_limits = _widest_limits([axes.xaxis for axes in drawn])
    for axes in drawn:
        axes.set_xlim(x_limits[axes.get_xscale()])
    if share_y:
        y_limits = _widest_limits([axes.yaxis for axes in drawn])
        for axes in drawn:
            axes.set_ylim(y_limits[axes.get_yscale()])


def _widest_limits(alike: Sequence[Axis]) -> dict[str, tuple[float, float]]:
    """Return the limits that cover all these x axes or y axes, for each kind of scale among them."""
    ends_by_scale: dict[str, list[float]] = {}
    for axis in alike:
        ends_by_scale.setdefault(axis.get_scale(), []).extend(axis.get_view_interval())
    return {scale: (min(ends), max(ends)) for scale, ends in ends_by_scale.items()}

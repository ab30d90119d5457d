"""Drawing means by generation, with their interval bands, on axes that show the differences."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from gamo_cli.figures.style import CURVE, GREY, Style, variant
from gamo_cli.support.arrays import Array

NO_GAP = "no gap from here on"

_MOST_POINTS = 2500
_MOST_NAMED_VARIANTS = 4
_RATIO_FOR_LOG = 20


@dataclass(frozen=True)
class Curve:
    representation: str
    name: str
    x: Array
    mean: Array
    low: Array
    high: Array
    switches: Sequence[float] = ()  # where a schedule changes code
    ends_at_zero: bool = False  # on a log axis, which cannot show it


def draw_curves(
    axes: Axes, curves: Sequence[Curve], styles: dict[str, Style], along: str = "generation"
) -> dict[str, Any]:
    """Variants of one representation get darker shades of its colour. Returns the entries for the legend."""
    variants = Counter(curve.representation for curve in curves)
    drawn: Counter[str] = Counter()
    handles, signs = dict[str, Any](), dict[str, Any]()
    for index, curve in enumerate(curves):
        style, count = styles[curve.representation], variants[curve.representation]
        at = _thinned(len(curve.x))
        x, mean = curve.x[at], curve.mean[at]
        signs |= _draw_signs(axes, curve, style)
        if count > _MOST_NAMED_VARIANTS:
            marker = style.marker if len(x) == 1 else None
            lines = axes.plot(x, mean, color=style.color, linestyle=style.linestyle, marker=marker, linewidth=0.6)
            handles[f"{curve.representation} ({count} codes)"] = lines[0]
            continue
        style = variant(style, drawn[curve.representation])
        shade = 1 - 0.6 * drawn[curve.representation] / max(count - 1, 1)
        style = style._replace(color=to_hex(tuple(shade * np.array(to_rgb(style.color)))) if shade < 1 else style.color)
        drawn[curve.representation] += 1
        # A line shows on both sides of the thinner ones that come after it.
        width = 1.9 - 0.7 * index / max(len(curves) - 1, 1)
        [handles[curve.name]] = axes.plot(x, mean, **style._asdict(), linewidth=width, markersize=4.5, gid=CURVE)
        # The limits follow the means: a wide band from a few runs would flatten them.
        limits = axes.dataLim.frozen()
        axes.fill_between(x, curve.low[at], curve.high[at], color=style.color, alpha=0.2, linewidth=0)
        axes.dataLim.set(limits)
    axes.set_xlabel(along)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    return handles | signs


def _draw_signs(axes: Axes, curve: Curve, style: Style) -> dict[str, Any]:
    signs: dict[str, Any] = {}
    for x in curve.switches:
        axes.axvline(x, color=style.color, linewidth=0.7, alpha=0.7, zorder=1)
        signs["a schedule's switch"] = Line2D([], [], color=GREY, linestyle="", marker="|", markersize=10)
    if curve.ends_at_zero:
        ring: dict[str, Any] = {"marker": "o", "markersize": 8, "markerfacecolor": "none", "linestyle": ""}
        axes.plot(curve.x[-1:], curve.mean[-1:], color=style.color, **ring)
        signs[NO_GAP] = Line2D([], [], color=GREY, **ring)
    return signs


def _thinned(count: int) -> Array:
    """Enough points for either a linear or a logarithmic axis."""
    if count <= _MOST_POINTS:
        return np.arange(count)
    spread = [np.linspace(0, count - 1, _MOST_POINTS // 2), np.geomspace(1, count - 1, _MOST_POINTS // 2)]
    return np.unique(np.rint(np.concatenate(spread)).astype(int))


def spans_decades(values: Array) -> bool:
    values = values[np.isfinite(values)]
    return len(values) > 0 and values.min() > 0 and values.max() / _RATIO_FOR_LOG > values.min()


def stretch_early_generations(axes: Axes, curves: Sequence[Curve]) -> None:
    """Make the x axis logarithmic if, for half of the curves, most of the change is over in the first twentieth."""
    shares = []
    for curve in curves:
        is_log = axes.get_yscale() == "log"
        shown = np.isfinite(curve.mean) & (curve.mean > (0 if is_log else -np.inf))
        x, values = curve.x[shown], np.log(curve.mean[shown]) if is_log else curve.mean[shown]
        if len(values) > 50 and np.ptp(values) > 0:
            shares.append(np.ptp(values[x <= x[0] + np.ptp(x) / 20]) / np.ptp(values))
    if shares and sorted(shares)[len(shares) // 2] > 0.6:
        use_log_generations(axes, max(curve.x[-1] for curve in curves))


def use_log_generations(axes: Axes, last: float) -> None:
    axes.set_xscale("symlog", linthresh=1, linscale=0.3)
    axes.set_xlim(0, last)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}"))
    axes.set_xlabel(f"{axes.get_xlabel()} (log scale)")


def use_log_scale(axes: Axes, which: Literal["x", "y"] = "y") -> None:
    """With plain numbers at the ticks, and more of them the shorter the range."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis

    def name(value: float, _: object) -> str:
        return f"{value:g}".replace("e-0", "e-")

    def name_minor(value: float, position: object) -> str:
        low, high = axis.get_view_interval()
        named = "23456789" if high / low < 4 else "25" if high / low < 100 else ""
        return name(value, position) if f"{value:e}"[0] in named else ""

    axis.set_major_formatter(FuncFormatter(name))
    axis.set_minor_formatter(FuncFormatter(name_minor))


def fit_x_scale(axes: Axes, values: Array) -> None:
    if spans_decades(values):
        use_log_scale(axes, "x")
    else:
        axes.locator_params(axis="x", nbins=5)

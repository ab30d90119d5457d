"""Means by generation: taking them from a table, and drawing them with their interval bands."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from gamo_cli.figures.canvas import STAGGERED
from gamo_cli.figures.scales import use_log_generations
from gamo_cli.figures.style import GREY, Style, variant
from gamo_cli.statistics.groups import Series
from gamo_cli.support.arrays import Array
from gamo_cli.support.intervals import interval

NO_GAP = "no gap from here on"  # the legend's entry for the ring at the end of a curve

_RING: dict[str, Any] = {"marker": "o", "markersize": 8, "markerfacecolor": "none", "linestyle": ""}
_MOST_POINTS = 2500
_MOST_NAMED_VARIANTS = 4
_MOST_DARKENING = 0.6

# A curve changes early if so much of its change is over in the first of so many parts of the run.
_EARLY_SHARE_OF_CHANGE = 0.6
_PARTS_OF_A_RUN = 20
_POINTS_TOO_FEW_TO_JUDGE = 50


@dataclass(frozen=True)
class Curve:
    """A line with its interval band. The four arrays have one length."""

    representation: str  # which decides its style
    name: str  # in the legend, with any swept seed or shift
    x: Array
    mean: Array
    low: Array
    high: Array
    switches: Sequence[float] = ()  # the values of x at which a schedule changes code
    ends_at_zero: bool = False  # on a log axis, which cannot show it


def curve_of(
    series: Series, column: str, runs: float, x_column: str = "generation", switch_generations: Sequence[int] = ()
) -> Curve:
    """Return one column of a series of curves.csv as a curve. With NaN for `runs`, the interval is the normal one."""
    rows = series.rows.sort_values(["generation", x_column])
    x = rows[x_column].to_numpy()
    mean = rows[column].to_numpy(dtype=float)
    error = rows[f"{column}_se"].to_numpy(dtype=float)
    low, high = interval(column, mean, error, runs)
    generations = rows["generation"]
    reached = [generation for generation in switch_generations if generation < generations.iloc[-1]]
    switches = np.interp(reached, generations, x).tolist()
    return Curve(series.representation, series.name, x, mean, low, high, switches)


def draw_curves(
    axes: Axes, curves: Sequence[Curve], styles: Mapping[str, Style], x_label: str = "generation"
) -> dict[str, Line2D]:
    """Draw the curves on one panel, and return their entries for the legend.

    A few variants of one representation, such as its seeds, get darker and darker shades of its colour. Many variants
    are drawn alike as hairlines, and share an entry.
    """
    variant_counts = Counter(curve.representation for curve in curves)
    variants_drawn: Counter[str] = Counter()
    line_entries: dict[str, Line2D] = {}
    sign_entries: dict[str, Line2D] = {}
    for index, curve in enumerate(curves):
        style = styles[curve.representation]
        variant_count = variant_counts[curve.representation]
        sign_entries |= _draw_signs(axes, curve, style.color)
        if variant_count > _MOST_NAMED_VARIANTS:
            name = f"{curve.representation} ({variant_count} codes)"
            line_entries[name] = _draw_hairline(axes, _thinned(curve), style)
        else:
            shaded = _shaded_variant(style, variants_drawn[curve.representation], variant_count)
            variants_drawn[curve.representation] += 1
            # A line shows on both sides of the thinner ones that come after it.
            width = 1.9 - 0.7 * index / max(len(curves) - 1, 1)
            line_entries[curve.name] = _draw_with_band(axes, _thinned(curve), shaded, width)
    axes.set_xlabel(x_label)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    return line_entries | sign_entries


def _shaded_variant(style: Style, number: int, variant_count: int) -> Style:
    """Return a variant of a style, in a shade that is darker the higher its number."""
    if number == 0:
        return style
    brightness = 1 - _MOST_DARKENING * number / (variant_count - 1)
    red, green, blue = brightness * np.array(to_rgb(style.color))
    return replace(variant(style, number), color=to_hex((red, green, blue)))


def _draw_hairline(axes: Axes, curve: Curve, style: Style) -> Line2D:
    marker = style.marker if len(curve.x) == 1 else None  # a single point makes no line
    [line] = axes.plot(curve.x, curve.mean, color=style.color, linestyle=style.linestyle, marker=marker, linewidth=0.6)
    return line


def _draw_with_band(axes: Axes, curve: Curve, style: Style, width: float) -> Line2D:
    [line] = axes.plot(curve.x, curve.mean, **asdict(style), linewidth=width, markersize=4.5, gid=STAGGERED)
    # The limits follow the means: a wide band from a few runs would flatten them.
    limits_of_means = axes.dataLim.frozen()
    axes.fill_between(curve.x, curve.low, curve.high, color=style.color, alpha=0.2, linewidth=0)
    axes.dataLim.set(limits_of_means)
    return line


def _draw_signs(axes: Axes, curve: Curve, color: str) -> dict[str, Line2D]:
    """Mark a curve's switches, and its end if that is at zero. Return the legend's entries for those marks."""
    entries = {}
    for x in curve.switches:
        axes.axvline(x, color=color, linewidth=0.7, alpha=0.7, zorder=1)
        entries["a schedule's switch"] = Line2D([], [], color=GREY, linestyle="", marker="|", markersize=10)
    if curve.ends_at_zero:
        axes.plot(curve.x[-1:], curve.mean[-1:], color=color, **_RING)
        entries[NO_GAP] = Line2D([], [], color=GREY, **_RING)
    return entries


def _thinned(curve: Curve) -> Curve:
    """Return a long curve with fewer points, but enough for either a linear or a logarithmic axis."""
    count = len(curve.x)
    if count <= _MOST_POINTS:
        return curve
    linear = np.linspace(0, count - 1, _MOST_POINTS // 2)
    logarithmic = np.geomspace(1, count - 1, _MOST_POINTS // 2)
    kept = np.unique(np.rint(np.concatenate([linear, logarithmic])).astype(int))
    return replace(curve, x=curve.x[kept], mean=curve.mean[kept], low=curve.low[kept], high=curve.high[kept])


def stretch_early_generations(axes: Axes, curves: Sequence[Curve]) -> None:
    """Make the x axis logarithmic if, for half of the curves, most of the change is over early in the run."""
    shares = []
    for curve in curves:
        share = _early_share_of_change(curve, on_log_scale=axes.get_yscale() == "log")
        if share is not None:
            shares.append(share)
    if shares and sorted(shares)[len(shares) // 2] > _EARLY_SHARE_OF_CHANGE:
        use_log_generations(axes, max(curve.x[-1] for curve in curves))


def _early_share_of_change(curve: Curve, on_log_scale: bool) -> float | None:
    """Return the share of a curve's height, as it is drawn, that it covers early. None if it is short or flat."""
    is_shown = np.isfinite(curve.mean)
    if on_log_scale:
        is_shown &= curve.mean > 0
    x = curve.x[is_shown]
    heights = curve.mean[is_shown]
    if on_log_scale:
        heights = np.log(heights)
    if len(heights) <= _POINTS_TOO_FEW_TO_JUDGE or np.ptp(heights) == 0:
        return None
    is_early = x <= x[0] + np.ptp(x) / _PARTS_OF_A_RUN
    return np.ptp(heights[is_early]) / np.ptp(heights)

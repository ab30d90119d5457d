"""Where steepest descent ends under each code: on the function itself, and as a distribution of values."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter
from scipy.stats import rankdata

from gamo_cli.figures.curves import fit_x_scale
from gamo_cli.figures.pages import draw_pages
from gamo_cli.figures.runs import direction
from gamo_cli.figures.style import BLACK, GREY, Style, literal, styles_for
from gamo_cli.landscapes.grids import Lattice
from gamo_cli.landscapes.landscape import Basins, Landscape
from gamo_cli.problems import Problem
from gamo_cli.support.arrays import Array

Backdrop = tuple[Lattice, Array]

_INFEASIBLE = "#FBF3D0"
_MOST_MARKS = 3000
_MOST_LEVELS = {1: 4096, 2: 256}


def draw_landscapes(problems: dict[str, tuple[dict[str, Landscape], Backdrop | None]], folder: Path) -> None:
    """Each problem, by title, has its landscapes by the name of the representation."""
    kinds = {name: own.representation.name for landscapes, _ in problems.values() for name, own in landscapes.items()}
    styles = styles_for(kinds, kinds)
    ends = {
        title: landscapes
        for title, (landscapes, _) in problems.items()
        if any(own.method for own in landscapes.values())
    }
    draw_pages(
        folder / "landscape_ends",
        ends,
        lambda axes, landscapes: _draw_ends(axes, landscapes, styles),
        lambda landscapes: _units(next(iter(landscapes.values()))),
    )
    maps = {
        f"{name} on {title}{_trap_count(own)}": (own, backdrop, styles[name])
        for title, (landscapes, backdrop) in problems.items()
        for name, own in landscapes.items()
        if backdrop and own.basins
    }
    codes = max(sum(own.basins is not None for own in landscapes.values()) for landscapes, _ in problems.values())
    draw_pages(
        folder / "landscape_optima",
        maps,
        lambda axes, own: _draw_optima(axes, *own),
        lambda own: _units(own[0]),
        columns=codes if 1 < codes <= 4 else None,
    )


def _units(landscape: Landscape) -> tuple[str, int]:
    return landscape.problem.title, landscape.problem.point_count


def _trap_count(landscape: Landscape) -> str:
    count = landscape.measures["traps"].value
    if landscape.method != "exact" or count is None:
        return ""
    return f": {round(count, 1):,.8g} trap" + "s" * (count != 1)


def _fitness_label(problem: Problem) -> str:
    return direction("max" if problem.maximise else "min")


def _draw_ends(axes: Axes, landscapes: dict[str, Landscape], styles: dict[str, Style]) -> dict[str, Any]:
    problem, handles = next(iter(landscapes.values())).problem, dict[str, Any]()
    values = {
        name: problem.sign * np.sort(own.end_costs) for name, own in landscapes.items() if own.end_costs is not None
    }
    for name, ends in values.items():
        color, line, marker = styles[name]
        shares = np.arange(len(ends) + 1) / len(ends)
        [handles[name]] = axes.step(
            [ends[0], *ends],
            shares,
            where="post",
            color=color,
            linestyle=line,
            marker=marker,
            markevery=[len(ends) * (len(handles) + 1) // (len(values) + 1)],
        )
    fit_x_scale(axes, np.concatenate(list(values.values())))
    axes.set(
        xlabel=f"value at which descent ends ({_fitness_label(problem)})",
        ylabel="descents that do as well or better",
    )
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return handles


def _draw_optima(axes: Axes, landscape: Landscape, backdrop: Backdrop, style: Style) -> dict[str, Any]:
    problem, (lattice, costs) = landscape.problem, backdrop
    assert landscape.basins is not None
    largest = np.lexsort((-landscape.basins.shares, landscape.basins.costs > landscape.optimal_cost))[:_MOST_MARKS]
    basins = Basins(*(own[..., largest] for own in landscape.basins))
    free = np.flatnonzero(problem.widths).tolist()
    places = [
        np.unique(np.linspace(0, lattice.shape[n] - 1, _MOST_LEVELS[len(free)]).round().astype(int)) for n in free
    ]
    offsets = [own * lattice.strides[n] for own, n in zip(places, free, strict=True)]
    ticks = [lattice.points(own)[n] for own, n in zip(offsets, free, strict=True)]
    keys = {}
    if len(free) == 1:
        heights = costs[offsets[0]]
        axes.plot(ticks[0], np.where(heights < np.inf, problem.sign * heights, np.nan), color=GREY, linewidth=0.7)
        axes.set_ylabel(f"value ({_fitness_label(problem)})")
        x, y = basins.points[free[0]], problem.sign * basins.costs
    else:
        heights = costs[offsets[0] + offsets[1][:, None]]
        # By rank, so that a few huge values do not wash out the rest.
        shades = np.ma.masked_where(heights == np.inf, rankdata(heights).reshape(heights.shape) / heights.size)
        axes.pcolormesh(*ticks, shades, cmap="Greys_r", vmin=-0.7, vmax=1.1, shading="nearest", rasterized=True)
        axes.grid(False)
        axes.set_facecolor(_INFEASIBLE)
        keys["darker is better"] = Patch(color="0.5")
        if np.isinf(heights).any():
            keys["infeasible"] = Patch(color=_INFEASIBLE)
        x, y = basins.points[free]
    for axis, variable in zip((axes.xaxis, axes.yaxis), free, strict=False):
        described = problem.described()[variable]
        axis.set_label_text(literal(described.name))
        if variable in problem.choices and described.levels <= 12:
            axis.set_ticks(range(described.levels), [literal(str(own), 12) for own in problem.choices[variable]])
        elif variable in problem.log_scaled:
            axes.set(**{f"{axis.axis_name}scale": "log"})  # type: ignore[attr-defined]
    sizes, is_best = 6 + 250 * basins.shares, basins.costs <= landscape.optimal_cost
    axes.scatter(x[~is_best], y[~is_best], sizes[~is_best], style.color, linewidths=0, zorder=3)
    axes.scatter(
        x[is_best],
        y[is_best],
        40 + sizes[is_best],
        style.color,
        marker="*",
        edgecolors=BLACK,
        linewidths=0.5,
        zorder=4,
        clip_on=False,
    )
    return {
        "a trap (larger: more descents end there)": axes.scatter([], [], 20, BLACK),
        "the best point": axes.scatter([], [], 60, BLACK, marker="*"),
    } | keys

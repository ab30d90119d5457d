"""A map of a problem with one or two free variables: the function in grey, and on it the points where descents end."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.patches import Patch
from scipy.stats import rankdata

from gamo_cli.figures.labels import LegendEntries, literal, which_is_better
from gamo_cli.figures.style import BLACK, GREY
from gamo_cli.landscapes.grids import Backdrop, Lattice
from gamo_cli.landscapes.landscape import Basins, Landscape
from gamo_cli.problems import Problem
from gamo_cli.problems.violations import is_feasible, without_violations
from gamo_cli.support.arrays import Array

_INFEASIBLE_COLOR = "#FBF3D0"
_MOST_MARKS = 3000
_MOST_LEVELS_ON_A_LINE = 4096
_MOST_LEVELS_ON_A_SIDE = 256
_MOST_NAMED_CHOICES = 12
_CHOICE_LETTERS = 12  # in a line


def draw_optima_map(axes: Axes, landscape: Landscape, backdrop: Backdrop, color: str) -> LegendEntries:
    """Draw one landscape: as a line if it has one free variable, and as a shaded plane if it has two."""
    problem = landscape.problem
    basins = _basins_to_mark(landscape)
    free_variables = np.flatnonzero(problem.widths).tolist()
    x_variable = free_variables[0]
    shading_legend: LegendEntries = {}
    if len(free_variables) == 1:
        _draw_line(axes, problem, backdrop, x_variable)
        _show_variable(axes.xaxis, axes.set_xscale, problem, x_variable)
        y = _heights(problem, basins.costs)
    else:
        y_variable = free_variables[1]
        shading_legend = _draw_plane(axes, backdrop, x_variable, y_variable)
        _show_variable(axes.xaxis, axes.set_xscale, problem, x_variable)
        _show_variable(axes.yaxis, axes.set_yscale, problem, y_variable)
        y = basins.points[y_variable]
    is_best = basins.costs <= landscape.optimal_cost
    marks_legend = _mark_ends(axes, basins.points[x_variable], y, basins.shares, is_best, color)
    return {**marks_legend, **shading_legend}


def _basins_to_mark(landscape: Landscape) -> Basins:
    """Return as many basins as can be drawn: the global optima first, and then the largest traps."""
    basins = landscape.basins
    assert basins is not None
    is_trap = basins.costs > landscape.optimal_cost
    kept = np.lexsort((-basins.shares, is_trap))[:_MOST_MARKS]
    return Basins(points=basins.points[:, kept], costs=basins.costs[kept], shares=basins.shares[kept])


def _indices_along(lattice: Lattice, variable: int, most_levels: int) -> Array:
    """Return the indices of evenly spread points of the lattice along one variable, with the others at their first."""
    places = np.linspace(0, lattice.shape[variable] - 1, most_levels).round().astype(int)
    return np.unique(places) * lattice.strides[variable]


def _heights(problem: Problem, costs: Array) -> Array:
    """Return the values to draw, with NaN where a point is infeasible."""
    return np.where(is_feasible(costs), problem.sign * costs, np.nan)


def _draw_line(axes: Axes, problem: Problem, backdrop: Backdrop, variable: int) -> None:
    """Draw the function of one variable, with breaks where it is infeasible."""
    indices = _indices_along(backdrop.lattice, variable, _MOST_LEVELS_ON_A_LINE)
    costs = backdrop.costs[indices]
    values = _heights(problem, costs)
    axes.plot(backdrop.lattice.points(indices)[variable], values, color=GREY, linewidth=0.7)
    axes.set_ylabel(f"value ({which_is_better(problem.maximise)})")


def _draw_plane(axes: Axes, backdrop: Backdrop, x_variable: int, y_variable: int) -> LegendEntries:
    """Shade the function of two variables. Where it is infeasible, the panel's background shows through."""
    lattice = backdrop.lattice
    x_indices = _indices_along(lattice, x_variable, _MOST_LEVELS_ON_A_SIDE)
    y_indices = _indices_along(lattice, y_variable, _MOST_LEVELS_ON_A_SIDE)
    x = lattice.points(x_indices)[x_variable]
    y = lattice.points(y_indices)[y_variable]
    plane = without_violations(backdrop.costs[x_indices + y_indices[:, None]])  # (y, x)
    # By rank, so that a few huge values do not wash out the rest.
    ranks = rankdata(plane).reshape(plane.shape) / max(np.count_nonzero(plane < np.inf), 1)
    shades = np.ma.masked_where(plane == np.inf, ranks)
    axes.pcolormesh(x, y, shades, cmap="Greys_r", vmin=-0.7, vmax=1.1, shading="nearest", rasterized=True)
    axes.grid(False)
    axes.set_facecolor(_INFEASIBLE_COLOR)
    legend = {"darker is better": Patch(color="0.5")}
    if np.isinf(plane).any():
        legend["infeasible"] = Patch(color=_INFEASIBLE_COLOR)
    return legend


def _show_variable(axis: Axis, set_scale: Callable[[str], None], problem: Problem, variable: int) -> None:
    """Give an axis a variable's name, and its choices or its log scale if it has them."""
    described = problem.described()[variable]
    axis.set_label_text(literal(described.name))
    if variable in problem.choices and described.levels <= _MOST_NAMED_CHOICES:
        names = [literal(str(choice), _CHOICE_LETTERS) for choice in problem.choices[variable]]
        axis.set_ticks(range(described.levels), names)
    elif variable in problem.log_scaled:
        set_scale("log")


def _mark_ends(axes: Axes, x: Array, y: Array, shares: Array, is_best: Array, color: str) -> LegendEntries:
    """Draw a dot on each trap and a star on each best point, the larger the more descents end there."""
    areas = 6 + 250 * shares
    is_trap = ~is_best
    axes.scatter(x[is_trap], y[is_trap], areas[is_trap], color, linewidths=0, zorder=3)
    axes.scatter(
        x[is_best],
        y[is_best],
        40 + areas[is_best],
        color,
        marker="*",
        edgecolors=BLACK,
        linewidths=0.5,
        zorder=4,
        clip_on=False,
    )
    return {
        "a trap (larger: more descents end there)": axes.scatter([], [], 20, BLACK),
        "the best point": axes.scatter([], [], 60, BLACK, marker="*"),
    }

"""The figures of `gamo landscape`, and the panel that shows the values at which steepest descent ends."""

from collections.abc import Hashable, Mapping
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from gamo_cli.figures.labels import LegendEntries, which_is_better
from gamo_cli.figures.optima_maps import draw_optima_map
from gamo_cli.figures.pages import PagedFigure, Panel
from gamo_cli.figures.scales import fit_x_scale
from gamo_cli.figures.style import Style, styles_for
from gamo_cli.landscapes.grids import Backdrop
from gamo_cli.landscapes.landscape import Landscape
from gamo_cli.problems import Problem
from gamo_cli.support.words import plural

_Problems = Mapping[str, dict[str, Landscape]]  # by the problem's title, and then by the name of the representation
_Backdrops = Mapping[str, Backdrop | None]  # by the problem's title; None if it cannot be mapped

_MOST_MAPS_IN_A_ROW = 4


def draw_landscape_figures(problems: _Problems, backdrops: _Backdrops, folder: Path) -> None:
    """Write the figure of where descents end, and that of the optima of the problems that can be mapped."""
    kinds = {}
    for landscapes in problems.values():
        for name, landscape in landscapes.items():
            kinds[name] = landscape.representation.name
    styles = styles_for(kinds, kinds)
    _ends_figure(problems, styles).draw(folder / "landscape_ends")
    _optima_figure(problems, backdrops, styles).draw(folder / "landscape_optima")


def _ends_figure(problems: _Problems, styles: dict[str, Style]) -> PagedFigure:
    """Return a figure with a panel for each problem that was measured under any code."""
    panels = {}
    for title, landscapes in problems.items():
        if any(landscape.method for landscape in landscapes.values()):
            problem = next(iter(landscapes.values())).problem
            draw = partial(_draw_ends, problem=problem, landscapes=landscapes, styles=styles)
            panels[title] = Panel(draw, _family_of(problem))
    return PagedFigure(panels)


def _optima_figure(problems: _Problems, backdrops: _Backdrops, styles: dict[str, Style]) -> PagedFigure:
    """Return a figure with a map for each problem and code. If the codes are few, each problem has one row."""
    panels = {}
    most_codes = 0
    for title, landscapes in problems.items():
        with_basins = {name: landscape for name, landscape in landscapes.items() if landscape.basins is not None}
        most_codes = max(most_codes, len(with_basins))
        backdrop = backdrops[title]
        if backdrop is None:
            continue
        for name, landscape in with_basins.items():
            draw = partial(draw_optima_map, landscape=landscape, backdrop=backdrop, color=styles[name].color)
            panels[_map_title(name, title, landscape)] = Panel(draw, _family_of(landscape.problem))
    if 1 < most_codes <= _MOST_MAPS_IN_A_ROW:
        return PagedFigure(panels, columns=most_codes)
    return PagedFigure(panels)


def _family_of(problem: Problem) -> Hashable:
    """Return a key that is equal for problems whose panels can share their limits."""
    return problem.title, problem.point_count


def _map_title(representation: str, problem_title: str, landscape: Landscape) -> str:
    title = f"{representation} on {problem_title}"
    traps = landscape.measures["traps"].value
    if not landscape.is_exact or traps is None:
        return title
    return f"{title}: {round(traps, 1):,.8g} {plural(traps, 'trap')}"


def _draw_ends(
    axes: Axes, problem: Problem, landscapes: dict[str, Landscape], styles: dict[str, Style]
) -> LegendEntries:
    """Draw the cumulative distribution of the values at which descents end, for each code."""
    ends_by_code = {}  # the best first
    for name, landscape in landscapes.items():
        if landscape.end_costs is not None:
            ends_by_code[name] = problem.sign * np.sort(landscape.end_costs)
    legend = {}
    for number, (name, ends) in enumerate(ends_by_code.items(), start=1):
        style = styles[name]
        shares = np.arange(len(ends) + 1) / len(ends)
        marked = len(ends) * number // (len(ends_by_code) + 1)  # each line's one marker is at another height
        [line] = axes.step(
            [ends[0], *ends],
            shares,
            where="post",
            color=style.color,
            linestyle=style.linestyle,
            marker=style.marker,
            markevery=[marked],
        )
        legend[name] = line
    fit_x_scale(axes, np.concatenate(list(ends_by_code.values())))
    axes.set_xlabel(f"value at which descent ends ({which_is_better(problem.maximise)})")
    axes.set_ylabel("descents that do as well or better")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return legend

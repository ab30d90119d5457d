"""A panel for each group, on as many pages as that takes."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes

from gamo_cli.figures.style import add_legend, literal, panels
from gamo_cli.statistics.groups import Group

_PANELS_ON_A_PAGE = 12
_MOST_PAGES = 3

logger = logging.getLogger(__name__)

DrawPanel = Callable[[Axes, Group], dict[str, Any] | None]  # returns its entries for the legend


def draw_pages(stem: Path, groups: Sequence[Group], draw: DrawPanel) -> None:
    """The second page is stem-2, and so on."""
    shown = groups[: _PANELS_ON_A_PAGE * _MOST_PAGES]
    if len(shown) < len(groups):
        logger.warning("The %s figures show the first %s of %s panels.", stem.name, len(shown), len(groups))
    for page, start in enumerate(range(0, len(shown), _PANELS_ON_A_PAGE), start=1):
        on_page = shown[start : start + _PANELS_ON_A_PAGE]
        with panels(stem if page == 1 else stem.with_name(f"{stem.name}-{page}"), len(on_page)) as (figure, grid):
            handles: dict[str, Any] = {}
            for axes, group in zip(grid, on_page, strict=True):
                axes.set_title(literal(group.title))
                handles |= draw(axes, group) or {}
            if handles:
                add_legend(figure, handles)


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """Label positions 0, 1, 2, ... from the top down. Of very many, only some are named."""
    step = 1 + (len(names) - 1) // 24
    size = 9 if len(names) <= 12 else 6
    room = 24 * max(10 // len(names), 1)
    # Cut in the middle, since the end may be what tells two apart.
    shown = [name if len(name) <= room else f"{name[: room // 2 - 1]}…{name[-room // 2 :]}" for name in names[::step]]
    axes.set_yticks(range(0, len(names), step), [literal(name, 24) for name in shown], fontsize=size)
    axes.set_ylim(len(names) - 0.5, -0.5)

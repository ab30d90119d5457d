"""A panel for each group, on as many pages as that takes."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from matplotlib.axes import Axes

from gamo_cli.figures.style import add_legend, literal, panels, share_limits
from gamo_cli.statistics.groups import Group
from gamo_cli.support.notices import warn

_PANELS_ON_A_PAGE = 12
_MOST_PAGES = 3
_KEYS_OF_UNITS = ("problem", "variables", "bounds", "instance", "args", "levels", "goal")


T = TypeVar("T")


def draw_pages(
    stem: Path,
    subjects: Mapping[str, T],
    draw: Callable[[Axes, T], dict[str, Any] | None],
    family: Callable[[T], Hashable],
    shared: str = "xy",
    columns: int | None = None,
) -> None:
    """Subjects are by title, and `draw` returns its entries for the legend. The second page is stem-2, and so on.

    Panels of one family get the same limits on the `shared` axes.
    """
    shown = list(subjects)[: _PANELS_ON_A_PAGE * _MOST_PAGES]
    if len(shown) < len(subjects):
        warn(f"the {stem.name} figures show the first {len(shown)} of {len(subjects)} panels.")
    for page, start in enumerate(range(0, len(shown), _PANELS_ON_A_PAGE), start=1):
        titles, name = shown[start : start + _PANELS_ON_A_PAGE], stem.name + f"-{page}" * (page > 1)
        with panels(stem.with_name(name), len(titles), columns=columns) as (figure, grid):
            handles: dict[str, Any] = {}
            for axes, title in zip(grid, titles, strict=True):
                axes.set_title(literal(title))
                handles |= draw(axes, subjects[title]) or {}
            families = [family(subjects[title]) for title in titles]
            for kin in set(families):
                share_limits([axes for axes, own in zip(grid, families, strict=True) if own == kin], shared)
            if handles:
                add_legend(figure, handles)


def problem_of(group: Group) -> Hashable:
    """Groups with the same one have values in the same units, and so invite comparison."""
    return tuple(group.keys.get(key) for key in _KEYS_OF_UNITS)


def kin_of(group: Group, groups: Sequence[Group]) -> list[Group]:
    return [own for own in groups if problem_of(own) == problem_of(group)]


def draw_groups(
    stem: Path,
    groups: Sequence[Group],
    draw: Callable[[Axes, Group], dict[str, Any] | None],
    shared: str = "xy",
) -> None:
    draw_pages(stem, {group.title: group for group in groups}, draw, problem_of, shared)


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """Label positions 0, 1, 2, ... from the top down. Of very many, only some are named."""
    step = 1 + (len(names) - 1) // 24
    size = 9 if len(names) <= 12 else 6
    room = 24 * max(10 // len(names), 1)
    # Cut in the middle, since the end may be what tells two apart.
    shown = [name if len(name) <= room else f"{name[: room // 2 - 1]}…{name[-room // 2 :]}" for name in names[::step]]
    axes.set_yticks(range(0, len(names), step), [literal(name, 24) for name in shown], fontsize=size)
    axes.set_ylim(len(names) - 0.5, -0.5)

"""A panel for each group, on as many pages as that takes."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from matplotlib.axes import Axes

from gamo_cli.figures.style import ALBUM, PANEL, add_legend, literal, panels, share_limits
from gamo_cli.statistics.groups import Group
from gamo_cli.support.notices import Topic, warn

_PANELS_ON_A_PAGE = 12
_MOST_PANELS = 3 * _PANELS_ON_A_PAGE
_MOST_NAMED = 3
_KEYS_OF_UNITS = ("problem", "variables", "bounds", "instance", "args", "levels", "goal")


T = TypeVar("T")


def draw_pages(
    stem: Path,
    subjects: Mapping[str, T],
    draw: Callable[[Axes, T], dict[str, Any] | None],
    family: Callable[[T], Hashable],
    shared: str = "xy",
    columns: int | None = None,
    group_of: Callable[[T], Group] | None = None,
    size: tuple[float, float] = PANEL,
) -> None:
    """Subjects are by title, and `draw` returns its entries for the legend. The second page is stem-2, and so on.

    Panels of one family get the same limits on the `shared` axes.
    """
    most = _MOST_PANELS if ALBUM.get() is None else _PANELS_ON_A_PAGE
    shown = list(subjects)[:most]
    if len(shown) < len(subjects):
        left_out = "They are the first ones."
        if group_of:
            shown, left_out = _fair_share({title: group_of(subject) for title, subject in subjects.items()}, most)
        warn(
            Topic.FIGURE, f"the {stem.name} figures show {len(shown)} of {len(subjects)} panels. {left_out}", stem.name
        )
    for page, start in enumerate(range(0, len(shown), _PANELS_ON_A_PAGE), start=1):
        titles, name = shown[start : start + _PANELS_ON_A_PAGE], stem.name + f"-{page}" * (page > 1)
        with panels(stem.with_name(name), len(titles), columns=columns, size=size) as (figure, grid):
            handles: dict[str, Any] = {}
            for axes, title in zip(grid, titles, strict=True):
                axes.set_title(literal(title))
                handles |= draw(axes, subjects[title]) or {}
            families = [family(subjects[title]) for title in titles]
            for kin in set(families):
                share_limits([axes for axes, own in zip(grid, families, strict=True) if own == kin], shared)
            if handles:
                add_legend(figure, handles)


def _fair_share(groups: Mapping[str, Group], most: int) -> tuple[list[str], str]:
    """The titles to show, and a sentence on the rest. The algorithms take turns, and so do the settings of each."""
    settings: dict[str, dict[str, list[str]]] = {}
    for title, group in groups.items():
        settings.setdefault(group.keys["algorithm"], {}).setdefault(group.algorithm, []).append(title)
    turns = {
        title: (problem, setting)
        for own in settings.values()
        for setting, titles in enumerate(own.values())
        for problem, title in enumerate(titles)
    }
    shown = sorted(turns, key=turns.__getitem__)[:most]
    drawn = {groups[title].algorithm for title in shown}
    if missing := [name for own in settings.values() for name in own if name not in drawn]:
        others = f" and {len(missing) - _MOST_NAMED} other settings" * (len(missing) > _MOST_NAMED)
        return shown, f"They leave out {', '.join(missing[:_MOST_NAMED])}{others}."
    return shown, f"They have every algorithm, and stop at the problem {groups[shown[-1]].problem}."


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
    size: tuple[float, float] = PANEL,
) -> None:
    titled = {group.title: group for group in groups}
    draw_pages(stem, titled, draw, problem_of, shared, group_of=lambda own: own, size=size)


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """Label positions 0, 1, 2, ... from the top down. Of very many, only some are named."""
    step = 1 + (len(names) - 1) // 24
    size = 9 if len(names) <= 12 else 6
    room = 24 * max(10 // len(names), 1)
    # Cut in the middle, since the end may be what tells two apart.
    shown = [name if len(name) <= room else f"{name[: room // 2 - 1]}…{name[-room // 2 :]}" for name in names[::step]]
    axes.set_yticks(range(0, len(names), step), [literal(name, 24) for name in shown], fontsize=size)
    axes.set_ylim(len(names) - 0.5, -0.5)

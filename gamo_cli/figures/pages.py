"""A figure with many panels, on as many pages as that takes."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from gamo_cli.figures.albums import current_album
from gamo_cli.figures.canvas import PANEL_SIZE, Size, panels
from gamo_cli.figures.labels import LegendEntries, add_legend, literal
from gamo_cli.figures.scales import share_limits
from gamo_cli.statistics.groups import Group
from gamo_cli.support.notices import Topic, warn

_PANELS_ON_A_PAGE = 12
_MOST_PANELS = 3 * _PANELS_ON_A_PAGE
_MOST_SETTINGS_NAMED = 3
_KEYS_OF_UNITS = ("problem", "variables", "bounds", "instance", "args", "levels", "goal")


@dataclass(frozen=True)
class Panel:
    """One panel, yet to be drawn."""

    draw: Callable[[Axes], LegendEntries | None]  # returns its entries for the legend, if it has any
    family: Hashable  # panels of one family invite comparison, so on a page they get the same limits
    group: Group | None = None  # if it shows an algorithm on a problem


@dataclass(frozen=True)
class PagedFigure:
    """A figure with a panel for each of many subjects."""

    panels_by_title: Mapping[str, Panel]
    share_y: bool = True  # whether a family shares the limits of y, as well as those of x
    columns: int | None = None
    panel_size: Size = PANEL_SIZE

    def draw(self, stem: Path) -> None:
        """Draw and save each page. The second is stem-2, and so on. With no panels there is no page."""
        titles = self._titles_that_fit(stem.name)
        for page, start in enumerate(range(0, len(titles), _PANELS_ON_A_PAGE), start=1):
            name = stem.name if page == 1 else f"{stem.name}-{page}"
            self._draw_page(stem.with_name(name), titles[start : start + _PANELS_ON_A_PAGE])

    def _titles_that_fit(self, figure_name: str) -> list[str]:
        """Return the titles of the panels to draw, and warn if that is not all of them."""
        titles = list(self.panels_by_title)
        room = _MOST_PANELS if current_album() is None else _PANELS_ON_A_PAGE
        if len(titles) <= room:
            return titles
        groups = {title: panel.group for title, panel in self.panels_by_title.items() if panel.group}
        if groups:
            shown = _in_turns(groups)[:room]
            omission = _describe_omission(groups, shown)
        else:
            shown = titles[:room]
            omission = "They are the first ones."
        message = f"the {figure_name} figures show {len(shown)} of {len(titles)} panels. {omission}"
        warn(Topic.FIGURE, message, figure_name)
        return shown

    def _draw_page(self, stem: Path, titles: list[str]) -> None:
        with panels(stem, len(titles), columns=self.columns, size=self.panel_size) as (figure, grid):
            legend: dict[str, Artist] = {}
            families: dict[Hashable, list[Axes]] = {}
            for axes, title in zip(grid, titles, strict=True):
                panel = self.panels_by_title[title]
                axes.set_title(literal(title))
                legend.update(panel.draw(axes) or {})
                families.setdefault(panel.family, []).append(axes)
            for family in families.values():
                share_limits(family, share_y=self.share_y)
            if legend:
                add_legend(figure, legend)


def units_of(group: Group) -> Hashable:
    """Return a key that is equal for groups whose values are in the same units. Such groups are a family."""
    return tuple(group.keys.get(key) for key in _KEYS_OF_UNITS)


def family_of(group: Group, groups: Iterable[Group]) -> list[Group]:
    """Return those of the groups that are in the same units as this one."""
    units = units_of(group)
    return [other for other in groups if units_of(other) == units]


def _titles_by_setting(groups: Mapping[str, Group]) -> list[dict[str, list[str]]]:
    """Return, for each algorithm, the titles of its panels by the name of each of its settings."""
    algorithms: dict[str, dict[str, list[str]]] = {}
    for title, group in groups.items():
        settings = algorithms.setdefault(group.keys["algorithm"], {})
        settings.setdefault(group.algorithm, []).append(title)
    return list(algorithms.values())


def _in_turns(groups: Mapping[str, Group]) -> list[str]:
    """Order the titles so that any first few are a fair share: algorithms take turns, and so do their settings."""
    turns = {}
    for settings in _titles_by_setting(groups):
        for setting_number, titles in enumerate(settings.values()):
            for problem_number, title in enumerate(titles):
                turns[title] = (problem_number, setting_number)
    return sorted(turns, key=lambda title: turns[title])


def _describe_omission(groups: Mapping[str, Group], shown: list[str]) -> str:
    """Return a sentence on what the shown panels leave out."""
    shown_settings = {groups[title].algorithm for title in shown}
    missing: list[str] = []
    for settings in _titles_by_setting(groups):
        missing += [setting for setting in settings if setting not in shown_settings]
    if not missing:
        return f"They have every algorithm, and stop at the problem {groups[shown[-1]].problem}."
    named = ", ".join(missing[:_MOST_SETTINGS_NAMED])
    if len(missing) > _MOST_SETTINGS_NAMED:
        return f"They leave out {named} and {len(missing) - _MOST_SETTINGS_NAMED} other settings."
    return f"They leave out {named}."

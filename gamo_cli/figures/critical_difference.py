"""Demšar's diagram: mean ranks on one axis, with bars that join those which the problems do not tell apart.

The axis of ranks is at the top, at y = 0, and y counts rows of names downwards. Below the axis come the bars, then the
names, and last a ruler as long as the critical difference.
"""

import math
from dataclasses import dataclass
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from gamo_cli.figures.canvas import Size, panels
from gamo_cli.figures.labels import literal
from gamo_cli.figures.style import BLACK, BLUE, GREY
from gamo_cli.statistics.study import Overall

_MOST_SHOWN = 60
_NAME_LETTERS = 36  # in a line
_BAR_ROWS = 0.35  # the room of a bar, where a name has 1


@dataclass(frozen=True)
class _Diagram:
    """What the diagram shows, and where."""

    ranks: list[float]  # the best first
    names: list[str]  # of the same setups, wrapped
    bars: list[tuple[int, int]]  # the first and last place that each joins
    left_edge: float  # as a rank
    right_edge: float

    @property
    def rows(self) -> int:
        """The number of names on the left. The right has as many, or one fewer."""
        return math.ceil(len(self.ranks) / 2)

    @property
    def first_row_y(self) -> float:
        return _BAR_ROWS * len(self.bars) + 0.8

    @property
    def bottom_y(self) -> float:
        return self.first_row_y + self.rows - 0.5

    @property
    def size(self) -> Size:
        most_lines = max(name.count("\n") + 1 for name in self.names)
        row_inches = 0.1 + 0.14 * most_lines
        return 6.5, 0.7 + 0.8 * row_inches * (self.first_row_y + self.rows + 1)


def joined_places(overall: Overall, count: int) -> list[tuple[int, int]]:
    """Return the first and last place of each longest stretch in which no two differ, among the best `count`."""
    first_by_last: dict[int, int] = {}
    for first in range(count):
        last = max(place for place in range(first, count) if not overall.differ(first, place))
        first_by_last.setdefault(last, first)  # a later start with the same end lies within this stretch
    return [(first, last) for last, first in first_by_last.items() if first < last]


def draw_critical_difference(overall: Overall, stem: Path) -> None:
    """Write the diagram of the setups' mean ranks over all problems."""
    diagram = _diagram_of(overall)
    with panels(stem, 1, size=diagram.size) as (_, [axes]):
        right_side = axes.twinx()
        # The better half is named on the left, and the rest on the right from the worst down, so that no lines cross.
        places = list(range(len(diagram.ranks)))
        better = places[: diagram.rows]
        worse = places[diagram.rows :]
        _draw_names(axes, axes, diagram, better, diagram.left_edge)
        _draw_names(axes, right_side, diagram, worse[::-1], diagram.right_edge)

        for row, (first, last) in enumerate(diagram.bars, start=1):
            y = _BAR_ROWS * row
            axes.plot([diagram.ranks[first], diagram.ranks[last]], [y, y], color=BLUE, linewidth=3)
        axes.spines["top"].set_visible(True)
        axes.xaxis.tick_top()
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        _draw_ruler(axes, overall.critical_difference, diagram.bottom_y)
        axes.set_title(_title(overall, len(diagram.ranks)))


def _diagram_of(overall: Overall) -> _Diagram:
    ranks = overall.mean_ranks[:_MOST_SHOWN]
    setups = overall.setups[:_MOST_SHOWN]
    names = [literal(f"{setup.name}: {rank:.2f}", _NAME_LETTERS) for setup, rank in zip(setups, ranks, strict=True)]
    last_rank = max(len(overall.setups), 1 + overall.critical_difference)  # the ruler must fit too
    return _Diagram(ranks, names, joined_places(overall, len(ranks)), left_edge=0.9, right_edge=last_rank + 0.1)


def _draw_names(axes: Axes, side: Axes, diagram: _Diagram, places: list[int], edge: float) -> None:
    """Name these places on the y axis of `side`, and lead a line on `axes` from each one's rank to its name."""
    row_ys = [diagram.first_row_y + row for row in range(len(places))]
    for place, y in zip(places, row_ys, strict=True):
        rank = diagram.ranks[place]
        axes.plot([rank, rank, edge], [0, y, y], color=GREY, linewidth=0.8)
    side.set_yticks(row_ys, [diagram.names[place] for place in places])
    side.set(xlim=(diagram.left_edge, diagram.right_edge), ylim=(diagram.bottom_y, 0))
    side.tick_params(axis="y", length=0)
    side.spines[:].set_visible(False)
    side.grid(False)


def _draw_ruler(axes: Axes, critical_difference: float, y: float) -> None:
    axes.plot([1, 1 + critical_difference], [y, y], color=BLACK, marker="|", clip_on=False)
    axes.set_xlabel(f"critical difference: {critical_difference:.2f}", loc="left")


def _title(overall: Overall, shown: int) -> str:
    first_line = f"Mean rank over {len(overall.problems)} problems, 1 being the best."
    if shown < len(overall.setups):
        first_line += f" The best {shown} of {len(overall.setups)} are shown."
    return f"{first_line}\nA blue bar joins those that the test does not tell apart."

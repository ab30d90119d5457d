"""Demšar's diagram: mean ranks on one axis, with bars that join those which the problems do not tell apart."""

import math
from pathlib import Path

from matplotlib.ticker import MaxNLocator

from gamo_cli.figures.style import BLACK, BLUE, GREY, literal, panels
from gamo_cli.statistics.study import Overall

_MOST_SHOWN = 60
_BAR_ROWS = 0.35  # the room of a bar, where a name has 1


def joined_places(overall: Overall, count: int) -> list[tuple[int, int]]:
    """The first and last place of each longest stretch in which no two differ, among the best `count`."""
    stretches: dict[int, int] = {}
    for first in range(count):
        stretches.setdefault(max(last for last in range(first, count) if not overall.differ(first, last)), first)
    return [(first, last) for last, first in stretches.items() if first < last]


def draw_critical_difference(overall: Overall, stem: Path) -> None:
    ranks, total = overall.mean_ranks[:_MOST_SHOWN], len(overall.setups)
    names = [literal(f"{setup.name}: {rank:.2f}", 36) for setup, rank in zip(overall.setups, ranks, strict=False)]
    bars, half = joined_places(overall, len(ranks)), math.ceil(len(ranks) / 2)
    top = _BAR_ROWS * len(bars) + 0.8
    row_inches = 0.1 + 0.14 * max(name.count("\n") + 1 for name in names)
    edges = (0.9, max(total, 1 + overall.critical_difference) + 0.1)
    with panels(stem, 1, size=(6.5, 0.7 + 0.8 * row_inches * (top + half + 1))) as (_, [axes]):
        # The better half is named on the left, and the rest on the right, so that no lines cross.
        sides = zip((axes, axes.twinx()), edges, (range(half), range(len(ranks) - 1, half - 1, -1)), strict=True)
        for side, edge, places in sides:
            for row, place in enumerate(places):
                axes.plot([ranks[place], ranks[place], edge], [0, top + row, top + row], color=GREY, linewidth=0.8)
            side.set_yticks([top + row for row in range(len(places))], [names[place] for place in places])
            side.set(xlim=edges, ylim=(top + half - 0.5, 0))
            side.tick_params(axis="y", length=0)
            side.spines[:].set_visible(False)
            side.grid(False)
        for row, (first, last) in enumerate(bars, start=1):
            axes.plot([ranks[first], ranks[last]], [_BAR_ROWS * row] * 2, color=BLUE, linewidth=3)
        axes.spines["top"].set_visible(True)
        axes.xaxis.tick_top()
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        ruler = top + half - 0.5
        axes.plot([1, 1 + overall.critical_difference], [ruler] * 2, color=BLACK, marker="|", clip_on=False)
        axes.set_xlabel(f"critical difference: {overall.critical_difference:.2f}", loc="left")
        shown = f" The best {len(ranks)} of {total} are shown." * (len(ranks) < total)
        axes.set_title(
            f"Mean rank over {len(overall.problems)} problems, 1 being the best.{shown}\n"
            "A blue bar joins those that the test does not tell apart."
        )

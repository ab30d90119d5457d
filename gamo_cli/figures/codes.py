"""What a teacher draws of a code: the flips between neighbouring values, and where one flip can take each value."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from gamo_cli.figures.canvas import panels
from gamo_cli.figures.labels import literal
from gamo_cli.figures.style import styles_for
from gamo_cli.locality_metrics.steps import LevelGraph
from gamo_cli.representations import Code
from gamo_cli.storage.files import write_whole
from gamo_cli.support.arrays import Array

_FULL_NAMES = {"sb": "Standard binary (sb)", "brg": "Gray code (brg)"}
_LIGHT_GREY = "#B8B8B8"
_MOST_COLUMNS = 2
_MOST_VALUES_SPELLED_OUT = 16
_MOST_VALUES_WITH_ARCS = 32
_MOST_BITS_IN_A_TITLE = 8
_MOST_BARS = 128
_DOTS_IN_A_CROWD = 1000
_POINTS_ON_AN_ARC = 60


def draw_codes(codes: list[Code], path: Path, levels: int | None = None, spare: str | None = None) -> None:
    """Write a figure with two panels for each code: its flips to the next value, and below them its moves."""
    kinds = {code.title: code.kind for code in codes}
    styles = styles_for(kinds, kinds)
    graphs = [LevelGraph(code, levels, spare) for code in codes]
    columns = min(len(codes), _MOST_COLUMNS)
    rows = 2 * math.ceil(len(codes) / columns)
    height = 1.8 if graphs[0].count <= _MOST_VALUES_WITH_ARCS else 2.4
    with panels(
        path.with_suffix(""),
        rows * columns,
        columns=columns,
        size=(5.4, height),
        suffixes=[path.suffix],
        save=lambda file, content: write_whole({file: content}),
    ) as (_, grid):
        upper_panels = []
        for index, graph in enumerate(graphs):
            row_of_codes, column = divmod(index, columns)
            upper = grid[2 * row_of_codes * columns + column]
            lower = grid[(2 * row_of_codes + 1) * columns + column]
            color = styles[graph.code.title].color
            _draw_heading(upper, _heading(graph.code, levels, spare), color)
            _draw_flips(upper, graph, color)
            if graph.count <= _MOST_VALUES_WITH_ARCS:
                _draw_moves_as_arcs(lower, graph, color)
            else:
                _draw_moves_as_dots(lower, graph, color)
            upper_panels.append(upper)

        highest = max(axes.get_ylim()[1] for axes in upper_panels)
        for axes in upper_panels:
            axes.set_ylim(0, highest)
        for axes in grid:
            axes.set_visible(axes.has_data())  # an odd number of codes leaves two panels over


def _heading(code: Code, levels: int | None, spare: str | None) -> str:
    heading = code.title
    if code.title == code.kind:  # the user gave it no label
        heading = _FULL_NAMES.get(code.kind, code.title)
    if levels:
        heading += f", {levels:,} levels ({spare or code.spare})"
    return heading


def _draw_heading(axes: Axes, heading: str, color: str) -> None:
    """Write a code's name above the title of its upper panel."""
    axes.annotate(
        literal(heading, 50),
        xy=(0.5, 1),
        xycoords="axes fraction",
        xytext=(0, 20),
        textcoords="offset points",
        ha="center",
        size=11,
        weight="bold",
        color=color,
    )


def _draw_flips(axes: Axes, graph: LevelGraph, color: str) -> None:
    """Draw a bar for the flips from each value to the next. In a long code, a bar is the most of several steps."""
    flips = graph.flips_to_next()
    steps_in_a_bar = math.ceil(len(flips) / _MOST_BARS)
    starts = np.arange(0, len(flips), steps_in_a_bar)
    centres = starts + steps_in_a_bar / 2
    heights = np.maximum.reduceat(flips, starts)
    opacities = np.where(heights == flips.max(), 1, 0.45)
    axes.bar(centres, heights, width=0.7 * steps_in_a_bar, color=[(color, opacity) for opacity in opacities])
    if steps_in_a_bar > 1:
        means = np.add.reduceat(flips, starts) / np.diff(starts, append=len(flips))
        axes.plot(centres, means, color="black", linewidth=1)
        axes.set_ylabel(f"bits to flip in each {steps_in_a_bar:,} steps:\nmost (bars) and mean (line)")
    else:
        axes.set_ylabel("bits to flip")
    axes.set_title(_describe_worst_step(graph, flips))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes.grid(False, axis="x")
    _draw_number_line(axes, graph.count)
    if graph.count <= _MOST_VALUES_SPELLED_OUT:
        _spell_out_genotypes(axes, graph)


def _describe_worst_step(graph: LevelGraph, flips: Array) -> str:
    worst = int(flips.argmax())
    if flips[worst] == 1:
        return "Every step to the next value takes 1 flip"
    description = f"The step from {worst:,} to {worst + 1:,} takes {flips[worst]} flips"
    genotype = graph.genotype(worst)
    if genotype and len(genotype) <= _MOST_BITS_IN_A_TITLE:
        description += f", from {genotype} to {graph.genotype(worst + 1)}"
    return description


def _spell_out_genotypes(axes: Axes, graph: LevelGraph) -> None:
    """Write each value's bits below it, if each value has just one genotype."""
    values = range(graph.count)
    if graph.genotype(0):
        axes.set_xlabel("each value, and the bits that stand for it", size=8)
        labels = [f"{value}\n{graph.genotype(value)}" for value in values]
    else:
        labels = [str(value) for value in values]
    axes.set_xticks(values, labels, size=7)


def _draw_moves_as_arcs(axes: Axes, graph: LevelGraph, color: str) -> None:
    """Join by an arc each two values that are one flip apart."""
    focus = graph.count // 2 - 1  # this value stands out, since binary's cliff is just after it
    before, after = graph.moves()
    is_upward = before < after
    angles = np.linspace(0, np.pi, _POINTS_ON_AN_ARC)
    for low, high in zip(before[is_upward], after[is_upward], strict=True):
        x = low + (high - low) * (1 - np.cos(angles)) / 2
        y = (high - low) * np.sin(angles)
        if focus in (low, high):
            axes.plot(x, y, color=color, linewidth=2, zorder=2)
        else:
            axes.plot(x, y, color=_LIGHT_GREY, linewidth=0.7, zorder=0.7)
    reached = after[before == focus].tolist()
    axes.plot(reached, [0] * len(reached), "o", color=color, clip_on=False, zorder=4)
    axes.plot(focus, 0, "o", color=color, markerfacecolor="white", clip_on=False, zorder=4)
    axes.set_title(literal(_describe_arcs(focus, reached), 70), pad=0, y=0.95)
    axes.set(yticks=[], ylim=(0, 1.05 * graph.count), xlabel="value")
    axes.spines["left"].set_visible(False)
    axes.grid(False)
    _draw_number_line(axes, graph.count)


def _describe_arcs(focus: int, reached: list[int]) -> str:
    if not reached:
        ends = "no other value"
    elif len(reached) == 1:
        ends = str(reached[0])
    else:
        ends = f"{', '.join(map(str, reached[:-1]))} or {reached[-1]}"
    description = f"Each arc is one flip. From {focus} it leads to {ends}"
    if focus + 1 not in reached:
        description += f", but not to {focus + 1}"
    return description


def _draw_moves_as_dots(axes: Axes, graph: LevelGraph, color: str) -> None:
    """Plot the value after each flip against the value before it."""
    before, after = graph.moves()
    dot_area = 6 if len(before) < _DOTS_IN_A_CROWD else 1
    axes.scatter(before, after, s=dot_area, color=color, linewidths=0)
    axes.set(title="Where one flip can take each value", xlabel="value", ylabel="value after the flip")
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    _draw_number_line(axes, graph.count)


def _draw_number_line(axes: Axes, count: int) -> None:
    """Put the values 0 to count - 1 on the x axis: all of a few, and of many the quarters and the last."""
    if count <= _MOST_VALUES_WITH_ARCS:
        ticks = list(range(count))
    else:
        quarters = range(0, count - count // 8, count // 4)  # stopping short, to leave room for the last
        ticks = [*quarters, count - 1]
    axes.set_xticks(ticks, [f"{tick:,}" for tick in ticks], size=7.5)
    margin = count / 30
    axes.set_xlim(-margin, count - 1 + margin)

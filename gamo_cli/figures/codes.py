"""What a teacher draws of a code: the flips between neighbouring values, and where one flip can take each value."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from gamo_cli.figures.style import literal, panels, styles_for
from gamo_cli.locality_metrics.steps import LevelSteps
from gamo_cli.representations import Code
from gamo_cli.storage.files import write_whole

_FULL_NAMES = {"sb": "Standard binary (sb)", "brg": "Gray code (brg)"}
_MOST_SPELLED_OUT = 16
_MOST_ARCS = 32  # in values
_MOST_BARS = 128


def draw_codes(codes: list[Code], path: Path, levels: int | None = None, spare: str | None = None) -> None:
    styles = styles_for((code.title for code in codes), {code.title: code.kind for code in codes})
    across, steps = min(len(codes), 2), [LevelSteps(code, levels, spare) for code in codes]
    with panels(
        path.with_suffix(""),
        2 * across * -(-len(codes) // across),
        columns=across,
        size=(5.4, 1.8 if steps[0].count <= _MOST_ARCS else 2.4),
        suffixes=[path.suffix],
        save=lambda file, content: write_whole({file: content}),
    ) as (_, grid):
        tops = [index + across * (index // across) for index in range(len(codes))]
        for top, own in zip(tops, steps, strict=True):
            title, color = own.code.title, styles[own.code.title].color
            name = _FULL_NAMES.get(title, title) if title == own.code.kind else title
            name += f", {levels:,} levels ({spare or own.code.spare})" if levels else ""
            grid[top].annotate(
                literal(name, 50), (0.5, 1), (0, 20), xycoords="axes fraction", textcoords="offset points",
                ha="center", size=11, weight="bold", color=color,
            )  # fmt: skip
            _draw_flips(grid[top], own, color)
            (_draw_arcs if own.count <= _MOST_ARCS else _draw_dots)(grid[top + across], own, color)
        highest = max(grid[top].get_ylim()[1] for top in tops)
        for top in tops:
            grid[top].set_ylim(0, highest)
        for axes in grid:
            axes.set_visible(axes.has_data())


def _draw_flips(axes: Axes, steps: LevelSteps, color: str) -> None:
    flips = steps.flips_to_next()
    width = -(-len(flips) // _MOST_BARS)
    starts, worst = np.arange(0, len(flips), width), int(flips.argmax())
    most = np.maximum.reduceat(flips, starts)
    shades = [(color, 1 if own == flips[worst] else 0.45) for own in most]
    axes.bar(starts + width / 2, most, width=0.7 * width, color=shades)
    if width > 1:
        means = np.add.reduceat(flips, starts) / np.diff(starts, append=len(flips))
        axes.plot(starts + width / 2, means, color="black", linewidth=1)
    spelled = f", from {steps.genotype(worst)} to {steps.genotype(worst + 1)}"
    spelled *= 0 < len(steps.genotype(worst)) <= 8
    axes.set_title(
        "Every step to the next value takes 1 flip"
        if flips[worst] == 1
        else f"The step from {worst:,} to {worst + 1:,} takes {flips[worst]} flips{spelled}"
    )
    axes.set_ylabel("bits to flip" + f" in each {width:,} steps:\nmost (bars) and mean (line)" * (width > 1))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes.grid(False, axis="x")
    _number_line(axes, steps.count)
    if steps.count <= _MOST_SPELLED_OUT:
        axes.set_xlabel("each value, and the bits that stand for it" if steps.genotype(0) else "", size=8)
        labels = [f"{value}\n{steps.genotype(value)}".strip() for value in range(steps.count)]
        axes.set_xticks(range(steps.count), labels, size=7)


def _draw_arcs(axes: Axes, steps: LevelSteps, color: str) -> None:
    """The value just below the middle stands out, since binary's cliff is there."""
    focus, turn, moves = steps.count // 2 - 1, np.linspace(0, np.pi, 60), steps.moves()
    for low, high in moves[:, moves[0] < moves[1]].T:
        shade, width = (color, 2) if focus in (low, high) else ("#B8B8B8", 0.7)
        x, y = low + (high - low) * (1 - np.cos(turn)) / 2, (high - low) * np.sin(turn)
        axes.plot(x, y, color=shade, linewidth=width, zorder=width)
    reached = moves[1, moves[0] == focus].tolist()
    axes.plot(reached, [0] * len(reached), "o", color=color, clip_on=False, zorder=4)
    axes.plot(focus, 0, "o", color=color, markerfacecolor="white", clip_on=False, zorder=4)
    ends = " or ".join(", ".join(map(str, reached)).rsplit(", ", 1)) or "no other value"
    ends += f", but not to {focus + 1}" * (focus + 1 not in reached)
    axes.set_title(literal(f"Each arc is one flip. From {focus} it leads to {ends}", 70), pad=0, y=0.95)
    axes.set(yticks=[], ylim=(0, 1.05 * steps.count), xlabel="value")
    axes.spines["left"].set_visible(False)
    axes.grid(False)
    _number_line(axes, steps.count)


def _draw_dots(axes: Axes, steps: LevelSteps, color: str) -> None:
    before, after = steps.moves()
    axes.scatter(before, after, s=6 if len(before) < 1000 else 1, color=color, linewidths=0)
    axes.set(title="Where one flip can take each value", xlabel="value", ylabel="value after the flip")
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    _number_line(axes, steps.count)


def _number_line(axes: Axes, count: int) -> None:
    ticks = range(count) if count <= _MOST_ARCS else [*range(0, count - count // 8, count // 4), count - 1]
    axes.set_xticks(ticks, [f"{tick:,}" for tick in ticks], size=7.5)
    axes.set_xlim(-count / 30, count - 1 + count / 30)

"""Each code's mapping, and the distribution of its jumps."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from gamo_cli.figures.style import literal, panels, share_limits, styles_for
from gamo_cli.metrics.measures import jump_shares, level_table
from gamo_cli.metrics.redundant import level_jump_shares
from gamo_cli.representations import Code
from gamo_cli.representations.spares import SPARE_RULES
from gamo_cli.storage.files import write_whole
from gamo_cli.support.arrays import Array

_MOST_POINTS = 2**12
_MOST_BARS = 64


def draw_codes(codes: list[Code], path: Path, levels: int | None = None, spare: str | None = None) -> None:
    styles = styles_for((code.title for code in codes), {code.title: code.kind for code in codes})
    across = min(len(codes), 4)
    bands = -(-len(codes) // across)
    count = 2 * across * bands
    jump_panels = []
    with panels(
        path.with_suffix(""),
        count,
        columns=across,
        size=(3.0, 2.4),
        suffixes=[path.suffix],
        save=lambda file, content: write_whole({file: content}),
    ) as (_, grid):
        for index, code in enumerate(codes):
            top = index + across * (index // across)
            grid[top].set_title(literal(code.title, 32))
            table = None if levels is None else level_table(code, levels, spare or code.spare)
            _draw_mapping(grid[top], code, styles[code.title].color, levels, spare or code.spare)
            shares = jump_shares(code) if table is None else level_jump_shares(table, levels or 0)
            _draw_jumps(grid[top + across], shares, styles[code.title].color)
            jump_panels.append(grid[top + across])
        share_limits(jump_panels)
        for axes in grid:
            axes.set_visible(axes.has_data())


def _draw_mapping(axes: Axes, code: Code, color: str, levels: int | None, spare: str) -> None:
    x = np.arange(2**code.bits)
    if not code.bijective:
        y, label = x, "count of 1 bits in the genotype"
    elif len(x) > _MOST_POINTS:
        # At random, because an even stride would hide the low bits.
        x = np.random.default_rng(0).choice(x, _MOST_POINTS, replace=False)
        y, label = code.decode(x), f"genotype ({_MOST_POINTS:,} at random)"
    else:
        y, label = code.table, "genotype, read as binary"
    if levels is not None:
        y = SPARE_RULES[spare](y, np.array(levels), np.array(code.bits))
        x, y = x[y < levels], y[y < levels]
    axes.scatter(x, y, s=12 if len(x) <= 128 else 1, color=color, linewidths=0)
    axes.set(xlabel=label, ylabel="phenotype" if levels is None else f"level ({spare})")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))


def _draw_jumps(axes: Axes, shares: Array, color: str) -> None:
    width = max(len(shares) // _MOST_BARS, 1)
    bars = shares.reshape(-1, width).sum(axis=1)
    axes.bar(np.arange(len(bars)) * width + (width - 1) / 2, bars, width=0.85 * width, color=color)
    mean = float((shares * np.arange(len(shares))).sum())
    line = axes.axvline(mean, color="black", linestyle="--", linewidth=0.8)
    axes.legend([line], [f"mean {mean:.6g}"], loc="upper right", handlelength=1.5)
    axes.set(xlabel="jump of one flip", ylabel="share of flips", ylim=(0, 1.25 * bars.max()))
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(1))

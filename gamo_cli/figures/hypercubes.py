"""The 3-bit codes as labellings of a cube."""

import itertools
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from gamo_cli.figures.style import GREY, panels, styles_for
from gamo_cli.locality_metrics.locality import point_locality
from gamo_cli.representations import named_table
from gamo_cli.representations.codes import invert
from gamo_cli.support.arrays import Array

_TITLES = {"sb": "Standard binary", "brg": "Reflected Gray", "ngg": "The suboptimal Gray code"}
_BIT_DIRECTIONS = np.array([[1, 0], [0, 1], [0.5, 0.36]])


def draw_hypercubes(folder: Path) -> None:
    styles = styles_for(_TITLES)
    with panels(folder / "hypercubes", len(_TITLES), size=(3.3, 3.2)) as (figure, grid):
        for axes, (name, title) in zip(grid, _TITLES.items(), strict=True):
            table = named_table(name, 3)
            _draw_cube(axes, table, styles[name].color)
            axes.set_title(f"{title}\npoint locality {point_locality(table):.4g}")
        figure.supxlabel(
            "A corner shows a phenotype over its genotype. Arrows count up; a dashed one flips more than one bit.",
            fontsize=9,
        )


def _draw_cube(axes: Axes, table: Array, color: str) -> None:
    corners = (np.arange(8)[:, None] >> np.arange(3) & 1) @ _BIT_DIRECTIONS
    for first, second in itertools.combinations(range(8), 2):
        if (first ^ second).bit_count() == 1:
            axes.plot(*corners[[first, second]].T, color=GREY, linewidth=0.7)
    for first, second in itertools.pairwise(invert(table).tolist()):
        line, bend = ("-", 0) if (first ^ second).bit_count() == 1 else ("--", -0.3)
        arrow = {"arrowstyle": "-|>", "color": color, "linewidth": 1.8, "linestyle": line, "shrinkA": 15, "shrinkB": 15}
        axes.annotate("", corners[second], corners[first], arrowprops=arrow | {"connectionstyle": f"arc3,rad={bend}"})
    axes.scatter(corners[:, 0], corners[:, 1], s=800, color="white", edgecolors="black", linewidths=0.8, zorder=3)
    for genotype, corner in enumerate(corners):
        for text, rise, font in ((table[genotype], 4, {"weight": "bold"}), (f"{genotype:03b}", -7, {"size": 7})):
            axes.annotate(
                text, corner, (0, rise), textcoords="offset points", ha="center", va="center", zorder=4, **font
            )
    axes.set(xlim=(-0.2, 1.7), ylim=(-0.2, 1.55))
    axes.set_axis_off()

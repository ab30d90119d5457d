"""The 3-bit codes as labellings of a cube. A corner is a genotype, and an edge is one flip."""

import itertools
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from gamo_cli.figures.canvas import panels
from gamo_cli.figures.style import GREY, styles_for
from gamo_cli.locality_metrics.locality import point_locality
from gamo_cli.representations import named_table
from gamo_cli.representations.codes import invert
from gamo_cli.support.arrays import Array

_TITLES = {"sb": "Standard binary", "brg": "Reflected Gray", "ngg": "The suboptimal Gray code"}
_BITS = 3
_GENOTYPES = range(2**_BITS)
_BIT_DIRECTIONS = np.array([[1, 0], [0, 1], [0.5, 0.36]])  # on the page: across, up, and into the distance


def draw_hypercubes(folder: Path) -> None:
    """Write a figure with a cube for each of three codes."""
    styles = styles_for(_TITLES)
    with panels(folder / "hypercubes", len(_TITLES), size=(3.3, 3.2)) as (figure, grid):
        for axes, (name, title) in zip(grid, _TITLES.items(), strict=True):
            table = named_table(name, _BITS)
            _draw_cube(axes, table, styles[name].color)
            axes.set_title(f"{title}\npoint locality {point_locality(table):.4g}")
        figure.supxlabel(
            "A corner shows a phenotype over its genotype. Arrows count up; a dashed one flips more than one bit.",
            fontsize=9,
        )


def _draw_cube(axes: Axes, table: Array, color: str) -> None:
    bits = (np.array(_GENOTYPES)[:, None] >> np.arange(_BITS)) & 1
    corners = bits @ _BIT_DIRECTIONS  # (genotypes, 2)
    for first, second in itertools.combinations(_GENOTYPES, 2):
        if _are_one_flip_apart(first, second):
            x, y = corners[[first, second]].T
            axes.plot(x, y, color=GREY, linewidth=0.7)
    genotypes_counting_up = invert(table).tolist()
    for first, second in itertools.pairwise(genotypes_counting_up):
        arrow = _arrow(color, along_an_edge=_are_one_flip_apart(first, second))
        axes.annotate("", xy=corners[second], xytext=corners[first], arrowprops=arrow)
    axes.scatter(corners[:, 0], corners[:, 1], s=800, color="white", edgecolors="black", linewidths=0.8, zorder=3)
    for genotype, corner in enumerate(corners):
        _write_at_corner(axes, corner, str(table[genotype]), rise=4, weight="bold")
        _write_at_corner(axes, corner, f"{genotype:0{_BITS}b}", rise=-7, size=7)
    axes.set(xlim=(-0.2, 1.7), ylim=(-0.2, 1.55))
    axes.set_axis_off()


def _are_one_flip_apart(first: int, second: int) -> bool:
    return (first ^ second).bit_count() == 1


def _arrow(color: str, along_an_edge: bool) -> dict[str, Any]:
    """Return matplotlib's properties of an arrow between corners. One that leaves the edges is dashed and bent."""
    bend = 0 if along_an_edge else -0.3
    return {
        "arrowstyle": "-|>",
        "color": color,
        "linewidth": 1.8,
        "linestyle": "-" if along_an_edge else "--",
        "shrinkA": 15,  # so that its ends are clear of the corners' circles
        "shrinkB": 15,
        "connectionstyle": f"arc3,rad={bend}",
    }


def _write_at_corner(axes: Axes, corner: Array, text: str, rise: float, **font: Any) -> None:
    x, y = corner
    axes.annotate(text, (x, y), (0, rise), textcoords="offset points", ha="center", va="center", zorder=4, **font)

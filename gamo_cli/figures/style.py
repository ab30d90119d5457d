"""The look of every figure: a colour-blind-safe palette, and a fixed colour and line for each representation."""

import contextlib
import itertools
import logging
import math
import textwrap
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gamo_cli.support.errors import GamoError

logger = logging.getLogger(__name__)


class Style(NamedTuple):
    color: str
    linestyle: Any
    marker: str


# Okabe and Ito's palette, with grey in place of its yellow, which is faint on white.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK, GREY = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#808080",
)  # fmt: skip
_DASH_DOT_DOT, _LONG_DASH = (0, (4, 1, 1, 1, 1, 1)), (0, (8, 2))
LINES = ("-", "--", "-.", ":", _DASH_DOT_DOT, _LONG_DASH)
_FIXED = {
    "sb": Style(BLUE, "-", "o"),
    "brg": Style(VERMILION, "--", "s"),
    "ngg": Style(GREEN, "-.", "^"),
    "ubl": Style(PURPLE, ":", "D"),
    "random": Style(GREY, _LONG_DASH, "."),
    "random-gray": Style(ORANGE, _DASH_DOT_DOT, "v"),
    "shifted-gray": Style(SKY, _LONG_DASH, "P"),
    "unary": Style(BLACK, "-.", "X"),
    "native": Style(BLACK, "-", "*"),
    "harper-min": Style(SKY, ":", "<"),
    "harper-max": Style(BLACK, _DASH_DOT_DOT, ">"),
}
_UNDATED = {".png": {"Software": None}, ".pdf": {"CreationDate": None}, ".svg": {"Date": None}}
_SETTINGS = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#E8E8E8",
    "legend.frameon": False,
    "legend.handlelength": 3.2,
    "savefig.dpi": 150,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}


def styles_for(representations: Iterable[str]) -> dict[str, Style]:
    """The user's own labels get styles that no built-in code has, unused colours first."""
    names = list(dict.fromkeys(representations))
    taken = {_FIXED[name].color for name in names if name in _FIXED}
    colors = sorted((BLACK, SKY, GREEN, ORANGE, PURPLE, BLUE, VERMILION, GREY), key=lambda color: color in taken)
    fixed = {style[:2] for style in _FIXED.values()}
    pairs = [(color, LINES[(n + turn) % len(LINES)]) for turn in range(len(LINES)) for n, color in enumerate(colors)]
    spare = (
        Style(*pair, marker)
        for pair, marker in zip(itertools.cycle(pair for pair in pairs if pair not in fixed), itertools.cycle("*phd"))
    )
    return {name: _FIXED.get(name) or next(spare) for name in names}


def literal(text: str, width: int = 44) -> str:
    """A user's text, wrapped, and safe from matplotlib's maths."""
    return textwrap.fill(text, width).replace("$", r"\$")


@contextlib.contextmanager
def panels(
    stem: Path,
    count: int,
    *,
    columns: int | None = None,
    size: tuple[float, float] = (3.7, 2.9),
    suffixes: Iterable[str] = (".png", ".pdf"),
) -> Iterator[tuple[Figure, list[Axes]]]:
    """A grid to draw on, which is then saved as PNG and PDF. Without pyplot, it needs no display."""
    columns = columns or (2 if count == 4 else min(count, 3))
    rows = math.ceil(count / columns)
    width, height = (size[0] * 1.5, size[1] * 1.25) if count == 1 else (size[0] * columns, size[1] * rows)
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph|Matplotlib currently does not support|constrained_layout not")
        warnings.filterwarnings("ignore", "overflow|invalid value", RuntimeWarning)  # penalties such as 1e300
        figure = Figure(figsize=(width, height + 0.3), layout="constrained")
        yield figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
        for suffix in suffixes:
            try:
                figure.savefig(f"{stem}{suffix}", metadata=_UNDATED[suffix.lower()])
            except (OverflowError, ValueError) as error:
                raise GamoError(f"cannot draw {stem.name}{suffix}: {error}") from error
            figure.set_layout_engine("none")  # once is enough
    if any("Glyph" in str(warning.message) for warning in caught):
        logger.warning("The figure %s shows a box for each character of a label that its font lacks.", stem.name)


def add_legend(figure: Figure, handles: dict[str, Any]) -> None:
    longest = min(max(map(len, handles)), 44)
    columns = max(1, min(len(handles), int(figure.get_figwidth() / (0.75 + 0.07 * longest))))
    figure.legend(list(handles.values()), list(map(literal, handles)), loc="outside lower center", ncols=columns)

"""The look of every figure: a colour-blind-safe palette, and a fixed colour and line for each representation."""

import contextlib
import io
import itertools
import math
import textwrap
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gamo_cli.support.errors import GamoError
from gamo_cli.support.notices import Topic, warn


class Style(NamedTuple):
    color: str
    linestyle: Any
    marker: str


class Picture(Figure):
    """A notebook shows a plain Figure only once pyplot has been used."""

    png: bytes  # as it was first drawn, if it was kept in an album

    def _repr_png_(self) -> bytes:
        content = io.BytesIO()
        self.savefig(content, format="png")
        return content.getvalue()


ALBUM: ContextVar[dict[str, Picture] | None] = ContextVar("album", default=None)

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
PANEL = (3.7, 2.9)  # in inches
CURVE = "curve"  # the gid of a line whose markers are to be spread along it
_MARKERS_ON_A_CURVE = 5
_SPARE_MARKERS = "*phd"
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


def styles_for(representations: Iterable[str], kinds: Mapping[str, str] | None = None) -> dict[str, Style]:
    """A built-in code keeps its colour under any label, if `kinds` says which it is.

    The user's own codes get styles that no built-in one has, unused colours first.
    """
    names = list(dict.fromkeys(representations))
    styles, seen = {}, Counter[str]()
    for name in sorted(names, key=lambda name: name not in _FIXED):
        kind = name if name in _FIXED else (kinds or {}).get(name, name)
        if kind in _FIXED:
            styles[name] = variant(_FIXED[kind], seen[kind])
            seen[kind] += 1
    taken = {style.color for style in styles.values()}
    colors = sorted((BLACK, SKY, GREEN, ORANGE, PURPLE, BLUE, VERMILION, GREY), key=lambda color: color in taken)
    fixed = {style[:2] for style in (*_FIXED.values(), *styles.values())}
    # Every colour is used once before any is used twice.
    lines = {color: [line for line in LINES if (color, line) not in fixed] or list(LINES) for color in colors}
    free = [
        (color, own[(n + turn) % len(own)])
        for turn in range(len(LINES))
        for n, (color, own) in enumerate(lines.items())
    ]
    spare = (Style(*pair, marker) for pair, marker in zip(itertools.cycle(free), itertools.cycle(_SPARE_MARKERS)))
    return {name: styles.get(name) or next(spare) for name in names}


def variant(style: Style, number: int) -> Style:
    """The same colour, with another line and marker unless the number is 0."""
    line = LINES[(LINES.index(style.linestyle) + number) % len(LINES)]
    return Style(style.color, line, _SPARE_MARKERS[number % len(_SPARE_MARKERS)] if number else style.marker)


def literal(text: str, width: int = 44) -> str:
    """A user's text, wrapped, and safe from matplotlib's maths."""
    return textwrap.fill(text, width).replace("$", r"\$")


@contextlib.contextmanager
def album() -> Iterator[dict[str, Picture]]:
    """Meanwhile no figure is written. The first page of each is kept here, by name."""
    pictures: dict[str, Picture] = {}
    token = ALBUM.set(pictures)
    try:
        yield pictures
    finally:
        ALBUM.reset(token)


@contextlib.contextmanager
def panels(
    stem: Path,
    count: int,
    *,
    columns: int | None = None,
    size: tuple[float, float] = PANEL,
    suffixes: Iterable[str] = (".png", ".pdf"),
    save: Callable[[Path, bytes], object] = Path.write_bytes,
) -> Iterator[tuple[Figure, list[Axes]]]:
    """A grid to draw on, which is then saved as PNG and PDF. Without pyplot, it needs no display."""
    columns = columns or (2 if count == 4 else min(count, 3))
    rows = math.ceil(count / columns)
    width, height = (size[0] * 1.5, size[1] * 1.25) if count == 1 else (size[0] * columns, size[1] * rows)
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph|Matplotlib currently does not support|constrained_layout not")
        warnings.filterwarnings("ignore", "overflow|invalid value", RuntimeWarning)  # penalties such as 1e300
        figure, kept = Picture(figsize=(width, height + 0.3), layout="constrained"), ALBUM.get()
        yield figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
        for axes in figure.axes:
            _stagger_markers(axes)
        for suffix in suffixes if kept is None else [".png"]:
            # In memory first, since matplotlib's writers do not fail cleanly on a full disk.
            content = io.BytesIO()
            figure.set_label(f"{stem.name}{suffix}")
            try:
                figure.savefig(content, format=suffix[1:].lower(), metadata=_UNDATED[suffix.lower()])
            except (OverflowError, ValueError) as error:
                raise GamoError(f"cannot draw {stem.name}{suffix}: {error}") from error
            if kept is None:
                save(Path(f"{stem}{suffix}"), content.getvalue())
                figure.set_layout_engine("none")  # once is enough
            else:
                kept[stem.name], figure.png = figure, content.getvalue()
    if any("Glyph" in str(warning.message) for warning in caught):
        warn(
            Topic.FIGURE,
            f"the figure {stem.name} shows a box for each character of a label that its font lacks.",
            stem.name,
        )


def _stagger_markers(axes: Axes) -> None:
    """Each curve has its markers at other places, so that curves which coincide can all be seen."""
    curves = [line for line in axes.lines if line.get_gid() == CURVE]
    scale = axes.xaxis.get_transform().transform
    for index, line in enumerate(curves):
        left, right = scale(np.array(axes.get_xlim()))
        places = scale(np.asarray(line.get_xdata(), dtype=float))
        shares = (np.arange(_MARKERS_ON_A_CURVE) + (index + 0.5) / len(curves)) / _MARKERS_ON_A_CURVE
        nearest = [int(np.abs(places - at).argmin()) for at in left + shares * (right - left)] if len(places) else []
        line.set_markevery(sorted(set(nearest)))


def share_limits(grid: Sequence[Axes], shared: str = "xy") -> None:
    """Widen each to cover the others that have its kind of scale."""
    for name in shared if len(grid) > 1 else "":
        drawn = [axes for axes in grid if np.isfinite(axes.dataLim.get_points()).all()]
        ranges = [(getattr(axes, f"get_{name}scale")(), getattr(axes, f"get_{name}lim")()) for axes in drawn]
        for axes, (scale, _) in zip(drawn, ranges, strict=True):
            ends = [end for own, limits in ranges if own == scale for end in limits]
            axes.set(**{f"{name}lim": (min(ends), max(ends))})


def add_legend(figure: Figure, handles: dict[str, Any]) -> None:
    longest = min(max(map(len, handles)), 44)
    columns = max(1, min(len(handles), int(figure.get_figwidth() / (0.75 + 0.07 * longest))))
    figure.legend(list(handles.values()), list(map(literal, handles)), loc="outside lower center", ncols=columns)

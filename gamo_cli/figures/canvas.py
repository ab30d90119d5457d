"""A grid of axes to draw on, and how it is saved. Every figure is made through `panels`."""

import contextlib
import io
import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gamo_cli.figures.albums import Picture, current_album
from gamo_cli.support.errors import GamoError
from gamo_cli.support.notices import Topic, warn

Size = tuple[float, float]  # width and height, in inches

PANEL_SIZE: Size = (3.7, 2.9)
STAGGERED = "curve"  # the gid of a line whose markers are to be spread along it

_LEGEND_HEIGHT = 0.3  # in inches
_MOST_COLUMNS = 3
_MARKERS_ON_A_CURVE = 5

# By suffix, the metadata to leave out so that a figure's bytes never vary.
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


@contextlib.contextmanager
def panels(
    stem: Path,
    count: int,
    *,
    columns: int | None = None,
    size: Size = PANEL_SIZE,
    suffixes: Iterable[str] = (".png", ".pdf"),
    save: Callable[[Path, bytes], object] = Path.write_bytes,
) -> Iterator[tuple[Figure, list[Axes]]]:
    """Give a figure and its `count` axes to draw on, and then save it as `stem` with each suffix.

    `size` is that of one panel. If an album is open, the figure is kept there and not saved. It does not use pyplot, so
    it needs no display.
    """
    columns = columns or _default_columns(count)
    rows = math.ceil(count / columns)
    with matplotlib.style.context(["default", _SETTINGS]), _quiet_matplotlib(stem.name):
        figure = Picture(figsize=_figure_size(size, count, rows, columns), layout="constrained")
        grid = [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
        yield figure, grid

        for axes in figure.axes:
            _stagger_markers(axes)
        pictures = current_album()
        if pictures is None:
            for suffix in suffixes:
                save(Path(f"{stem}{suffix}"), _render(figure, stem.name, suffix))
                figure.set_layout_engine("none")  # laying it out once is enough
        else:
            figure.png = _render(figure, stem.name, ".png")
            pictures[stem.name] = figure


def _default_columns(count: int) -> int:
    if count == 4:
        return 2  # a square, and not three and one
    return min(count, _MOST_COLUMNS)


def _figure_size(panel_size: Size, count: int, rows: int, columns: int) -> Size:
    """Return the size of a whole figure. A lone panel is drawn larger."""
    width, height = panel_size
    if count == 1:
        return width * 1.5, height * 1.25 + _LEGEND_HEIGHT
    return width * columns, height * rows + _LEGEND_HEIGHT


def _render(figure: Figure, name: str, suffix: str) -> bytes:
    """Return a figure's file. It is made in memory, since matplotlib's writers do not fail cleanly on a full disk."""
    content = io.BytesIO()
    figure.set_label(f"{name}{suffix}")
    try:
        figure.savefig(content, format=suffix[1:].lower(), metadata=_UNDATED[suffix.lower()])
    except (OverflowError, ValueError) as error:
        raise GamoError(f"cannot draw {name}{suffix}: {error}") from error
    return content.getvalue()


@contextlib.contextmanager
def _quiet_matplotlib(figure_name: str) -> Iterator[None]:
    """Hold back matplotlib's warnings, and give one notice if its font lacked any characters."""
    with warnings.catch_warnings(record=True) as caught:
        # "always" has these recorded even where warnings are errors, or have been seen before.
        warnings.filterwarnings("always", "Glyph|Matplotlib currently does not support|constrained_layout not")
        warnings.filterwarnings("ignore", "overflow|invalid value", RuntimeWarning)  # penalties such as 1e300
        yield
    if any(_is_about_a_missing_glyph(warning) for warning in caught):
        warn(
            Topic.FIGURE,
            f"the figure {figure_name} shows a box for each character of a label that its font lacks.",
            figure_name,
        )


def _is_about_a_missing_glyph(warning: warnings.WarningMessage) -> bool:
    # matplotlib gives this warning no class, so only its text tells it from others.
    return "Glyph" in str(warning.message)


def _stagger_markers(axes: Axes) -> None:
    """Put each curve's markers at different places along the x axis, so that curves which coincide can all be seen."""
    curves = [line for line in axes.lines if line.get_gid() == STAGGERED]
    scaled = axes.xaxis.get_transform().transform  # so that they are evenly spaced on a log axis too
    for index, line in enumerate(curves):
        left, right = scaled(np.array(axes.get_xlim()))
        points = scaled(np.asarray(line.get_xdata(), dtype=float))
        offset = (index + 0.5) / len(curves)
        shares_of_width = (np.arange(_MARKERS_ON_A_CURVE) + offset) / _MARKERS_ON_A_CURVE
        marked: set[int] = set()
        if len(points):
            marked = {int(np.abs(points - place).argmin()) for place in left + shares_of_width * (right - left)}
        line.set_markevery(sorted(marked))
        line.recache_always()  # or a long line is cut to the axis's range, and those places count from the cut

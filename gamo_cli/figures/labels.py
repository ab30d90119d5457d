"""Text on a figure: users' labels, the names of rows, and legends."""

import math
import textwrap
from collections.abc import Mapping, Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

LegendEntries = Mapping[str, Artist]  # by the text that stands beside each

_LINE_LETTERS = 44  # the length at which a title or an entry of a legend is wrapped
_ROW_NAME_LETTERS = 24  # and the name of a row
_LINES_FOR_ROW_NAMES = 10  # to be shared among the rows of a panel
_MOST_NAMED_ROWS = 24
_MOST_ROWS_IN_LARGE_TYPE = 12
_LEGEND_SAMPLE_WIDTH = 0.75  # in inches, as is the next
_LEGEND_LETTER_WIDTH = 0.07


def literal(text: str, width: int = _LINE_LETTERS) -> str:
    """Return a user's text, wrapped, and escaped so that matplotlib does not read it as maths."""
    return textwrap.fill(text, width).replace("$", r"\$")


def which_is_better(maximise: bool) -> str:
    """Return the words that tell how to read an axis of fitness."""
    return "higher is better" if maximise else "lower is better"


def add_legend(figure: Figure, entries: LegendEntries) -> None:
    """Put one legend below all the panels, in as many columns as fit."""
    longest = min(max(len(text) for text in entries), _LINE_LETTERS)
    column_width = _LEGEND_SAMPLE_WIDTH + _LEGEND_LETTER_WIDTH * longest
    columns_that_fit = int(figure.get_figwidth() / column_width)
    columns = max(1, min(len(entries), columns_that_fit))
    texts = [literal(text) for text in entries]
    figure.legend(list(entries.values()), texts, loc="outside lower center", ncols=columns)


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """Label the positions 0, 1, 2, ... of the y axis, from the top down. Of very many, only some are named."""
    step = math.ceil(len(names) / _MOST_NAMED_ROWS)
    font_size = 9 if len(names) <= _MOST_ROWS_IN_LARGE_TYPE else 6
    lines_for_a_name = max(_LINES_FOR_ROW_NAMES // len(names), 1)
    shortened = [_shortened(name, _ROW_NAME_LETTERS * lines_for_a_name) for name in names[::step]]
    texts = [literal(name, _ROW_NAME_LETTERS) for name in shortened]
    axes.set_yticks(range(0, len(names), step), texts, fontsize=font_size)
    axes.set_ylim(len(names) - 0.5, -0.5)


def _shortened(name: str, letters: int) -> str:
    """Cut a long name in the middle, since its end may be what tells it from another."""
    if len(name) <= letters:
        return name
    return f"{name[: letters // 2 - 1]}…{name[-letters // 2 :]}"

"""Tables in LaTeX that need no package, and fit the line of a default article."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from gamo_cli.reports.document import Part, Rows, Table
from gamo_cli.reports.estimates import MISSING
from gamo_cli.reports.latex_text import is_typeset, latex_text

# Widths, in points.
_LINE_WIDTH = 340  # of 345, since the widths of texts are estimates
_COLUMN_GAP = 8
_NARROWEST_LABELS = 70  # rather than wrap the labels to less than this, take a smaller font if there is one
_DIGIT_WIDTHS = {"normalsize": 5.0, "small": 4.63, "footnotesize": 4.26, "scriptsize": 4.0}  # by the font's size
_FULL_SIZE = "normalsize"

# Widths of characters, in widths of a digit, rounded up.
_CHARACTER_WIDTHS = {
    **dict.fromkeys(" .,il", 0.62),
    **dict.fromkeys(":;'!()[]-fjrt", 0.78),
    **dict.fromkeys("0123456789–acegosz", 1.0),
    **dict.fromkeys("%m", 1.7),
    **dict.fromkeys("MW—w…", 2.1),
}
_SMALL_LETTER_WIDTH = 1.12
_OTHER_CHARACTER_WIDTH = 1.6
_CODE_POINT_WIDTH = 10  # of "[U+4E2D]", which stands for a character that has no glyph
_MINUS_EXTRA_WIDTH = 0.8  # a hyphen may be set as a minus

_SHORTEST_HEADING_LINE = 10  # characters
_RULE = r"\hline\noalign{\smallskip}"


def as_latex(parts: Sequence[Part]) -> str:
    """Return only the tables of a document. A part's heading is the title of each of its tables that has no caption."""
    tabulars = []
    for part in parts:
        for content in part.contents:
            if isinstance(content, Table):
                tabulars.append(latex_table(content.rows, content.text_columns, content.caption or part.heading))
    return "\n\\bigskip\n\n".join(tabulars)


def latex_table(rows: Rows, text_columns: int = 1, title: str = "") -> str:
    """Return a bare tabular, which can go in a float of the user's.

    Its last text column holds the labels, and wraps if it must.
    """
    fit = _fit_to_the_line(rows, text_columns)
    column_types = "".join(fit.column_type(column) for column in range(len(fit.headings)))
    lines = [
        rf"{{\noindent\{fit.font_size}\setlength{{\tabcolsep}}{{{_COLUMN_GAP // 2}pt}}%",
        rf"\begin{{tabular}}{{@{{}}{column_types}@{{}}}}",
    ]
    if title:
        across_all_columns = rf"\multicolumn{{{len(fit.headings)}}}{{@{{}}p{{{fit.width:.0f}pt}}@{{}}}}"
        lines.append(_row([rf"{across_all_columns}{{\raggedright {latex_text(title, breakable=True)}}}"]))
    lines.append(_RULE)
    lines.append(_row([_heading(fit, column) for column in range(len(fit.headings))]))
    lines.append(_RULE)
    for row in rows[1:]:
        lines.append(_row([_cell(fit, column, text) for column, text in enumerate(row)]))
    lines += [r"\hline", r"\end{tabular}}"]
    return "\n".join(lines) + "\n"


@dataclass(frozen=True)
class _TabularFit:
    """How a table is set, so that it fits the line. Widths are in points."""

    text_columns: int
    headings: list[list[str]]  # the lines of each
    font_size: str
    width: float
    label_width: float | None  # what the labels are wrapped to; None if they fit as they are

    def is_wrapped(self, column: int) -> bool:
        return self.label_width is not None and column == self.text_columns - 1

    def column_type(self, column: int) -> str:
        """Return the column's entry in the tabular's preamble."""
        if self.is_wrapped(column):
            return f"p{{{self.label_width:.0f}pt}}"
        return "l" if column < self.text_columns else "r"


def _fit_to_the_line(rows: Rows, text_columns: int) -> _TabularFit:
    """Do as little as makes a table fit: first break its headings, then shrink its font, and then wrap its labels."""
    header, *body = rows
    gaps = _COLUMN_GAP * (len(header) - 1)
    headings = [[heading] for heading in header]
    if sum(_column_widths(headings, body, _FULL_SIZE)) + gaps > _LINE_WIDTH:
        headings = [_broken_heading(heading, [row[column] for row in body]) for column, heading in enumerate(header)]
    for font_size in _DIGIT_WIDTHS:
        widths = _column_widths(headings, body, font_size)
        spare = _LINE_WIDTH - gaps - sum(widths)
        if spare >= 0:
            return _TabularFit(text_columns, headings, font_size, _LINE_WIDTH - spare, label_width=None)
        room_for_labels = widths[text_columns - 1] + spare
        if font_size != _FULL_SIZE and room_for_labels >= _NARROWEST_LABELS:
            break
    label_width = max(room_for_labels, _NARROWEST_LABELS / 2)
    return _TabularFit(text_columns, headings, font_size, _LINE_WIDTH, label_width)


def _broken_heading(heading: str, cells: list[str]) -> list[str]:
    """Return a heading in lines about as long as the cells below it."""
    line_length = max([_SHORTEST_HEADING_LINE, *map(len, cells)])
    return textwrap.wrap(heading, line_length, break_long_words=False) or [""]


def _column_widths(headings: list[list[str]], body: Rows, font_size: str) -> list[float]:
    """Return an estimate of each column's width, in points."""
    widths = []
    for column, heading_lines in enumerate(headings):
        texts = heading_lines + [row[column] for row in body]
        widths.append(_DIGIT_WIDTHS[font_size] * max(map(_text_width, texts)))
    return widths


def _text_width(text: str) -> float:
    """Return an estimate of a text's width, in widths of a digit."""
    return sum(map(_character_width, text)) + _MINUS_EXTRA_WIDTH * text.count("-")


def _character_width(character: str) -> float:
    if not is_typeset(character):
        return _CODE_POINT_WIDTH
    if character in _CHARACTER_WIDTHS:
        return _CHARACTER_WIDTHS[character]
    if character.isascii() and character.islower():
        return _SMALL_LETTER_WIDTH
    return _OTHER_CHARACTER_WIDTH


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _heading(fit: _TabularFit, column: int) -> str:
    lines = fit.headings[column]
    if fit.is_wrapped(column):
        return _wrapping_text(" ".join(lines))
    stacked = r"\\".join(map(latex_text, lines))
    if len(lines) == 1:
        return stacked
    return rf"\shortstack[{fit.column_type(column)}]{{{stacked}}}"


def _cell(fit: _TabularFit, column: int, text: str) -> str:
    if fit.is_wrapped(column):
        return _wrapping_text(text)
    if column < fit.text_columns:
        return latex_text(text)
    return _numbers(text)


def _wrapping_text(text: str) -> str:
    """Return text for a column that wraps, with a ragged right edge."""
    return rf"\rightskip=0pt plus 1fil\relax {latex_text(text, breakable=True)}"


def _numbers(text: str) -> str:
    """Return a cell of numbers, with proper signs for a missing one and for what Python writes as inf."""
    if text == MISSING:
        return "--"
    return latex_text(text.replace("-inf", "−∞").replace("inf", "∞"))

"""A table in LaTeX that needs no package, and fits the line of a default article."""

import textwrap

from gamo_cli.reports.latex_text import is_typeset, latex_text
from gamo_cli.reports.markdown import Rows

_LINE_POINTS = 340  # of 345, since widths are estimates
_GAP_POINTS = 8
_NARROWEST_LABELS = 70
_DIGIT_POINTS = {"normalsize": 5.0, "small": 4.63, "footnotesize": 4.26, "scriptsize": 4.0}
# In digits' widths, rounded up. Other small letters take 1.1, and all else 1.6.
_WIDTHS = (
    dict.fromkeys("0123456789–acegosz", 1.0)
    | dict.fromkeys(" .,:;'!()[]-fijlrt", 0.78)
    | dict.fromkeys(" .,il", 0.62)
    | dict.fromkeys("%m", 1.7)
    | dict.fromkeys("MW—w…", 2.1)
)
_CODE_POINT_WIDTH = 10


def latex_table(rows: Rows, text_columns: int = 1, title: str = "") -> str:
    """A bare tabular, so that it can go in a float of the user's. Its last text column wraps if it must."""
    headings, body = [[heading] for heading in rows[0]], rows[1:]
    gaps, label = _GAP_POINTS * (len(headings) - 1), text_columns - 1

    def widths(size: str) -> list[float]:
        cells = ([*lines, *(row[index] for row in body)] for index, lines in enumerate(headings))
        return [_DIGIT_POINTS[size] * max(map(_width, column)) for column in cells]

    if sum(widths("normalsize")) + gaps > _LINE_POINTS:
        headings = [
            textwrap.wrap(heading, max(10, *(len(row[index]) for row in body)), break_long_words=False) or [""]
            for index, heading in enumerate(rows[0])
        ]
    for size in _DIGIT_POINTS:
        spare = _LINE_POINTS - gaps - sum(widths(size))
        if spare >= 0 or (size != "normalsize" and widths(size)[label] + spare >= _NARROWEST_LABELS):
            break
    alignment = [*"l" * text_columns, *"r" * (len(headings) - text_columns)]
    if spare < 0:
        alignment[label] = f"p{{{max(widths(size)[label] + spare, _NARROWEST_LABELS / 2):.0f}pt}}"

    def line(row: list[str]) -> str:
        return " & ".join(row) + r" \\"

    def cell(index: int, text: str) -> str:
        if index == label and spare < 0:
            return rf"\rightskip=0pt plus 1fil\relax {latex_text(text, breakable=True)}"
        if index < text_columns:
            return latex_text(text)
        return "--" if text == "-" else latex_text(text.replace("-inf", "−∞").replace("inf", "∞"))

    def heading(index: int, lines: list[str]) -> str:
        if index == label and spare < 0:
            return cell(index, " ".join(lines))
        stacked = r"\\".join(map(latex_text, lines))
        return rf"\shortstack[{'lr'[index >= text_columns]}]{{{stacked}}}" if len(lines) > 1 else stacked

    width = _LINE_POINTS - max(spare, 0)
    caption = rf"\multicolumn{{{len(headings)}}}{{@{{}}p{{{width:.0f}pt}}@{{}}}}"
    lines = [
        rf"{{\noindent\{size}\setlength{{\tabcolsep}}{{{_GAP_POINTS // 2}pt}}%",
        rf"\begin{{tabular}}{{@{{}}{''.join(alignment)}@{{}}}}",
        *[line([rf"{caption}{{\raggedright {latex_text(title, breakable=True)}}}"])] * bool(title),
        r"\hline\noalign{\smallskip}",
        line([heading(*pair) for pair in enumerate(headings)]),
        r"\hline\noalign{\smallskip}",
        *(line([cell(*pair) for pair in enumerate(row)]) for row in body),
        r"\hline",
        r"\end{tabular}}",
    ]
    return "\n".join(lines) + "\n"


def _width(text: str) -> float:
    def of(character: str) -> float:
        if not is_typeset(character):
            return _CODE_POINT_WIDTH
        return _WIDTHS.get(character, 1.12 if character.isascii() and character.islower() else 1.6)

    return sum(map(of, text)) + 0.8 * text.count("-")  # a hyphen may be set as a minus

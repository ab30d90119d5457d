"""The HTML elements that a notebook shows: paragraphs and short tables, in which any text stays text.

They are here, and not with reports/notebook.py, because a `Code` shows itself as a table too.
"""

from collections.abc import Sequence
from html import escape

MOST_ROWS = 32
_LONGEST_TEXT = 2000


def html_text(text: str, tag: str = "p") -> str:
    """Return an element that holds the text, cut short if it is very long."""
    if len(text) > _LONGEST_TEXT:
        text = f"{text[:_LONGEST_TEXT]}..."
    # A notebook would take what lies between dollar signs for maths, unless each is in an element of its own.
    escaped = escape(text).replace("$", "<span>$</span>")
    return f"<{tag}>{escaped}</{tag}>"


def html_table(caption: str, rows: Sequence[Sequence[str]], count: int | None = None) -> str:
    """Return a table of the header and the first `MOST_ROWS` rows, and a line that counts any others.

    `count` is that of all the rows below the header, for a caller that gives only the first of them.
    """
    header, *body = rows[: MOST_ROWS + 1]
    head_html = _html_row(header, "th")
    body_html = "".join(_html_row(row, "td") for row in body)
    html = f"<table>{html_text(caption, 'caption')}<thead>{head_html}</thead><tbody>{body_html}</tbody></table>"
    left_out = (count or len(rows) - 1) - len(body)
    if left_out > 0:
        html += html_text(f"and {left_out:,} more")
    return html


def _html_row(cells: Sequence[str], tag: str) -> str:
    return f"<tr>{''.join(html_text(cell, tag) for cell in cells)}</tr>"

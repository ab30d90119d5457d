"""What a notebook shows: short tables in which any text stays text."""

from collections.abc import Sequence
from html import escape

MOST_ROWS = 32
_LONGEST_TEXT = 2000


def html_text(text: str, tag: str = "p") -> str:
    """A notebook would take what lies between dollar signs for maths, unless each is in an element of its own."""
    text = escape(text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}...")
    return f"<{tag}>{text.replace('$', '<span>$</span>')}</{tag}>"


def html_table(caption: str, rows: Sequence[Sequence[str]], count: int | None = None) -> str:
    """The first row is the header. `count` is that of all the others, if only the first of them are given."""
    header, *body = rows[: MOST_ROWS + 1]
    head = "".join(html_text(cell, "th") for cell in header)
    lines = "".join(f"<tr>{''.join(html_text(cell, 'td') for cell in row)}</tr>" for row in body)
    table = f"<table>{html_text(caption, 'caption')}<thead><tr>{head}</tr></thead><tbody>{lines}</tbody></table>"
    more = (count or len(rows) - 1) - len(body)
    return table + html_text(f"and {more:,} more") * (more > 0)

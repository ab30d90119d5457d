"""A document in the bare HTML that a notebook shows."""

from collections.abc import Sequence

from gamo_cli.reports.document import Listing, Part, Table
from gamo_cli.support.html_tables import html_table, html_text


def as_html(parts: Sequence[Part]) -> str:
    """Return a document with no headings: a part's heading is the caption of each of its tables that has none."""
    elements = []
    for part in parts:
        for content in part.contents:
            if isinstance(content, Table):
                elements.append(html_table(content.caption or part.heading, content.rows))
                elements += map(html_text, content.notes)
            elif isinstance(content, Listing):
                elements.append(html_text(content.text, "pre"))
            else:
                elements.append(html_text(content))
    return "".join(elements)

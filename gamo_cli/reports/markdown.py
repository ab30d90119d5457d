"""A document in Markdown, in which any text stays text."""

import re
from collections.abc import Sequence

from gamo_cli.reports.document import Content, Listing, Part, Rows, Table

_MARKUP = re.compile(r"([\\`*_\[\]<>|$&~#])")


def as_markdown(parts: Sequence[Part]) -> str:
    """Return a document in which each part has a second-level heading."""
    blocks = []
    for part in parts:
        if part.heading:
            blocks.append(f"## {_escaped(part.heading)}\n")
        for content in part.contents:
            blocks += _blocks(content)
    return "\n".join(blocks)


def _blocks(content: Content) -> list[str]:
    """Return the blocks of Markdown that show some content. Each ends with a line break."""
    if isinstance(content, Listing):
        return [f"```\n{content.text}\n```\n"]
    if isinstance(content, Table):
        blocks = [_paragraph(content.caption)] if content.caption else []
        blocks.append(markdown_table(content.rows, content.text_columns))
        return blocks + [_paragraph(note) for note in content.notes]
    return [_paragraph(content)]


def markdown_table(rows: Rows, text_columns: int = 1) -> str:
    """Return a table whose first columns sit to the left, and the rest to the right."""
    header, *body = ([_escaped(cell) for cell in row] for row in rows)
    rule = ["---" if column < text_columns else "---:" for column in range(len(header))]
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *body])


def _paragraph(text: str) -> str:
    return f"{_escaped(text)}\n"


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\1", text)

"""Tables in Markdown, in which any text stays text."""

import re
from collections.abc import Sequence

Rows = Sequence[Sequence[str]]  # the first is the header


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|$&~#])", r"\\\1", text)


def markdown_table(rows: Rows, text_columns: int = 1) -> str:
    rule = ["---" if index < text_columns else "---:" for index in range(len(rows[0]))]
    header, *body = ([markdown_text(cell) for cell in row] for row in rows)
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *body])

"""Plain text: a document for a terminal, and lists within a sentence."""

import itertools
from collections.abc import Sequence

from gamo_cli.reports.document import Listing, Part, Rows, Table

_TABLE_INDENT = 2
_LONGEST_LIST = 130  # characters


def as_text(parts: Sequence[Part]) -> str:
    """Return a document with blank lines between its parts. A part with nothing in it is left out."""
    texts = [_part_text(part) for part in parts if part.heading or part.contents]
    return "\n\n".join(texts)


def _part_text(part: Part) -> str:
    """Return a part in which paragraphs follow each other line by line, and blank lines set off all else."""
    blocks: list[str] = []
    follows_paragraph = False
    for content in part.contents:
        if isinstance(content, Table):
            blocks.append(_table_text(content))
        elif isinstance(content, Listing):
            blocks.append(content.text)
        elif follows_paragraph:
            blocks[-1] += f"\n{content}"
        else:
            blocks.append(content)
        follows_paragraph = isinstance(content, str)
    body = "\n\n".join(blocks)
    return f"{part.heading}\n{body}" if part.heading else body


def _table_text(table: Table) -> str:
    lines = [table.caption] if table.caption else []
    lines.append(aligned(table.rows, text_columns=table.text_columns, indent=_TABLE_INDENT))
    lines += [" " * _TABLE_INDENT + note for note in table.notes]
    return "\n".join(lines)


def aligned(rows: Rows, *, text_columns: int = 1, indent: int = 0) -> str:
    """Return rows in columns. The first are text and sit to the left, and the rest are numbers and sit to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = [
            cell.ljust(widths[column]) if column < text_columns else cell.rjust(widths[column])
            for column, cell in enumerate(row)
        ]
        line = " " * indent + "  ".join(cells)
        lines.append(line.rstrip())
    return "\n".join(lines)


def joined(phrases: Sequence[str]) -> str:
    """Return one or more phrases as "a, b and c"."""
    if len(phrases) == 1:
        return phrases[0]
    return f"{', '.join(phrases[:-1])} and {phrases[-1]}"


def listed(names: Sequence[str]) -> str:
    """Return names as `joined` does, but end a long list with "and 4 others".

    A long list would bury its sentence, and the tables have every name.
    """
    if len(names) <= 2 or len(joined(names)) <= _LONGEST_LIST:
        return joined(names)
    lengths_so_far = itertools.accumulate(len(name) + len(", ") for name in names)
    fitting = sum(length <= _LONGEST_LIST for length in lengths_so_far)
    kept = max(min(fitting, len(names) - 2), 1)  # at least one is named, and at least two are "others"
    return joined([*names[:kept], f"{len(names) - kept} others"])

"""Columns and lists for a terminal."""

from collections.abc import Sequence


def aligned(rows: Sequence[Sequence[str]], *, text_columns: int = 1, indent: int = 0) -> str:
    """The first columns are text and sit to the left; the rest are numbers and sit to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join(
            cell.ljust(width) if index < text_columns else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    )
    return "\n".join((" " * indent + line).rstrip() for line in lines)


def joined(items: Sequence[str]) -> str:
    """a, b and c."""
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"
